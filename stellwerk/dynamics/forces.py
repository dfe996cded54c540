"""What drives a train and what holds it back. The train is a point, and the gradient acts at its head."""

from collections.abc import Callable
from functools import partial
from math import inf, sqrt

from stellwerk.model.motion.trains import BOILER_FORMULAS, GRAVITY, KMH, Traction, Train, effort_at

Acceleration = Callable[[float, float], float]
"""From the speed, and the resistance of the track in ‰."""

# The formulas for power give an effort without bound at rest. Holding it below this speed costs under a microsecond.
_CREEP = 1e-4


def tractive_effort(traction: Traction) -> Callable[[float], float]:
    (table, greatest, watts, *_), boiler = traction, BOILER_FORMULAS.get(traction.boiler)

    def least(speed: float) -> float:
        speed = max(speed, _CREEP)
        effort = min(greatest, watts / speed, effort_at(table, speed) if table else inf)
        if boiler:
            kmh = speed / KMH
            steam = boiler.constant + boiler.over_root / sqrt(kmh) + boiler.over_speed / kmh
            return min(effort, steam * traction.heating_surface * GRAVITY)
        return effort

    return partial(effort_at, table) if traction == Traction(table) else least


def under_power(train: Train) -> Acceleration:
    if train.traction is None:
        steady = train.acceleration or inf
        return lambda _speed, _track: steady
    effort, (constant, linear, square) = tractive_effort(train.traction), train.resistance
    per_newton = 1 / (1000 * train.mass * (train.rotating_mass or 1))
    for_each_mille = per_mille(train)

    def acceleration(speed: float, track: float) -> float:
        kmh = speed / KMH
        return effort(speed) * per_newton - for_each_mille * (track + constant + (linear + square * kmh) * kmh)

    return acceleration


def per_mille(train: Train) -> float:
    """The acceleration that a force of 1 ‰ of its weight gives the train."""
    return GRAVITY / 1000 / (train.rotating_mass or 1)
