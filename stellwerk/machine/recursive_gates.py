"""Gates that are defined by each other along the track, which may run in a ring."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Cube

Node = TypeVar("Node", bound=Hashable)


def recursive_gates(builder: Builder, rules: Mapping[Node, Sequence[tuple[Cube, Node | None]]]) -> dict[Node, int]:
    """A node holds if, for one of its rules, the cube holds and so does the other node, if one is named.

    No node holds merely because it rests on itself.
    """
    cubes: dict[Node, list[Cube]] = {}

    def expand(node: Node) -> list[Cube]:
        found: list[Cube] = []
        for cube, other in rules[node]:
            if other is None:
                found.append(cube)
            elif known := cubes.get(other):
                # Plain track passes its cubes on as they are, so that gates nest only at points.
                found += [(*cube, builder.gate(known))] if cube or len(known) > 30 else known
        return list(dict.fromkeys(found))

    for group in _in_order({node: [other for _, other in rules[node] if other is not None] for node in rules}):
        for _ in group:
            cubes |= {node: expand(node) for node in group}
    return {node: builder.gate(cubes[node]) for node in rules}


def _in_order(needs: dict[Node, list[Node]]) -> list[list[Node]]:
    """Each node after those that it needs; nodes that need each other come as one group."""
    try:
        return [[node] for node in TopologicalSorter(needs).static_order()]
    except CycleError:
        import networkx as nx

        graph: nx.DiGraph[Node] = nx.DiGraph(dict[Node, Iterable[Node]](needs))
        groups = nx.condensation(graph.reverse())
        return [
            [node for node in needs if node in groups.nodes[group]["members"]] for group in nx.topological_sort(groups)
        ]
