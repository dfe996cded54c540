"""A plan's heights, curves, speeds and release delays."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import inf

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.planpro.coordinates import chain
from stellwerk.formats.planpro.edges import Edges, Spot
from stellwerk.formats.planpro.plan_objects import Plan, PlanObject
from stellwerk.formats.planpro.planned_routes import PlannedRoute
from stellwerk.formats.planpro.switches import Switches
from stellwerk.formats.track_graph.edge_figures import add_branch_speed, add_span, figure_of, spans_of
from stellwerk.formats.track_graph.network import EdgeEnd
from stellwerk.model.layout import Layout, Port
from stellwerk.model.motion.figures import Span
from stellwerk.model.motion.trains import KMH
from stellwerk.model.topology import Passage, Path

_FARTHEST_HEIGHT = 5_000.0


def edge_spans(plan: Plan, edges: Edges, account: ImportLog) -> dict[str, list[Span]]:
    """Along each edge, from its node A."""
    spans: dict[str, list[Span]] = defaultdict(list)
    for edge, span in (*_gradients(plan, edges, account), *_curves(plan, edges, account)):
        spans[edge].append(span)
    for band in _objects(plan, "Geschwindigkeitsprofil"):
        if band.word("Wirkrichtung") not in ("", "beide"):
            account.skip("speed profiles for one direction", band.name, band.location)
            continue
        with figure_of(account, band.name, band.location):
            for edge, low, high in edges.area(band):
                spans[edge] += spans_of("speed", band.metres("Geschwindigkeit") * KMH, low, high, band.location)
    return spans


def _objects(plan: Plan, kind: str) -> list[PlanObject]:
    """Nothing refers to these, so it does no harm if two have one id."""
    plan.kinds_read.add(kind)
    return plan.by_kind.get(kind, [])


def _gradients(plan: Plan, edges: Edges, account: ImportLog) -> Iterator[tuple[str, Span]]:
    """The track is taken to rise or fall evenly from each height to the next."""
    heights: dict[str, list[tuple[float, float, PlanObject]]] = defaultdict(list)
    for point in _objects(plan, "Hoehenpunkt"):
        with figure_of(account, point.name, point.location):
            for spot in edges.spots(point):
                heights[spot.edge].append((spot.position, point.metres("Hoehenpunkt_Hoehe"), point))
    for edge, own in list(heights.items()):
        for (position, height, point), up in ((each, up) for each in own for up in (True, False)):
            for way, metres, other in _next_heights(edges, heights, Spot(edge, position, up)):
                with figure_of(account, point.name, point.location):
                    for (key, start, goes_up), end in way:
                        rise = 1000 * (other - height) / metres * (1 if goes_up else -1)
                        yield from (
                            (key, span) for span in spans_of("gradient", round(rise, 3), start, end, point.location)
                        )


def _next_heights(
    edges: Edges, heights: Mapping[str, Sequence[tuple[float, float, PlanObject]]], start: Spot
) -> Iterator[tuple[list[tuple[Spot, float]], float, float]]:
    """Each way to a height, as where it enters and leaves each edge, with its length and that height."""
    waiting: list[tuple[Spot, list[tuple[Spot, float]], float]] = [(start, [], 0.0)]
    seen = {start}
    for spot, way, metres in waiting:
        gaps = ((spot.metres_to(position), position, height) for position, height, _ in heights.get(spot.edge, ()))
        if ahead := [each for each in gaps if each[0] >= 0 and metres + each[0] > 1]:
            gap, position, height = min(ahead)
            yield [*way, (spot, position)], metres + gap, height
            continue
        far = edges.spot_of(tip := EdgeEnd(spot.edge, bool(spot.up))).position
        for onward in (each for each in edges.beyond(tip) if each not in seen and metres < _FARTHEST_HEIGHT):
            seen.add(onward)
            waiting.append((onward, [*way, (spot, far)], metres + spot.metres_to(far)))


def _curves(plan: Plan, edges: Edges, account: ImportLog) -> Iterator[tuple[str, Span]]:
    parts_of = plan.grouped("GEO_Kante", "ID_GEO_Art")
    for key in (key for key in edges.by_id if any(part.word("GEO_Form") == "bogen" for part in parts_of[key])):
        nodes = (plan.find("TOP_Knoten", edges.node_of[EdgeEnd(key, is_far)]) for is_far in (False, True))
        first, last = (node.word("ID_GEO_Knoten") if node else "" for node in nodes)
        between = {frozenset(part.word(f"ID_GEO_Knoten_{side}") for side in "AB"): part for part in parts_of[key]}
        reached = 0.0
        for part in (between.get(frozenset(pair)) for pair in pairwise(chain(first, last, parts_of[key]))):
            if part is None:
                break
            with figure_of(account, part.name, part.location):
                start, reached = reached, reached + part.metres("GEO_Laenge")
                if part.word("GEO_Form") == "bogen":
                    yield from (
                        (key, s) for s in spans_of("curve", part.metres("GEO_Radius_A"), start, reached, part.location)
                    )


def add_switch_speeds(plan: Plan, switches: Switches, layout: Layout, account: ImportLog) -> None:
    """The halves of a slip have two pairs of blades, whose speeds are not those of one position."""
    for key, components in plan.grouped("W_Kr_Gsp_Komponente", "ID_W_Kr_Gsp_Element").items():
        for blades, name in (
            zip(components, switches.pieces_of.get(key, ()), strict=False) if not components[1:] else ()
        ):
            for hand, field in (("left", "Geschwindigkeit_L"), ("right", "Geschwindigkeit_R")):
                with figure_of(account, name, blades.location):
                    if blades.text(field):
                        add_branch_speed(layout, name, hand, blades.metres(field) * KMH, blades.location)


def row_figures(route: PlanObject, overlap: PlanObject | None, account: ImportLog) -> dict[str, float]:
    """A train route's speed is the least of its own, that of its track, and that which its overlap allows."""
    figures: dict[str, float] = {}
    with figure_of(account, route.text("Fstr_Bedienstring") or route.name, route.location):
        given = (route, "Fstr_V"), (route, "Fstr_V_Hg"), (overlap, "DWeg_V")
        if speeds := [speed for item, field in given if item and item.text(field) and (speed := item.metres(field))]:
            figures["speed"] = spans_of("speed", min(speeds) * KMH, 0, 1, route.location)[0].value
        if (
            overlap
            and overlap.text("Aufloesung_Verzoegerung")
            and 0 < overlap.metres("Aufloesung_Verzoegerung") < 86_400
        ):
            figures["overlap timer"] = overlap.metres("Aufloesung_Verzoegerung")
    return figures


