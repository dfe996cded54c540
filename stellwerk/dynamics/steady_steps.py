"""A train under full power, in steps of steady acceleration: Müller's minutes, or one step if it never changes."""

from collections.abc import Callable
from math import inf, sqrt

from stellwerk.dynamics.course import Moment
from stellwerk.dynamics.failures import Stalls
from stellwerk.dynamics.forces import Acceleration
from stellwerk.dynamics.speed_ceiling import HAIR, Ceiling
from stellwerk.model.motion.trains import GRAVITY, KMH

_MINUTE = 60.0
_CRAWL = 0.1
# For his 7 % of rotating mass, Müller rounds the mass term of a minute to half the weight. That is 1 % too little.
_HIS_ROUNDING = 1.07 / (GRAVITY * _MINUTE / KMH / 2000)


def longest_time(metres: float) -> float:
    """A train that takes longer over that distance has stalled."""
    return 10 * _MINUTE + metres / _CRAWL


def in_one_step(acceleration: Acceleration, ceiling: Ceiling, start: Moment) -> list[Moment]:
    rate = acceleration(start.speed, ceiling.stretch.resistance)
    if rate == inf:
        return [start._replace(speed=ceiling.at(start.metres), driving="power")]
    return [_step(rate, inf, ceiling, start)]


def by_minutes(acceleration: Acceleration, ceiling: Ceiling, start: Moment) -> list[Moment]:
    """Müller's ΔV = 2D / (G + m): each minute has the acceleration of the speed at its middle. Raises Stalls."""
    track, moments = ceiling.stretch.resistance, [start]
    while moments[-1].seconds < start.seconds + longest_time(ceiling.end - start.metres):
        last = moments[-1]
        moments.append(now := _step(_at_midpoint(acceleration, last.speed, track), _MINUTE, ceiling, last))
        if now.metres >= ceiling.end - HAIR or now.speed >= ceiling.at(now.metres) - HAIR:
            return moments[1:]
        if now.speed < HAIR:
            break
    raise Stalls(ceiling.stretch, moments[-1].metres, moments[1:])


def _at_midpoint(acceleration: Acceleration, speed: float, track: float) -> float:
    def exceeds(rate: float) -> bool:
        return rate > _HIS_ROUNDING * acceleration(max(speed + rate * _MINUTE / 2, 0), track)

    return first_where(exceeds, -20.0, 20.0)


def _step(rate: float, seconds: float, ceiling: Ceiling, start: Moment) -> Moment:
    """It is cut short at the end of the ceiling, at the ceiling itself, or at a stand."""

    def after(time: float) -> Moment:
        return Moment(
            start.seconds + time, start.metres + (start.speed + rate * time / 2) * time, start.speed + rate * time
        )

    metres = ceiling.end - start.metres
    if (square := start.speed**2 + 2 * rate * metres) > 0:
        seconds = min(seconds, 2 * metres / (start.speed + sqrt(square)))
    else:
        seconds = min(seconds, -start.speed / rate if rate else 0)

    def is_above(time: float) -> bool:
        moment = after(time)
        return moment.speed > ceiling.at(moment.metres)

    return after(first_where(is_above, 0, seconds) if is_above(seconds) else seconds)


def first_where(holds: Callable[[float], bool], low: float, high: float) -> float:
    """By halving. It does not hold at `low`, and holds at `high`."""
    while high - low > 1e-12 * max(1, abs(high)):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
