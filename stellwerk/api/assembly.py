"""Builds the machine of a station: its variables, its actions and its properties."""

from collections.abc import Iterable
from dataclasses import dataclass

from stellwerk.api.braking_scope import DRIVING, LEVEL, NO_REACTION, SERVICE_BRAKING
from stellwerk.apparatus.block.circuit_hazards import CircuitHazards
from stellwerk.apparatus.block.fields import Fields
from stellwerk.apparatus.frame.lever_frame import Frame
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.parts import Parts
from stellwerk.apparatus.registry import add_proofs, add_rules
from stellwerk.apparatus.track.railway import Railway
from stellwerk.design.circuits.contacts import wired_apparatus
from stellwerk.design.routes.station_routes import StationRoutes, station_routes
from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Machine
from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.station import Station
from stellwerk.model.wording import listing

_MOST_POINTS_BETWEEN_SIGNALS = 120


@dataclass(frozen=True, slots=True)
class Assembly:
    machine: Machine
    frame: Frame
    survey: StationRoutes | None
    circuits: CircuitHazards
    fields: Fields
    railway: Railway | None = None
    logic: Installation | None = None


def assumption_names(without: Iterable[str]) -> tuple[str, ...]:
    """A single string is one name, and not a sequence of letters."""
    return (without,) if isinstance(without, str) else tuple(without)


def assemble(station: Station, without: Iterable[str] = ()) -> Assembly:
    refuse_bare_table(station)
    switched_off = set(assumption_names(without))
    builder = Builder(switched_off)
    circuits = wired_apparatus(station)
    parts = Parts(builder, station, station_routes(station) if station.is_signalled else None, circuits)
    add_rules(parts)
    add_proofs(parts)
    if parts.routes:
        _refuse_deep_gates(builder.machine, station)
    for name in sorted(switched_off - builder.known_assumptions):
        if any(rule.name == name for rule in station.rules):
            cause = f"{name} is a rule that was used to read the file, so it cannot be switched off"
            remedy = "convert the file to .stw, and edit that"
            raise input_error("unknown-assumption", cause, remedy, Location(station.file))
        if name in (SERVICE_BRAKING, NO_REACTION, LEVEL, DRIVING):
            cause = f"{name} belongs to the checks against braking, so it cannot be switched off"
            raise input_error("unknown-assumption", cause, "leave it out of --without", Location(station.file))
        if name in builder.machine.premises:
            cause = f"the model of the railway is built on the assumption {name}, so it cannot be switched off"
            raise input_error("unknown-assumption", cause, "leave it out of --without", Location(station.file))
        known = sorted({known.partition(":")[0] for known in builder.known_assumptions})
        remedy = (
            f"name {listing(known, 'or')}" if known else "leave out --without, because this station has no assumptions"
        )
        raise input_error("unknown-assumption", f"the station has no assumption {name}", remedy, Location(station.file))
    return Assembly(
        builder.machine,
        parts[Frame],
        parts.routes,
        parts[CircuitHazards],
        parts[Fields],
        parts.find(Railway),
        parts.find(Installation),
    )


def bare_frame(station: Station) -> tuple[Builder, Frame]:
    """The levers and their locks alone, with no properties yet."""
    refuse_bare_table(station)
    builder = Builder()
    return builder, Frame(builder, station)


def refuse_bare_table(station: Station) -> None:
    if station.routes and station.layout is None:
        cause, remedy = "a control table does not describe the track", "give its layout with --layout FILE"
        raise input_error("no-layout", cause, remedy, Location(station.file))


def _refuse_deep_gates(machine: Machine, station: Station) -> None:
    """Gates nest once for each set of points between two signals, and are evaluated by recursion."""
    depths: dict[int, int] = {}
    for gate, cubes in machine.gates.items():
        depths[gate] = 1 + max((depths.get(abs(literal), 0) for cube in cubes for literal in cube), default=0)
    if max(depths.values(), default=0) > _MOST_POINTS_BETWEEN_SIGNALS:
        cause = f"a train can pass more than the limit of about {_MOST_POINTS_BETWEEN_SIGNALS} points without a signal"
        raise input_error("too-large", cause, "add the signals that stand between these points", Location(station.file))
