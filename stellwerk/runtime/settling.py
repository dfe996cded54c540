"""The order in which the runtime lets a machine come to rest: what is woken first acts first."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from stellwerk.machine.transition_system import Machine
from stellwerk.runtime.state import State

Take = Callable[[int], Iterable[int]]
"""Carries out the action of that number, and gives the literals that it changed."""

_MOST_REPEATS = 30
_STEPS_BETWEEN_COUNTS = 128


class NeverAtRest(Exception):
    """`actions` are the last that were taken, and they recur."""

    def __init__(self, actions: list[int]) -> None:
        super().__init__(actions)
        self.actions = actions


class Wakers:
    """For each variable, the automatic actions that read it: the `quick` hidden ones, the hidden ones that wait until
    the machine is `at_rest`, and the visible ones, which come `late`."""

    def __init__(self, machine: Machine) -> None:
        self.quick: dict[int, list[int]] = defaultdict(list)
        self.at_rest: dict[int, list[int]] = defaultdict(list)
        self.late: dict[int, list[int]] = defaultdict(list)
        for index, action in enumerate(machine.actions):
            if action.automatic:
                woken = (
                    self.late if not action.hidden else self.at_rest if machine.at_rest in action.when else self.quick
                )
                for variable in machine.support(literal for literal in action.when if literal != machine.at_rest):
                    woken[variable].append(index)
        # What is changed from outside tells the others first, and only then changes back if it must.
        for variable, indices in self.quick.items():
            own = [index for index in indices if abs(machine.actions[index].effects[0].literal) == variable]
            indices[:] = [*(index for index in indices if index not in own), *own]


class Settler:
    """Hidden actions come first. Those that wait for rest follow: the hidden ones, and then one visible at a time."""

    def __init__(self, machine: Machine, state: State) -> None:
        self._actions = machine.actions
        self._state = state
        if "wakers" not in machine.derived:
            machine.derived["wakers"] = Wakers(machine)
        self.wakers: Wakers = machine.derived["wakers"]
        self.late = [index for index, action in enumerate(machine.actions) if action.automatic and not action.hidden]

    def come_to_rest(self, changed: Iterable[int], take: Take, newest_first: bool = False) -> None:
        """Take the hidden actions that follow from these changes."""
        actions, holds, quick = self._actions, self._state.holds, self.wakers.quick
        touched, taken = list(changed), list[int]()
        woken = [index for literal in touched for index in quick.get(abs(literal), ())]
        for index in _from_the_end(woken) if newest_first else woken:
            if holds(actions[index].when):
                taken.append(index)
                _refuse_endless(taken)
                for literal in take(index):
                    touched.append(literal)
                    woken += quick.get(abs(literal), ())
        self._state.take_as_at_rest()
        for index in sorted({index for literal in touched for index in self.wakers.at_rest.get(abs(literal), ())}):
            if holds(actions[index].when):
                take(index)
                self._state.take_as_at_rest()

    def next_late(self, actor: str | None = None) -> int | None:
        """The first visible action that follows by itself, if one is due. It must be the `actor`'s, if one is named."""
        actions, holds = self._actions, self._state.holds
        due = (index for index in self.late if holds(actions[index].when) and self._state.allows(actions[index]))
        return next((index for index in due if actor in (None, actions[index].actor)), None)

    def let_time_pass(self, take: Take) -> None:
        """Take the visible actions that follow by themselves, each with all that follows from it."""
        taken: list[int] = []
        while (index := self.next_late()) is not None:
            taken.append(index)
            _refuse_endless(taken)
            self.come_to_rest(take(index), take)


def _refuse_endless(taken: list[int]) -> None:
    if len(taken) % _STEPS_BETWEEN_COUNTS == 0 and max(Counter(taken).values()) > _MOST_REPEATS:
        raise NeverAtRest([index for index, times in Counter(taken).items() if times > _MOST_REPEATS // 2])


def _from_the_end(growing: list[int]) -> Iterable[int]:
    while growing:
        yield growing.pop()
