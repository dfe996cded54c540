"""How long each of the controller's timers runs."""

from collections.abc import Mapping, Sequence

from stellwerk.apparatus.controller.timers import Timer
from stellwerk.design.routes.station_routes import StationRoutes
from stellwerk.design.timing.braking_checks import has_figures
from stellwerk.design.timing.needs import Needs, stated_timer
from stellwerk.design.timing.timer_settings import rounded_up, times_needed
from stellwerk.model.station import Station
from stellwerk.model.wording import some_of


class _NotGiven(int):
    """It tells an argument that was left out from the same number given on purpose."""


USUAL_TIME: float = _NotGiven(120)


def timer_lengths(
    station: Station,
    survey: StationRoutes | None,
    timers: Sequence[Timer],
    given: Mapping[str, float],
    notes: list[str],
) -> dict[Timer, float]:
    """The time that is `given` for its kind, or else the station's, or else the usual one or as much more as is needed.

    The `notes` are told of timers that run for less than braking needs.
    """
    lengths = {timer: given[timer.kind] if timer.seconds is None else timer.seconds for timer in timers}
    if station.hump and station.layout:
        return {timer: station.layout.pieces[timer.command[-1]].throw_time or lengths[timer] for timer in timers}
    if survey is None or not has_figures(station):
        return lengths
    needs, plans = Needs(survey.topology), {plan.route.name: plan for plan in survey.worked}
    needed = {name: dict(times_needed(needs, plan)) for name, plan in plans.items()}
    short: dict[str, list[str]] = {}
    for timer in (timer for timer in timers if timer.routes):
        kind = f"{timer.kind} timer"
        if isinstance(lengths[timer], _NotGiven):
            stated = {name: stated_timer(survey.topology.layout, plans[name].route, kind) for name in timer.routes}
            lengths[timer] = max(
                own.value if own else max(USUAL_TIME, rounded_up(needed[name].get(kind, 0)))
                for name, own in stated.items()
            )
        for name in (name for name in timer.routes if round(needed[name].get(kind, 0) - lengths[timer], 3) > 0):
            short.setdefault(kind, []).append(name)
    notes += [
        f"warning: the {kind} runs for less than braking needs at {some_of(names)}" for kind, names in short.items()
    ]
    return lengths
