"""A train under full power, integrated with steps that suit it, up to the next event."""

from typing import Any

from scipy.integrate import solve_ivp

from stellwerk.dynamics.course import Moment
from stellwerk.dynamics.failures import Stalls
from stellwerk.dynamics.forces import Acceleration
from stellwerk.dynamics.speed_ceiling import Ceiling
from stellwerk.dynamics.steady_steps import longest_time

_METRES_TOLERANCE, _SPEED_TOLERANCE = 1e-3, 2e-5
# A train with next to no power creeps on without end, and the equation is then too stiff to follow.
_AS_GOOD_AS_STANDING = 0.01


def integrate(acceleration: Acceleration, ceiling: Ceiling, start: Moment) -> list[Moment]:
    """Until the train meets the ceiling, or comes to its end. Raises Stalls."""
    track = ceiling.stretch.resistance
    if start.speed <= _AS_GOOD_AS_STANDING and acceleration(_AS_GOOD_AS_STANDING, track) <= 0:
        raise Stalls(ceiling.stretch, start.metres)

    def motion(_: float, state: Any) -> tuple[float, float]:
        speed = max(float(state[1]), 0.0)
        return speed, acceleration(speed, track)

    def reaches_the_end(_: float, state: Any) -> Any:
        return state[0] - ceiling.end

    def meets_the_ceiling(_: float, state: Any) -> Any:
        return state[1] - ceiling.at(state[0])

    def comes_to_a_stand(_: float, state: Any) -> Any:
        return _AS_GOOD_AS_STANDING - state[1]

    events = reaches_the_end, meets_the_ceiling, comes_to_a_stand
    for event in events:
        vars(event).update(terminal=True, direction=1)
    metres = ceiling.end - start.metres
    solved: Any = solve_ivp(
        motion,
        (start.seconds, start.seconds + longest_time(metres)),
        (start.metres, start.speed),
        events=events,
        rtol=1e-9,
        atol=(_METRES_TOLERANCE, _SPEED_TOLERANCE),
        first_step=min(1.05 * metres / start.speed, 8.0) if start.speed > 1 else None,
    )
    moments = list(map(Moment, solved.t[1:].tolist(), *solved.y[:, 1:].tolist())) or [start]
    if not solved.t_events[0].size and not solved.t_events[1].size:
        raise Stalls(ceiling.stretch, moments[-1].metres, moments)
    return moments
