"""The reports of a hump's detectors, and the clock that ends each throw. They take the place of the cuts."""

from stellwerk.apparatus.controller.timers import RUN_OUT, Timer
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.machine.transition_system import Action, Effect


def add_hump_reports(yard: Yard) -> tuple[list[Timer], list[Effect]]:
    """Gives the timers, and the effects of a restart. After one, no points move until their detector has reported."""
    builder, timers = yard.builder, []
    for name, points in yard.points.items():
        reports = ("occupied", -points.occupied, points.on_entry()), ("clear", points.occupied, points.on_clearing())
        for verb, is_new, effects in reports:
            commands, text = ((verb, points.section),), f"shows section {points.section} {verb}"
            heard = [Effect(-points.silent)]
            builder.action(Action("detector", text, commands, (is_new,), effects=effects + heard))
            builder.action(Action("detector", f"still {text}", commands, (-is_new,), effects=heard))
        timers.append(timer := Timer("throw", (RUN_OUT, "throw", name), (points.moving,)))
        builder.action(
            Action("points", f"{name} finish moving", (timer.command,), timer.running, effects=[Effect(-points.moving)])
        )
    return timers, [Effect(points.silent) for points in yard.points.values()]
