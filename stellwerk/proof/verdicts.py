"""The only two ways to a verdict: a run that the runtime replays, and an invariant that induction has checked."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal

from stellwerk.machine.transition_system import Case, Clause, Machine, Property
from stellwerk.model.diagnostics import Step
from stellwerk.proof.cone_of_influence import Dependencies
from stellwerk.proof.induction import Induction
from stellwerk.proof.invariant import Invariant
from stellwerk.proof.traces import Replayer
from stellwerk.proof.two_cores import map_on_two_cores
from stellwerk.solver.sat import Deadline

Verdict = Literal["proved", "violated", "undecided"]

_WORK_FOR_PRUNING = 3
_REPLAYS = 500


@dataclass(slots=True, eq=False)
class Outcome:
    """`trace` is a run that reaches the property's situation; `shortest` says that none has fewer steps."""

    property: Property
    verdict: Verdict = "undecided"
    trace: tuple[Step, ...] = ()
    shortest: bool = False
    run: Sequence[int] | None = None


def sort_of(outcome: Outcome) -> str:
    return outcome.property.sort or outcome.property.kind


def shortest_of_each_sort(outcomes: Iterable[Outcome]) -> list[Outcome]:
    best: dict[str, Outcome] = {}
    for outcome in sorted(outcomes, key=lambda outcome: len(outcome.trace)):
        best.setdefault(sort_of(outcome), outcome)
    return list(best.values())


class Verdicts:
    def __init__(self, machine: Machine, deadline: Deadline, on_fault: Callable[[], None] = lambda: None) -> None:
        self.outcomes = [Outcome(prop) for prop in machine.properties]
        self.dependencies = Dependencies(machine)
        self.invariant = Invariant(self.dependencies, deadline)
        self.is_faulty = False
        """Whether a trace shows something that must never happen."""
        self._replayer = Replayer(machine)
        self._deadline = deadline
        self._on_fault = on_fault

    def open(self, among: Iterable[Outcome] | None = None) -> list[Outcome]:
        return [outcome for outcome in (self.outcomes if among is None else among) if outcome.verdict == "undecided"]

    def reach(self, outcome: Outcome, run: Sequence[int], prune: bool = True) -> bool:
        """Take the run as evidence, if the runtime can replay it."""
        prop = outcome.property
        if not (case := self._replayer.case_reached(run, prop.cases)):
            return False
        if prune:
            self._deadline.spent += _WORK_FOR_PRUNING * len(run) ** 2
            run = self._replayer.pruned(run, prop.cases)
            case = self._replayer.case_reached(run, prop.cases)
            assert case, "pruning keeps what the run reaches"
        self._accept(outcome, run, case)
        return True

    def reach_as_suggested(self) -> list[Outcome]:
        """Replay the run that each property suggests, and give the outcomes that this settles."""

        def replayed(outcomes: Sequence[Outcome]) -> list[Case | None]:
            self._deadline.check()
            return [self._replayer.case_reached(each.property.suggestion, each.property.cases) for each in outcomes]

        groups = [self.outcomes[start : start + _REPLAYS] for start in range(0, len(self.outcomes), _REPLAYS)]
        cases = chain.from_iterable(map_on_two_cores(replayed, groups))
        reached = {outcome: case for outcome, case in zip(self.outcomes, cases, strict=True) if case}
        for outcome, case in reached.items():
            self._accept(outcome, outcome.property.suggestion, case)
        return list(reached)

    def _accept(self, outcome: Outcome, run: Sequence[int], case: Case) -> None:
        prop = outcome.property
        outcome.run, outcome.trace, outcome.shortest = run, self._replayer.trace(run, case, prop), not run
        outcome.verdict = "proved" if prop.possible else "violated"
        if not prop.possible and not self.is_faulty:
            self.is_faulty = True
            self._on_fault()

    def reach_any(self, outcomes: Sequence[Outcome], run: Sequence[int]) -> list[Outcome]:
        """Those of the outcomes that the run settles."""
        reached = self._replayer.reaching(run, [outcome.property.cases for outcome in outcomes])
        return [outcomes[index] for index in reached if self.reach(outcomes[index], run)]

    def exclude(self, guesses: Sequence[Clause], outcomes: Sequence[Outcome], thorough: bool = False) -> None:
        """Add the inductive guesses to the invariant, and settle what it then rules out."""
        if outcomes:
            self.exclude_after(self.invariant.trying(guesses, thorough), outcomes, thorough)

    def exclude_after(self, induction: Induction, outcomes: Sequence[Outcome], thorough: bool = False) -> None:
        self.invariant.adopt(induction)
        excluded = self.invariant.excluding([outcome.property.cases for outcome in outcomes], thorough)
        for outcome, is_excluded in zip(outcomes, excluded, strict=True):
            if is_excluded:
                outcome.verdict = "violated" if outcome.property.possible else "proved"
