"""Which method is tried on which property, in a machine that settles."""

from collections.abc import Callable

from stellwerk.machine.transition_system import Case, Machine
from stellwerk.proof.settling.held_literals import HeldLiterals
from stellwerk.proof.settling.planner import Planner
from stellwerk.proof.settling.stages import Staging
from stellwerk.proof.settling.unrest import Unrest, UnrestSearch
from stellwerk.proof.verdicts import Outcome, Verdicts
from stellwerk.solver.sat import Deadline

_FEW_STEPS, _MANY_STEPS = 3, 20
_MOST_CASES = 12
_WORK_FOR_A_ROUND = 1_500_000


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

    def run(self) -> None:
        verdicts, held = self._verdicts, self._held
        self._report("seeking what holds each lock")
        for outcome in verdicts.open():
            self._doubtful[outcome] = [case for case in outcome.property.cases if not held.rule_out(case)]
        if self._first_fault:
            self._search(_FEW_STEPS, is_witness=False)
        if not self._is_over():
            self._report("proving")
            verdicts.exclude([*self._machine.guesses, *held.guesses(), *held.guesses_for_ghosts()], verdicts.open())
        # What the guesses were to rule out is in doubt again if some of them have fallen.
        for outcome in verdicts.open():
            self._doubtful[outcome] = self._doubtful[outcome] or outcome.property.cases
        for is_witness, steps in ((True, _FEW_STEPS), (False, _FEW_STEPS), (True, _MANY_STEPS), (False, _MANY_STEPS)):
            self._search(steps, is_witness)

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
        limit = planner.plans.work + _WORK_FOR_A_ROUND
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
