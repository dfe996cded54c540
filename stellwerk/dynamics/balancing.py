"""Koref's steady running: where effort and resistance balance. The train needs its traction."""

from math import inf

from stellwerk.dynamics.forces import per_mille, tractive_effort, under_power
from stellwerk.dynamics.steady_steps import first_where
from stellwerk.model.motion.trains import GRAVITY, Train

_FASTEST = 200.0
_SCAN = 0.1


def balancing_gradient(train: Train, speed: float) -> float:
    """In ‰: the gradient on which the train just holds that speed."""
    return under_power(train)(speed, 0) / per_mille(train)


def balancing_speed(train: Train, gradient: float) -> float:
    """The speed at which a train that starts on the gradient settles, whatever its limit. 0 if it cannot start."""
    acceleration = under_power(train)

    def slows(speed: float) -> bool:
        return acceleration(speed, gradient) <= 0

    above = next((step * _SCAN for step in range(round(_FASTEST / _SCAN)) if slows(step * _SCAN)), inf)
    return first_where(slows, above - _SCAN, above) if 0 < above < inf else above


def greatest_load(train: Train, speed: float, gradient: float) -> float:
    """The tonnes, of vehicles like its own load, that the engine hauls up the gradient at that speed."""
    assert train.traction and train.engine and train.load, "the train has no engine and load"
    pull = tractive_effort(train.traction)(speed) / GRAVITY
    pull -= train.engine.mass * (train.engine.resistance.at(speed) + gradient)
    for_each_tonne = train.load.resistance.at(speed) + gradient
    return max(pull, 0) / for_each_tonne if for_each_tonne > 0 else inf
