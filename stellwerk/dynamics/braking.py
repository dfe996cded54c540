"""Braking distances and times, in closed form."""

from collections.abc import Iterable
from math import atan, atanh, inf, log1p, sqrt
from typing import NamedTuple

from stellwerk.dynamics.failures import CannotStop
from stellwerk.dynamics.forces import per_mille
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.trains import KMH, Train

_MOST_ITERATIONS = 200


class Deceleration(NamedTuple):
    """In m/s², at v m/s: `constant` + `linear` × v + `square` × v². The constant is positive."""

    constant: float
    linear: float = 0.0
    square: float = 0.0

    def at(self, speed: float) -> float:
        return self.constant + (self.linear + self.square * speed) * speed

    def seconds(self, speed: float) -> float:
        """To a stand."""
        constant, linear, square = self
        if not square:
            return log1p(linear * speed / constant) / linear if linear else speed / constant
        spread, ratio = 4 * constant * square - linear**2, speed / (2 * constant + linear * speed)
        root = sqrt(abs(spread))
        return 2 * (atan if spread > 0 else atanh)(root * ratio) / root if root else 2 * ratio

    def metres(self, speed: float) -> float:
        """To a stand."""
        constant, linear, square = self
        if square:
            return (log1p((linear + square * speed) * speed / constant) - linear * self.seconds(speed)) / (2 * square)
        return (speed - constant * self.seconds(speed)) / linear if linear else speed**2 / (2 * constant)

    def speed_before(self, speed: float, metres: float, at_most: float = inf) -> float:
        """The speed from which the train comes down to `speed` in that distance."""
        if not self.linear and not self.square:
            return min(sqrt(max(speed**2 + 2 * self.constant * metres, 0)), at_most)
        # Newton's method in v², in which the distance is concave, so it closes in from below.
        wanted, found = self.metres(speed) + metres, 0.0
        for _ in range(_MOST_ITERATIONS):
            if (missing := wanted - self.metres(found)) < 1e-9 or found >= at_most:
                break
            found = sqrt(found**2 + 2 * missing * self.at(found))
        return min(found, at_most)


def deceleration(train: Train, stretch: Stretch, metres: float = 0.0) -> Deceleration:
    """Raises CannotStop, with the place `metres`, if the brakes do not hold the train there."""
    assert train.brakes is not None, "the train has no brakes"
    (rate, kind), scale = train.brakes, per_mille(train)
    if kind == "force":
        constant, linear, square = train.resistance
        found = Deceleration(
            scale * (rate + constant + stretch.resistance), scale * linear / KMH, scale * square / KMH**2
        )
    else:
        found = Deceleration(rate + scale * stretch.gradient * (kind == "level"))
    if found.constant < 1e-6:
        raise CannotStop(stretch, metres)
    return found


class Stop(NamedTuple):
    metres: float
    seconds: float


def stop_ahead(train: Train, speed: float, ahead: Iterable[Stretch]) -> Stop:
    """The brakes act from the start of the first stretch. The last stretch goes on for as long as is needed."""
    metres = seconds = 0.0
    slowing = deceleration(train, Stretch(0))
    for stretch in ahead:
        slowing = deceleration(train, stretch, metres)
        if slowing.metres(speed) <= stretch.length:
            break
        left = slowing.speed_before(speed, -stretch.length)
        metres, seconds, speed = metres + stretch.length, seconds + slowing.seconds(speed) - slowing.seconds(left), left
    return Stop(metres + slowing.metres(speed), seconds + slowing.seconds(speed))


def stop_at_end(train: Train, speed: float, in_rear: Iterable[Stretch]) -> Stop:
    """The braking that ends at a given place. The stretches are listed from there backwards, and the last goes on."""
    metres = seconds = reached = 0.0
    slowing = deceleration(train, Stretch(0))
    for stretch in in_rear:
        slowing = deceleration(train, stretch, metres)
        if slowing.metres(speed) - slowing.metres(reached) <= stretch.length:
            break
        before = slowing.speed_before(reached, stretch.length)
        metres, seconds = metres + stretch.length, seconds + slowing.seconds(before) - slowing.seconds(reached)
        reached = before
    return Stop(
        metres + slowing.metres(speed) - slowing.metres(reached),
        seconds + slowing.seconds(speed) - slowing.seconds(reached),
    )
