"""Growing parts of a machine that settles."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from stellwerk.machine.transition_system import Case, Cube, Machine
from stellwerk.proof.growing_parts import GrowingParts
from stellwerk.proof.settling.planner import goal_of
from stellwerk.solver.sat import Deadline


class RestingParts(GrowingParts):
    """In a part, the machine counts as at rest once the part's own hidden actions are done. That allows more runs.

    A run lacks the hidden actions outside its part.
    """

    def __init__(self, machine: Machine, deadline: Deadline) -> None:
        super().__init__(machine, deadline)
        self._none_due: dict[int, list[int]] = defaultdict(list)
        """The terms of the test for rest, by the variable whose hidden action each is about."""
        hidden = (action for action in machine.actions if action.hidden)
        written: dict[tuple[Cube, ...], int] = {(action.when,): abs(action.effects[0].literal) for action in hidden}
        for literal in machine.gates[machine.at_rest][0]:
            self._none_due[written.get(machine.gates.get(-literal, ()), 0)].append(literal)

    def _first_variables(self, case: Case) -> set[int]:
        machine = self._machine
        return machine.support(literal for literal in goal_of(machine, case) if literal != machine.at_rest)

    def _seen_from(self, inside: Sequence[int]) -> Machine:
        machine = self._machine
        none_due = tuple(literal for variable in inside for literal in self._none_due[variable])
        return replace(machine, gates=machine.gates | {machine.at_rest: (none_due,)}, derived={})
