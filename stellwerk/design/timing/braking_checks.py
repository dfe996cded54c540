"""Holds a station's distances and timers against braking."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import ceil, floor
from typing import Literal, NamedTuple

from stellwerk.design.logic.approach_releases import quickest_releases
from stellwerk.design.routes.station_routes import StationRoutes
from stellwerk.design.timing.needs import Need, Needs
from stellwerk.design.timing.station_trains import BEST_BRAKES, SERVICE_BRAKES, has_speeds, trains_of
from stellwerk.dynamics.braking import deceleration
from stellwerk.dynamics.failures import CannotStop
from stellwerk.model.diagnostics import Finding
from stellwerk.model.distants import repeated_signals
from stellwerk.model.motion.figures import APPROACH_LOCKING, BRAKING
from stellwerk.model.motion.trains import KMH, Train
from stellwerk.model.relay_logic import Relay
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import MAIN
from stellwerk.model.station import Station
from stellwerk.model.wording import listing

Check = Literal["distant-distance", "approach-locking", "approach-timer", "overlap-length", "overlap-timer"]

SHORT_AT_THE_SERVICE_RATE = "it is too short at the service rate, and the file does not say how trains brake"

_ANY_PIECE = re.compile(r"^.* (?=has no (speed|length)$)", re.DOTALL)
_CODES: dict[Check, str] = {
    "distant-distance": "distant-too-close",
    "approach-locking": "approach-too-short",
    "approach-timer": "approach-timer-too-short",
    "overlap-length": "overlap-too-short",
    "overlap-timer": "overlap-timer-too-short",
}


class Comparison(NamedTuple):
    """The worst case of one check, for a route or a stop signal. `gap` says why it is not checked."""

    check: Check
    subject: str
    outcome: Literal["enough", "short", "not checked"]
    need: Need
    gap: str = ""

    @property
    def unit(self) -> str:
        return "s" if self.check.endswith("timer") else "m"


@dataclass(slots=True)
class BrakingReview:
    comparisons: list[Comparison] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def gaps(self) -> dict[Check, dict[str, list[Comparison]]]:
        """What was not checked, by the reason."""
        found: dict[Check, dict[str, list[Comparison]]] = defaultdict(lambda: defaultdict(list))
        for each in (each for each in self.comparisons if each.outcome == "not checked"):
            found[each.check][_ANY_PIECE.sub("some of the track ", each.gap)].append(each)
        return found


def has_figures(station: Station) -> bool:
    """Whether it states a speed, a distance or a time that is there to be checked."""
    layout = station.layout
    if layout is None or station.hump:
        return False
    return has_speeds(layout) or bool(layout.figures.stated) or any(route.figures for route in station.routes)


def review_braking(station: Station, survey: StationRoutes) -> BrakingReview:
    reviewer = _Reviewer(station, survey)
    reviewer.distants()
    for plan in (plan for plan in survey.worked if plan.path):
        reviewer.route(plan)
    return BrakingReview(reviewer.review.comparisons, list(dict.fromkeys(reviewer.review.findings)))


def cannot_stop(train: Train, failure: CannotStop) -> Finding:
    stretch = failure.stretch
    message = (
        f"{train.title} cannot stop on {stretch.piece}, which falls at {-stretch.gradient:g} ‰; "
        f"it brakes at {train.brakes}"
    )
    return Finding("cannot-stop", "error", (stretch.piece,), message, stretch.location)


class _Reviewer:
    def __init__(self, station: Station, survey: StationRoutes) -> None:
        self.review = BrakingReview()
        self._station, self._topology, self._layout = station, survey.topology, survey.topology.layout
        self._needs, self._unsaid = Needs(survey.topology), {item.name for item in station.not_checked}
        self._assumed = {train.name for train in trains_of(self._layout) if not train.brakes}

    @cached_property
    def _at_best(self) -> Needs:
        return Needs(self._topology, BEST_BRAKES)

    def distants(self) -> None:
        placed = [signal for figure, signal in self._layout.figures.stated if figure == "distant distance"]
        for signal in placed:
            self._compare("distant-distance", signal, partial(Needs.distant_distance, signal=signal))
        warned = (repeated_signals(self._topology, s) for s in self._layout.signals.values() if s.repeats)
        for arms in {tuple(each.arms[post]): None for each in warned for post in each.first}:
            if {arm.name for arm in self._topology.posts[self._topology.post_of(arms[0])]}.isdisjoint(placed):
                gap = "the file does not say where the distant signal stands"
                self.review.comparisons.append(
                    Comparison("distant-distance", arms[0], "not checked", Need(Train("")), gap)
                )

    def route(self, plan: RoutePlan) -> None:
        route, post = plan.route, self._topology.ahead(plan.path[-1])
        if self._station.logic:
            self._approach_of_logic(plan)
        elif not self._station.is_mechanical:
            is_unsaid = route.approach is None and APPROACH_LOCKING in self._unsaid
            gap = "the file does not say where it begins" * is_unsaid
            self._compare("approach-locking", route.name, lambda needs: needs.approach_locking(plan), gap)
            self._compare("approach-timer", route.name, lambda needs: needs.approach_timer(plan))
            if plan.overlap:
                self._compare("overlap-timer", route.name, lambda needs: needs.overlap_timer(plan))
        stated = self._layout.figures.stated
        if plan.move_class != MAIN or post not in self._topology.posts:
            return
        if plan.overlap or post in self._topology.overruns or ("overrun speed", route.exit) in stated:
            self._compare("overlap-length", route.name, lambda needs: needs.overlap_length(plan))
        elif ("overrun speed", "") in stated:
            gap = "there is no overlap, and the file names no overrun"
            self.review.comparisons.append(
                Comparison("overlap-length", route.name, "not checked", Need(Train("")), gap)
            )

    @cached_property
    def _time_releases(self) -> dict[str, Relay]:
        """The quickest of each signal that has one."""
        return quickest_releases(self._station.logic) if self._station.logic else {}

    def _approach_of_logic(self, plan: RoutePlan) -> None:
        """The generated plan tells only where the route leads. Its approach and its timer are not the logic's."""
        route = plan.route
        gap = "the proof of relay logic covers only the section in rear of the signal"
        self._compare("approach-locking", route.name, lambda needs: needs.approach_locking(plan), gap)
        if timer := self._time_releases.get(route.entry):
            own = {"approach timer": timer.delay or 0.0}
            timed = replace(plan, route=replace(route, figures=own, cells=dict.fromkeys(own, timer.location)))
            self._compare("approach-timer", route.name, lambda needs: needs.approach_timer(timed))
        else:
            gap = "no timer was recognised as its time release"
            self._compare("approach-timer", route.name, lambda needs: needs.approach_timer(plan), gap)
        if plan.overlap:
            gap = "the timers with which relay logic frees an overlap are not measured"
            self._compare("overlap-timer", route.name, lambda needs: needs.overlap_timer(plan), gap)

    def _compare(self, check: Check, subject: str, needs_of: Callable[[Needs], Iterable[Need]], gap: str = "") -> None:
        try:
            needs = list(needs_of(self._needs))
        except CannotStop as failure:
            self._cannot_stop(failure)
            needs, gap = [Need(Train(""))], f"a train cannot stop on {failure.stretch.piece}"
        short = [] if gap else [need for need in needs if need.shortfall > 0]
        if certain := [need for need in short if need.shortfall > need.doubt]:
            worst = max(certain, key=lambda need: need.shortfall)
            if self._is_error(check, worst, needs_of):
                message = self._message(check, subject, worst)
                subjects = (subject, *worst.place) if check == "approach-locking" else (subject,)
                self.review.findings.append(Finding(_CODES[check], "error", subjects, message, worst.location))
                self.review.comparisons.append(Comparison(check, subject, "short", worst))
                return
            gap = SHORT_AT_THE_SERVICE_RATE
        gaps = [gap, *(need.gap for need in needs), *("some of its track has no length" for _ in short)]
        gaps += ["the file gives no timer" for need in needs if need.given is None]
        worst, gap = max(short or needs, key=lambda need: need.needed), next(filter(None, gaps), "")
        self.review.comparisons.append(Comparison(check, subject, "not checked" if gap else "enough", worst, gap))

    def _cannot_stop(self, failure: CannotStop) -> None:
        for train in self._needs.trains:
            try:
                deceleration(train, failure.stretch)
            except CannotStop:
                is_certain = train.name not in self._assumed or BRAKING not in self._unsaid
                found = cannot_stop(train, failure)
                self.review.findings.append(found if is_certain else replace(found, severity="warning"))

    def _is_error(self, check: Check, need: Need, needs_of: Callable[[Needs], Iterable[Need]]) -> bool:
        """If the file could not say how trains brake, only a distance that no train could do with is an error."""
        if BRAKING not in self._unsaid or need.train.name not in self._assumed:
            return True
        with suppress(CannotStop):
            return not check.endswith("timer") and any(each.shortfall > each.doubt for each in needs_of(self._at_best))
        return False

    def _message(self, check: Check, subject: str, need: Need) -> str:
        assert need.given is not None
        unit, train = "s" if check.endswith("timer") else "m", need.train
        given, needed = f"{floor(round(need.given, 3) * 10) / 10:,g} {unit}", f"{ceil(round(need.needed, 3)):,} {unit}"
        rate = f"the service rate of {SERVICE_BRAKES}" if train.name in self._assumed else str(train.brakes)
        wants = f"{train.title} needs {needed} to stop from {need.speed / KMH:.0f} km/h, braking at {rate}"
        if need.speeds_up:
            limit = f"its limit of {need.speed / KMH:.0f} km/h ends"
            wants = f"{train.title} can be too fast to stop anywhere within {needed}, where {limit}"
        if check == "distant-distance":
            return f"the distant signal stands {given} before signal {subject}, and {wants}"
        if check == "approach-locking":
            wants = f"{train.title} passes the distant signal at {needed}" if need.is_distant else wants
            remedy = f"add {listing(need.place)} to its approach"
            return f"route {subject} has {given} of approach locking, and {wants}; {remedy}"
        if check == "overlap-length":
            over = f" over {listing(need.place)}" * bool(need.place)
            return f"route {subject} has {given} of overlap{over}, and {wants}"
        return f"the {check.replace('-', ' ')} of route {subject} runs for {given}, and {wants}"
