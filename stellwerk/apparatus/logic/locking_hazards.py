"""Track locking, approach locking and route locking. A watch follows each train by its track circuits alone."""

from itertools import pairwise

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.logic.time_releases import time_releases
from stellwerk.design.routes.signal_roads import Road, approaches_to
from stellwerk.machine.transition_system import Action, Cube, Effect, Property
from stellwerk.model.layout import TWO_POSITIONS
from stellwerk.model.relay_logic import PointsWiring
from stellwerk.model.topology import Path

APPROACH_TIMER = "approach-timer", "A time release runs long enough for the approaching train to stop."


def add_locking_hazards(box: Installation) -> None:
    for points in box.room.logic.points:
        _add_track_locking(box, points)
    timers = time_releases(box)
    for name, roads in box.roads.items():
        for road in (road for road in roads if box.lying(road.path) or box.oppositions.against(road, road.path)):
            _add_route_locking(box, road, _add_approach_locking(box, road, timers[name]))
        if not box.signals[name].automatic:
            _add_signal_stick(box, name, roads)


def _watch(box: Installation, name: str, begins: Cube | None = None) -> int:
    """If it `begins` with a situation, it does so once the relays have settled in that."""
    machine, watch = box.builder.machine, box.builder.variable(name)
    machine.watches.append(watch)
    if begins is not None:
        when = (-watch, *dict.fromkeys(begins), machine.at_rest)
        action = Action("checker", f"notes that {name}", (("note", name),), when, [], [Effect(watch)])
        action.automatic = action.hidden = True
        box.builder.action(action)
    return watch


def _stays(box: Installation, prop: Property, watch: int, points: PointsWiring, position: int) -> None:
    box.forbid(prop, (watch, -box.room.up[points.detection[position]]), points.calls[1 - position], points.free)


def _add_track_locking(box: Installation, points: PointsWiring) -> None:
    title, sections = box.lineside.title(points), (box.topology.section_of[piece] for piece in points.pieces)
    for section in (section for section in dict.fromkeys(sections) if section in box.tracks.of):
        track = box.tracks.of[section]
        for position, word in enumerate(TWO_POSITIONS):
            begins = (box.room.up[points.detection[position]], -track.clear)
            watch = _watch(box, f"a train is in {section} with {title} {word}", begins)
            track.on_clearing(-watch)
            prop = box.of_points(points, "points-moved-under-train", f"{title} cannot be thrown while occupied")
            _stays(box, prop, watch, points, position)


def _add_approach_locking(box: Installation, road: Road, timers: list[str]) -> list[int]:
    """It ends when the train goes away, something enters the route, or a time release runs out."""
    signal, watches = road.signal, list[int]()
    ahead = [box.tracks.of[section] for section in box.detected_sections(road.path)]
    for approach in approaches_to(box.topology, signal):
        behind = box.tracks.of[box.topology.section_of[approach[-1].piece]]
        if behind in ahead:
            continue
        begins = (box.lineside.proceed[signal], *box.lying(road.path + approach), *(t.clear for t in ahead))
        name = f"a train from {box.topology.joints[approach[0].entry].piece} has seen the route {road.name} clear"
        watches.append(watch := _watch(box, name, (*begins, -behind.clear)))
        behind.on_clearing(-watch)
        for track in ahead:
            track.on_occupying(-watch)
        for timer in timers if timers and box.builder.assumes(*APPROACH_TIMER) else ():
            box.builder.machine.actions[box.room.picking[timer]].effects.append(Effect(-watch))
        prop = box.of_signal(signal, "approach-locking", f"approach locking holds for signal {signal}")
        for points, position in box.drives_on(road.path).items():
            _stays(box, prop, watch, points, position)
        _forbid_opposing(box, prop, watch, road, road.path)
    return watches


def _add_route_locking(box: Installation, road: Road, earlier: list[int]) -> None:
    """The watch passes from section to section with the head of the train, and guards the track ahead of that."""
    topology, sections = box.topology, box.topology.sections_over(road.path)
    for section, following in pairwise(sections) if earlier else ():
        if section not in box.tracks.of:
            continue
        first = next(n for n, step in enumerate(road.path) if topology.section_of[step.piece] == following)
        rest, track = road.path[first:], box.tracks.of[section]
        if not box.lying(rest) and not box.oppositions.against(road, rest):
            return
        watch = _watch(box, f"a train on the route {road.name} has its head in {section}")
        for before in earlier:
            track.on_occupying(watch, (before,))
        track.on_clearing(-watch)
        for later in box.detected_sections(rest):
            box.tracks.of[later].on_occupying(-watch)
        for points, position in box.drives_on(rest).items():
            name = f"{box.lineside.title(points)} cannot be thrown ahead of a train"
            _stays(box, box.of_points(points, "route-released-early", name), watch, points, position)
        if box.oppositions.against(road, rest):
            name = f"no signal clears against a train that has passed signal {road.signal}"
            _forbid_opposing(box, box.of_signal(road.signal, "signal-against-train", name), watch, road, rest)
        earlier = [watch]


def _forbid_opposing(box: Installation, prop: Property, watch: int, road: Road, part: Path) -> None:
    for other in box.oppositions.against(road, part):
        for aspect in box.aspects(other.signal):
            box.forbid(prop, (watch, box.room.closed(aspect), *box.lying(other.path)), aspect)


def _add_signal_stick(box: Installation, name: str, roads: list[Road]) -> None:
    """A train has put the signal back, and the staff have asked for nothing since."""
    room, signal = box.room, box.signals[name]
    if not roads or not (track := box.tracks.of.get(box.topology.section_of[roads[0].path[0].piece])):
        return
    clear, passed = room.closed(signal.clear), _watch(box, f"a train has passed signal {name}")
    hands_off = box.builder.gate([tuple(-room.up[button.name] for button in room.logic.buttons if not button.stays)])
    track.on_occupying(passed, (clear, hands_off, *(-room.up[key] for key in signal.fleeting)))
    forgetting = Effect(-passed)
    for index in box.asking:
        box.builder.machine.actions[index].effects.append(forgetting)
    prop = box.of_signal(name, "signal-clears-again", f"signal {name} does not clear again by itself behind a train")
    box.forbid(prop, (passed, track.clear, clear), signal.clear)
