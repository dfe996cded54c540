"""PDR on a small part of the machine, which takes in more variables whenever a run relies on those outside it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from stellwerk.machine.transition_system import Case, Clause, Cube, Machine
from stellwerk.proof.cone_of_influence import Cone
from stellwerk.proof.pdr import Answer, Pdr
from stellwerk.proof.settling.planner import goal_of
from stellwerk.solver.sat import Deadline


class GrowingParts:
    """In a part, the machine counts as at rest once the part's own hidden actions are done. That allows more runs."""

    def __init__(self, machine: Machine, deadline: Deadline) -> None:
        self._machine = machine
        self._deadline = deadline
        self._writers: dict[int, list[int]] = defaultdict(list)
        for index, action in enumerate(machine.actions):
            for literal, _ in action.effects:
                self._writers[abs(literal)].append(index)
        self._none_due: dict[int, list[int]] = defaultdict(list)
        """The terms of the test for rest, by the variable whose hidden action each is about."""
        hidden = (action for action in machine.actions if action.hidden)
        written: dict[tuple[Cube, ...], int] = {(action.when,): abs(action.effects[0].literal) for action in hidden}
        for literal in machine.gates[machine.at_rest][0]:
            self._none_due[written.get(machine.gates.get(-literal, ()), 0)].append(literal)
        self._left_off: dict[Case, tuple[set[int], Pdr]] = {}

    def decide(self, case: Case, invariant: Sequence[Clause], queries: int) -> Answer:
        """It goes on from where it left off with this case. A run lacks the hidden actions outside its part."""
        machine, left = self._machine, queries
        first = machine.support(literal for literal in goal_of(machine, case) if literal != machine.at_rest)
        variables, pdr = self._left_off.pop(case, (first, None))
        while True:
            smaller, pdr = pdr, self._pdr(variables, invariant)
            if smaller:
                pdr.take_over(smaller)
            answer = pdr.decide([case], left)
            left -= answer.queries
            moved = {abs(literal) for literal in answer.supposes if not machine.holds_initially(literal)}
            variables |= moved or set(map(abs, answer.supposes))
            if not answer.supposes:
                if answer.run is None and answer.clauses is None:
                    self._left_off[case] = variables, pdr
                return replace(answer, queries=queries - left)

    def _pdr(self, variables: Iterable[int], invariant: Sequence[Clause]) -> Pdr:
        machine, inside = self._machine, sorted(variables)
        none_due = tuple(literal for variable in inside for literal in self._none_due[variable])
        local = replace(machine, gates=machine.gates | {machine.at_rest: (none_due,)}, derived={})
        actions = tuple(sorted({index for variable in inside for index in self._writers[variable]}))
        return Pdr(local, Cone(frozenset(inside), actions, whole=False), invariant, self._deadline)
