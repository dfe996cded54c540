"""The steps that add relay logic to a machine."""

from stellwerk.apparatus.frame.lever_frame import Frame
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.logic.locking_hazards import add_locking_hazards
from stellwerk.apparatus.logic.power_on import switch_on
from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.apparatus.logic.signal_hazards import add_signal_hazards
from stellwerk.apparatus.logic.signal_sticks import add_signal_stick_hazards
from stellwerk.apparatus.logic.track_relays import TrackRelays
from stellwerk.apparatus.parts import Parts
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.track_circuits import TrackCircuits
from stellwerk.machine.transition_system import Case


def add_logic(parts: Parts) -> None:
    if not (logic := parts.station.logic) or not parts.routes:
        return
    railway, levers = parts.find(Railway), parts[Frame].reversed
    given = {w.reversed_.relay: levers[w.lever] if w.reversed_.is_front else -levers[w.lever] for w in logic.levers}
    room, topology = RelayRoom(parts.builder, logic, given), parts.routes.topology
    circuits = parts.add(TrackCircuits(railway)) if railway else None
    parts.add(Installation(room, topology, TrackRelays(room, topology.layout, circuits)))
    room.define_rest()


def add_hazards(parts: Parts) -> None:
    """It comes before the trains, whose moves carry the effects that it adds."""
    if box := parts.find(Installation):
        add_signal_hazards(box)
        add_locking_hazards(box)
        add_signal_stick_hazards(box)


def add_timing(parts: Parts) -> None:
    """It comes last: everything else happens, and is judged, only while the relays are at rest."""
    if box := parts.find(Installation):
        machine = parts.builder.machine
        box.room.make_wait_for_rest(machine.actions)
        for prop in machine.properties:
            cases = dict.fromkeys(prop.cases)
            prop.cases = [Case((*c.cube, machine.at_rest)) if c.action is None else c for c in cases]
        switch_on(box.room)
