"""The result of `circuits` for relay logic, as text, a table and JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from stellwerk.formats.tables.writer import NOTHING, Table
from stellwerk.model.relay_logic import Relay, contacts_of, written

if TYPE_CHECKING:
    from stellwerk.api.circuit_design import Circuits


def _readers(result: Circuits) -> dict[str, list[str]]:
    readers: dict[str, list[str]] = {relay.name: [] for relay in result.relays}
    for relay in result.station.logic.relays if result.station.logic else ():
        for name in dict.fromkeys(contact.relay for contact in contacts_of(relay.circuit)):
            readers.get(name, []).append(relay.name)
    return readers


def _delay(relay: Relay) -> str:
    return "" if relay.delay is None else f"{relay.delay:g} s"


def relay_lines(result: Circuits) -> Iterator[str]:
    readers = _readers(result)
    for relay in result.relays:
        yield f"{relay.name}{' after ' * bool(_delay(relay))}{_delay(relay)} = {written(relay.circuit)}"
        used = f"it has contacts in {', '.join(readers[relay.name])}" if readers[relay.name] else "no circuit reads it"
        yield f"    {relay.location.short}; {used}"


def relay_table(result: Circuits) -> Table:
    readers = _readers(result)
    rows = [
        (r.name, _delay(r) or NOTHING, written(r.circuit), " ".join(readers[r.name]) or NOTHING) for r in result.relays
    ]
    return Table("Relays", ("relay", "delay", "circuit", "has contacts in"), rows)


def relay_documents(result: Circuits) -> list[dict[str, object]]:
    readers = _readers(result)
    return [
        {"name": r.name, "seconds": r.delay, "circuit": written(r.circuit), "read_by": readers[r.name]}
        for r in result.relays
    ]
