"""What the checks against braking add to a verdict: findings, assumptions, and what they could not check."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import ceil

from stellwerk.design.routes.station_routes import StationRoutes, station_routes
from stellwerk.design.timing.braking_checks import (
    SHORT_AT_THE_SERVICE_RATE,
    BrakingReview,
    Check,
    has_figures,
    review_braking,
)
from stellwerk.design.timing.station_trains import SERVICE_BRAKES, trains_of
from stellwerk.machine.transition_system import Assumption
from stellwerk.model.station import NotChecked, Station
from stellwerk.model.wording import counted, listing, some_of

SERVICE_BRAKING, NO_REACTION, DRIVING = "service-braking", "no-reaction-time", "way-of-driving"
LEVEL = "level-track"

_MOST_NAMED = 6
_TITLES: dict[Check, tuple[str, str, str]] = {
    "distant-distance": ("the distance of the distant signal", "signal", "signals-obeyed"),
    "approach-locking": ("the length of approach locking", "route", "approach-timer"),
    "approach-timer": ("the approach timer", "route", "approach-timer"),
    "overlap-length": ("the length of the overlap", "route", "signals-obeyed"),
    "overlap-timer": ("the overlap timer", "route", "overlap-timer"),
}
"""For each check: what it is about, what it is made for, and the assumption that it bears out."""

# One check asks for the same review three times, and that of a large station takes a while.
_latest: list[tuple[Station, BrakingReview]] = []


def braking_review(station: Station, survey: StationRoutes | None = None) -> BrakingReview:
    if not has_figures(station):
        return BrakingReview()
    for known, review in _latest[:]:
        if known is station:
            return review
    review = review_braking(station, survey or station_routes(station))
    _latest[:] = [(station, review)]
    return review


def with_braking(station: Station, assumptions: Iterable[Assumption]) -> Iterator[Assumption]:
    """Each assumption says how far it was checked. Those of the checks themselves follow."""
    review = braking_review(station)
    outcomes = Counter[tuple[Check, str]]((each.check, each.outcome) for each in review.comparisons)
    made = [check for check in _TITLES if outcomes[check, "enough"] or outcomes[check, "short"]]
    for assumption in assumptions:
        remarks = [_remark(check, outcomes) for check in made if _TITLES[check][2] == assumption.name]
        yield assumption._replace(text=" ".join((assumption.text, *remarks)))
    if not made or station.layout is None:
        return
    if unbraked := [train.title for train in trains_of(station.layout) if not train.brakes]:
        rate = f"the service rate of {SERVICE_BRAKES} on the level"
        text = f"The file gives no braking for {listing(unbraked)}, so {rate} is taken."
        yield Assumption(SERVICE_BRAKING, text)
    if station.layout.figures.get("reaction time") is None and set(made) - {"overlap-length", "overlap-timer"}:
        yield Assumption(NO_REACTION, "The file gives no reaction time, so the brakes are taken to act at once.")
    if not station.layout.figures.has_gradients:
        yield Assumption(LEVEL, "The file gives no gradient, so the track is taken to be level.")
    if any(check.endswith("timer") for check in made):
        text = "A train runs as fast as it may, and brakes at the last moment. One that crawls can outlast any timer."
        yield Assumption(DRIVING, text)


def bears_on_a_check(station: Station) -> bool:
    """Whether the rate of braking settled any check, or left one open."""
    return any(
        each.outcome != "not checked" or each.gap == SHORT_AT_THE_SERVICE_RATE
        for each in braking_review(station).comparisons
    )


def _remark(check: Check, outcomes: Counter[tuple[Check, str]]) -> str:
    (title, noun, _), short = _TITLES[check], outcomes[check, "short"]
    made = outcomes[check, "enough"] + short
    some = f"{made:,} of " * bool(left := outcomes[check, "not checked"]) + counted(made + left, noun)
    return (
        f"{title.capitalize()} was checked against braking for {some}"
        + f", and is too short for {short:,}" * bool(short)
        + "."
    )


def braking_gaps(station: Station, survey: StationRoutes) -> Iterator[NotChecked]:
    review = braking_review(station, survey)
    for check, by_reason in review.gaps().items():
        (title, noun, _), sentences = _TITLES[check], []
        for reason, comparisons in by_reason.items():
            names = some_of([each.subject for each in comparisons], "and", _MOST_NAMED)
            needed = max(each.need.needed for each in comparisons)
            need = f" Braking needs up to {ceil(round(needed, 3)):,} {comparisons[0].unit}." * bool(needed)
            sentences.append(f"for {noun}{'s' * bool(comparisons[1:])} {names}, because {reason}.{need}")
        yield NotChecked(check, f"{title.capitalize()} was not checked " + " Nor was it checked ".join(sentences))
