"""Relay logic with one contact left out, or taken from the wrong side of its relay."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from stellwerk.model.diagnostics import Location
from stellwerk.model.relay_logic import BREAK, WIRE, Circuit, Contact, negated
from stellwerk.model.station import Station


def relay_mutants(station: Station, only: Collection[str] = ()) -> Iterator[tuple[str, Location, Station]]:
    """A contact in series is left out by bridging it, and one in parallel by cutting its branch."""
    assert station.logic
    relays = station.logic.relays
    for index, relay in enumerate(relays):
        for contact, change, circuit in _changes(relay.circuit, True) if not only or relay.name in only else ():
            logic = replace(
                station.logic, relays=(*relays[:index], replace(relay, circuit=circuit), *relays[index + 1 :])
            )
            yield f"relay {relay.name}: contact {contact} {change}", contact.location, replace(station, logic=logic)


def _changes(circuit: Circuit, in_series: bool) -> Iterator[tuple[Contact, str, Circuit]]:
    if isinstance(circuit, Contact):
        yield circuit, "left out", WIRE if in_series else BREAK
        yield circuit, f"made {negated(circuit)}", negated(circuit)
        return
    for index, part in enumerate(circuit.parts):
        for contact, change, other in _changes(part, circuit.in_series):
            yield contact, change, replace(circuit, parts=(*circuit.parts[:index], other, *circuit.parts[index + 1 :]))
