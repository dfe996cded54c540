"""Property-directed reachability, for what the guessed invariants leave open.

Variables outside the part are left free at every step, so a proof holds for the whole machine while a run may be
spurious. Neither is trusted: the caller checks the clauses by induction, and replays the run.
"""

import heapq
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from stellwerk.machine.transition_system import Case, Clause, Cube, Machine
from stellwerk.proof.cone_of_influence import Cone
from stellwerk.proof.symbolic_state import SymbolicState
from stellwerk.solver.logic import Logic
from stellwerk.solver.sat import Deadline

_WORK_FOR_A_QUERY = 60


@dataclass(frozen=True)
class Answer:
    """A run comes with the literals from outside the part that it `supposes`."""

    queries: int
    clauses: list[Clause] | None = None
    run: list[int] | None = None
    supposes: Cube = ()


class _OutOfEffort(Exception):
    pass


class Pdr:
    """Level k blocks cubes that no run of k steps reaches. What is learnt is kept from one question to the next."""

    def __init__(self, machine: Machine, part: Cone, invariant: Iterable[Clause], deadline: Deadline) -> None:
        self._machine = machine
        self._variables = part.variables
        self._deadline = deadline
        self._logic = logic = Logic(deadline)
        self._now = now = SymbolicState(logic, machine)
        self._choices = [(now.chosen(machine.actions[index]), index) for index in part.actions]
        logic.at_most_one(choice for choice, _ in self._choices)
        taken = [(choice, machine.actions[index]) for choice, index in self._choices]
        self._next = now.after(taken, part.variables.__contains__)
        near = set(now.literals) | part.variables
        logic.add_all([[now[lit] for lit in clause] for clause in invariant if near.issuperset(map(abs, clause))])
        self._active = [logic.new_variable(), logic.new_variable()]
        self._blocked: list[set[Cube]] = [set(), set()]
        for variable in sorted(part.variables):
            logic.add((-self._active[0], now[variable if machine.holds_initially(variable) else -variable]))
        self._queries_left = 0

    def take_over(self, smaller: "Pdr") -> None:
        """Keep what was learnt of a smaller part, which can do all that this one can."""
        while len(self._active) < len(smaller._active):
            self._open_level()
        for level, cubes in enumerate(smaller._blocked):
            for cube in sorted(cubes):
                self._learn(cube, level)

    def decide(self, cases: Sequence[Case], queries: int) -> Answer:
        self._queries_left = queries
        goal = self._now.reached(cases)
        try:
            while True:
                top = len(self._active) - 1
                while self._solve(top, [goal]):
                    holds = self._logic.model()
                    reasons = (self._why_reached(case, holds) for case in cases)
                    if found := self._block(next(cube for cube in reasons if cube is not None), top):
                        return Answer(queries - self._queries_left, None, *found)
                if (clauses := self._push()) is not None:
                    return Answer(queries - self._queries_left, clauses=clauses)
        except _OutOfEffort:
            return Answer(queries - self._queries_left)

    def _solve(self, level: int, assumptions: Sequence[int]) -> bool:
        self._queries_left -= 1
        self._deadline.spend(_WORK_FOR_A_QUERY)
        answer = self._logic.solve([*self._active[level:], *assumptions], effort=20)
        if answer is None or self._queries_left < 0:
            raise _OutOfEffort
        return answer

    def _after(self, literal: int) -> int:
        value = self._next.get(abs(literal)) or self._now[abs(literal)]
        return value if literal > 0 else -value

    def _at_start(self, cube: Iterable[int]) -> bool:
        return all(map(self._machine.holds_initially, cube))

    def _block(self, bad: Cube, top: int) -> tuple[list[int], Cube] | None:
        """Block the cube and all that leads to it, or give the run that reaches it, with what that supposes."""
        order, (bad, supposed) = count(), self._inside_and_outside(bad)
        waiting: list[tuple[int, int, Cube, list[int], Cube]] = [(top, 0, bad, [], supposed)]
        while waiting:
            level, _, cube, run, supposed = waiting[0]
            if self._at_start(cube):
                return run, supposed
            if (smaller := self._unreachable_part(cube, level)) is None:
                action, needed = self._predecessor(cube)
                before, outside = self._inside_and_outside(needed)
                heapq.heappush(waiting, (level - 1, -next(order), before, [action, *run], (*outside, *supposed)))
                continue
            heapq.heappop(waiting)
            for literal in smaller:
                trial = tuple(other for other in smaller if other != literal)
                if len(trial) < len(smaller) and not self._at_start(trial):
                    smaller = self._unreachable_part(trial, level) or smaller
            while level < top and self._unreachable_part(smaller, level + 1):
                level += 1
            self._learn(smaller, level)
            if level < top:
                heapq.heappush(waiting, (level + 1, -next(order), cube, run, supposed))
        return None

    def _inside_and_outside(self, cube: Cube) -> tuple[Cube, Cube]:
        inside = self._variables
        return tuple(x for x in cube if abs(x) in inside), tuple(x for x in cube if abs(x) not in inside)

    def _unreachable_part(self, cube: Cube, level: int) -> Cube | None:
        """Some literals of the cube that no step from the level below makes true together; None if a step does."""
        outside = -self._now.cube(cube)
        if self._solve(level - 1, [outside, *map(self._after, cube)]):
            return None
        core = set(self._logic.core())
        part = [literal for literal in cube if self._after(literal) in core]
        if self._at_start(part):
            part.append(next(literal for literal in cube if not self._machine.holds_initially(literal)))
        return tuple(sorted(part))

    def _learn(self, cube: Cube, level: int) -> None:
        for blocked in self._blocked[1 : level + 1]:
            blocked -= {other for other in blocked if set(cube) <= set(other)}
        self._blocked[level].add(cube)
        self._logic.add((-self._active[level], *[-self._now[literal] for literal in cube]))

    def _open_level(self) -> None:
        self._active.append(self._logic.new_variable())
        self._blocked.append(set())

    def _push(self) -> list[Clause] | None:
        """Open a new level and move cubes up. A level left empty means that those above it are invariant."""
        self._open_level()
        for level in range(1, len(self._active) - 1):
            for cube in sorted(self._blocked[level]):
                if cube in self._blocked[level] and not self._solve(level, list(map(self._after, cube))):
                    self._learn(cube, level + 1)
            if not self._blocked[level]:
                cubes = sorted(cube for above in self._blocked[level:] for cube in above)
                return [tuple(-literal for literal in cube) for cube in cubes]
        return None

    def _predecessor(self, cube: Cube) -> tuple[int, Cube]:
        """The action of the last answer, and just enough of its state for that action to lead into the cube."""
        holds = self._logic.model()
        index = next(index for choice, index in self._choices if holds(choice))
        why = _Reasons(self._now, holds)
        effects = self._machine.actions[index].effects
        needed = why.allowed(index) or []
        for literal in cube:
            setting = [when for made, when in effects if made == literal and why.holds(when)]
            needed += setting[0] if setting else (literal,)
            if literal < 0 or not setting:
                needed += [why.failure(when) for made, when in effects if made == -literal]
        return index, why.in_state_variables(needed)

    def _why_reached(self, case: Case, holds: Callable[[int], bool]) -> Cube | None:
        why = _Reasons(self._now, holds)
        guard = [] if case.action is None else why.allowed(case.action)
        if guard is None or not why.holds(case.cube):
            return None
        return why.in_state_variables([*case.cube, *guard])


