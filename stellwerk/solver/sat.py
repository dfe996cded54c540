"""An incremental SAT solver on MiniSat. Variables are positive integers, and a negative one is the negation.

The prover asks very many easy questions, and MiniSat spends the least time on each. Its descendant Glucose is faster on
the few that are hard.
"""

import math
import time
from collections.abc import Callable, Iterable, Sequence

from pysat.solvers import Glucose4, Minisat22

# The solver works in slices, so that Python sees Ctrl-C and the deadline in between.
_CONFLICTS_IN_A_SLICE = 2_000
_WORK_IN_A_SLICE = 400_000
_WORK_FOR_A_VARIABLE = 8
_WORK_FOR_A_QUESTION = 20
_STEPS_IN_A_UNIT = 14


class OutOfTime(Exception):
    """The deadline has passed."""


class OutOfWork(Exception):
    """As much work has been done as was allowed."""


class Deadline:
    """It also counts the work that is `spent`, which unlike the time is the same in every run.

    A unit of work is about a microsecond. Only the owner of a `tally` may set its `most_work`.
    """

    def __init__(self, seconds: float | None = None) -> None:
        self._end = None if seconds is None else time.monotonic() + seconds
        self.spent = 0
        self.most_work: int | None = None

    def tally(self) -> "Deadline":
        """One that ends with this one, and counts its own work."""
        other = Deadline()
        other._end = self._end
        return other

    @property
    def work_left(self) -> float:
        return math.inf if self.most_work is None else max(self.most_work - self.spent, 0)

    def limit(self, work: float) -> None:
        self.most_work = None if math.isinf(work) else int(work)

    def spend(self, work: int) -> None:
        self.spent += work
        if not self.work_left:
            raise OutOfWork

    def within(self, seconds: float) -> "Deadline":
        """One that ends after so many seconds, or with this one if that is sooner."""
        return Deadline(seconds if self._end is None else min(seconds, self._end - time.monotonic()))

    def check(self) -> None:
        if self._end is not None and time.monotonic() >= self._end:
            raise OutOfTime


class Solver:
    def __init__(self, deadline: Deadline | None = None, is_hard: bool = False) -> None:
        self._minisat = Glucose4() if is_hard else Minisat22()
        self._deadline = deadline or Deadline()
        self.add: Callable[[Sequence[int]], None] = self._minisat.add_clause
        self.variables = 0
        self._charged = 0, 0

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        add = self.add
        for clause in clauses:
            add(clause)

    def solve(self, assumptions: Sequence[int] = (), effort: int | None = None) -> bool | None:
        """Whether the clauses and assumptions can all hold; None after `effort` slices of work without an answer."""
        while effort is None or (effort := effort - 1) >= 0:
            self._deadline.check()
            self._minisat.conf_budget(_CONFLICTS_IN_A_SLICE)
            self._minisat.prop_budget(self._steps_for(min(_WORK_IN_A_SLICE, self._deadline.work_left)))
            # Without `expect_interrupt`, python-sat would put its own handler of Ctrl-C in place of Python's.
            answer: bool | None = self._minisat.solve_limited(assumptions, expect_interrupt=True)
            self.charge()
            if answer is not None:
                return answer
        return None

    def charge(self) -> None:
        """Count the work that has been done since the last call."""
        variables, steps = self._charged
        self._charged = self.variables, self._minisat.accum_stats()["propagations"]
        searching = (self._charged[1] - steps) * 1_000 // self._steps_for(1_000)
        self._deadline.spend(_WORK_FOR_A_QUESTION + _WORK_FOR_A_VARIABLE * (self.variables - variables) + searching)

    def _steps_for(self, work: float) -> int:
        """A step takes longer in a large solver, which does not fit the processor's cache."""
        return 1 + int(work * _STEPS_IN_A_UNIT / min(1 + self.variables / 15_000, 4))

    def model(self) -> Callable[[int], bool]:
        """The truth of each literal in the last answer, which must have been True. An unused variable is false."""
        values = self._minisat.get_model()
        known = len(values)
        return lambda literal: values[abs(literal) - 1] == literal if -known <= literal <= known else literal < 0

    def core(self) -> list[int]:
        """Assumptions that suffice for the last answer, which must have been False."""
        return sorted(self._minisat.get_core() or ())

    def minimal_core(self, optional: Sequence[int], fixed: Sequence[int] = ()) -> list[int] | None:
        """Some of `optional` that contradict `fixed`, none of which can be left out; None if all of them do not."""
        if self.solve([*fixed, *optional]):
            return None
        used = set(self.core())
        kept = [literal for literal in optional if literal in used]
        for literal in reversed(kept.copy()):
            rest = [other for other in kept if other != literal]
            if not self.solve([*fixed, *rest]):
                kept = rest
        return kept
