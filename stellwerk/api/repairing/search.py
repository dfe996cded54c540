"""Proposes the fewest changes that meet all that is known, tries them, and learns from what goes wrong."""

from collections.abc import Callable, Sequence
from time import monotonic
from typing import NamedTuple

from stellwerk.api.assembly import assemble
from stellwerk.api.checking import CheckResult, check
from stellwerk.api.first_fault import first_fault
from stellwerk.api.repairing.accidents import KnownFault, faults_in, still_happening
from stellwerk.api.repairing.output import Draft
from stellwerk.design.repair.faults import Candidates
from stellwerk.model.edits import Edit, edited
from stellwerk.model.station import Station
from stellwerk.model.wording import counted
from stellwerk.solver.maxsat import Demand, MaxSat, TooHard
from stellwerk.solver.sat import Deadline, OutOfTime

_MOST_PROPOSALS = 400


class TimeLimit(Deadline):
    """A deadline that can be handed on as a timeout."""

    def __init__(self, seconds: float | None) -> None:
        super().__init__(seconds)
        self.began, self._seconds = monotonic(), seconds

    @property
    def seconds_left(self) -> float | None:
        return None if self._seconds is None else max(0.0, self.began + self._seconds - monotonic())


class Mended(NamedTuple):
    edits: list[Edit]
    draft: Draft
    result: CheckResult


class Search:
    """`station` already has the changes that need no search. If there are none, it `is_suspect` as it stands.

    `drafting` writes it with more changes, and reads it back.
    """

    def __init__(
        self,
        station: Station,
        without: tuple[str, ...],
        drafting: Callable[[Sequence[Edit]], Draft],
        deadline: TimeLimit,
        progress: Callable[[str], None],
        is_suspect: bool,
    ) -> None:
        self._is_suspect = is_suspect
        self._station, self._without, self._drafting = station, without, drafting
        self._deadline, self._progress = deadline, progress
        self.lessons: list[tuple[KnownFault, list[Edit]]] = []
        """Each fault that was met, and the changes that it was met with."""
        self.errors: list[str] = []
        """The errors of the first proposal that had errors and no violated property."""
        self.is_exhausted = False
        """Whether the last run ruled out every smaller repair among its candidates."""

    def run(
        self, candidates: Candidates, most_trials: int, below: int | None = None, patience: int | None = None
    ) -> Mended | None:
        """A trial is a proposal for which the machine has to be built.

        The search gives up when it would take out `patience` more entries than it did for its first trial.
        """
        solver, self.is_exhausted = MaxSat(self._deadline), False
        offered, first = set(candidates.edits), list[int]()
        for known, made in self.lessons:
            if offered.issuperset(made):
                solver.add(candidates.against(known.fault, made))
        for _ in range(_MOST_PROPOSALS):
            try:
                chosen = solver.fewest(below)
            except TooHard:
                return None
            if chosen is None:
                self.is_exhausted = True
                return None
            edits = [candidates.edits[index] for index in chosen]
            taken_out = sum(edit.old is not None for edit in edits)
            if first and patience and taken_out >= first[0] + patience:
                return None
            if not (demands := candidates.objections(chosen)):
                if (most_trials := most_trials - 1) < 0:
                    return None
                first.append(taken_out)
                self._progress(f"trying {counted(len(edits), 'change')}" if edits else "checking")
                outcome = self._trial(edits)
                if isinstance(outcome, Mended):
                    self.is_exhausted = True
                    return outcome
                self.lessons += [(known, edits) for known in outcome]
                demands = [candidates.against(known.fault, edits) for known in outcome]
            for demand in demands or [Demand(frozenset(), frozenset(chosen))]:
                solver.add(demand)
        return None

    def _trial(self, edits: list[Edit]) -> Mended | list[KnownFault]:
        station, faults = edited(self._station, edits), list[KnownFault]()
        # A whole check of a faulty station goes on long after its first fault.
        looks_first = bool(station.levers) or (self._is_suspect and not edits)
        if self.lessons or looks_first:
            assembly = assemble(station, self._without)
            faults = list(still_happening(dict.fromkeys(known for known, _ in self.lessons), assembly.machine))
            if looks_first and not faults:
                faults = faults_in(first_fault(station, assembly, self._deadline))
        if faults:
            return faults
        draft = self._drafting(edits)
        result = check(
            draft.station, without=self._without, timeout=self._deadline.seconds_left, progress=self._progress
        )
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        if result.verdict == "proved":
            return Mended(edits, draft, result)
        if result.verdict == "undecided":
            raise OutOfTime
        self.errors = self.errors or [finding.message for finding in result.findings if finding.severity == "error"]
        return faults_in(result._proof)
