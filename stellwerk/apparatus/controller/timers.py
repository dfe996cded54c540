"""The timers that a proof takes on trust, as apparatus. The controller's clock says when one has run out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Literal, NamedTuple

from stellwerk.apparatus.route_setting.interlocking import RouteSetting
from stellwerk.apparatus.route_setting.route_locking import RouteLock, RouteState
from stellwerk.apparatus.route_setting.sectional_release import SectionalRelease
from stellwerk.machine.transition_system import Action, Command, Cube, Effect, Lock

RUN_OUT = "timeout"
OVERLAP_TIMER = "overlap timer"


class Timer(NamedTuple):
    """It runs while `running` holds, and ends in the command. It serves the `routes`."""

    kind: Literal["approach", "overlap", "throw", "relay"]
    command: Command
    running: Cube
    routes: tuple[str, ...] = ()
    seconds: float | None = None


def add_timers(setting: RouteSetting, release: SectionalRelease) -> list[Timer]:
    actions = setting.railway.builder.machine.actions
    commands: dict[Command, list[Action]] = defaultdict(list)
    for action in actions:
        commands[action.commands[0]].append(action)
    timers = [_approach(setting, name, rows, commands) for name, rows in setting.rows_named.items()]
    overlaps = (hold for hold in setting.holds.all if hold.is_overlap)
    return timers + [_overlap(setting, hold, actions[release.releases[hold]], commands) for hold in overlaps]


def _add(setting: RouteSetting, timer: Timer, name: str, wound: int) -> Timer:
    text = f"of {name} runs out"
    setting.railway.builder.action(Action("timer", text, (timer.command,), timer.running, effects=[Effect(-wound)]))
    return timer


def _approach(
    setting: RouteSetting, name: str, rows: Sequence[RouteState], commands: Mapping[Command, list[Action]]
) -> Timer:
    """It starts when the signal goes back with the route still set."""
    builder = setting.railway.builder
    wound = builder.variable(f"time release of {name} wound")
    for action in commands["set", name]:
        action.effects.append(Effect(wound))
    for action in commands["expire", name]:
        action.locks.append(Lock((wound,), "approach timer", "the time release is still running"))
    running = (builder.gate((row.set, -row.legs[0].shown) for row in rows), wound)
    builder.reading("timer", name, builder.gate([running]), "running", "stopped")
    return _add(setting, Timer("approach", (RUN_OUT, "approach", name), running, (name,)), f"route {name}", wound)


def _overlap(
    setting: RouteSetting, hold: RouteLock, release: Action, commands: Mapping[Command, list[Action]]
) -> Timer:
    """It starts when the route in rear has been released.

    A cancelled route is spared it only if every section of the route is detected, and none has shown a train.
    """
    railway, first = setting.railway, setting.rows[hold.routes[0]].plan.route.name
    wound = railway.builder.variable(f"overlap timer of {first} wound")
    entered = railway.builder.variable(f"a train may be running to the overlap of {first}")
    for row in (setting.rows[index] for index in hold.routes):
        route, sections = row.plan.route, railway.topology.sections_over(row.plan.path)
        circuits = [
            setting.detection.of[name] for name in sections if name in route.sections and name in setting.detection.of
        ]
        for action in commands["set", route.name]:
            action.effects += [Effect(wound), Effect(-entered)]
        for other, circuit in product(setting.rows_named[route.name], circuits):
            circuit.occupied.effects.append(Effect(entered, (other.set,)))
        for action in (action for name in sections for action in commands.get(("fail", name), ())):
            action.effects += [Effect(entered, (other.set,)) for other in setting.rows_named[route.name]]
        for action in commands["cancel", route.name] + commands["expire", route.name]:
            if circuits and len(circuits) == len(sections):
                action.effects.append(Effect(-wound, (-entered, *(-circuit.shows_occupied for circuit in circuits))))
    release.locks.append(Lock((wound,), OVERLAP_TIMER, "the overlap timer is still running"))
    running = (hold.variable, wound, *(-earlier.variable for earlier in hold.after))
    routes = tuple(setting.rows[index].plan.route.name for index in hold.routes)
    return _add(
        setting, Timer("overlap", (RUN_OUT, "overlap", first), running, routes), f"the overlap of route {first}", wound
    )
