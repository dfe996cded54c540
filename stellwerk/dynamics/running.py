"""The fastest run over a path: full power up to the limit, and the brakes at the last moment."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from stellwerk.dynamics.course import Course, Moment
from stellwerk.dynamics.failures import Stalls
from stellwerk.dynamics.forces import Acceleration, under_power
from stellwerk.dynamics.speed_ceiling import HAIR, Ceiling, speed_ceiling
from stellwerk.dynamics.steady_steps import by_minutes, in_one_step
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.trains import Train

Method = Literal["exact", "mueller"]

_Stepper = Callable[[Acceleration, Ceiling, Moment], list[Moment]]
_PARTS_OF_A_CURVE = 8


def fastest_run(
    train: Train, stretches: Sequence[Stretch], *, from_rest: bool = True, stops: bool = True, method: Method = "exact"
) -> Course:
    """Unless it starts `from_rest`, the train comes in as fast as it may. Raises Stalls or CannotStop."""
    ceilings, acceleration = speed_ceiling(train, stretches, stops), under_power(train)
    stepper = _stepper(train, method)
    moments = [Moment(0.0, 0.0, 0.0 if from_rest else ceilings[0].at(0))]
    for ceiling in (ceiling for ceiling in ceilings if ceiling.end - ceiling.start > HAIR):
        now, track = moments[-1], ceiling.stretch.resistance
        needed = -ceiling.braking.at(now.speed) if ceiling.braking else 0.0
        if now.speed < ceiling.at(ceiling.start) - HAIR or acceleration(now.speed, track) < needed:
            if now.speed < HAIR and acceleration(0, track) <= 0:
                raise Stalls(ceiling.stretch, now.metres, moments)
            try:
                moments += stepper(acceleration, ceiling, now)
            except Stalls as stall:
                raise Stalls(stall.stretch, stall.metres, (*moments, *stall.moments)) from None
        if moments[-1].metres < ceiling.end - HAIR:
            moments += _along(ceiling, moments[-1])
    return Course(tuple(moments))


def _stepper(train: Train, method: Method) -> _Stepper:
    if train.traction is None:
        return in_one_step
    if method == "mueller":
        return by_minutes
    from stellwerk.dynamics.integration import integrate

    return integrate


def _along(ceiling: Ceiling, start: Moment) -> Iterator[Moment]:
    braking, metres = ceiling.braking, ceiling.end - start.metres
    if braking is None:
        yield Moment(start.seconds + metres / ceiling.speed, ceiling.end, ceiling.speed, "cruising")
        return
    entry, parts = ceiling.at(start.metres), _PARTS_OF_A_CURVE if braking.linear or braking.square else 1
    for part in reversed(range(parts)):
        speed = ceiling.speed + (entry - ceiling.speed) * part / parts
        place = ceiling.end - (braking.metres(speed) - braking.metres(ceiling.speed))
        yield Moment(start.seconds + braking.seconds(entry) - braking.seconds(speed), place, speed, "braking")
