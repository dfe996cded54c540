"""What must be true of the track while the logic shows a signal clear, and that each signal can clear at all."""

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.design.routes.signal_roads import Road
from stellwerk.machine.transition_system import Case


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
    is_at_an_end = box.topology.post_of(name).piece in box.topology.layout.ends
    if is_at_an_end or (roads and not any(box.lying(road.path) for road in roads)):
        return
    prop = box.of_signal(name, "signal-unlocked", f"signal {name} is clear only for a locked route")
    none_lies = -box.builder.gate(box.lying(road.path) for road in roads)
    for aspect in box.aspects(name):
        shown = box.room.closed(aspect)
        box.forbid(prop, (shown, none_lies), aspect)
        for road in roads:
            for free in filter(None, (points.free for points in box.drives_on(road.path))):
                box.forbid(prop, (shown, *box.lying(road.path), box.room.closed(free)), aspect, free)


def _add_track_clear(box: Installation, name: str, roads: list[Road]) -> None:
    signal, topology = box.signals[name], box.topology
    for road in () if signal.on_sight else roads:
        fouled = [topology.section_of[piece] for piece in topology.fouled_by(road.path)]
        for section in dict.fromkeys((*topology.sections_over(road.path), *fouled)):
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
