"""Decides the properties that lie behind a fault: the far accidents that it leads to, and the places that it spares."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from stellwerk.machine.transition_system import Case, Clause
from stellwerk.proof.bounded_search import BoundedSearch
from stellwerk.proof.cone_of_influence import Cone
from stellwerk.proof.growing_parts import GrowingParts
from stellwerk.proof.lanes.causal_order import CausalOrder
from stellwerk.proof.lanes.many_states import Rules, thinned
from stellwerk.proof.traces import Replayer
from stellwerk.proof.two_cores import map_on_two_cores
from stellwerk.proof.verdicts import Outcome, Verdicts
from stellwerk.solver.sat import Deadline, OutOfTime, OutOfWork

_FEWEST_SWEEPS, _MOST_SWEEPS = 3, 5
_SLICES = 6
_QUERIES = 15_000
# If equipment fails in fewer than one trace in so many, it never fails in the first round.
_SELDOM = 20

_Goals = Sequence[Sequence[Case]]


@dataclass(slots=True)
class _Found:
    """Evidence that nobody has checked yet. A run stands under the number of its property."""

    runs: dict[int, Sequence[int]] = field(default_factory=dict)
    clauses: list[Clause] = field(default_factory=list)
    given_up: set[int] = field(default_factory=set)
    work: int = 0


class Aftermath:
    def __init__(self, verdicts: Verdicts, deadline: Deadline) -> None:
        self._verdicts = verdicts
        self._deadline = deadline
        self._machine = machine = verdicts.dependencies.machine
        self._rules = Rules(machine)
        self._replayer = Replayer(machine)

    def decide(self, part: Cone, outcomes: Sequence[Outcome], round_: int) -> None:
        """Two halves of the outcomes are worked on side by side, so only the longer half counts as work."""
        verdicts, part = self._verdicts, self._in_order(part, round_)
        halves = [half for half in (outcomes[::2], outcomes[1::2]) if half]
        answers = map_on_two_cores(lambda half: self._evidence(part, half, round_), halves, are_slow=True)
        for half, found in zip(halves, answers, strict=True):
            for number, run in found.runs.items():
                verdicts.reach(half[number], run, prune=False)
        if clauses := [clause for found in answers for clause in found.clauses]:
            verdicts.exclude(clauses, verdicts.open(outcomes), thorough=True)
        self._deadline.check()
        self._deadline.spend(max((found.work for found in answers), default=0))

    def _in_order(self, part: Cone, round_: int) -> Cone:
        """The part, with the steps by which the fault is known to spread, in the order in which trains take them."""
        actions = self._machine.actions
        runs = [outcome.run for outcome in self._verdicts.outcomes if outcome.run and not outcome.property.possible]
        offered = set(part.actions).union(*(() if part.whole else runs))
        failures = {index for index in offered if actions[index].actor == "fault"}
        if not round_ and _SELDOM * sum(not failures.isdisjoint(run) for run in runs) < len(runs):
            offered -= failures
        return replace(part, actions=tuple(CausalOrder(self._machine, sorted(offered)).actions()))

    def _evidence(self, part: Cone, outcomes: Sequence[Outcome], round_: int) -> _Found:
        """What has been found is kept when the work or the time runs out."""
        goals, allowed = [outcome.property.cases for outcome in outcomes], self._deadline.work_left
        found, tally = _Found(), self._deadline.tally()
        with suppress(OutOfTime):
            tally.limit(allowed * 7 / 8)
            with suppress(OutOfWork):
                self._search(part, goals, round_, found, tally)
            tally.limit(allowed)
            with suppress(OutOfWork):
                self._prove(goals, round_, found, tally)
        found.work = tally.spent
        return found

    def _search(self, part: Cone, goals: _Goals, round_: int, found: _Found, tally: Deadline) -> None:
        """Each run that the solver finds makes the next one easier, so it then asks again for those that it gave up."""
        search = BoundedSearch(self._machine, part, tally, invariant=self._verdicts.invariant.known)

        def ask(numbers: Iterable[int], sweeps: int) -> None:
            for number in (number for number in numbers if number not in found.runs):
                search.deepen(sweeps, is_ordered=True)
                if (run := search.find(goals[number], _SLICES << round_)) is not None:
                    self._keep(run, goals, found, tally)
                if search.gave_up:
                    found.given_up.add(number)
                else:
                    found.given_up.discard(number)

        known = 0
        for sweeps in range(_FEWEST_SWEEPS + round_, _MOST_SWEEPS + 2 * round_ + 1):
            if not found.runs and 2 * len(found.given_up) > len(goals):
                return
            ask(range(len(goals)), sweeps)
        while len(found.runs) > known:
            known = len(found.runs)
            ask(sorted(found.given_up), search.sweeps)

    def _keep(self, run: Sequence[int], goals: _Goals, found: _Found, tally: Deadline) -> None:
        for number in self._replayer.reaching(run, goals):
            if number not in found.runs:
                found.runs[number] = thinned(self._rules, run, goals[number], tally)

    def _prove(self, goals: _Goals, round_: int, found: _Found, tally: Deadline) -> None:
        """What is learnt of one case is assumed for the next."""
        parts, known = GrowingParts(self._machine, tally), self._verdicts.invariant.known.all
        for number, cases in sorted(enumerate(goals), key=lambda goal: goal[0] in found.given_up):
            for case in () if number in found.runs else cases:
                answer = parts.decide(case, [*known, *found.clauses], _QUERIES * 4**round_)
                if answer.run is not None:
                    found.runs[number] = answer.run
                if answer.clauses is None:
                    break
                found.clauses += answer.clauses
