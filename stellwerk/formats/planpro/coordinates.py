"""The survey coordinates of the edges, turned so that the station runs from left to right."""

import re
from cmath import exp, phase
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from statistics import covariance

from stellwerk.formats.planpro.edges import Edges
from stellwerk.formats.planpro.plan_objects import Plan, PlanObject
from stellwerk.formats.track_graph.network import EdgeEnd, Point
from stellwerk.model.diagnostics import InputError


def edge_lines(plan: Plan, edges: Edges) -> dict[str, list[Point]]:
    """Nothing is given unless every edge has coordinates. They serve only to draw the tracks in their true order."""
    places: dict[str, complex] = {}
    for point in plan.all("GEO_Punkt"):
        with suppress(InputError):
            places.setdefault(point.word("ID_GEO_Knoten"), complex(point.metres("GK_X"), point.metres("GK_Y")))
    parts, lines = plan.grouped("GEO_Kante", "ID_GEO_Art"), dict[str, list[complex]]()
    for key in edges.by_id:
        nodes = (plan.find("TOP_Knoten", edges.node_of[EdgeEnd(key, is_far)]) for is_far in (False, True))
        first, last = (node.word("ID_GEO_Knoten") if node else "" for node in nodes)
        if first not in places or last not in places:
            return {}
        lines[key] = [places[node] for node in chain(first, last, parts[key]) if node in places]
    forks = [lines[tips["toe"].edge][-tips["toe"].is_far] for tips in edges.forks.values()]
    core = forks if len(forks) > 1 else [place for line in lines.values() for place in line]
    middle = sum(core) / len(core)
    # Squaring doubles each angle, so that places on opposite sides of the middle add up along the main axis.
    turn = exp(-0.5j * phase(sum((place - middle) ** 2 for place in core)))
    turn *= -1 if _slope_of_kilometres(plan, edges, lines, turn) < 0 else 1
    turned = {key: [(place - middle) * turn for place in line] for key, line in lines.items()}
    return {key: [(place.real, -place.imag) for place in line] for key, line in turned.items()}


def _slope_of_kilometres(plan: Plan, edges: Edges, lines: dict[str, list[complex]], turn: complex) -> float:
    """Positive if the kilometres of the main line grow to the right, as they do on a German plan."""
    by_line: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for item in plan.all("W_Kr_Gsp_Komponente"):
        if re.fullmatch(r"-?[0-9]{1,4}[,.][0-9]+", kilometre := item.text("Strecke_Km")):
            for edge, position, _ in edges.spots(item)[:1]:
                place = lines[edge][-(2 * position > edges.by_id[edge].length)] * turn
                by_line[item.word("ID_Strecke")].append((place.real, float(kilometre.replace(",", "."))))
    pairs = max(by_line.values(), key=len, default=[])
    return covariance(*zip(*pairs, strict=True)) if len(pairs) > 1 else 0


def chain(first: str, last: str, parts: Iterable[PlanObject]) -> list[str]:
    neighbours: dict[str, list[str]] = {}
    for one, other in ((part.word("ID_GEO_Knoten_A"), part.word("ID_GEO_Knoten_B")) for part in parts):
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    nodes, node = {first: None}, first
    while node := next((other for other in neighbours.get(node, ()) if other not in nodes and other != last), ""):
        nodes[node] = None
    return [*nodes, last]
