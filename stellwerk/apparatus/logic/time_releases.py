"""Which timers can stand for the time that a train needs to stop at a signal."""

from collections import defaultdict
from collections.abc import Iterable

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.model.relay_logic import Circuit, Contact, negated

_Fact = tuple[str, bool]
"""A relay, and whether it is up."""


def time_releases(box: Installation) -> dict[str, list[str]]:
    """For each signal, the timers that cannot run while it is clear. Any other might have run out already."""
    room = box.room
    circuits = {relay.name: relay.circuit for relay in room.logic.relays}
    is_timer = {relay.name: relay.delay is not None for relay in room.logic.relays}

    def consequences(facts: Iterable[_Fact]) -> set[_Fact]:
        """What else holds once the relays have settled."""
        found = list(facts)
        known = set(found)
        for name, is_up in found:
            if name in circuits and (is_up or not is_timer[name]):
                new = _needs(circuits[name] if is_up else negated(circuits[name])) - known
                found += sorted(new)
                known |= new
        return known

    needing: dict[_Fact, list[str]] = defaultdict(list)
    for timer in (name for name in circuits if is_timer[name]):
        for fact in consequences([(timer, True)]):
            needing[fact].append(timer)
    releases = {}
    for name, signal in box.signals.items():
        shown = consequences([(signal.clear.relay, signal.clear.is_front)])
        releases[name] = sorted({timer for relay, is_up in shown for timer in needing.get((relay, not is_up), ())})
    return releases


def _needs(circuit: Circuit) -> set[_Fact]:
    """The contacts that every path through the circuit has."""
    if isinstance(circuit, Contact):
        return {(circuit.relay, circuit.is_front)}
    needs = [_needs(part) for part in circuit.parts]
    return set[_Fact]().union(*needs) if circuit.in_series or not needs else set.intersection(*needs)
