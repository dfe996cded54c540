"""Track locking, approach locking and route locking. A watch follows each train by its track circuits alone."""

from dataclasses import replace
from itertools import pairwise

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.design.logic.approach_releases import Releases
from stellwerk.design.logic.signal_roads import Road, approaches_to
from stellwerk.machine.transition_system import Effect, Property
from stellwerk.model.layout import TWO_POSITIONS
from stellwerk.model.relay_logic import Contact, PointsWiring
from stellwerk.model.topology import Path

APPROACH_TIMER = "approach-timer", "A time release runs long enough for the approaching train to stop."
_SIGNALS_AHEAD = 4


def add_locking_hazards(box: Installation) -> None:
    for points in box.room.logic.points:
        _add_track_locking(box, points)
    for roads in box.roads.values():
        for road in (road for road in roads if box.lying(road.path) or box.oppositions.against(road, road.path)):
            for number, releases in enumerate(_releases_for(box, road)):
                its = replace(road, name=f"{road.name} [{number + 1}]") if number else road
                _add_route_locking(box, its, _add_approach_locking(box, its, releases), releases)


def _releases_for(box: Installation, road: Road) -> list[Releases]:
    """Without those that need some points of the road to be detected the other way."""
    against = {Contact(points.detection[1 - position]) for points, position in box.drives_on(road.path).items()}
    every = box.releases[road.signal]
    return [releases for releases in every if against.isdisjoint(releases.implied)] or every[:1]


def _sections_beyond(box: Installation, road: Road, releases: Releases) -> list[str]:
    """Those past the next signal that the logic may take for the train, if one of them becomes occupied."""
    roads, found = [road], dict[str, None]()
    for number in range(_SIGNALS_AHEAD):
        arms = (arm for each in roads for arm in box.topology.posts.get(box.topology.ahead(each.path[-1]), ()))
        roads = [onward for arm in dict.fromkeys(arm.name for arm in arms) for onward in box.roads.get(arm, ())]
        for sections in (box.detected_sections(onward.path) for onward in roads):
            found |= dict.fromkeys(s for s in sections if s in releases.sections or (not number and s == sections[0]))
    return list(found)


def _stays(box: Installation, prop: Property, watch: int, points: PointsWiring, position: int) -> None:
    box.forbid(prop, (watch, -box.room.up[points.detection[position]]), points.calls[1 - position], points.free)


def _add_track_locking(box: Installation, points: PointsWiring) -> None:
    title, sections = box.lineside.title(points), (box.topology.section_of[piece] for piece in points.pieces)
    for section in (section for section in dict.fromkeys(sections) if section in box.tracks.of):
        track = box.tracks.of[section]
        for position, word in enumerate(TWO_POSITIONS):
            begins = (box.room.up[points.detection[position]], -track.clear)
            watch = box.watch(f"a train is in {section} with {title} {word}", begins)
            track.on_clearing(-watch)
            prop = box.of_points(points, "points-moved-under-train", f"{title} cannot be thrown while occupied")
            _stays(box, prop, watch, points, position)


def _add_approach_locking(box: Installation, road: Road, releases: Releases) -> list[int]:
    """It ends when the train goes away, something enters the route, or a time release runs out."""
    signal, watches, room = road.signal, list[int](), box.room
    shown = tuple(map(room.closed, releases.shown_by))
    ahead = [box.tracks.of[section] for section in box.detected_sections(road.path)]
    for approach in approaches_to(box.topology, signal):
        behind = box.tracks.of[box.topology.section_of[approach[-1].piece]]
        if behind in ahead:
            continue
        begins = (*shown, *box.lying(road.path + approach), *(t.clear for t in ahead))
        name = f"a train from {box.topology.joints[approach[0].entry].piece} has seen the route {road.name} clear"
        watches.append(watch := box.watch(name, (*begins, -behind.clear)))
        behind.on_clearing(-watch)
        for section in (*box.detected_sections(road.path), *_sections_beyond(box, road, releases)):
            box.tracks.of[section].on_occupying(-watch)
        _end_in_time(box, watch, releases.timers)
        prop = box.of_signal(signal, "approach-locking", f"approach locking holds for signal {signal}")
        for points, position in box.drives_on(road.path).items():
            _stays(box, prop, watch, points, position)
        _forbid_opposing(box, prop, watch, road, road.path)
        for timer in releases.in_doubt:
            box.forbid(prop, running := (*shown, room.coil[timer]), Contact(timer), *box.aspects(signal))
            box.remarks[running] = f"the time release {timer} is running while signal {signal} is clear"
    return watches


def _end_in_time(box: Installation, watch: int, timers: list[str]) -> None:
    for timer in timers if timers and box.builder.assumes(*APPROACH_TIMER) else ():
        box.builder.machine.actions[box.room.picking[timer]].effects.append(Effect(-watch))


def _add_route_locking(box: Installation, road: Road, earlier: list[int], releases: Releases) -> None:
    """The watch passes from section to section with the head of the train, and guards the track ahead of that."""
    topology, sections = box.topology, box.topology.sections_over(road.path)
    for section, following in pairwise(sections) if earlier else ():
        if section not in box.tracks.of:
            continue
        first = next(n for n, step in enumerate(road.path) if topology.section_of[step.piece] == following)
        rest, track = road.path[first:], box.tracks.of[section]
        if not box.lying(rest) and not box.oppositions.against(road, rest):
            return
        watch = box.watch(f"a train on the route {road.name} has its head in {section}")
        for before in earlier:
            track.on_occupying(watch, (before,))
        track.on_clearing(-watch)
        for later in (*box.detected_sections(rest), *_sections_beyond(box, road, releases)):
            box.tracks.of[later].on_occupying(-watch)
        # With only plain track ahead, the train is approaching the next signal, and has time to stop there.
        _end_in_time(box, watch, [] if box.lying(rest) else releases.timers)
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
