"""How long a train keeps each section of its routes from other trains."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import inf

from stellwerk.design.timing.approaches import Approaches
from stellwerk.design.timing.headways import Blocking, Occupation
from stellwerk.design.timing.station_trains import slowed
from stellwerk.dynamics.course import Course
from stellwerk.dynamics.running import Method, fastest_run
from stellwerk.model.layout import Port
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.track_profile import TrackProfile
from stellwerk.model.motion.trains import Train
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import MAIN
from stellwerk.model.topology import Passage, Path, Topology

_MOST_PIECES_BEYOND = 200


class FigureLacking(Exception):
    """The `piece`, if one is named, has no such `figure`."""

    def __init__(self, figure: str, piece: str = "") -> None:
        super().__init__(figure, piece)
        self.figure, self.piece = figure, piece


@dataclass(frozen=True, slots=True)
class Journey:
    """A train's run over routes that follow each other. The first signal stands `origin` metres along the stretches."""

    train: Train
    stretches: tuple[Stretch, ...]
    course: Course
    origin: float
    signals: tuple[tuple[str, float], ...]
    occupations: tuple[Occupation, ...]


class Journeys:
    """A train runs as fast as it may, and stops only at a buffer stop. A lever frame releases each route `whole`."""

    def __init__(self, topology: Topology, whole: bool, method: Method = "exact") -> None:
        self._topology, self._layout, self._figures = topology, topology.layout, topology.layout.figures
        self._whole, self._method = whole, method
        self.profile = TrackProfile(topology.layout)
        self._approaches = Approaches(topology, self.profile)

    def over(self, plans: Sequence[RoutePlan], train: Train) -> Journey:
        """Raises FigureLacking, Stalls or CannotStop."""
        profile, first, last, length = self.profile, plans[0], plans[-1], train.length or 0.0
        for step in (step for plan in plans for step in plan.path):
            if profile.is_track(step) and not profile.is_measured(step):
                raise FigureLacking("length", step.piece)
        if first.move_class != MAIN:
            if (speed := first.route.figures.get("speed") or self._figures.value("shunting speed")) is None:
                raise FigureLacking("shunting speed")
            train = slowed(train, speed)
        own = [profile.along(plan.path, plan.route.figures.get("speed", inf)) for plan in plans]
        for stretch in (stretch for part in own for stretch in part if stretch.limit == inf and not train.fastest):
            if stretch.length and self._layout.pieces[stretch.piece].kind == "track":
                raise FigureLacking("speed", stretch.piece)
        warnings = [self._warning(plan, train) for plan in plans]
        rear, from_rest = self._in_rear(first, train, warnings[0], own[0][0])
        overlap = sum(map(profile.length, last.overlap_path))
        ahead, stops = self._beyond(last, length + overlap, own[-1][-1])
        stretches = _with_limits([*rear, *(stretch for part in own for stretch in part), *ahead], train)
        course = fastest_run(train, stretches, from_rest=from_rest, stops=stops, method=self._method)
        signals = list(accumulate((_length(part) for part in own), initial=_length(rear)))
        return Journey(
            train,
            tuple(stretches),
            course,
            signals[0],
            tuple(zip([*(plan.route.entry for plan in plans), last.route.exit], signals, strict=True)),
            tuple(self._occupation(*each, course, length) for each in zip(plans, signals, warnings, strict=False)),
        )

    def _warning(self, plan: RoutePlan, train: Train) -> float:
        """How far before its signal a train needs the route: at the distant signal, or where it would have to brake."""
        if plan.move_class != MAIN:
            return 0.0
        signal = plan.route.entry
        if distant := self._figures.value("distant distance", signal):
            return distant
        train = slowed(
            train, self._figures.value("approach speed", signal) or train.fastest or plan.route.figures.get("speed")
        )
        ways = self._approaches.to(self._topology.post_of(signal), train)
        if not any(way.speed for way in ways):
            speed = next((each.limit for each in self.profile.along(plan.path) if each.limit < inf), None)
            ways = self._approaches.to(self._topology.post_of(signal), slowed(train, speed))
        return max(way.metres for way in ways)

    def _in_rear(self, plan: RoutePlan, train: Train, metres: float, first: Stretch) -> tuple[list[Stretch], bool]:
        """The fastest way to the signal, and whether the train starts there from rest, as it does in a bay."""
        topology, post = self._topology, self._topology.post_of(plan.route.entry)
        if plan.move_class != MAIN:
            return [], True
        path, is_closed = self._followed(topology.joints[post], metres + (train.length or 0), backwards=True)
        if is_closed:
            return [], True
        speed = self._figures.value("approach speed", plan.route.entry) or inf
        stretches = self.profile.along(reversed(path), speed)
        beyond = max(metres - _length(stretches), 0)
        return [(stretches or [first])[0]._replace(length=beyond), *stretches], False

    def _beyond(self, plan: RoutePlan, metres: float, last: Stretch) -> tuple[list[Stretch], bool]:
        """The track on which the train draws clear, and whether it has to stop at its end."""
        path, is_closed = self._followed(self._topology.ahead(plan.path[-1]), metres, False, plan.overlap_path)
        stretches = self.profile.along(path)
        beyond = 0 if is_closed else max(metres - _length(stretches), 0)
        return [*stretches, (stretches or [last])[-1]._replace(length=beyond)], is_closed

    def _followed(self, port: Port, metres: float, backwards: bool, wanted: Path = ()) -> tuple[list[Passage], bool]:
        """For that distance, or as far as the track is known. It also says whether the track is closed before that."""
        topology, profile, path = self._topology, self.profile, list[Passage]()
        while (metres > 0 or port.piece in self._layout.ends) and len(path) < _MOST_PIECES_BEYOND:
            if end := self._layout.ends.get(port.piece):
                return path, not (end.lets_in if backwards else end.is_open)
            ways = topology.leaving[port] if backwards else topology.entering[port]
            step = max(ways, key=lambda way: (way in wanted, min(each.limit for each in profile.of(way))))
            path.append(step)
            if profile.is_track(step) and not profile.is_measured(step):
                break
            port, metres = topology.joints[step.entry if backwards else step.exit], metres - profile.length(step)
        return path, False

    def _occupation(self, plan: RoutePlan, signal: float, warning: float, course: Course, length: float) -> Occupation:
        figures, pieces = self._figures, self._layout.pieces
        places = self._places(plan.path, signal)
        exit_ = max(end for _, end in places.values())
        beyond = self._places(plan.overlap_path, exit_) if plan.overlap else {}
        throws = [pieces[name].throw_time or 0.0 for name, _ in plan.route.settings]
        setting, release = figures.value("setting time"), figures.value("release time") or 0.0
        passing, arriving = course.at(signal).seconds, course.at(exit_).seconds
        clear = course.at(max([exit_, *(end for _, end in beyond.values())]) + length).seconds
        return Occupation(
            plan.route.name,
            max(throws, default=0.0) if setting is None else setting,
            figures.value("sighting time") or 0.0,
            passing - course.at(signal - warning).seconds,
            arriving - passing,
            clear - arriving,
            release,
            passing,
            tuple(self._blockings(plan, places, beyond, course, length, release)),
        )

    def _places(self, path: Path, start: float) -> dict[str, tuple[float, float]]:
        """Where each section begins and ends. The ways of a swinging overlap are measured each by itself."""
        places: dict[str, tuple[float, float]] = {}
        reached: dict[Port, float] = {}
        for step in path:
            near = reached.get(step.entry, start)
            far = reached[self._topology.ahead(step)] = near + self.profile.length(step)
            low, high = places.get(section := self._topology.section_of[step.piece], (near, far))
            places[section] = low, max(high, far)
        return places

    def _blockings(
        self,
        plan: RoutePlan,
        places: dict[str, tuple[float, float]],
        beyond: dict[str, tuple[float, float]],
        course: Course,
        length: float,
        release: float,
    ) -> Iterator[Blocking]:
        topology, last = self._topology, course.moments[-1]

        def cleared(metres: float) -> float:
            """When the tail has passed."""
            stays = not last.speed and metres + length > last.metres + 1e-6
            return inf if stays else course.at(metres + length).seconds + release

        points = [places[topology.section_of[step.piece]][1] for step in plan.path if not topology.is_plain(step.piece)]
        freed = cleared(max(points)) if self._whole and points else course.at(min(places.values())[0]).seconds
        for stage in plan.stages:
            freed = max([freed, *(cleared(places[name][1]) for name in stage.to_clear)])
            for name in topology.sections_over(stage.path):
                yield Blocking(name, max(freed, cleared(places[name][1])), metres=places[name])
            yield from (Blocking(name, freed, "fouled") for name, port, _ in stage.uses if port is None)
            yield from (Blocking(self._layout.pieces[name].title, freed, lie) for name, lie in stage.settings)
        if plan.overlap:
            freed = max(freed, cleared(max([end for _, end in (*places.values(), *beyond.values())])))
            for name, port, _ in plan.overlap.uses:
                yield Blocking(name, freed, "" if port else "fouled", beyond.get(name))
            yield from (Blocking(self._layout.pieces[name].title, freed, lie) for name, lie in plan.overlap.settings)


def _length(stretches: Iterable[Stretch]) -> float:
    return sum(stretch.length for stretch in stretches)


def _with_limits(stretches: list[Stretch], train: Train) -> list[Stretch]:
    """Where neither the track nor the train has a limit, that of the track before it holds, or else the first."""
    limit = train.fastest or next((stretch.limit for stretch in stretches if stretch.limit < inf), None)
    if limit is None:
        raise FigureLacking("speed", stretches[0].piece)
    if train.fastest:
        return stretches
    return [stretch._replace(limit=(limit := stretch.limit if stretch.limit < inf else limit)) for stretch in stretches]
