"""The steps that add relay logic to a machine."""

from stellwerk.apparatus.frame.lever_frame import Frame
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.logic.locking_hazards import add_locking_hazards
from stellwerk.apparatus.logic.power_on import switch_on
from stellwerk.apparatus.logic.railway_link import RailwayLink
from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.apparatus.logic.signal_hazards import add_signal_hazards
from stellwerk.apparatus.logic.signal_sticks import add_signal_stick_hazards
from stellwerk.apparatus.logic.table_hazards import add_table_hazards
from stellwerk.apparatus.logic.track_relays import TrackRelays
from stellwerk.apparatus.logic.train_ghosts import TrainGhosts
from stellwerk.apparatus.parts import Parts
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.track_circuits import TrackCircuits
from stellwerk.apparatus.track.trains import Trains
from stellwerk.machine.transition_system import Case


def add_logic(parts: Parts) -> None:
    if not (logic := parts.station.logic) or not parts.routes:
        return
    railway, levers = parts.find(Railway), parts[Frame].reversed
    given = {w.reversed_.relay: levers[w.lever] if w.reversed_.is_front else -levers[w.lever] for w in logic.levers}
    room, topology = RelayRoom(parts.builder, logic, given), parts.routes.topology
    circuits = parts.add(TrackCircuits(railway)) if railway else None
    box = parts.add(Installation(room, topology, TrackRelays(room, topology.layout, circuits)))
    if railway and circuits:
        parts.add(RailwayLink(box, railway, parts.routes.worked, circuits))
    else:
        box.lineside.add_readings()


def add_hazards(parts: Parts) -> None:
    """It comes before the trains, whose moves carry the effects that it adds."""
    if (box := parts.find(Installation)) and parts.routes:
        box.room.define_rest()
        box.lineside.add_notices()
        add_signal_hazards(box)
        add_locking_hazards(box)
        add_signal_stick_hazards(box)
        add_table_hazards(box, parts.routes.table)
    if link := parts.find(RailwayLink):
        link.report_failures()
        link.add_authorities()


def follow_trains(parts: Parts) -> None:
    if link := parts.find(RailwayLink):
        TrainGhosts(parts[Installation], link, parts[Railway], parts[Trains]).add()
        link.hold_timers()
        link.guess_track_relays()


def add_timing(parts: Parts) -> None:
    """It comes last: everything else happens, and is judged, only while the relays are at rest."""
    if box := parts.find(Installation):
        machine = parts.builder.machine
        box.room.make_wait_for_rest(machine.actions)
        # Where no relay tells that a place is locked, the trains' hazard about that could not fail.
        never = parts.builder.gate([])
        machine.properties[:] = [
            prop
            for prop in machine.properties
            if prop.kind != "route-released-early" or not all(never in case.cube for case in prop.cases)
        ]
        for prop in machine.properties:
            cases = dict.fromkeys(prop.cases)
            prop.cases = [Case((*c.cube, machine.at_rest)) if c.action is None else c for c in cases]
        switch_on(box.room)
