"""Timers that outlast the braking of every train."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import ceil

from stellwerk.design.timing.needs import Needs, stated_timer
from stellwerk.dynamics.failures import CannotStop
from stellwerk.model.layout import Layout
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import Route

_SECONDS_A_NOTCH = 5


def times_needed(needs: Needs, plan: RoutePlan) -> Iterator[tuple[str, float]]:
    """Each timer of the route, with the seconds that it needs, if the station's figures tell them."""
    kinds = {"approach timer": needs.approach_timer} | ({"overlap timer": needs.overlap_timer} if plan.overlap else {})
    for kind, needs_of in kinds.items() if plan.path else ():
        with suppress(CannotStop):
            if seconds := max((need.needed for need in needs_of(plan)), default=0):
                yield kind, round(seconds, 3)


def rounded_up(seconds: float) -> float:
    return ceil(seconds / _SECONDS_A_NOTCH) * _SECONDS_A_NOTCH


def with_timers(needs: Needs, layout: Layout, plan: RoutePlan) -> Route:
    """The row gets a timer of its own wherever the station has none that is long enough."""
    own = {
        kind: rounded_up(seconds)
        for kind, seconds in times_needed(needs, plan)
        if (stated := stated_timer(layout, plan.route, kind)) is None or stated.value < seconds
    }
    return replace(plan.route, figures=plan.route.figures | own)
