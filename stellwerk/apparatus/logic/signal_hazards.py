"""What must be true of the track while the logic shows a signal clear, and that each signal can clear at all."""

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.design.logic.signal_roads import Road
from stellwerk.machine.transition_system import Case
from stellwerk.model.route_plans import uses_of


def add_signal_hazards(box: Installation) -> None:
    order = {name: number for number, name in enumerate(box.roads)}
    for name, roads in box.roads.items():
        _add_locking(box, name, roads)
        _add_track_clear(box, name, roads)
        for road in roads:
            for other in box.oppositions.against(road, road.path):
                if order[other.signal] > order[name]:
                    _add_opposition(box, road, other)
    for name, signal in box.signals.items():
        prop = box.of_signal(name, "signal-witness", f"signal {name} can clear")
        prop.possible = True
        prop.cases.append(Case((box.room.closed(signal.clear),)))


def _add_locking(box: Installation, name: str, roads: list[Road]) -> None:
    """At each set of points that a train would reach, they are detected in a position that takes it on, and locked."""
    topology = box.topology
    starts = [(step.entry, road.path[:n]) for road in roads for n, step in enumerate(road.path) if step.position]
    for port, before in dict.fromkeys(starts):
        prop = box.of_signal(name, "signal-unlocked", f"signal {name} is clear only for a locked route")
        free, lying = box.lineside.points_of[port.piece].free, box.lying(before)
        for aspect in box.aspects(name):
            situation = (box.room.closed(aspect), *lying)
            box.forbid(prop, (*situation, *(-literal for literal in box.lying(tuple(topology.entering[port])))), aspect)
            if free:
                box.forbid(prop, (*situation, box.room.closed(free)), aspect, free)


def _add_track_clear(box: Installation, name: str, roads: list[Road]) -> None:
    signal, topology = box.signals[name], box.topology
    for road in () if signal.on_sight else roads:
        for section, _, _ in uses_of(topology, box.within_limits(road)):
            if track := box.tracks.of.get(section):
                prop = box.of_signal(name, "signal-into-occupied", f"signal {name} is clear only for clear track")
                box.forbid(prop, (box.room.closed(signal.clear), *box.lying(road.path), -track.clear), signal.clear)


def _add_opposition(box: Installation, road: Road, other: Road) -> None:
    name = f"signals {road.signal} and {other.signal} are never clear over the same track"
    prop = box.of_signal(road.signal, "opposing-signals", name, other.signal)
    for one in box.aspects(road.signal):
        for two in box.aspects(other.signal):
            situation = (box.room.closed(one), *box.lying(road.path), *box.lying(other.path), box.room.closed(two))
            box.forbid(prop, tuple(dict.fromkeys(situation)), one, two)
