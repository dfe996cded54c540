"""Relay logic at work for a client, who reports the sections and perhaps the points."""

from dataclasses import replace

from stellwerk.apparatus.controller.detector_reports import UNKNOWN
from stellwerk.apparatus.controller.points_detection import LOST
from stellwerk.apparatus.controller.timers import RUN_OUT, Timer
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.logic.power_on import switch_on
from stellwerk.machine.transition_system import Action, Command, Effect, Lock
from stellwerk.model.relay_logic import PointsWiring


def add_logic_client(box: Installation, restart: Command, detects_points: bool) -> list[Timer]:
    """Gives the timers. What is added only keeps a signal at danger or a button from working; it frees nothing."""
    builder, room = box.builder, box.room
    silent = {name: builder.variable(f"section {name} unknown") for name in box.tracks.of}
    any_silent = builder.any_of(silent.values())
    restarting = [effect for points in room.logic.points for effect in _add_orders(box, points, detects_points)]
    _add_reports(box, silent)
    restarting += _hold_signals(box, any_silent)
    for index in box.asking:
        if (action := builder.machine.actions[index]).commands[0][0] != "cancel":
            action.locks.append(Lock((any_silent,), "sections", "not every section has reported"))
    forgetting = [*restarting, *map(Effect, silent.values())]
    builder.action(Action("controller", "has lost touch with every section", (UNKNOWN,), effects=forgetting))
    builder.action(Action("controller", "puts every signal to danger", (restart,), effects=restarting))
    timers = []
    for relay in (relay for relay in room.logic.relays if relay.delay is not None):
        action = builder.machine.actions[room.picking[relay.name]]
        action.commands = ((RUN_OUT, "relay", relay.name),)
        timers.append(Timer("relay", action.commands[0], action.when, seconds=relay.delay))
    room.define_rest()
    switch_on(room)
    return timers


def _add_reports(box: Installation, silent: dict[str, int]) -> None:
    """A report may repeat what is known. After a restart, it shows that the section is being watched again."""
    builder = box.builder
    for action in list(builder.machine.actions):
        verb, name = (*action.commands[0], "")[:2]
        if verb in ("occupied", "clear"):
            action.actor, action.text = "detector", f"shows section {name} {verb}"
            action.effects.append(heard := Effect(-silent[name]))
            builder.action(replace(action, text=f"still {action.text}", when=(-action.when[0],), effects=[heard]))
    for name, track in box.tracks.of.items():
        builder.reading("section", name, builder.any_of((-track.clear, silent[name])), "occupied", "clear")


def _hold_signals(box: Installation, any_silent: int) -> list[Effect]:
    """After a restart a signal stays at danger until its relay has dropped. An automatic one waits for a report."""
    builder, effects = box.builder, list[Effect]()
    for name, signal in box.signals.items():
        held, proceed = builder.variable(f"signal {name} held at danger"), box.lineside.proceed[name]
        effects += [Effect(held), *(Effect(-box.room.up[relay]) for relay in signal.cancel)]
        box.room.settles_to(f"hold of signal {name}", -held, (-proceed,))
        first = [box.detected_sections(road.path)[:1] for road in box.roads.get(name, ())[:1]]
        for action in builder.machine.actions if signal.automatic else ():
            if action.commands[0][0] == "clear" and (not any(first) or action.commands[0][1] in first[0]):
                action.effects.append(Effect(-held))
        builder.reading("signal", name, builder.gate([(proceed, -held, -any_silent)]), "clear", "danger")
        if signal.call_on:
            shown = builder.gate([(box.room.closed(signal.call_on), -held, -any_silent)])
            builder.reading("call-on", name, shown, "shown", "dark")
    return effects


def _add_orders(box: Installation, points: PointsWiring, detects_points: bool) -> list[Effect]:
    """The client is told how the points are to lie. Gives the effects that forget what it has reported."""
    builder, room, pieces = box.builder, box.room, box.topology.layout.pieces
    second = builder.variable(f"{box.lineside.title(points)} ordered reverse")
    calls, forgetting = [room.closed(call) for call in points.calls], list[Effect]()
    for piece in points.pieces:
        states = builder.machine.readings["points", piece]
        del states["moving"]
        states |= dict(zip(pieces[piece].positions, (-second, second), strict=True))
    if detects_points:
        forgetting = _add_detection(box, points)
    for literal, call, other in zip((-second, second), calls, calls[::-1], strict=True):
        index = room.settles_to(f"order to {box.lineside.title(points)}", literal, (call, -other))
        builder.machine.actions[index].effects += forgetting
    return forgetting


def _add_detection(box: Installation, points: PointsWiring) -> list[Effect]:
    builder, room, pieces = box.builder, box.room, box.topology.layout.pieces
    reported = {
        piece: [builder.variable(f"{pieces[piece].title} detected {at}") for at in pieces[piece].positions]
        for piece in points.pieces
    }
    for number, name in enumerate(points.detection):
        all_ends = builder.gate([tuple(ends[number] for ends in reported.values())])
        builder.machine.actions[box.lineside.arriving[points.name, number]].when += (all_ends,)
        room.settles_to(name, -room.up[name], (-all_ends,))
    for piece, ends in reported.items():
        builder.reading(
            "detection", piece, builder.any_of(room.up[name] for name in points.detection), "made", "missing"
        )
        for found, own in zip((*pieces[piece].positions, LOST), (*ends, 0), strict=True):
            effects = [Effect(end if end == own else -end) for end in ends]
            text = f"shows {pieces[piece].title} {found if own else 'in no position'}"
            builder.action(Action("detector", text, (("detected", piece, found),), effects=effects))
    return [Effect(-end) for ends in reported.values() for end in ends]
