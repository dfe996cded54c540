"""From a station to its machine: the one place that says which builders take part."""

from collections.abc import Iterable
from dataclasses import dataclass

from stellwerk.machine.builder import Builder
from stellwerk.machine.claims import add_claims
from stellwerk.machine.frame import Frame
from stellwerk.machine.system import Machine
from stellwerk.model.source import Location, input_error, listing
from stellwerk.model.station import Station


@dataclass(frozen=True, slots=True)
class Assembly:
    machine: Machine
    frame: Frame


def assemble(station: Station, without: Iterable[str] = ()) -> Assembly:
    switched_off = {without} if isinstance(without, str) else set(without)
    builder = Builder(switched_off)
    frame = Frame(builder, station)
    add_claims(builder, frame, station.claims)
    frame.add_witnesses()
    for name in sorted(switched_off - builder.known_assumptions):
        known = sorted({known.partition(":")[0] for known in builder.known_assumptions})
        remedy = f"name {listing(known, 'or')}" if known else "it takes nothing on trust"
        raise input_error("unknown-assumption", f"the station has no assumption {name}", remedy, Location(station.file))
    return Assembly(builder.machine, frame)


def bare_frame(station: Station) -> tuple[Builder, Frame]:
    """The levers and their locks alone, with no properties yet."""
    builder = Builder()
    return builder, Frame(builder, station)
