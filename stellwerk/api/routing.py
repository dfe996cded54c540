"""`routes`: a station's table of routes, as given or as generated."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from stellwerk.api.loading import StationOrPath, as_station
from stellwerk.design.routes.conflicts import conflict_lists
from stellwerk.design.routes.coverage_checks import coverage_findings, unprotected_ends
from stellwerk.design.routes.station_routes import station_routes
from stellwerk.design.timing.needs import Needs
from stellwerk.design.timing.station_trains import has_speeds
from stellwerk.design.timing.timer_settings import with_timers
from stellwerk.model.diagnostics import Finding, Location, input_error
from stellwerk.model.humps import roads_from
from stellwerk.model.motion.figures import APPROACH_LOCKING
from stellwerk.model.route_rows import MAIN, Route
from stellwerk.model.station import FLANK, Station
from stellwerk.model.topology import Topology
from stellwerk.model.wording import listing

# Only a lever frame needs the solver, so what imports that is imported late.
if TYPE_CHECKING:
    from stellwerk.api.movement_rows import MovementRow


@dataclass(frozen=True, slots=True)
class RouteTable:
    """`generated` is true if the file names no routes, or if its own routes were replaced.

    `station` is the station with this table, and with the generated locking if it has a lever frame.
    """

    station: Station
    routes: tuple[Route, ...]
    movements: tuple["MovementRow", ...]
    generated: bool
    findings: tuple[Finding, ...] = ()


def routes(station: StationOrPath, *, generate: bool = False) -> RouteTable:
    """The station's routes.

    With `generate`, the result has a table that is generated from the layout, in place of the station's own table.
    The locking of a lever frame is replaced in the same way. The given station and its file are not changed.
    """
    station = as_station(station)
    if station.hump and station.layout:
        roads = roads_from(Topology(station.layout), station.hump.crest)
        ways = (Route(road.track, station.hump.crest, road.end, road.settings, conflicts=()) for road in roads)
        return RouteTable(station, tuple(ways), (), True, station.findings)
    if station.layout is None:
        if generate:
            remedy = "describe its tracks, points and signals, or leave out --generate"
            raise input_error("no-layout", "the station has no layout to generate from", remedy, Location(station.file))
        if station.routes:
            return RouteTable(station, station.routes, (), False, station.findings)
        from stellwerk.api.movement_rows import movement_rows, routes_of_frame

        rows = movement_rows(station)
        return RouteTable(station, routes_of_frame(station, rows), rows, generated=not station.movements)
    if generate:
        # The faults that a reader finds are in the table, which is set aside.
        lost = tuple(_not_generated(station.routes))
        kept = tuple(finding for finding in station.findings if finding.severity != "error")
        not_checked = tuple(item for item in station.not_checked if item.name not in (FLANK, APPROACH_LOCKING))
        station = replace(station, routes=(), findings=kept + lost, not_checked=not_checked)
    survey = station_routes(replace(station, logic=None))
    plans = survey.table or survey.worked
    table = tuple(plan.route for plan in plans)
    if generate and not station.is_mechanical and has_speeds(layout := survey.topology.layout):
        needs = Needs(survey.topology)
        table = tuple(with_timers(needs, layout, plan) for plan in plans)
    if any(route.conflicts is None for route in table):
        lists = conflict_lists(survey.topology, plans)
        table = tuple(replace(route, conflicts=listed) for route, listed in zip(table, lists, strict=True))
    findings = (
        ()
        if survey.table
        else (
            *survey.findings,
            *coverage_findings(survey.topology, plans, station.file),
            *(replace(f, severity="warning") for f in unprotected_ends(survey.topology)),
        )
    )
    # That a layout has no routes is a right answer here, though it is a fault to `check`.
    findings = (*station.findings, *(replace(f, severity="warning") if f.code == "no-routes" else f for f in findings))
    if station.is_mechanical and generate:
        from stellwerk.design.frames.locking_generation import locking_for

        locks, left_out = locking_for(station, survey.topology, plans)
        station, findings = replace(station, locks=locks), (*findings, *left_out)
    elif not survey.table and not station.is_mechanical:
        station = replace(station, routes=table)
    rows = ()
    if station.movements:
        from stellwerk.api.movement_rows import movement_rows

        rows = movement_rows(station)
    return RouteTable(station, table, rows, not survey.table, findings)


def _not_generated(rows: Iterable[Route]) -> Iterator[Finding]:
    for row in rows:
        stated = {
            "class": row.move_class not in ("", MAIN),
            "occupied sections": row.occupied,
            "swinging points": row.swinging,
            "waiver": row.waivers,
        }
        if words := [word for word, value in stated.items() if value]:
            message = (
                f"the generated table leaves out the {listing(words)} of route {row.name}, "
                "because it is made from the track alone"
            )
            yield Finding("row-replaced", "note", (row.name,), message, row.location)
