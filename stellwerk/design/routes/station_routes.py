"""A station's layout with its routes laid on it."""

from dataclasses import dataclass, replace

from stellwerk.design.routes.generation import generate
from stellwerk.design.routes.planning import plans_of
from stellwerk.model.diagnostics import Finding
from stellwerk.model.levers import Lever
from stellwerk.model.relay_logic import RelayLogic
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import CALL_ON
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology


@dataclass(frozen=True, slots=True)
class StationRoutes:
    """`table` is the file's rows, and `worked` the routes that the interlocking has.

    Those are generated where the file has no table, and for a lever frame or relay logic, which know nothing of one.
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
    if station.logic:
        return _of_logic(station.logic, topology, table)
    if table and station.sets_routes:
        return StationRoutes(topology, table, table, [])
    generated = generate(topology, station.signal_levers() if station.is_mechanical else None)
    worked = plans_of(topology, generated.routes, of_levers=station.is_mechanical)
    return StationRoutes(topology, table, worked, generated.findings)


def _of_logic(logic: RelayLogic, topology: Topology, table: list[RoutePlan]) -> StationRoutes:
    """Each aspect may lead wherever the track does. A table's waivers of flank protection count for its signal."""
    if not logic.has_trains:
        return StationRoutes(topology, table, [], [])

    def working(signal: str, on_sight: bool) -> Lever:
        waivers = (waiver for plan in table if plan.route.entry == signal for waiver in plan.route.waivers)
        return Lever(signal, move_class=CALL_ON * on_sight, waivers=tuple(dict.fromkeys(waivers)))

    generated = generate(topology, {s.signal: working(s.signal, s.on_sight) for s in logic.signals})
    calling_on = generate(topology, {s.signal: working(s.signal, True) for s in logic.signals if s.call_on})
    routes = [*generated.routes, *(replace(route, name=f"{route.name} {CALL_ON}") for route in calling_on.routes)]
    return StationRoutes(topology, table, plans_of(topology, routes, of_levers=True), generated.findings)
