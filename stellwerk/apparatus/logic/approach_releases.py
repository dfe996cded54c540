"""What may rightly end the approach locking of a signal: time, or a train that shows further on."""

from collections import defaultdict
from typing import NamedTuple

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.design.routes.signal_roads import Road
from stellwerk.model.relay_logic import Circuit, Contact, contacts_of, negated

_Fact = tuple[str, bool]
"""A relay, and whether it is up."""
_SIGNALS_AHEAD = 4


class Releases(NamedTuple):
    """`timers` stand for the time that a train needs to stop. Those `in_doubt` may be running while it is clear.

    `sections` are read as occupied by a stick relay that must be down for the signal to clear.
    """

    timers: list[str]
    in_doubt: list[str]
    sections: set[str]


def releases_of_signals(box: Installation) -> dict[str, Releases]:
    room = box.room
    needing: dict[_Fact, set[str]] = defaultdict(set)
    for timer in (relay.name for relay in room.logic.relays if relay.delay is not None):
        for fact in _consequences(box, (timer, True)):
            needing[fact].add(timer)
    occupied = {(wiring.clear.relay, not wiring.clear.is_front): wiring.section for wiring in room.logic.sections}
    releases = {}
    for name, signal in box.signals.items():
        shown = _consequences(box, (signal.clear.relay, signal.clear.is_front))
        stopped = {timer for relay, is_up in shown for timer in needing.get((relay, not is_up), ())}
        sticks = [relay for relay, is_up in shown if not is_up and relay in room.reads.get(relay, ())]
        own = {timer for stick in sticks for timer in needing.get((stick, False), set()) & room.reads[stick]}
        read = ((c.relay, c.is_front) for stick in sticks for c in contacts_of(room.relays[stick].circuit))
        sections = {occupied[fact] for fact in read if fact in occupied}
        releases[name] = Releases(sorted(stopped | own), sorted(own - stopped), sections)
    return releases


def sections_beyond(box: Installation, road: Road, releases: Releases) -> list[str]:
    """Those past the next signal that the logic may take for the train, if one of them becomes occupied."""
    roads, found = [road], dict[str, None]()
    for number in range(_SIGNALS_AHEAD):
        arms = (arm for each in roads for arm in box.topology.posts.get(box.topology.ahead(each.path[-1]), ()))
        roads = [onward for arm in dict.fromkeys(arm.name for arm in arms) for onward in box.roads.get(arm, ())]
        for sections in (box.detected_sections(onward.path) for onward in roads):
            found |= dict.fromkeys(s for s in sections if s in releases.sections or (not number and s == sections[0]))
    return list(found)


def _consequences(box: Installation, fact: _Fact) -> set[_Fact]:
    """What else holds once the relays have settled."""
    found, known = [fact], {fact}
    for name, is_up in found:
        if (relay := box.room.relays.get(name)) and (is_up or relay.delay is None):
            new = _needs(relay.circuit if is_up else negated(relay.circuit)) - known
            found += new
            known |= new
    return known


def _needs(circuit: Circuit) -> set[_Fact]:
    """The contacts that every path through the circuit has."""
    if isinstance(circuit, Contact):
        return {(circuit.relay, circuit.is_front)}
    needs = [_needs(part) for part in circuit.parts]
    return set[_Fact]().union(*needs) if circuit.in_series or not needs else set.intersection(*needs)
