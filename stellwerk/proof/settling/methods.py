"""Which method is tried on which property, in a machine that settles."""

from collections.abc import Callable

from stellwerk.machine.transition_system import Case, Clause, Machine
from stellwerk.proof.settling.held_literals import HeldLiterals
from stellwerk.proof.settling.planner import Planner
from stellwerk.proof.settling.stages import Staging
from stellwerk.proof.verdicts import Outcome, Verdicts
from stellwerk.solver.sat import Deadline

_STEPS = (3, 20)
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
        verdicts = self._verdicts
        self._report("seeking what holds each lock")
        for outcome in verdicts.open():
            self._doubtful[outcome] = [case for case in outcome.property.cases if not self._held.rule_out(case)]
        self._search(_STEPS[0], is_witness=False)
        if not (self._first_fault and verdicts.is_faulty):
            self._report("proving")
            verdicts.exclude([*self._machine.guesses, *self._held.guesses(), *self._whole_guesses()], verdicts.open())
        self._search(_STEPS[0], is_witness=True)
        self._search(_STEPS[1], is_witness=True)
        self._search(_STEPS[1], is_witness=False)

    def _whole_guesses(self) -> list[Clause]:
        """A ghost's literals are offered whole, since no hazard names the ghost and shows which are needed."""
        found: dict[int, set[int]] = {}
        for watch in (watch for watch in self._machine.watches if watch in self._machine.ghosts):
            found[watch] = self._held.all_at_the_beginning(watch, found)
        return [(-watch, literal) for watch, literals in found.items() for literal in sorted(literals)]

    def _search(self, steps: int, is_witness: bool) -> None:
        planner, verdicts = self._planner, self._verdicts
        limit = planner.plans.work + _WORK_FOR_A_ROUND
        for number in range(_MOST_CASES):
            for outcome in verdicts.open():
                cases = self._doubtful[outcome]
                if (self._first_fault and verdicts.is_faulty) or planner.plans.work > limit:
                    return
                if outcome.property.possible == is_witness and number < len(cases):
                    self._report(f"searching {steps} {is_witness}: {outcome.property.name}")
                    self._try(outcome, cases[number], steps)

    def _try(self, outcome: Outcome, case: Case, steps: int) -> None:
        if found := self._planner.reach(case, steps):
            moves = found.moves if outcome.property.possible else self._planner.pruned(found.moves, case)
            self._verdicts.reach(outcome, self._planner.run_of(moves), prune=False)
