"""Checks the machine's guesses by induction, and looks for the accident behind those that fall."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice

from stellwerk.machine.transition_system import Case, Machine
from stellwerk.proof.bounded_search import BoundedSearch
from stellwerk.proof.breach_search import BREACHES, Lead, Leads
from stellwerk.proof.effort import Effort
from stellwerk.proof.induction import Induction
from stellwerk.proof.lanes.many_states import Rules
from stellwerk.proof.lanes.swarm import Swarm
from stellwerk.proof.verdicts import Outcome, Verdicts, shortest_of_each_sort
from stellwerk.solver.sat import OutOfWork

# Past this many fallen guesses, times the actions of the machine, a fault is looked for.
_PATIENCE = 30_000
_FIRST_ANSWERS = 8
_SWEEPS = 3
_TRACES_FROM_A_LEAD = 25
_SWARMED_ACTIONS = 4_000
_BARREN_GENERATIONS = 2
_FEWEST_TO_BEAT_THE_SOLVER = 4
_SWARMED_LEADS = 6
_GENERATIONS_IN_A_LEAD = 2


class GuessWork:
    def __init__(
        self,
        machine: Machine,
        verdicts: Verdicts,
        effort: Effort,
        report: Callable[[str], None],
        suspected: Sequence[Sequence[str]],
    ) -> None:
        self._suspected = suspected
        self._machine = machine
        self._verdicts = verdicts
        self._effort = effort
        self._deadline = effort.deadline
        self._report = report
        self._faulty_actions: set[int] = set()
        self._has_suggestions = any(prop.suggestion for prop in machine.properties)
        self._leads: Leads | None = None
        self._unswarmed: Iterator[Lead] | None = None
        self._swarms: list[tuple[set[int], Swarm]] = []

    @property
    def has_found_a_fault(self) -> bool:
        return bool(self._faulty_actions)

    def finds_a_suspected_fault(self) -> bool:
        """A short try, which may spare the induction."""
        if not self._suspected or not self._has_suggestions:
            return False
        leads = Leads(self._machine, (), self._suspected).smallest_first(1)
        return any(self._swarm_in(lead, 1) for lead in islice(leads, 2))

    def run(self) -> None:
        """A fault fells guess after guess, which is slow to follow. So it is looked for as soon as that begins."""
        verdicts, machine, effort = self._verdicts, self._machine, self._effort
        self._report("checking invariants")
        induction = verdicts.invariant.trying(machine.guesses)
        with effort.first_pass(lambda: induction.excess_work):
            induction.next_round(_FIRST_ANSWERS if self._has_suggestions else None)
        if induction.breaches and self._has_suggestions:
            self._leads = Leads(machine, induction.breaches, self._suspected)
        searches, since = 0, self._deadline.spent
        # A few guesses fall in most correct stations. Without an error to go by, only those that follow them count.
        harmless = 0 if self._suspected else len(induction.dropped)
        while not induction.is_settled:
            is_costly = self._deadline.spent - since > effort.of_a_proof // 8 * 8**searches
            is_wide = not searches and (len(induction.dropped) - harmless) * len(machine.actions) > _PATIENCE
            if self._leads and induction.breaches and (is_costly or is_wide) and not (searches and verdicts.is_faulty):
                with effort.share(1 / 2):
                    self._search(induction, self._leads)
                searches, since = searches + 1, self._deadline.spent
            self._report("checking invariants")
            induction.next_round(may_be_last=len(induction.dropped) == harmless and self._has_suggestions)
        verdicts.exclude_after(induction, verdicts.open())
        if self._leads and self._open_hazards() and not (searches and verdicts.is_faulty):
            self._search_leads(self._leads)

    @cached_property
    def _rules(self) -> Rules:
        machine = self._machine
        return Rules(machine, machine.ghosts - machine.ghosts_read_by(each.property for each in self._verdicts.open()))

    def swarm(self, outcomes: Sequence[Outcome], around: Sequence[Case], most_generations: int) -> None:
        """Random runs in the part of the machine around the cases, for as long as they settle something."""
        if not self._has_suggestions:
            return
        self._report("running trains at random")
        swarm, barren = self._swarm_around(around), 0
        fewest = _FEWEST_TO_BEAT_THE_SOLVER if self._effort.affords_aftermath else 1
        for _ in range(most_generations):
            if not (left := len(self._verdicts.open(outcomes))) or barren == _BARREN_GENERATIONS:
                return
            swarm.fly(outcomes)
            barren = barren + 1 if left - len(self._verdicts.open(outcomes)) < fewest else 0

    def _swarm_around(self, cases: Sequence[Case]) -> Swarm:
        machine, dependencies = self._machine, self._verdicts.dependencies
        is_whole = len(machine.actions) <= 2 * _SWARMED_ACTIONS
        for variables, swarm in self._swarms:
            if is_whole or variables >= dependencies.of_cubes(cases):
                return swarm
        part = None if is_whole else dependencies.around(cases, _SWARMED_ACTIONS)
        suspects = self._leads.suspects if self._leads else []
        actions = sorted(set(part.actions).union(*suspects)) if part else range(len(machine.actions))
        swarm = Swarm(self._rules, actions, suspects, self._verdicts, self._deadline)
        self._swarms.append((set(part.variables if part else ()), swarm))
        return swarm

    def _search(self, induction: Induction, leads: Leads) -> None:
        self._search_leads(leads)
        around = [Case(tuple(breach.guess), breach.action) for breach in induction.breaches[:BREACHES]]
        if not self._verdicts.is_faulty:
            self.swarm(self._verdicts.outcomes, around, 1)

        def follow() -> None:
            with suppress(OutOfWork):
                self.swarm(self._verdicts.outcomes, around, 1_000)

        if self._effort.affords_aftermath:
            induction.go_on_beside(follow)
        elif self._verdicts.is_faulty:
            follow()

    def _search_leads(self, leads: Leads) -> None:
        """Random runs cost far less than the solver, so they try every lead first."""
        self._unswarmed = self._unswarmed or leads.smallest_first(_SWARMED_LEADS)
        some = islice(self._unswarmed, _SWARMED_LEADS)
        if not any(self._swarm_in(lead, _GENERATIONS_IN_A_LEAD) for lead in some):
            self._follow(islice(leads.parts, BREACHES))

    def _swarm_in(self, lead: Lead, generations: int) -> bool:
        self._report("searching where an invariant fails")
        verdicts, cases = self._verdicts, self._cases_in(lead)
        if not cases:
            return False
        swarm = Swarm(self._rules, lead.part.actions, lead.runs, verdicts, self._deadline, is_thorough=True)
        for _ in range(generations):
            swarm.fly(list(cases))
            if found := [outcome for outcome in cases if outcome.trace]:
                # The solver finds the accidents that need more steps, and finds them by shorter runs.
                search = BoundedSearch(self._machine, lead.part, self._deadline)
                with self._effort.share(1 / 3):
                    search.deepen(_SWEEPS - 1, is_ordered=True)
                    self._reach_each(search, cases, found)
                self._shorten_in(lead, search, cases, found)
                return True
        return False

    def _cases_in(self, lead: Lead) -> dict[Outcome, list[Case]]:
        self._deadline.spend(100 * len(lead.part.actions) + 10 * len(self._machine.properties))
        within, actions = {None, *lead.part.actions}, self._machine.actions

        def is_near(case: Case) -> bool:
            """An action with no effects is an accident, and so in no part."""
            return (case.action in within or not actions[case.action or 0].effects) and lead.possible.reaches(case)

        cases = {outcome: list(filter(is_near, outcome.property.cases)) for outcome in self._open_hazards()}
        return {outcome: some for outcome, some in cases.items() if some}

    def _shorten_in(
        self, lead: Lead, search: BoundedSearch, cases: Mapping[Outcome, Sequence[Case]], found: Sequence[Outcome]
    ) -> None:
        self._faulty_actions.update(lead.part.actions)
        with self._effort.share(1 / 2):
            for outcome in shortest_of_each_sort(found):
                if run := search.shorter(cases[outcome], len(outcome.run or ()), 1)[1]:
                    self._verdicts.reach(outcome, run)

    def _open_hazards(self) -> list[Outcome]:
        return [outcome for outcome in self._verdicts.open() if not outcome.property.possible]

    def _follow(self, leads: Iterable[Lead]) -> None:
        for lead in leads:
            part = lead.part
            # A lead that lies where a fault has been found is most likely a second way to the same fault.
            if 3 * len(self._faulty_actions.intersection(part.actions)) > len(part.actions):
                continue
            self._report("searching where an invariant fails")
            cases = self._cases_in(lead)
            search, found = BoundedSearch(self._machine, part, self._deadline), list[Outcome]()
            while not found and search.sweeps < _SWEEPS and cases:
                search.deepen(search.sweeps + 1, is_ordered=True)
                with self._effort.share(1 / 4):
                    self._reach_each(search, cases, found)
            if found:
                self._shorten_in(lead, search, cases, found)

    def _reach_each(self, search: BoundedSearch, cases: Mapping[Outcome, Sequence[Case]], found: list[Outcome]) -> None:
        for _ in range(_TRACES_FROM_A_LEAD):
            left = self._verdicts.open(cases)
            if (run := search.find([case for outcome in left for case in cases[outcome]], 2)) is None:
                break
            found += self._verdicts.reach_any(left, run)
