"""Looks for moves after which a machine never comes to rest, or comes to a rest that depends on the order."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from random import Random
from typing import NamedTuple

from stellwerk.machine.transition_system import Machine
from stellwerk.runtime.settling import NeverAtRest, Settler
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline

_MOVES = 2_500
_MOVES_IN_A_WALK = 25
_MOST_OF_A_KIND = 5


class Unrest(NamedTuple):
    """After the last of the visible `moves`, these variables differ with the order, or else never stop changing.

    `endless` counts in how many of the two orders that were tried they never stop.
    """

    moves: tuple[int, ...]
    variables: tuple[int, ...]
    endless: int


class UnrestSearch:
    """Each move is settled twice: what is woken first acts first, and what is woken last acts first."""

    def __init__(self, machine: Machine, deadline: Deadline) -> None:
        self._machine = machine
        self._deadline = deadline
        self._state = State(machine)
        self._settler = Settler(machine, self._state)
        self._start = self._state.save()
        self._settling = machine.support([machine.at_rest])
        self._found: list[Unrest] = []
        self._near: dict[int, list[int]] = defaultdict(list)
        """For each variable, the moves that change it, or change something that a hidden action reads with it."""

    def run(self, beginnings: Sequence[Sequence[int]]) -> list[Unrest]:
        """Plays each of the beginnings, and then seeded random moves close to what it has changed."""
        if not self._state.holds((self._machine.at_rest,)):
            return [self._at_the_start()]
        moves, chance = self._index_moves(), Random(0)
        for beginning in beginnings:
            self._walk(beginning, 0, moves, chance)
        for _ in range(_MOVES // _MOVES_IN_A_WALK if moves else 0):
            self._walk(chance.choice([(), *beginnings]), _MOVES_IN_A_WALK, moves, chance)
        return sorted(self._found, key=lambda unrest: (-unrest.endless, len(unrest.moves)))

    def _at_the_start(self) -> Unrest:
        try:
            self._settler.come_to_rest(self._machine.state_variables(), self._take)
        except NeverAtRest as error:
            return Unrest((), self._written(error.actions), 2)
        return Unrest((), (), 2)

    def _index_moves(self) -> list[int]:
        actions, making = self._machine.actions, defaultdict[int, list[int]](list)
        moves = [index for index, action in enumerate(actions) if not action.automatic]
        for index in moves:
            for literal, when in actions[index].effects:
                making[abs(literal)] += [index] * (not when and abs(literal) in self._settling)
        for action in (action for action in actions if action.hidden and self._machine.at_rest not in action.when):
            read = sorted(self._machine.support(action.when))
            self._near[abs(action.effects[0].literal)] += [index for variable in read for index in making[variable]]
        return moves

    def _walk(self, beginning: Sequence[int], length: int, moves: list[int], chance: Random) -> None:
        state, actions, made, near = self._state, self._machine.actions, list[int](), list[int]()
        state.load(self._start)
        for number in range(len(beginning) + length):
            self._deadline.check()
            state.take_as_at_rest()
            if number < len(beginning):
                move: int | None = beginning[number]
            else:
                draws = (chance.choice(near if near and chance.random() < 0.7 else moves) for _ in range(200))
                move = self._settler.next_late() if chance.random() < 0.9 else None
                move = next((draw for draw in draws if state.allows(actions[draw])), None) if move is None else move
            if move is None or not state.allows(actions[move]):
                return
            made.append(move)
            changed: list[int] = []
            if unrest := self._tried(made, changed, in_both_orders=number >= len(beginning) or not length):
                self._keep(unrest)
                return
            near += [index for literal in changed for index in self._near.get(abs(literal), ())]

    def _tried(self, moves: Sequence[int], changed: list[int], in_both_orders: bool = True) -> Unrest | None:
        """Makes the last of the moves."""
        state, before, ends, looping = self._state, self._state.save(), list[bytes](), list[tuple[int, ...]]()

        def take(index: int) -> list[int]:
            changed.extend(made := self._take(index))
            return made

        for newest_first in (True, False) if in_both_orders else (False,):
            state.load(before)
            try:
                self._settler.come_to_rest(take(moves[-1]), take, newest_first)
                ends.append(state.save())
            except NeverAtRest as error:
                looping.append(self._written(error.actions))
        if looping:
            return Unrest(tuple(moves), looping[-1], len(looping)) if in_both_orders else Unrest((), (), 0)
        differing = [v for v in sorted(set(map(abs, changed))) if ends[0][v] != ends[-1][v] and v in self._settling]
        return Unrest(tuple(moves), tuple(differing), 0) if differing else None

    def _keep(self, unrest: Unrest) -> None:
        same_kind = [other for other in self._found if other.endless == unrest.endless]
        is_new = all(set(other.variables).isdisjoint(unrest.variables) for other in same_kind)
        if unrest.moves and is_new and len(same_kind) < _MOST_OF_A_KIND:
            self._found.append(self._shortened(unrest))

    def _shortened(self, unrest: Unrest) -> Unrest:
        actions = self._machine.actions
        for index in reversed(range(len(unrest.moves) - 1)):
            if index < len(unrest.moves) - 1 and not actions[unrest.moves[index]].automatic:
                shorter = self._played((*unrest.moves[:index], *unrest.moves[index + 1 :]))
                if shorter and shorter.endless == unrest.endless and set(shorter.variables) & set(unrest.variables):
                    unrest = shorter
        return unrest

    def _played(self, moves: Sequence[int]) -> Unrest | None:
        state, made = self._state, list[int]()
        state.load(self._start)
        for number, move in enumerate(moves, 1):
            state.take_as_at_rest()
            if state.allows(self._machine.actions[move]):
                made.append(move)
                if unrest := self._tried(made, [], in_both_orders=number == len(moves)):
                    return unrest
        return None

    def _take(self, index: int) -> list[int]:
        return self._state.apply(self._machine.actions[index])

    def _written(self, actions: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted({abs(self._machine.actions[index].effects[0].literal) for index in actions}))
