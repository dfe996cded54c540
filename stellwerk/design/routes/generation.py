"""The route table that a layout calls for."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from stellwerk.design.routes.flank import SignalledMove, flanks_of, protection_to_hold
from stellwerk.design.routes.overlaps import OverlapWays
from stellwerk.design.routes.paths import Paths, positions_of
from stellwerk.design.timing.needs import Needs
from stellwerk.design.timing.station_trains import has_speeds
from stellwerk.dynamics.failures import CannotStop
from stellwerk.model.diagnostics import Finding, Severity, input_error
from stellwerk.model.layout import End, Signal
from stellwerk.model.levers import Lever
from stellwerk.model.route_plans import OverlapWay, class_of, on_sight_part, sections_to_be_clear, settings_of
from stellwerk.model.route_rows import CALL_ON, MAIN, MAX_ROUTES, Route
from stellwerk.model.topology import Path, Topology
from stellwerk.model.wording import listing


@dataclass(slots=True)
class Generated:
    """The rows, without conflicts, and a finding for each path that was left out."""

    routes: list[Route] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def generate(topology: Topology, levers: Mapping[str, Lever] | None) -> Generated:
    """`levers` has the lever of each signal that has one. It is None where routes are set from a table."""
    generated, overlaps = Generated(), OverlapWays(topology)
    paths = Paths(topology, passes_shunt_signals=levers is None)
    names: Counter[str] = Counter()
    moves: list[SignalledMove] = []
    for signal in topology.layout.signals.values():
        if not _starts_routes(topology, signal) or (levers is not None and signal.name not in levers):
            continue
        lever = levers[signal.name] if levers else Lever("")
        for path, is_whole in paths.starting_at(signal):
            if signal.reads_to and not any(passage.piece in signal.reads_to for passage in path):
                continue
            end = topology.layout.ends.get(topology.ahead(path[-1]).piece) if path and is_whole else None
            is_barred = end is not None and (end.is_bare or end.only == "entry")
            move_class = class_of(topology.layout, signal.name, lever.move_class)
            if way := is_whole and not is_barred and _overlap_with_room(topology, overlaps, path, move_class):
                moves.append(SignalledMove(path, way))
                route = _route(topology, signal, moves[-1], move_class, names)
                generated.routes.append(
                    replace(route, move_class=lever.move_class, waivers=lever.waivers) if levers else route
                )
            else:
                generated.findings.append(_left_out(signal, path, is_whole, end))
            if len(generated.routes) + len(generated.findings) > MAX_ROUTES:
                cause = f"the layout has more than the limit of {MAX_ROUTES:,} routes"
                raise input_error("too-large", cause, "add signals, or write the table by hand", signal.location)
    if levers is None and has_speeds(topology.layout):
        needs = Needs(topology)
        generated.routes = [_with_approach(topology, needs, route) for route in generated.routes]
    for index, flank in enumerate(flanks_of(topology, moves)):
        waived = {waiver.protection for waiver in generated.routes[index].waivers}
        needed = [need for need in flank.protections if waived.isdisjoint((need.name, *dict(need.unless)))]
        points, signals = protection_to_hold(topology, replace(flank, protections=needed))
        generated.routes[index] = replace(
            generated.routes[index], flank_points=tuple(points), flank_signals=tuple(signals)
        )
    return generated


def _with_approach(topology: Topology, needs: Needs, route: Route) -> Route:
    """Approach locking reaches as far back as a train is too close to stop. If one cannot stop, `check` says so."""
    with suppress(CannotStop):
        if route.approach:
            sections = needs.approach_sections(route.entry, class_of(topology.layout, route.entry, ""))
            return replace(route, approach=tuple(dict.fromkeys((*route.approach, *sections))))
    return route


def _starts_routes(topology: Topology, signal: Signal) -> bool:
    if signal.into is None or signal.kind == "marker":
        return False
    end = topology.layout.ends.get(topology.joints[signal.into].piece)
    return end is None or end.only != "exit"


def _left_out(signal: Signal, path: Path, is_whole: bool, end: End | None) -> Finding:
    severity: Severity = "warning"
    if not is_whole:
        reason = "it runs into itself, or needs the same points both ways"
    elif end and end.is_bare:
        reason = "the track ends without a buffer stop"
    elif end and end.only == "entry":
        reason, severity = f"no train may leave at {end.title}", "note"
    else:
        reason = "there is no room for its overlap"
    way = listing(passage.piece for passage in path) or "its own section"
    message = f"no route was made from signal {signal.name} over {way}, because {reason}"
    return Finding("path-left-out", severity, (signal.name,), message, signal.location)


def _overlap_with_room(topology: Topology, overlaps: OverlapWays, path: Path, move_class: str) -> OverlapWay | None:
    """The first way for which neither the route nor its overlap needs the track that the train stands on."""
    behind = topology.section_of.get(topology.joints[path[0].entry].piece)
    sections, lies = topology.sections_needed(path), positions_of(topology, settings_of(path)) or {}
    for way in overlaps.of_overrun(path, lies) if move_class == MAIN else [OverlapWay()]:
        beyond = topology.sections_needed(way.path)
        if behind not in (*sections, *beyond) and set(sections).isdisjoint(beyond):
            return way
    return None


def _route(topology: Topology, signal: Signal, move: SignalledMove, move_class: str, names: Counter[str]) -> Route:
    path, way, _ = move
    behind, end = topology.section_of.get(topology.joints[path[0].entry].piece), topology.ahead(path[-1])
    exit_ = topology.posts[end][0].name if end in topology.posts else end.piece
    name = f"{signal.name}-{exit_}"
    while names[name]:
        names[f"{signal.name}-{exit_}"] += 1
        name = f"{signal.name}-{exit_} ({names[f'{signal.name}-{exit_}']})"
    names[name] = 1
    return Route(
        name,
        signal.name,
        exit_,
        points=settings_of(path),
        sections=sections_to_be_clear(topology, path, on_sight_part(topology, path) if move_class == CALL_ON else ()),
        overlap=topology.sections_needed(way.path),
        overlap_points=way.settings,
        approach=(behind,) if behind else None,
        release_points=topology.sections_over(path),
        location=signal.location,
    )
