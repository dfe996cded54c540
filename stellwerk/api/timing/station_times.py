"""What a station's locking costs: how long each route is occupied, and the headway of each pair."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from stellwerk.api.braking_scope import braking_review
from stellwerk.design.routes.station_routes import StationRoutes, station_routes
from stellwerk.design.timing.blocking_times import FigureLacking, Journey, Journeys
from stellwerk.design.timing.braking_checks import BrakingReview, Comparison, cannot_stop
from stellwerk.design.timing.headways import Headway, Occupation, headway_over_journey, headways
from stellwerk.dynamics.failures import CannotStop, Stalls
from stellwerk.dynamics.running import Method
from stellwerk.model.diagnostics import Diagnostic, Finding, InputError, Location, input_error
from stellwerk.model.motion.trains import Train
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import MAIN
from stellwerk.model.station import Station
from stellwerk.model.wording import listing, some_of

_ROUTES_IN_A_STAIRWAY = 8
_TIMES = ("setting", "sighting", "release", "reaction")


@dataclass(frozen=True, slots=True)
class Stairway:
    """Two trains over the same routes, the second as close behind the first as the `headway` allows."""

    leader: Journey
    follower: Journey
    headway: Headway


@dataclass(frozen=True, slots=True)
class StationTimes:
    """`occupations` are those of the `train`. In the `headways`, it leads and the `follower` follows.

    A headway is infinite if the leader stays at a buffer stop. `braking` has the checks that `check` makes.
    """

    station: Station
    train: Train
    follower: Train
    occupations: tuple[Occupation, ...]
    headways: tuple[Headway, ...]
    stairway: Stairway | None
    braking: tuple[Comparison, ...]
    findings: tuple[Finding, ...]


def station_times(
    station: Station, train: Train, follower: Train, routes: Sequence[str], method: Method, notes: list[Finding]
) -> StationTimes:
    survey = station_routes(station)
    # The two rows of a swinging overlap are one route, and the first stands for it.
    plans = {plan.route.name: plan.as_set()[0] for plan in survey.worked}
    timer = _Timer(station, survey, method)
    leading = timer.occupations(plans.values(), train)
    following = leading if follower == train else timer.occupations(plans.values(), follower)
    if not leading and not timer.failures:
        raise InputError(
            timer.lacking
            or [Diagnostic("no-routes", "the station has no routes to time", "add signals", Location(station.file))]
        )
    timed = {each.route for each in leading} & {each.route for each in following}
    chain = (
        _named(plans, routes, timed, station) if routes else _longest([plans[name] for name in plans if name in timed])
    )
    stairway = timer.stairway(chain, train, follower) if chain else None
    review = _review(station, survey, train, follower)
    findings = [*timer.failures, *review.findings, *timer.untimed(), *notes, *timer.assumed(plans)]
    return StationTimes(
        station,
        train,
        follower,
        tuple(leading),
        tuple(headways(leading, following)),
        stairway,
        tuple(review.comparisons),
        tuple(sorted(dict.fromkeys(findings), key=lambda f: ("error", "warning", "note").index(f.severity))),
    )


def _review(station: Station, survey: StationRoutes, *trains: Train) -> BrakingReview:
    """A train from another file is checked too. The station was not made for it, so what it lacks is a warning."""
    layout, own = survey.topology.layout, braking_review(station, survey)
    foreign = [train for train in dict.fromkeys(trains) if train.location.file != station.file]
    if not foreign:
        return own
    figures = replace(layout.figures, trains=(*layout.figures.trains, *foreign))
    visited = replace(station, layout=replace(layout, figures=figures))
    review = braking_review(visited)
    more = (replace(finding, severity="warning") for finding in review.findings if finding not in own.findings)
    return BrakingReview(review.comparisons, [*own.findings, *more])


def _named(plans: dict[str, RoutePlan], names: Sequence[str], timed: set[str], station: Station) -> list[RoutePlan]:
    at = Location(station.file)
    for name in (name for name in names if name not in timed):
        cause = f"route {name} could not be timed" if name in plans else f"this station has no route {name}"
        raise input_error("unknown-name", cause, f"name one such as {listing(sorted(timed)[:6], 'or')}", at)
    for before, after in pairwise(names):
        if plans[before].route.exit != plans[after].route.entry:
            cause = f"route {after} does not begin where route {before} ends"
            raise input_error("broken-path", cause, "name the routes in the order in which a train runs them", at)
    return [plans[name] for name in names]


def _longest(plans: Sequence[RoutePlan]) -> list[RoutePlan]:
    """The longest run of main routes that follow each other, taking the first route from each signal."""
    main = [plan for plan in plans if plan.move_class == MAIN] or plans
    first = {plan.route.entry: plan for plan in reversed(main)}

    def chain_from(plan: RoutePlan) -> list[RoutePlan]:
        chain = [plan]
        while len(chain) < _ROUTES_IN_A_STAIRWAY and (onward := first.get(chain[-1].route.exit)):
            if any(onward is earlier for earlier in chain):
                break
            chain.append(onward)
        return chain

    return max(map(chain_from, main), key=len, default=[])


class _Timer:
    def __init__(self, station: Station, survey: StationRoutes, method: Method) -> None:
        self._station, self._layout = station, survey.topology.layout
        self._journeys = Journeys(survey.topology, station.is_mechanical, method)
        self._untimed: dict[Diagnostic, list[str]] = defaultdict(list)
        self.failures: list[Finding] = []

    @property
    def lacking(self) -> list[Diagnostic]:
        return list(self._untimed)

    def occupations(self, plans: Iterable[RoutePlan], train: Train) -> list[Occupation]:
        journeys = (self._journey([plan], train) for plan in plans)
        return [journey.occupations[0] for journey in journeys if journey]

    def stairway(self, plans: Sequence[RoutePlan], train: Train, follower: Train) -> Stairway | None:
        ahead = self._journey(plans, train)
        behind = ahead if follower == train else self._journey(plans, follower)
        return (
            Stairway(ahead, behind, headway_over_journey(ahead.occupations, behind.occupations))
            if ahead and behind
            else None
        )

    def _journey(self, plans: Sequence[RoutePlan], train: Train) -> Journey | None:
        route = plans[0].route
        if not plans[0].path:
            broken = Diagnostic(
                "broken-path", "no path leads from its entry to its exit", "correct the row", route.location
            )
            self._untimed[broken].append(route.name)
            return None
        try:
            return self._journeys.over(plans, train)
        except FigureLacking as lack:
            self._untimed[self._diagnostic(lack)].append(route.name)
        except CannotStop as failure:
            self.failures.append(cannot_stop(train, failure))
        except Stalls as failure:
            stretch = failure.stretch
            place = f"on {stretch.piece}, on a gradient of {stretch.resistance:.3g} ‰"
            message = f"{train.title} stalls {place}, when it takes route {route.name}"
            self.failures.append(
                Finding("train-stalls", "error", (route.name, stretch.piece), message, stretch.location)
            )
        return None

    def _diagnostic(self, lack: FigureLacking) -> Diagnostic:
        remedies = {
            "length": f"give it, as in: track {lack.piece} 400 m",
            "speed": "add a line such as: speed 100 km/h",
            "shunting speed": "add a line such as: shunting speed 25 km/h",
        }
        piece = self._layout.pieces.get(lack.piece)
        cause = f"{piece.title} has no {lack.figure}" if piece else f"the file gives no {lack.figure}"
        return Diagnostic(
            "missing-figure", cause, remedies[lack.figure], piece.location if piece else Location(self._station.file)
        )

    def untimed(self) -> Iterator[Finding]:
        for lack, names in self._untimed.items():
            routes = f"route {names[0]} was" if len(set(names)) == 1 else f"routes {some_of(names)} were"
            message = f"{routes} not timed, because {lack.cause}; {lack.remedy}"
            yield Finding("route-not-timed", "warning", tuple(dict.fromkeys(names)), message, lack.location)

    def assumed(self, plans: dict[str, RoutePlan]) -> Iterator[Finding]:
        figures, profile, texts = self._layout.figures, self._journeys.profile, []
        if unsaid := [word for word in _TIMES if figures.get(f"{word} time") is None]:
            throws = "setting" in unsaid and any(piece.throw_time for piece in self._layout.pieces.values())
            texts.append(
                f"the file gives no {listing(unsaid, 'or')} time, so 0 s was taken"
                + ", or the throw of the points" * throws
            )
        if not figures.has_gradients:
            texts.append("the file gives no gradient, so the track was taken to be level")
        steps = (step for plan in plans.values() for step in (*plan.path, *plan.overlap_path))
        if short := [step.piece for step in steps if not profile.is_track(step) and not profile.is_measured(step)]:
            texts.append(f"no length is given for {some_of(short, 'or')}, so 0 m was taken")
        entries = (plan.route.entry for plan in plans.values() if plan.move_class == MAIN)
        if unwarned := [signal for signal in entries if figures.get("distant distance", signal) is None]:
            texts.append(
                f"no distant distance is given for {some_of(unwarned, 'or')}, "
                "so the approach begins where the train would have to brake"
            )
        if self._station.is_mechanical:
            texts.append(
                "levers work the station, so each route was taken as held until its train has cleared the last points"
            )
        return (Finding("figure-assumed", "note", (), text, Location(self._station.file)) for text in texts)
