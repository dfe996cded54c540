"""Searches for a run on the runtime itself, led by relaxed plans. Finding none proves nothing."""

import heapq
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import count
from typing import Literal, NamedTuple

from stellwerk.machine.transition_system import Case, Cube, Machine
from stellwerk.proof.settling.held_literals import guard_of
from stellwerk.proof.settling.relaxed_plans import RelaxedPlans
from stellwerk.proof.settling.stages import Stage, Staging
from stellwerk.runtime.settling import NeverAtRest, Settler
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline

_LONGEST_WAIT = 60
_MOST_UNSETTLED = 30

Pace = Literal["patient", "hasty", "as planned"]
"""What follows a move by itself may be let happen at once, after all the moves, or only where the plan has it."""
_PACES: tuple[Pace, ...] = ("patient", "hasty", "as planned")


class Stop(NamedTuple):
    """A state at rest, with the visible actions that lead to it."""

    state: bytes
    moves: tuple[int, ...]

    def leads_to(self, other: "Stop") -> bool:
        return other.moves[: len(self.moves)] == self.moves


def goal_of(machine: Machine, case: Case) -> Cube:
    return (*case.cube, *(() if case.action is None else guard_of(machine.actions[case.action])))


class Planner:
    def __init__(self, machine: Machine, staging: Staging, deadline: Deadline) -> None:
        self._staging = staging
        self._machine = machine
        self._deadline = deadline
        self.state = State(machine)
        self.settler = Settler(machine, self.state)
        self.plans = RelaxedPlans(machine)
        self.start = Stop(self.state.save(), ())
        self.unsettled: list[tuple[int, ...]] = []
        """Moves after which the machine did not come to rest."""
        self._is_at_rest = self.state.holds((machine.at_rest,))
        self._reached: dict[tuple[Stage, ...], tuple[Stop | None, int]] = {}

    def reach(self, case: Case, steps: int) -> Stop | None:
        """`steps` is the most plans that are made for each stage."""
        goal = goal_of(self._machine, case)
        for stages in self._staging.ways_to(goal) if self._is_at_rest else ():
            if begun := self._through(stages, steps):
                for pace in _PACES:
                    if found := self._search(begun, goal, stages[-1].kept if stages else (), steps, case, pace):
                        return found
        return None

    def stops_towards(self, case: Case) -> list[Stop]:
        """The start, and the stages on the way that have been reached so far."""
        ways = self._staging.ways_to(goal_of(self._machine, case))
        found = (self._reached.get(way[:end], (None, 0))[0] for way in ways for end in range(1, len(way) + 1))
        return [self.start, *filter(None, found)]

    def _through(self, stages: tuple[Stage, ...], steps: int) -> Stop | None:
        if not stages:
            return self.start
        found, tried = self._reached.get(stages, (None, 0))
        if not found and tried < steps and (begun := self._through(stages[:-1], steps)):
            found = self._search(begun, stages[-1].goal, stages[-2].kept if stages[1:] else (), steps, None, "patient")
            self._reached[stages] = found, steps
        return found

    def _search(
        self, start: Stop, goal: Cube, kept: Collection[int], steps: int, case: Case | None, pace: Pace
    ) -> Stop | None:
        state, order, case = self.state, count(), case or Case(goal)
        self.go_to(start)
        if state.reaches(case):
            return start
        waiting, seen = [(0, 0, start)], {start.state}
        while waiting and (steps := steps - 1) >= 0:
            self._deadline.check()
            here = heapq.heappop(waiting)[2]
            self.go_to(here)
            if (plan := self.plans.plan(state, goal, frozenset(kept))) is None:
                continue
            cost, moves = plan
            for rank, some in enumerate([moves, *([move] for move in moves if len(moves) > 1)]):
                there = self._play(here, some, tuple(kept), case, pace)
                if state.reaches(case):
                    return there
                if there.state not in seen:
                    seen.add(there.state)
                    heapq.heappush(waiting, (cost + bool(rank) * cost // 2, next(order), there))
        return None

    def go_to(self, stop: Stop) -> None:
        self.state.load(stop.state)
        self.state.take_as_at_rest()

    def _play(self, here: Stop, moves: Sequence[int], kept: Cube, case: Case, pace: Pace) -> Stop:
        """Make those of the moves that are allowed and undo nothing that is kept, until the case is reached."""
        state, actions = self.state, self._machine.actions
        self.go_to(here)
        for move in (*(move for move in moves if not actions[move].automatic), None) if pace == "hasty" else moves:
            made: list[int] = []
            step = self.settler.next_late() if move is None else move
            # A hasty hand still lets go of a button.
            actor = actions[move].actor if pace == "hasty" and move is not None else None
            while step is not None and len(made) < _LONGEST_WAIT and self._make(step, []):
                made.append(step)
                if state.reaches(case):
                    return Stop(state.save(), (*here.moves, *made))
                step = None if pace == "as planned" else self.settler.next_late(actor)
            if step is not None and len(self.unsettled) < _MOST_UNSETTLED and not state.holds((self._machine.at_rest,)):
                self.unsettled.append((*here.moves, *made, step))
            if step is None and state.holds(kept):
                here = Stop(state.save(), (*here.moves, *made))
            else:
                self.go_to(here)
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
            self.settler.come_to_rest(take(move), take)
        except NeverAtRest:
            return False
        return True

    def run_of(self, moves: Sequence[int]) -> list[int]:
        """The moves with their hidden actions. It stops short at a move that cannot be made."""
        run: list[int] = []
        self.go_to(self.start)
        all(self._make(move, run) for move in moves)
        return run

    def completed(self, run: Sequence[int]) -> list[int]:
        """The run, with the hidden actions that it lacks before each move and at its end."""
        actions, state, whole = self._machine.actions, self.state, list[int]()

        def take(index: int) -> list[int]:
            whole.append(index)
            return state.apply(actions[index])

        state.load(self.start.state)
        with suppress(NeverAtRest):
            for index in (*run, None):
                if index is None or not state.allows(actions[index]):
                    self.settler.come_to_rest(self._machine.state_variables(), take)
                if index is not None and state.allows(actions[index]):
                    take(index)
        return whole

    def pruned(self, moves: Sequence[int], case: Case) -> list[int]:
        """Without each move that is not needed. What follows by itself goes only together with its cause."""
        kept, actions, index = list(moves), self._machine.actions, 0
        here = self.start
        while index < len(kept):
            self._deadline.check()
            if not actions[kept[index]].automatic:
                self.go_to(here)
                rest = self._as_far_as(kept[index + 1 :], case)
                if rest is not None:
                    kept[index:] = rest
                    continue
            self.go_to(here)
            self._make(kept[index], [])
            here, index = Stop(self.state.save(), ()), index + 1
        return kept

    def fewest_by_hand(self, moves: Sequence[int], case: Case) -> list[int]:
        """Those that do not follow by themselves, and are needed even if each is given all the time that it takes."""
        kept = [move for move in moves if not self._machine.actions[move].automatic]
        for index in reversed(range(len(kept))):
            self._play(self.start, rest := [*kept[:index], *kept[index + 1 :]], (), case, "patient")
            kept = rest if self.state.reaches(case) else kept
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
