"""A station's layout with its routes laid on it."""

from dataclasses import dataclass

from stellwerk.design.routes.generation import generate
from stellwerk.design.routes.planning import plans_of
from stellwerk.model.diagnostics import Finding
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology


@dataclass(frozen=True, slots=True)
class StationRoutes:
    """`table` is the file's rows, and `worked` the routes that the interlocking has.

    Those are generated where the file has no table, and for a lever frame, which knows nothing of a table.
    """

    topology: Topology
    table: list[RoutePlan]
    worked: list[RoutePlan]
    findings: list[Finding]


def station_routes(station: Station) -> StationRoutes:
    assert station.layout is not None
    topology = Topology(station.layout)
    not_checked = () if station.requires_flank else [item.name for item in station.not_checked]
    table = plans_of(topology, station.routes, station.checks_flank, not_checked=not_checked)
    if station.logic and not station.logic.has_trains:
        return StationRoutes(topology, table, [], [])
    if table and station.sets_routes:
        return StationRoutes(topology, table, table, [])
    generated = generate(topology, station.signal_levers() if station.is_mechanical else None)
    worked = plans_of(topology, generated.routes, of_levers=station.is_mechanical)
    return StationRoutes(topology, table, worked, generated.findings)
