"""The order in which the runtime lets a machine come to rest: what is woken first acts first."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from stellwerk.machine.transition_system import Machine
from stellwerk.runtime.state import State

Take = Callable[[int], Iterable[int]]
"""Carries out the action of that number, and gives the literals that it changed."""

_ROUNDS = 50


class NeverAtRest(Exception):
    """`actions` are the last that were taken, and they recur."""

    def __init__(self, actions: list[int]) -> None:
        super().__init__(actions)
        self.actions = actions


class Settler:
    """Hidden actions come first. Those that wait for rest follow: the hidden ones, and then one visible at a time."""

    def __init__(self, machine: Machine, state: State) -> None:
        self._actions = machine.actions
        self._state = state
        self._quick: dict[int, list[int]] = defaultdict(list)
        self._at_rest: dict[int, list[int]] = defaultdict(list)
        self.late = [index for index, action in enumerate(machine.actions) if action.automatic and not action.hidden]
        for index, action in enumerate(machine.actions):
            if action.hidden:
                woken_by = self._at_rest if machine.at_rest in action.when else self._quick
                for variable in machine.support(literal for literal in action.when if literal != machine.at_rest):
                    woken_by[variable].append(index)
        self._most_steps = _ROUNDS * (1 + sum(action.automatic for action in machine.actions))

    def come_to_rest(self, changed: Iterable[int], take: Take, newest_first: bool = False) -> None:
        """Take the hidden actions that follow from these changes."""
        actions, holds, quick = self._actions, self._state.holds, self._quick
        touched, taken = list(changed), list[int]()
        woken = [index for literal in touched for index in quick.get(abs(literal), ())]
        for index in _from_the_end(woken) if newest_first else woken:
            if holds(actions[index].when):
                taken.append(index)
                if len(taken) > self._most_steps:
                    raise NeverAtRest(taken[len(taken) // 2 :])
                for literal in take(index):
                    touched.append(literal)
                    woken += quick.get(abs(literal), ())
        self._state.take_as_at_rest()
        for index in sorted({index for literal in touched for index in self._at_rest.get(abs(literal), ())}):
            if holds(actions[index].when):
                take(index)
                self._state.take_as_at_rest()

    def next_late(self) -> int | None:
        """The first visible action that follows by itself, if one is due."""
        actions, holds = self._actions, self._state.holds
        return next((i for i in self.late if holds(actions[i].when) and self._state.allows(actions[i])), None)

    def let_time_pass(self, take: Take) -> None:
        """Take the visible actions that follow by themselves, each with all that follows from it."""
        taken: list[int] = []
        while (index := self.next_late()) is not None:
            taken.append(index)
            if len(taken) > _ROUNDS + 4 * len(self.late):
                raise NeverAtRest(taken[len(taken) // 2 :])
            self.come_to_rest(take(index), take)


def _from_the_end(growing: list[int]) -> Iterable[int]:
    while growing:
        yield growing.pop()
