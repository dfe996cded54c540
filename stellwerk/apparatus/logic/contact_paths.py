"""The contacts through which a relay is fed, as the reason for a step that went wrong."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.machine.transition_system import Cube
from stellwerk.model.relay_logic import Circuit, Contact, negated

_MOST_RELAYS = 4
_MOST_READERS = 3

Holds = Callable[[Cube], bool]


def closed_path(room: RelayRoom, circuit: Circuit, holds: Holds, own: str = "") -> list[Contact] | None:
    """One way through the circuit. A way through the relay's `own` stick contact is taken last."""
    if isinstance(circuit, Contact):
        literal = room.up.get(circuit.relay)
        return [circuit] if bool(literal and holds((literal,))) == circuit.is_front else None
    paths = [closed_path(room, part, holds, own) for part in circuit.parts]
    closed = [path for path in paths if path is not None]
    if circuit.in_series:
        return list(dict.fromkeys(c for path in closed for c in path)) if len(closed) == len(paths) else None
    return min(closed, key=lambda path: (Contact(own) in path, len(path)), default=None)


def feeding(room: RelayRoom, outputs: Iterable[Contact], holds: Holds) -> Iterator[str]:
    """A line for each of the outputs that is closed, and for the repeaters that serve few other relays."""
    readers = Counter(name for relay, read in room.reads.items() for name in read - {relay})
    waiting = [contact for contact in dict.fromkeys(outputs) if closed_path(room, contact, holds)]
    for contact in waiting:
        if not (relay := room.relays.get(contact.relay)):
            continue
        circuit = relay.circuit if contact.is_front else negated(relay.circuit)
        if (path := closed_path(room, circuit, holds, relay.name)) is None:
            continue
        at, names = f"{relay.name} ({relay.location.short})", ", ".join(map(str, path))
        if contact.is_front:
            yield f"{at} is fed through {names}" if path else f"{at} is always fed"
        else:
            yield f"{at} is not fed, with {names}"
        repeaters = (c for c in path if c.is_front and c.relay in room.relays and readers[c.relay] <= _MOST_READERS)
        waiting += [c for c in repeaters if c not in waiting][: max(0, _MOST_RELAYS - len(waiting))]
