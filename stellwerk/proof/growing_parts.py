"""PDR on a small part of the machine, which takes in more variables whenever a run relies on those outside it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from stellwerk.machine.transition_system import Case, Clause, Machine
from stellwerk.proof.cone_of_influence import Cone, Dependencies
from stellwerk.proof.pdr import Answer, Pdr
from stellwerk.solver.sat import Deadline


class GrowingParts:
    def __init__(self, machine: Machine, deadline: Deadline) -> None:
        self._machine = machine
        self._deadline = deadline
        self._dependencies = Dependencies(machine)
        self._left_off: dict[Case, tuple[set[int], Pdr]] = {}

    def decide(self, case: Case, invariant: Sequence[Clause], queries: int) -> Answer:
        """It goes on from where it left off with this case."""
        machine, left = self._machine, queries
        variables, pdr = self._left_off.pop(case, (self._first_variables(case), None))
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

    def _first_variables(self, case: Case) -> set[int]:
        return self._dependencies.of_cases([case])

    def _seen_from(self, inside: Sequence[int]) -> Machine:
        return self._machine

    def _pdr(self, variables: Iterable[int], invariant: Sequence[Clause]) -> Pdr:
        inside = sorted(variables)
        actions = self._dependencies.writers(inside)
        return Pdr(self._seen_from(inside), Cone(frozenset(inside), actions, whole=False), invariant, self._deadline)
