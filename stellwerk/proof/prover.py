"""Which method is tried on which property, and for how long."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from math import isinf
from typing import Literal

from stellwerk.machine.transition_system import Clause, Machine, Property
from stellwerk.model.diagnostics import FOUND
from stellwerk.proof.aftermath import Aftermath
from stellwerk.proof.bounded_search import BoundedSearch
from stellwerk.proof.cone_of_influence import Cone, narrowed
from stellwerk.proof.effort import PART_OF_THE_AFTERMATH, Effort
from stellwerk.proof.guess_work import GuessWork
from stellwerk.proof.lanes.causal_order import CausalOrder
from stellwerk.proof.lanes.sampled_guesses import sampled_guesses
from stellwerk.proof.pdr import Pdr
from stellwerk.proof.settling.methods import SettlingMethods
from stellwerk.proof.settling.unrest import Unrest
from stellwerk.proof.shortening import Shortener
from stellwerk.proof.suggested_runs import follow_suggestions
from stellwerk.proof.verdicts import Outcome, Verdict, Verdicts, shortest_of_each_sort, sort_of
from stellwerk.solver.sat import Deadline, OutOfTime, OutOfWork

__all__ = ["PATIENCE", "Outcome", "Proof", "Verdict", "prove"]

_FIRST_PART = 500
_NARROW_PART = 100
_SAMPLED_VARIABLES = 300
# With more actions than this, one question about a part takes as long as the whole proof of a correct station.
_LARGE = 1_000
_PATIENCE_WHILE_SETTLING = 100
PATIENCE = 6


@dataclass(frozen=True, slots=True)
class Proof:
    machine: Machine
    outcomes: list[Outcome]
    invariant: list[Clause]
    stopped: Literal["", "timeout", "interrupted"]
    unrest: Sequence[Unrest] = ()


def prove(
    machine: Machine,
    deadline: Deadline,
    insists_on_shortest: Callable[[Property], bool] = lambda _: False,
    progress: Callable[[str], None] = lambda _: None,
    first_fault: bool = False,
    is_aside: bool = False,
    patience: float = PATIENCE,
    suspected: Sequence[Sequence[str]] = (),
    restricts: Proof | None = None,
) -> Proof:
    """Decide as much as the deadline allows, or stop at the `first_fault`. Ctrl-C ends the work like the deadline.

    Once a fault is known, the other properties get the work of `patience` proofs.
    In a large machine, a question that `is_aside` from safety gets one round of each method.
    A fault is looked for first among the suggested runs of each group of `suspected` subjects.
    If the machine only `restricts` one that has a proof, by further locks, that invariant holds here too.
    """
    patience = 0 if first_fault else max(patience, _PATIENCE_WHILE_SETTLING) if machine.at_rest else patience
    prover = _Prover(machine, Effort(machine, deadline, patience), progress)
    if restricts:
        prover.verdicts.invariant.known.extend(restricts.invariant)
    stopped: Literal["", "timeout", "interrupted"] = ""
    unrest: list[Unrest] = []
    try:
        if machine.at_rest:
            unrest = prover.decide_settling(first_fault, isinf(patience))
        else:
            prover.decide(first_fault, is_aside, suspected)
            if not first_fault:
                prover.shorten(insists_on_shortest)
    except OutOfTime:
        stopped = "timeout"
    except KeyboardInterrupt:
        stopped = "interrupted"
    return Proof(machine, prover.verdicts.outcomes, prover.verdicts.invariant.known.all, stopped, unrest)


class _Prover:
    def __init__(self, machine: Machine, effort: Effort, progress: Callable[[str], None]) -> None:
        self.verdicts = Verdicts(machine, effort.deadline, effort.note_fault)
        self._machine = machine
        self._effort = effort
        self._deadline = effort.deadline
        self._progress = progress
        self._dependencies = self.verdicts.dependencies
        self._has_short_traces = False
        self._has_told = False
        self._has_suggestions = any(prop.suggestion for prop in machine.properties)
        self._is_large = len(machine.actions) > _LARGE

    def decide(self, first_fault: bool, is_aside: bool, suspected: Sequence[Sequence[str]]) -> None:
        verdicts, work = self.verdicts, GuessWork(self._machine, self.verdicts, self._effort, self._report, suspected)
        self._report("running the routes")
        follow_suggestions(self._machine, verdicts)
        if not verdicts.open() or (first_fault and verdicts.is_faulty):
            return
        try:
            if first_fault and work.finds_a_suspected_fault():
                return
            work.run()
            for round_ in range(1) if is_aside and self._is_large else count():
                if not verdicts.open():
                    return
                # In a small machine, the first rounds cost less and nearly always suffice.
                self._behind_the_fault(round_ if self._is_large else round_ - 2)
                self._round(round_, work)
        except OutOfWork:
            if not first_fault and not verdicts.invariant.known.all:
                verdicts.exclude([], verdicts.open())
        finally:
            self._has_short_traces = work.has_found_a_fault

    def decide_settling(self, first_fault: bool, is_thorough: bool) -> list[Unrest]:
        """These methods keep their own account of the work, so that one fault does not hide the others."""
        methods = SettlingMethods(self._machine, self.verdicts, self._deadline.tally(), self._report, first_fault)
        with suppress(OutOfWork):
            methods.run(is_thorough)
        return methods.unrest()

    def _behind_the_fault(self, round_: int) -> None:
        if round_ < 0 or not (self._effort.affords_aftermath and self._has_suggestions):
            return
        aftermath = Aftermath(self.verdicts, self._deadline)
        for part, outcomes in self._parts(self.verdicts.open(), PART_OF_THE_AFTERMATH << round_):
            if self._effort.affords_aftermath:
                self._report("following the fault")
                aftermath.decide(part, outcomes, round_)

    def _round(self, round_: int, work: GuessWork) -> None:
        verdicts = self.verdicts
        for part, outcomes in self._parts(verdicts.open(), _FIRST_PART << round_):
            with self._effort.share(1 / 2):
                work.swarm(verdicts.outcomes, outcomes[0].property.cases, 1_000 if verdicts.is_faulty else 1 << round_)
            with self._effort.share(1 / 3):
                self._search(part, outcomes, round_)
            if round_ in (1, 2) and verdicts.open(outcomes):
                self._guess_from_samples(part, verdicts.open(outcomes), is_narrow=round_ == 1)
            self._pdr(part, outcomes, 150 * 4**round_)
            if round_:
                self._search_narrowly(part, outcomes, round_)

    def _guess_from_samples(self, part: Cone, outcomes: Sequence[Outcome], is_narrow: bool) -> None:
        """Most of the work is in checking the guesses, so at first they speak only of what lies nearest."""
        cases = [case for outcome in outcomes for case in outcome.property.cases]
        variables = (self._dependencies.around(cases, _NARROW_PART) if is_narrow else part).variables
        if len(variables) <= _SAMPLED_VARIABLES:
            self._report("guessing invariants")
            sampled = sampled_guesses(self._machine, part, variables, self._deadline)
            self.verdicts.exclude(sampled if is_narrow else [*self._machine.guesses, *sampled], outcomes)

    def shorten(self, insists: Callable[[Property], bool]) -> None:
        """Shortens each trace that must be the shortest; then the shortest counterexample of each sort, which is the
        one shown; then others, while the work lasts."""
        found = sorted((o for o in self.verdicts.outcomes if o.run), key=lambda outcome: len(outcome.trace))
        faults = [outcome for outcome in found if not outcome.property.possible and not insists(outcome.property)]
        self._effort.allow_shortening(without_limit=True)
        for outcome in (outcome for outcome in found if insists(outcome.property)):
            self._shorten(outcome, True)
        self._effort.allow_shortening()
        with suppress(OutOfWork):
            if not (self._is_large and self._has_short_traces):
                for outcome in dict.fromkeys([*shortest_of_each_sort(faults), *faults]):
                    self._shorten(outcome, False)

    def _shorten(self, outcome: Outcome, insist: bool) -> None:
        self._report(f"shortening the trace for: {outcome.property.name}")
        shortener = Shortener(self._dependencies, self._deadline)
        run, shortest = shortener.shortest(outcome.run or (), outcome.property.cases, insist)
        if self.verdicts.reach(outcome, run, prune=False):
            outcome.shortest = shortest

    def _report(self, work: str) -> None:
        outcomes = self.verdicts.outcomes
        if self.verdicts.is_faulty and not self._has_told:
            self._has_told = True
            first = next(o for o in outcomes if o.verdict == "violated" and not o.property.possible)
            self._progress(f"{FOUND}a run that violates: {first.property.name}")
        self._progress(f"{len(outcomes) - len(self.verdicts.open()):,} of {len(outcomes):,} settled; {work}")

    def _parts(self, left: list[Outcome], size: int) -> Iterator[tuple[Cone, list[Outcome]]]:
        """The properties in groups that are near each other, each with its part of the machine."""
        dependencies = self._dependencies
        while left := self.verdicts.open(left):
            self._deadline.spend(40 * size)
            if len(self._machine.actions) <= 2 * size:
                yield dependencies.around([case for outcome in left for case in outcome.property.cases]), left
                return
            part = dependencies.around(left[0].property.cases, size)
            near = [left[0], *(o for o in left[1:] if part.variables >= dependencies.of_cubes(o.property.cases))]
            yield part, near
            left = [outcome for outcome in left if outcome not in near]

    def _search(self, part: Cone, outcomes: Sequence[Outcome], round_: int) -> None:
        """Ask for any of them at once, so that those out of reach cost one question between them.

        Sorts that have no trace yet are asked for first, since the work may run out.
        """
        # Trains need few sweeps if their steps are offered in order.
        if is_ordered := self._has_suggestions:
            part = replace(part, actions=tuple(CausalOrder(self._machine, part.actions).actions()))
        verdicts, search, effort = self.verdicts, BoundedSearch(self._machine, part, self._deadline), 2**round_
        depths = (2, 4, 6) if round_ == 0 else (6 + 4 * round_,)
        for sweeps in (depth // 2 for depth in depths) if is_ordered else depths:
            for new_sorts in (True, False):
                while left := verdicts.open(outcomes):
                    if new_sorts:
                        told = {sort_of(outcome) for outcome in verdicts.outcomes if outcome.trace}
                        left = [outcome for outcome in left if sort_of(outcome) not in told]
                    if not left:
                        break
                    self._report("searching")
                    search.deepen(sweeps, is_ordered)
                    if not self._reach_any(search, left, effort):
                        break

    def _search_narrowly(self, part: Cone, outcomes: Sequence[Outcome], round_: int) -> None:
        """A fault that one suggested run brings out is lost among all the others, and easily found without them."""
        left = [outcome for outcome in self.verdicts.open(outcomes) if not outcome.property.possible]
        if self.verdicts.is_faulty or not left:
            return
        for narrow in narrowed(self._machine, part):
            self._report("searching, one route at a time")
            search = BoundedSearch(self._machine, narrow, self._deadline)
            search.deepen(8 + 4 * round_)
            if self._reach_any(search, left, 2**round_):
                return

    def _reach_any(self, search: BoundedSearch, outcomes: Sequence[Outcome], effort: int) -> list[Outcome]:
        """Ask for one run to any of them, and give each that it settles."""
        run = search.find([case for outcome in outcomes for case in outcome.property.cases], effort)
        return [] if run is None else self.verdicts.reach_any(outcomes, run)

    def _pdr(self, part: Cone, outcomes: Sequence[Outcome], queries: int) -> None:
        verdicts, pdr = self.verdicts, None
        for outcome in outcomes:
            if outcome.verdict == "undecided":
                self._report(f"proving: {outcome.property.name}")
                pdr = pdr or Pdr(self._machine, part, verdicts.invariant.known.all, self._deadline)
                answer = pdr.decide(outcome.property.cases, queries)
                if answer.run is not None:
                    verdicts.reach(outcome, answer.run)
                elif answer.clauses is not None:
                    verdicts.exclude(answer.clauses, verdicts.open(outcomes))
                    verdicts.exclude(answer.clauses, verdicts.open([outcome]), thorough=True)
