"""What braking needs of a route or a signal, beside what the station gives."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from math import inf
from typing import NamedTuple

from stellwerk.design.timing.approaches import Approach, Approaches
from stellwerk.design.timing.station_trains import SERVICE_BRAKES, braked, slowed, trains_of
from stellwerk.dynamics.braking import stop_ahead
from stellwerk.dynamics.running import fastest_run
from stellwerk.model.diagnostics import NOWHERE, Location
from stellwerk.model.layout import Layout
from stellwerk.model.motion.figures import Stated
from stellwerk.model.motion.track_profile import TrackProfile
from stellwerk.model.motion.trains import Brakes, Train
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import MAIN, Route
from stellwerk.model.topology import Path, Topology

_NO_SHUNTING_SPEED = "the file gives no shunting speed"


class Need(NamedTuple):
    """A `train` at `speed` has `needed` metres or seconds, and the station has `given` some.

    What is given may be up to `doubt` more. `gap` says what the file lacks, if the need cannot be told for certain.
    `place` is the track that it concerns, and `is_distant` is set if the distant signal lies beyond the braking.
    If the train `speeds_up`, what it needs is the distance to where a lower limit ends.
    """

    train: Train
    needed: float = 0.0
    given: float | None = None
    speed: float = 0.0
    doubt: float = 0.0
    gap: str = ""
    place: tuple[str, ...] = ()
    location: Location = NOWHERE
    is_distant: bool = False
    speeds_up: bool = False

    @property
    def shortfall(self) -> float:
        return 0.0 if self.given is None else round(self.needed - self.given, 3)


class Needs:
    """Each method gives a need for every train and every way, and may raise CannotStop.

    A train whose braking is not given has the `brakes`.
    """

    def __init__(self, topology: Topology, brakes: Brakes = SERVICE_BRAKES) -> None:
        self._topology, self._layout, self._figures = topology, topology.layout, topology.layout.figures
        self._profile = TrackProfile(topology.layout)
        self._approaches = Approaches(topology, self._profile)
        self.trains = [braked(train, brakes) for train in trains_of(topology.layout)]
        self._reaction = self._figures.value("reaction time") or 0.0

    def distant_distance(self, signal: str) -> Iterator[Need]:
        given = self._figures.stated["distant distance", signal]
        for train, way in self._ways(signal, MAIN):
            gap = "" if way.speed else way.gap
            yield Need(
                train,
                way.metres,
                given.value,
                way.speed,
                gap=gap,
                location=given.location,
                speeds_up=self._speeds_up(way),
            )

    def approach_sections(self, signal: str, move_class: str) -> tuple[str, ...]:
        """All that a train may be on when it is too close to stop, the nearest first, with the open ends beyond."""
        distances: dict[str, float] = {}
        for _, way in self._ways(signal, move_class):
            for name, metres in self._places(way, self._distant(signal, move_class)) if way.speed else ():
                distances[name] = min(metres, distances.get(name, inf))
        return tuple(sorted(distances, key=distances.__getitem__))

    def approach_locking(self, plan: RoutePlan) -> Iterator[Need]:
        route, topology = plan.route, self._topology
        behind = topology.section_of.get(topology.joints[topology.post_of(route.entry)].piece, "")
        listed, sections = (behind,) if route.approach is None else route.approach, self._layout.sections
        # Where a train may be approaching unseen, the route is only ever cancelled by its time release.
        is_always = any(name not in sections or not sections[name].detected for name in listed)
        distant = self._distant(route.entry, plan.move_class)
        for train, way in self._ways(route.entry, plan.move_class):
            places, needed = list(self._places(way, distant)), max(way.metres, distant)
            missing = [index for index, (name, _) in enumerate(places) if name not in listed]
            need = Need(
                train,
                needed,
                inf,
                way.speed,
                location=route.place_of("approach"),
                is_distant=needed > way.metres,
                speeds_up=self._speeds_up(way),
            )
            if is_always:
                yield need
            elif missing and way.speed:
                names = tuple(dict.fromkeys(places[index][0] for index in missing))
                doubt = self._profile.doubt(way.path[: missing[0]])
                yield need._replace(given=places[missing[0]][1], doubt=doubt, place=names)
            else:
                yield need._replace(given=None if way.gap else self._listed_length(way, listed, needed), gap=way.gap)

    def approach_timer(self, plan: RoutePlan) -> Iterator[Need]:
        """A train that has just passed the distant signal at clear runs on until it must brake."""
        given, distant = (
            stated_timer(self._layout, plan.route, "approach timer"),
            self._distant(plan.route.entry, plan.move_class),
        )
        for train, way in self._ways(plan.route.entry, plan.move_class):
            need = Need(train, 0, given and given.value, way.speed, location=given.location if given else NOWHERE)
            if way.speed:
                before = max(self._reaction, (max(distant, way.metres) - way.stop.metres) / way.speed)
                yield need._replace(needed=before + way.stop.seconds)
            else:
                yield need._replace(gap=way.gap)

    def overlap_timer(self, plan: RoutePlan) -> Iterator[Need]:
        """It starts, at the soonest, when a train's head leaves the last section whose clearing releases the route."""
        topology, profile, given = (
            self._topology,
            self._profile,
            stated_timer(self._layout, plan.route, "overlap timer"),
        )
        releasing = {section for stage in plan.stages for section in stage.to_clear}
        start = max(
            (i + 1 for i, step in enumerate(plan.path) if topology.section_of[step.piece] in releasing), default=0
        )
        speed = plan.route.figures.get("speed") or (
            self._figures.value("shunting speed") if plan.move_class != MAIN else None
        )
        stretches, berth = profile.along(plan.path), plan.path[start:]
        gaps = [
            f"{self._layout.pieces[step.piece].title} has no length" for step in berth if not profile.is_measured(step)
        ]
        free = [
            f"track {each.piece} has no speed" for each in profile.along(berth) if each.length and each.limit == inf
        ]
        for train in self.trains:
            need = Need(train, 0, given and given.value, location=given.location if given else NOWHERE)
            running = replace(slowed(train, speed), traction=None, acceleration=None)
            if lacking := gaps + free * (not running.fastest):
                yield need._replace(gap=lacking[0])
                continue
            course = fastest_run(running, stretches, from_rest=False)
            entering = course.at(course.moments[-1].metres - sum(map(profile.length, berth)))
            yield need._replace(needed=course.seconds - entering.seconds, speed=entering.speed)

    def overlap_length(self, plan: RoutePlan) -> Iterator[Need]:
        speed = self._figures.value("overrun speed", plan.route.exit)
        for train in self.trains:
            need = Need(train, location=plan.route.place_of("overlap"))
            if speed is None:
                yield need._replace(gap="the file gives no overrun speed")
                continue
            need = need._replace(speed=min(speed, train.fastest or inf))
            for way, is_derailed in (found for variant in plan.as_set() for found in self._overlap_ways(variant)):
                needed = stop_ahead(train, need.speed, self._profile.along(way)).metres
                given = inf if is_derailed else sum(map(self._profile.length, way))
                place = self._topology.sections_over(way)
                yield need._replace(needed=needed, given=given, doubt=self._profile.doubt(way), place=place)

    def _overlap_ways(self, plan: RoutePlan) -> Iterator[tuple[Path, bool]]:
        """Each way through the overlap, and whether a derailer that is held on the rail ends it."""
        topology, held = self._topology, dict(plan.route.settings)
        waiting: list[Path] = [()]
        while waiting:
            way = waiting.pop()
            port = topology.ahead((way or plan.path)[-1])
            onward = [step for step in topology.entering[port] if step in plan.overlap_path and step not in way]
            waiting += [(*way, step) for step in onward]
            if not onward:
                piece = self._layout.pieces.get(port.piece)
                yield way, piece is not None and piece.kind == "derailer" and held.get(piece.name) == piece.positions[0]

    def _ways(self, signal: str, move_class: str) -> Iterator[tuple[Train, Approach]]:
        own = self._figures.stated.get(("approach speed", signal))
        speed = own.value if own else self._figures.value("approach speed" if move_class == MAIN else "shunting speed")
        for train in self.trains:
            if speed is None and move_class != MAIN:
                yield train, Approach((), gap=_NO_SHUNTING_SPEED)
                continue
            post, distant = self._topology.post_of(signal), self._distant(signal, move_class)
            yield from ((train, way) for way in self._approaches.to(post, slowed(train, speed), distant))

    def _distant(self, signal: str, move_class: str) -> float:
        return self._figures.value("distant distance", signal) or 0.0 if move_class == MAIN else 0.0

    def _speeds_up(self, way: Approach) -> bool:
        return way.metres > way.stop.metres + way.speed * self._reaction + 0.001

    def _places(self, way: Approach, at_least: float) -> Iterator[tuple[str, float]]:
        """Each section that the way needs, and the open end beyond, with how far it is from the signal."""
        names = [self._topology.section_of[step.piece] for step in way.path] + [way.entry] * bool(way.entry)
        places = zip(names, accumulate(map(self._profile.length, way.path), initial=0.0), strict=False)
        return (place for place in places if place[1] < max(way.metres, at_least) - 0.001 or not place[1])

    def _listed_length(self, way: Approach, listed: tuple[str, ...], needed: float) -> float:
        """Of an approach that is long enough. It is followed on, as far as there is only one way."""
        topology, path = self._topology, list(way.path)
        while path and len(earlier := topology.leaving[topology.joints[path[-1].entry]]) == 1:
            if earlier[0] in path or topology.section_of[earlier[0].piece] not in listed:
                break
            path += earlier
        metres = sum(map(self._profile.length, path))
        return metres if metres >= needed else inf


def stated_timer(layout: Layout, route: Route, kind: str) -> Stated | None:
    """The row's own "approach timer" or "overlap timer", or else that of its signal, or that of the station."""
    if kind in route.figures:
        return Stated(route.figures[kind], route.place_of(kind))
    return layout.figures.get(kind, route.entry if kind == "approach timer" else route.exit)