def add_route_speeds(layout: Layout, routes: Sequence[tuple[PlannedRoute, Path]], account: ImportLog) -> None:
    """Track that has no speed of its own gets the highest that a train route over it gives for its track."""
    fastest: dict[Passage, Span] = {}
    for route, path in (pair for pair in routes if pair[0].source.text("Fstr_V_Hg")):
        with figure_of(account, route.name, route.source.location):
            [span] = spans_of("speed", route.source.metres("Fstr_V_Hg") * KMH, 0, inf, route.source.location)
            for step in (step for step in path if layout.pieces[step.piece].kind == "track"):
                fastest[step] = max(span, fastest.get(step, span), key=lambda span: span.value)
    limited = {
        piece for (piece, _), (_, spans) in layout.figures.profiles.items() if any(s.kind == "speed" for s in spans)
    }
    for step, span in (pair for pair in fastest.items() if pair[0].piece not in limited):
        add_span(layout, Port(step.piece, "b"), span._replace(direction=1 if step.exit.leg == "b" else -1))


def add_governing_gradient(layout: Layout, overlap: PlanObject, path: Path, account: ImportLog) -> None:
    """It holds on the track of the overlap, wherever the plan's heights give none."""
    with figure_of(account, overlap.name, overlap.location):
        rise = overlap.metres("Massgebende_Neigung") if overlap.text("Massgebende_Neigung") else 0
        for step, span in (
            (step, span) for step in path for span in spans_of("gradient", rise, 0, inf, overlap.location)
        ):
            is_track = layout.pieces[step.piece].kind == "track"
            for port in [Port(step.piece, "b")] if is_track else [step.entry, step.exit]:
                profile = layout.figures.profiles.get(port)
                if profile is None or all(each.kind != "gradient" for each in profile.spans):
                    add_span(layout, port, span if port == step.exit else span._replace(value=-span.value))
