"""Wagons that roll from a hump, after Ammann, and Baumann's times for the whole task.

Places are those of a wagon's leading axle, in metres from the crest.
"""

from collections.abc import Iterable
from math import sqrt
from typing import NamedTuple

from stellwerk.dynamics.course import Course, Moment
from stellwerk.dynamics.steady_steps import first_where

LIGHT_ENGINE_MINUTES_A_KILOMETRE = 3.6

_SCAN = 1.0
_MOST_SCANNED = 5_000


def roll(pushing_speed: float, ramps: Iterable[tuple[float, float]]) -> Course:
    """Each ramp is a length and the wagon's acceleration on it. The course ends early if the wagon stops."""
    moments = [Moment(0.0, 0.0, pushing_speed)]
    for length, rate in (ramp for ramp in ramps if ramp[0] > 0):
        seconds, metres, speed, _ = moments[-1]
        if (square := speed**2 + 2 * rate * length) <= 0:
            moments.append(Moment(seconds - speed / rate, metres - speed**2 / (2 * rate), 0.0))
            break
        moments.append(Moment(seconds + 2 * length / (speed + sqrt(square)), metres + length, sqrt(square)))
    return Course(tuple(moments))


class Detector(NamedTuple):
    """It is `length` long, and ends `tongue` metres beyond the `toe` of its points."""

    toe: float
    length: float
    tongue: float

    @property
    def start(self) -> float:
        return self.toe + self.tongue - self.length

    @property
    def end(self) -> float:
        return self.toe + self.tongue


def detector_needed(tongue: float, speed: float, throw_time: float) -> float:
    """A throw that starts just before a wagon enters must end before the wagon is at the toe."""
    return tongue + speed * throw_time


def least_interval(bad: Course, good: Course, detector: Detector, wheelbase: float) -> float:
    """At the crest, so that the good runner enters the detector as the last axle of the bad runner leaves it."""
    return bad.at(detector.end + wheelbase).seconds - good.at(detector.start).seconds


def ammanns_interval(bad: Course, good: Course, detector: Detector, wheelbase: float) -> float:
    """His T₀, in which each wagon keeps over the points the speed that it has at the toe."""
    slow, fast = bad.at(detector.toe), good.at(detector.toe)
    blocking = (detector.tongue + wheelbase) / slow.speed + (detector.length - detector.tongue) / fast.speed
    return slow.seconds - fast.seconds + blocking


def catching_up(bad: Course, good: Course, interval: float, wagon_length: float) -> float | None:
    """Where the good runner is when it meets the bad runner ahead of it. None if it does not."""
    last = bad.moments[-1]
    reach = min(last.metres - wagon_length, good.moments[-1].metres)

    def has_met(metres: float) -> bool:
        return good.at(metres).seconds + interval < bad.at(metres + wagon_length).seconds - 1e-6

    steps = min(int(reach / _SCAN) + 1, _MOST_SCANNED)
    for step in range(1, steps + 1):
        if has_met(reach * step / steps):
            return first_where(has_met, reach * (step - 1) / steps, reach * step / steps)
    return max(reach, 0) if not last.speed and good.moments[-1].metres > reach else None


def share_of_partings(one_side: int, other_side: int, tracks: int) -> float:
    """Of successive cuts for different tracks, those that part at points with so many tracks on each side."""
    return 2 * one_side * other_side / (tracks * (tracks - 1))


def gravity_minutes(wagons: int) -> float:
    """Baumann's √(2np), with his p = 1 for the main hump. It includes the pauses."""
    return sqrt(2 * wagons)


def light_engine_minutes(metres: float) -> float:
    return LIGHT_ENGINE_MINUTES_A_KILOMETRE * metres / 1000
