"""Which method is tried on which property, in a machine that settles."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count
from random import Random

from stellwerk.machine.transition_system import Case, Machine
from stellwerk.proof.settling.held_literals import HeldLiterals
from stellwerk.proof.settling.planner import Planner
from stellwerk.proof.settling.resting_parts import RestingParts
from stellwerk.proof.settling.stages import Staging
from stellwerk.proof.settling.unrest import Unrest, UnrestSearch
from stellwerk.proof.settling.variations import Variations
from stellwerk.proof.verdicts import Outcome, Verdicts
from stellwerk.solver.sat import Deadline

_FEW_STEPS, _MANY_STEPS = 3, 20
_MOST_CASES = 12
_LARGE = 800
_MOST_GUESSES = 20_000
_WORK_FOR_A_ROUND = 1_500_000
_FIRST_VARIATIONS, _FIRST_TRIES = 600_000, 12
_FIRST_QUERIES, _FEWEST_QUERIES = 1_500, 300
_LAST_ROUND = 2
_FEW = 3
"""If no more properties than this are open, they are worth one more round."""


class SettlingMethods:
    def __init__(
        self, machine: Machine, verdicts: Verdicts, deadline: Deadline, report: Callable[[str], None], first_fault: bool
    ) -> None:
        self._machine = machine
        self._verdicts = verdicts
        self._deadline = deadline
        self._report = report
        self._first_fault = first_fault
        self._held = HeldLiterals(machine, machine.guesses, deadline)
        self._planner = Planner(machine, Staging(machine, self._held.held_by), deadline)
        self._doubtful: dict[Outcome, list[Case]] = {}
        self._leads: list[Sequence[int]] = []
        self._tries: Counter[Outcome] = Counter()
        self._queries: Counter[Outcome] = Counter()

    def run(self, is_thorough: bool) -> None:
        verdicts, held = self._verdicts, self._held
        self._report("seeking what holds each lock")
        for outcome in verdicts.open():
            self._doubtful[outcome] = [case for case in outcome.property.cases if not held.rule_out(case)]
        if self._first_fault:
            self._search(_FEW_STEPS, is_witness=False)
        if not self._is_over():
            self._report("proving")
            self._prove_by_guesses()
        # What the guesses were to rule out is in doubt again if some of them have fallen.
        for outcome in verdicts.open():
            self._doubtful[outcome] = self._doubtful[outcome] or list(outcome.property.cases)
        for is_witness, steps in ((True, _FEW_STEPS), (False, _FEW_STEPS), (True, _MANY_STEPS), (False, _MANY_STEPS)):
            self._search(steps, is_witness)
        if verdicts.open() and not self._is_over():
            self._take_turns(is_thorough)

    def _prove_by_guesses(self) -> None:
        machine, verdicts, held = self._machine, self._verdicts, self._held
        for never in machine.never_at_rest:
            held.support(never)
        verdicts.exclude(guesses := [*machine.guesses, *held.guesses()], verdicts.open())
        hazards = [outcome for outcome in verdicts.open() if not outcome.property.possible]
        if hazards and 0 < len(more := held.guesses_for_ghosts()) <= _MOST_GUESSES:
            verdicts.exclude([*guesses, *more], verdicts.open())

    def _take_turns(self, is_thorough: bool) -> None:
        """They go on until time runs out. In a faulty or a large machine, only a thorough check goes so far."""
        variations = Variations(self._machine, self._planner, self._deadline)
        parts = RestingParts(self._machine, self._deadline)
        self._leads = self._runs_to_broken_guesses()
        for round_ in count():
            self._vary(variations, _FIRST_VARIATIONS << round_, _FIRST_TRIES << round_)
            is_bounded = self._is_bounded() and not (is_thorough and round_ > _LAST_ROUND)
            self._prove(parts, _FIRST_QUERIES << (0 if is_bounded else 2 * round_))
            left = len(self._verdicts.open())
            is_last = not is_thorough and self._is_bounded() and round_ >= _LAST_ROUND + (left <= _FEW)
            if not left or self._is_over() or is_last:
                return

    def _runs_to_broken_guesses(self) -> list[Sequence[int]]:
        """Such a state is no accident yet, but most of one may be there."""
        machine, planner, runs = self._machine, self._planner, list[Sequence[int]]()
        cases = [Case((*cube, machine.at_rest)) for cube in machine.never_at_rest]
        excluded = self._verdicts.invariant.excluding([[case] for case in cases])
        broken = [case for case, is_excluded in zip(cases, excluded, strict=True) if not is_excluded]
        limit = planner.plans.work + _WORK_FOR_A_ROUND // 4
        for case in Random(0).sample(broken, len(broken)):
            if planner.plans.work > limit or len(runs) == _MOST_CASES:
                break
            if found := planner.reach(case, _FEW_STEPS):
                runs.append(planner.pruned(found.moves, case))
        return runs

    def _is_bounded(self) -> bool:
        """In a large machine PDR seldom gains anything from more time."""
        is_faulty = any(outcome.verdict == "violated" for outcome in self._verdicts.outcomes)
        return is_faulty or len(self._machine.actions) > _LARGE

    def _vary(self, variations: Variations, work: int, tries: int) -> None:
        verdicts, planner, actions = self._verdicts, self._planner, self._machine.actions
        limit = variations.work + planner.plans.work + work
        while variations.work + planner.plans.work < limit and verdicts.open() and not self._is_over():
            aim = min(verdicts.open(), key=self._tries.__getitem__)
            if self._tries[aim] >= tries:
                return
            self._report(f"searching: {aim.property.name}")
            cases = self._doubtful[aim]
            turn, number = divmod(self._tries[aim], len(cases))
            case = cases[number]
            self._tries[aim] += 1
            owners = {c: other for other in verdicts.open() for c in self._doubtful[other][:_MOST_CASES]} | {case: aim}
            faults = [o.run for o in verdicts.outcomes if o.run and not o.property.possible]
            faults.sort(key=len)
            shown = [[index for index in run if not actions[index].hidden] for run in faults[:_MOST_CASES]]
            for reached, run in variations.runs(case, turn + number, list(owners), [*shown, *self._leads]):
                if owners[reached].verdict == "undecided":
                    self._reach(owners[reached], reached, run)

    def _prove(self, parts: RestingParts, queries: int) -> None:
        """Each property in turn has its share of the queries, but at least enough to begin."""
        verdicts = self._verdicts
        share = max(_FEWEST_QUERIES, queries // max(len(verdicts.open()), 1))
        for outcome in sorted(verdicts.open(), key=self._queries.__getitem__):
            if queries <= 0 or self._is_over():
                return
            self._report(f"proving: {outcome.property.name}")
            before = self._queries[outcome]
            self._prove_cases(parts, outcome, before + share)
            queries -= self._queries[outcome] - before

    def _prove_cases(self, parts: RestingParts, outcome: Outcome, limit: int) -> None:
        verdicts, cases = self._verdicts, self._doubtful[outcome]
        while outcome.verdict == "undecided" and (left := limit - self._queries[outcome]) > 0:
            answer = parts.decide(cases[0], verdicts.invariant.known.all, left)
            self._queries[outcome] += answer.queries
            if answer.run is not None:
                self._reach(outcome, cases[0], self._planner.completed(answer.run))
            if answer.clauses is None:
                return
            verdicts.exclude(answer.clauses, verdicts.open(), thorough=True)
            cases[:] = cases[1:] or outcome.property.cases

    def _reach(self, outcome: Outcome, case: Case, run: Sequence[int]) -> None:
        """A run in the simulator's own order is preferred, since its trace needs no hidden steps."""
        planner = self._planner
        moves = [index for index in run if not self._machine.actions[index].hidden]
        if not self._verdicts.reach(outcome, planner.run_of(planner.pruned(moves, case)), prune=False):
            self._verdicts.reach(outcome, run, prune=False)

    def unrest(self) -> list[Unrest]:
        """Something that cannot be reached at rest may be out of reach only because the machine never comes to rest."""
        if self._is_over():
            return []
        self._report("trying other orders")
        outcomes, actions = self._verdicts.outcomes, self._machine.actions
        for outcome in (o for o in outcomes if o.property.possible and o.verdict == "violated"):
            for case in outcome.property.cases[:1]:
                self._planner.reach(case, _FEW_STEPS)
        shown = ([i for i in outcome.run if not actions[i].hidden] for outcome in outcomes if outcome.run)
        return UnrestSearch(self._machine, self._deadline).run([*self._planner.unsettled, *shown])

    def _is_over(self) -> bool:
        return self._first_fault and self._verdicts.is_faulty

    def _search(self, steps: int, is_witness: bool) -> None:
        planner, verdicts = self._planner, self._verdicts
        limit = planner.plans.work + _WORK_FOR_A_ROUND // (1 if is_witness or steps == _FEW_STEPS else 4)
        for number in range(_MOST_CASES):
            for outcome in verdicts.open():
                cases = self._doubtful[outcome]
                if self._is_over() or planner.plans.work > limit:
                    return
                if outcome.property.possible == is_witness and number < len(cases) and outcome.verdict == "undecided":
                    self._report(f"searching: {outcome.property.name}")
                    self._try(outcome, cases[number], steps)

    def _try(self, outcome: Outcome, case: Case, steps: int) -> None:
        if found := self._planner.reach(case, steps):
            is_shown = not outcome.property.possible or outcome.property.kind == "claim"
            moves = self._planner.pruned(found.moves, case) if is_shown else found.moves
            self._verdicts.reach(outcome, self._planner.run_of(moves), prune=False)
