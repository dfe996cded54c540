"""Searches for a run on the runtime itself, led by relaxed plans. Finding none proves nothing."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from stellwerk.machine.transition_system import Case, Cube, Machine
from stellwerk.proof.settling.held_literals import guard_of
from stellwerk.proof.settling.relaxed_plans import RelaxedPlans
from stellwerk.runtime.settling import NeverAtRest, Settler
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline

_LONGEST_WAIT = 60


class Stop(NamedTuple):
    """A state at rest, with the visible actions that lead to it."""

    state: bytes
    moves: tuple[int, ...]


class Planner:
    def __init__(self, machine: Machine, deadline: Deadline) -> None:
        self._machine = machine
        self._deadline = deadline
        self.state = State(machine)
        self._settler = Settler(machine, self.state)
        self.plans = RelaxedPlans(machine)
        self.start = Stop(self.state.save(), ())
        self._is_at_rest = self.state.holds((machine.at_rest,))
        self._reached: dict[tuple[frozenset[int], int], Stop | None] = {}

    def reach(self, case: Case, steps: int, held: Collection[int] = ()) -> Stop | None:
        """Reach a first part of the goal, and keep that while reaching the rest. Or else try the whole at once.

        `held` are literals that stay true once the goal's first literal is.
        """
        goal = (*case.cube, *(() if case.action is None else guard_of(self._machine.actions[case.action])))
        goal = tuple(literal for literal in goal if literal != self._machine.at_rest)
        for first in self._beginnings(goal) if self._is_at_rest else ():
            if (key := (frozenset(first), steps)) not in self._reached:
                self._reached[key] = self._search(self.start, first, (), steps, None, True)
            if begun := self._reached[key]:
                kept = {*first, *(held if goal[:1] == first else ())}
                for waits in (True, False):
                    if found := self._search(begun, goal, kept, steps, case, waits):
                        return found
        return None

    def _beginnings(self, goal: Cube) -> Iterator[Cube]:
        if len(goal) > 1 and goal[0] in self._machine.watches:
            yield goal[:1]
        elif len(goal) > 1:
            yield from (goal[:-1], goal[-1:])
        yield ()

    def _search(
        self, start: Stop, goal: Cube, kept: Collection[int], steps: int, case: Case | None, waits: bool
    ) -> Stop | None:
        """With `waits`, all that follows by itself is let happen after each move."""
        state, order, case = self.state, count(), case or Case(goal)
        self._go_to(start)
        if state.reaches(case):
            return start
        waiting, seen = [(0, 0, start)], {start.state}
        while waiting and (steps := steps - 1) >= 0:
            self._deadline.check()
            here = heapq.heappop(waiting)[2]
            self._go_to(here)
            if (plan := self.plans.plan(state, goal, kept)) is None:
                continue
            cost, moves = plan
            for rank, some in enumerate([moves, *([move] for move in moves if len(moves) > 1)]):
                there = self._play(here, some, tuple(kept), case, waits)
                if state.reaches(case):
                    return there
                if there.state not in seen:
                    seen.add(there.state)
                    heapq.heappush(waiting, (cost + bool(rank) * cost // 2, next(order), there))
        return None

    def _go_to(self, stop: Stop) -> None:
        self.state.load(stop.state)
        self.state.take_as_at_rest()

    def _play(self, here: Stop, moves: Sequence[int], kept: Cube, case: Case, waits: bool) -> Stop:
        """Make those of the moves that are allowed and undo nothing that is kept, until the case is reached."""
        state = self.state
        self._go_to(here)
        for move in moves:
            made: list[int] = []
            step: int | None = move
            while step is not None and len(made) < _LONGEST_WAIT and self._make(step, []):
                made.append(step)
                if state.reaches(case):
                    return Stop(state.save(), (*here.moves, *made))
                step = self._settler.next_late() if waits else None
            if step is None and state.holds(kept):
                here = Stop(state.save(), (*here.moves, *made))
            else:
                self._go_to(here)
        return here

    def _make(self, move: int, run: list[int]) -> bool:
        """False if it is not allowed, or if the machine does not come to rest after it."""
        actions, state = self._machine.actions, self.state

        def take(index: int) -> list[int]:
            run.append(index)
            return state.apply(actions[index])

        if not state.allows(actions[move]):
            return False
        try:
            self._settler.come_to_rest(take(move), take)
        except NeverAtRest:
            return False
        return True

    def run_of(self, moves: Sequence[int]) -> list[int]:
        """The moves with their hidden actions. It stops short at a move that cannot be made."""
        run: list[int] = []
        self._go_to(self.start)
        all(self._make(move, run) for move in moves)
        return run

    def pruned(self, moves: Sequence[int], case: Case) -> list[int]:
        """Without each move that is not needed. What follows by itself goes only together with its cause."""
        kept, actions, index = list(moves), self._machine.actions, 0
        here = self.start
        while index < len(kept):
            self._deadline.check()
            if not actions[kept[index]].automatic:
                self._go_to(here)
                rest = self._as_far_as(kept[index + 1 :], case)
                if rest is not None:
                    kept[index:] = rest
                    continue
            self._go_to(here)
            self._make(kept[index], [])
            here, index = Stop(self.state.save(), ()), index + 1
        return kept

    def _as_far_as(self, moves: Sequence[int], case: Case) -> list[int] | None:
        made: list[int] = []
        for move in moves:
            if self.state.reaches(case):
                break
            if self.state.allows(self._machine.actions[move]):
                if not self._make(move, []):
                    return None
                made.append(move)
        return made if self.state.reaches(case) else None
