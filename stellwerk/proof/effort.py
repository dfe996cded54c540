"""How much work goes into a machine that is known to be faulty. Until then, only the deadline ends the work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import isinf
from sys import maxsize

from stellwerk.machine.transition_system import Machine
from stellwerk.solver.sat import Deadline, OutOfWork

# What a process spends on starting up, and on reading and building each action. A unit is about a microsecond.
_START = 450_000
_AN_ACTION = 60
_AN_ACTION_IN_THE_AFTERMATH = 4_000
PART_OF_THE_AFTERMATH = 2_000
_MOST_FOR_PATIENCE = 40_000_000


class Effort:
    """With a `patience` of 1, a fault adds about as much work as the whole check takes without it.

    With endless patience, only the deadline ends the work.
    """

    def __init__(self, machine: Machine, deadline: Deadline, patience: float) -> None:
        self.deadline = deadline.tally()
        self.of_a_proof = _START + _AN_ACTION * len(machine.actions)
        self._start_of_aftermath = _AN_ACTION_IN_THE_AFTERMATH * min(len(machine.actions), 2 * PART_OF_THE_AFTERMATH)
        self._patience = patience
        self._first_pass = self._end = 0
        self._is_faulty = False
        self._shares: list[float] = []

    @property
    def affords_aftermath(self) -> bool:
        """Whether a fault is known, and enough work is left for the deep search behind it, which is slow to begin."""
        return self._is_faulty and self._end - self.deadline.spent > self._start_of_aftermath

    def note_fault(self) -> None:
        """The work that it took to find the fault counts, but some is always left."""
        self._is_faulty = True
        allowed = self._allowed()
        self._end = max(self._first_pass + allowed, self.deadline.spent + allowed // 4)
        self.deadline.most_work = self._end
        for fraction in self._shares:
            self._narrow(fraction)

    @contextmanager
    def first_pass(self, excess: Callable[[], int]) -> Iterator[None]:
        """The first check of the guesses is never cut short. Less its `excess`, it is what a proof costs here."""
        before, self.deadline.most_work = self.deadline.spent, None
        yield
        self._first_pass = self.deadline.spent - before
        self.of_a_proof += (self._first_pass - excess()) * 2 // 3
        if self._is_faulty:
            self.note_fault()

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Once a fault is known, the block ends when it has used this much of the work that is left."""
        outer = self.deadline.most_work
        self._shares.append(fraction)
        self._narrow(fraction)
        try:
            yield
        except OutOfWork:
            pass
        finally:
            self._shares.pop()
            if self._is_faulty:
                self.deadline.most_work = self._end if outer is None else outer

    def allow_shortening(self, without_limit: bool = False) -> None:
        """It also gets what the search has left unused."""
        most = max(self.deadline.spent, self._end) + self._allowed() * 2 // 5
        self.deadline.most_work = None if without_limit else most

    def _allowed(self) -> int:
        once = self.of_a_proof
        most = maxsize if isinf(self._patience) else max(once, _MOST_FOR_PATIENCE)
        return int(min(self._patience * once, most))

    def _narrow(self, fraction: float) -> None:
        if (most := self.deadline.most_work) is not None:
            self.deadline.most_work = most - int((1 - fraction) * max(most - self.deadline.spent, 0))
