"""Which method is tried on which property, and when a verdict may be given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal

from stellwerk.machine.system import Clause, Machine, Property
from stellwerk.proof.induction import Invariant
from stellwerk.proof.parts import Dependencies, Part
from stellwerk.proof.pdr import Pdr
from stellwerk.proof.sampling import sampled_guesses
from stellwerk.proof.search import Search
from stellwerk.proof.shortening import Shortener
from stellwerk.proof.traces import Replayer, Step
from stellwerk.solver.sat import Deadline, OutOfTime

Verdict = Literal["proved", "violated", "undecided"]

_FIRST_PART = 500
_SAMPLED_VARIABLES = 300
_MOST_SHORTENED = 24
# Once the station is known to be faulty, the remaining properties get this many rounds and no more.
_ROUNDS_AFTER_A_FAULT = 3


@dataclass(slots=True)
class Outcome:
    """`trace` is a run that reaches the property's situation; `shortest` says that none has fewer steps."""

    property: Property
    verdict: Verdict = "undecided"
    trace: tuple[Step, ...] = ()
    shortest: bool = False
    run: Sequence[int] | None = None


@dataclass(frozen=True, slots=True)
class Proof:
    machine: Machine
    outcomes: list[Outcome]
    invariant: list[Clause]
    stopped: Literal["", "timeout", "interrupted"]


def prove(
    machine: Machine,
    deadline: Deadline,
    insists_on_shortest: Callable[[Property], bool] = lambda _: False,
    progress: Callable[[str], None] = lambda _: None,
) -> Proof:
    """Decide as much as the deadline allows. Ctrl-C ends the work in the same way."""
    prover = _Prover(machine, deadline, progress)
    stopped: Literal["", "timeout", "interrupted"] = ""
    try:
        prover.decide()
        prover.shorten(insists_on_shortest)
    except OutOfTime:
        stopped = "timeout"
    except KeyboardInterrupt:
        stopped = "interrupted"
    return Proof(machine, prover.outcomes, prover.invariant.known.all, stopped)


class _Prover:
    """A situation is *reached* only by a run that the runtime replays, and *excluded* only by the invariant."""

    def __init__(self, machine: Machine, deadline: Deadline, progress: Callable[[str], None]) -> None:
        self.outcomes = [Outcome(prop) for prop in machine.properties]
        self._machine = machine
        self._deadline = deadline
        self._progress = progress
        self._dependencies = Dependencies(machine)
        self._replayer = Replayer(machine)
        self.invariant = Invariant(self._dependencies, deadline)

    def decide(self) -> None:
        self._report("running the routes")
        for outcome in self.outcomes:
            self._deadline.check()
            self._reached(outcome, outcome.property.suggestion, prune=False)
        self._report("checking invariants")
        self._exclude(self._machine.guesses, self._open())
        for round_ in count():
            faulty = any(outcome.verdict == "violated" for outcome in self.outcomes)
            if not self._open() or (faulty and round_ >= _ROUNDS_AFTER_A_FAULT):
                return
            for part, outcomes in self._parts(_FIRST_PART << round_):
                self._search(part, outcomes, round_)
                if round_ == 2 and len(part.variables) <= _SAMPLED_VARIABLES and self._open(outcomes):
                    self._report("guessing invariants")
                    guesses = sampled_guesses(self._machine, part, self._deadline)
                    self._exclude([*self._machine.guesses, *guesses], self._open(outcomes))
                self._pdr(part, outcomes, 150 * 4**round_)

    def shorten(self, insists: Callable[[Property], bool]) -> None:
        """Every counterexample, up to a number, and each trace whose least length is insisted on."""
        shortener = Shortener(self._dependencies, self._deadline)
        found = sorted((o for o in self.outcomes if o.run), key=lambda outcome: len(outcome.trace))
        faults = [outcome for outcome in found if not outcome.property.possible]
        # The shortest of each sort comes first, since that is the one shown.
        best = {outcome.property.sort or outcome.property.kind: outcome for outcome in reversed(faults)}
        chosen = [*best.values(), *faults[:_MOST_SHORTENED], *(o for o in found if insists(o.property))]
        for outcome in {id(outcome): outcome for outcome in chosen}.values():
            prop = outcome.property
            self._report(f"shortening the trace for: {prop.name}")
            run, shortest = shortener.shortest(outcome.run or (), prop.cases, insists(prop))
            if self._reached(outcome, run, prune=False):
                outcome.shortest = shortest

    def _open(self, among: Sequence[Outcome] | None = None) -> list[Outcome]:
        return [outcome for outcome in among or self.outcomes if outcome.verdict == "undecided"]

    def _report(self, work: str) -> None:
        self._progress(f"{len(self.outcomes) - len(self._open()):,} of {len(self.outcomes):,} settled; {work}")

    def _reached(self, outcome: Outcome, run: Sequence[int], prune: bool = True) -> bool:
        prop = outcome.property
        if prune and self._replayer.case_reached(run, prop.cases):
            run = self._replayer.pruned(run, prop.cases)
        trace = self._replayer.trace(run, prop)
        if trace is not None:
            outcome.run, outcome.trace, outcome.shortest = run, trace, not run
            outcome.verdict = "proved" if prop.possible else "violated"
        return trace is not None

    def _exclude(self, guesses: Sequence[Clause], outcomes: Sequence[Outcome], thorough: bool = False) -> None:
        if not outcomes:
            return
        self.invariant.strengthen(guesses, thorough)
        excluded = self.invariant.excluding([outcome.property.cases for outcome in outcomes], thorough)
        for outcome, is_excluded in zip(outcomes, excluded, strict=True):
            if is_excluded:
                outcome.verdict = "violated" if outcome.property.possible else "proved"

    def _parts(self, size: int) -> list[tuple[Part, list[Outcome]]]:
        """The open properties, in groups that are near each other, each with its part of the machine."""
        machine, left, groups = self._machine, self._open(), []
        while left:
            seeds = left if len(machine.actions) <= 2 * size else left[:1]
            cases = [case for outcome in seeds for case in outcome.property.cases]
            part = self._dependencies.around(cases, None if seeds is left else size)
            core = self._dependencies.around(cases, size // 3).variables
            near = [
                outcome in seeds or core >= machine.support(lit for c in outcome.property.cases for lit in c.cube)
                for outcome in left
            ]
            groups.append((part, [outcome for outcome, is_near in zip(left, near, strict=True) if is_near]))
            left = [outcome for outcome, is_near in zip(left, near, strict=True) if not is_near]
        return groups

    def _search(self, part: Part, outcomes: Sequence[Outcome], round_: int) -> None:
        search = Search(self._machine, part, self._deadline)
        for sweeps in (2, 4, 6) if round_ == 0 else (6 + 4 * round_,):
            for outcome in self._open(outcomes):
                self._report("searching")
                search.deepen(sweeps)
                if (run := search.find(outcome.property.cases, effort=2**round_)) is not None:
                    self._reached(outcome, run)

    def _pdr(self, part: Part, outcomes: Sequence[Outcome], queries: int) -> None:
        pdr = None
        for outcome in outcomes:
            if outcome.verdict == "undecided":
                self._report(f"proving: {outcome.property.name}")
                pdr = pdr or Pdr(self._machine, part, self.invariant.known.all, self._deadline)
                answer = pdr.decide(outcome.property.cases, queries)
                if answer.run is not None:
                    self._reached(outcome, answer.run)
                elif answer.clauses is not None:
                    self._exclude(answer.clauses, self._open(outcomes), thorough=True)
