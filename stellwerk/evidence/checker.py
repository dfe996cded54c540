"""Checks a certificate against a machine, with CaDiCaL, which shares no code with the prover's MiniSat."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from pysat.solvers import Solver

from stellwerk.evidence.and_graph import FALSE, TRUE, AndGraph
from stellwerk.evidence.obligations import Obligation, obligations
from stellwerk.machine.transition_system import Action, Case, Clause, Cube, Machine, Property

_OBLIGATIONS_IN_A_BATCH = 300


def objections(machine: Machine, clauses: Sequence[Clause], witnesses: Mapping[int, Sequence[int]]) -> Iterator[str]:
    """Each reason why the clauses, and the runs given by property, do not prove every property of the machine."""
    if not all(any(map(machine.holds_initially, clause)) for clause in clauses):
        yield "the invariant does not hold at the start"
    for index, prop in enumerate(machine.properties):
        if prop.possible and not (index in witnesses and _witnesses(machine, witnesses[index], prop)):
            yield f"no run shows that: {prop.name}"
    circuit = AndGraph(machine)
    invariant = _Invariant(circuit, clauses)
    remaining = obligations(circuit, clauses)
    while batch := list(islice(remaining, _OBLIGATIONS_IN_A_BATCH)):
        yield from (f"it is not shown that {obligation.name}" for obligation in invariant.unmet(batch))


class _Invariant:
    """Most obligations are met by the clauses near them, on a small solver. The rest are put to all the clauses."""

    def __init__(self, circuit: AndGraph, clauses: Sequence[Clause]) -> None:
        self._circuit = circuit
        self._clauses = [tuple(map(circuit.now, clause)) for clause in clauses]
        self._mentioning: dict[int, list[int]] = defaultdict(list)
        for number, clause in enumerate(self._clauses):
            for node in clause:
                self._mentioning[abs(node)].append(number)

    def unmet(self, batch: list[Obligation]) -> list[Obligation]:
        batch = [Obligation(name, [way for way in ways if FALSE not in way]) for name, ways in batch]
        doubtful = self._satisfiable(batch, everything=False)
        return self._satisfiable(doubtful, everything=True) if doubtful else []

    def _satisfiable(self, batch: list[Obligation], everything: bool) -> list[Obligation]:
        cone = self._cone({abs(node) for _, ways in batch for way in ways for node in way})
        numbers = set(range(len(self._clauses))) if everything else self._near(self._leaves(self._near(cone)))
        # The solver's variables are numbered without gaps, or it would make room for the whole circuit.
        local = {node: number for number, node in enumerate(sorted(cone | self._leaves(numbers) | {TRUE}), 1)}
        local |= {-node: -number for node, number in local.items()}
        with Solver(name="cadical153") as solver:
            solver.add_clause([local[TRUE]])
            for number in sorted(numbers):
                solver.add_clause([local[node] for node in self._clauses[number]])
            for gate in sorted(cone & self._circuit.ands.keys()):
                inputs = [local[node] for node in self._circuit.ands[gate]]
                solver.append_formula([[-local[gate], node] for node in inputs])
                solver.add_clause([local[gate], *[-node for node in inputs]])
            return [
                obligation
                for obligation in batch
                if any(solver.solve(assumptions=[local[node] for node in way]) for way in obligation.ways)
            ]

    def _cone(self, nodes: set[int]) -> set[int]:
        queue = list(nodes)
        for node in queue:
            new = set(map(abs, self._circuit.ands.get(node, ()))) - nodes
            nodes |= new
            queue += new
        return nodes

    def _near(self, nodes: set[int]) -> set[int]:
        return {number for node in nodes for number in self._mentioning.get(node, ())}

    def _leaves(self, numbers: set[int]) -> set[int]:
        return {abs(node) for number in numbers for node in self._clauses[number]}


def _witnesses(machine: Machine, run: Sequence[int], prop: Property) -> bool:
    true = set(machine.initially_true)

    def holds(cube: Cube) -> bool:
        return all(
            (any(map(holds, machine.gates[abs(literal)])) if abs(literal) in machine.gates else abs(literal) in true)
            == (literal > 0)
            for literal in cube
        )

    def allowed(action: Action) -> bool:
        return holds(action.when) and not any(holds(lock.cube) for lock in action.locks)

    def reached(case: Case) -> bool:
        return holds(case.cube) and (case.action is None or allowed(machine.actions[case.action]))

    for action in (machine.actions[index] for index in run):
        if not allowed(action):
            return False
        made = [literal for literal, when in action.effects if holds(when)]
        true.difference_update(-literal for literal in made)
        true.update(literal for literal in made if literal > 0)
    return any(map(reached, prop.cases))