class _Reasons:
    """Picks, from a solver's answer, the few literals that make a condition true."""

    def __init__(self, now: SymbolicState, model: Callable[[int], bool]) -> None:
        self._now = now
        self._model = model

    def holds(self, cube: Cube) -> bool:
        return all(self._model(self._now[literal]) for literal in cube)

    def failure(self, cube: Cube) -> int:
        """A true literal that contradicts the cube; if possible, one that is true at the start."""
        against = [-literal for literal in cube if not self.holds((literal,))]
        return next(filter(self._now.machine.holds_initially, against), against[0])

    def allowed(self, index: int) -> list[int] | None:
        action = self._now.machine.actions[index]
        if not self.holds(action.when) or any(self.holds(lock.cube) for lock in action.locks):
            return None
        return [*action.when, *(self.failure(lock.cube) for lock in action.locks)]

    def in_state_variables(self, literals: Iterable[int]) -> Cube:
        gates, queue = self._now.machine.gates, list(dict.fromkeys(literals))
        seen = set(queue)
        for literal in queue:
            if (cubes := gates.get(abs(literal))) is not None:
                inputs = next(filter(self.holds, cubes)) if literal > 0 else tuple(map(self.failure, cubes))
                queue += [found for found in dict.fromkeys(inputs) if found not in seen]
                seen.update(inputs)
        return tuple(sorted(literal for literal in queue if abs(literal) not in gates))
