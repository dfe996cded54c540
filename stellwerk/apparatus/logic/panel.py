"""What the staff can do: press buttons, turn keys, cancel signals and move levers."""

from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.machine.transition_system import Action, Command, Cube, Effect, Lock
from stellwerk.model.layout import TWO_POSITIONS
from stellwerk.model.relay_logic import Button, PointsWiring, SignalWiring

STAFF = "signalman"


def add_panel(room: RelayRoom) -> list[int]:
    """Gives the actions by which the staff may ask for something, as against letting go of a button."""
    logic, actions = room.logic, room.builder.machine.actions
    throws = {
        key: _throwing(points, position)
        for points in logic.points
        for key, position in zip(points.keys, TWO_POSITIONS, strict=False)
    }
    asking = [index for button in logic.buttons for index in _add_button(room, button, throws.get(button.name, ()))]
    asking += [index for points in logic.points if points.is_keyed_directly for index in _add_key(room, points)]
    asking += [_add_cancelling(room, signal) for signal in logic.signals if signal.cancel]
    for lever in logic.levers:
        moving = [i for i, action in enumerate(actions) if ("move", lever.lever) in action.commands]
        asking += moving
        if free := lever.free:
            reason = f"its electric lock is on, since {free.relay} is {'down' if free.is_front else 'up'}"
            for index in moving:
                actions[index].locks.append(Lock((-room.closed(free),), free.relay, reason, lever.location))
    return asking


def _throwing(points: PointsWiring, position: str) -> tuple[Command, ...]:
    return tuple(("throw", name, position) for name in dict.fromkeys((points.name, *points.pieces)))


def _add_button(room: RelayRoom, button: Button, aliases: tuple[Command, ...]) -> list[int]:
    builder, name, on = room.builder, button.name, room.up[button.name]
    locks = []
    if button.opposite:
        locks.append(Lock((room.up[button.opposite],), button.opposite, f"{button.opposite} is on", button.location))
        builder.guess([on, room.up[button.opposite]])

    def add(text: str, commands: tuple[Command, ...], when: Cube, made: Cube, otherwise: str) -> int:
        own, refusal = list(locks) if on in made else [], f"{name} cannot be worked"
        return builder.action(Action(STAFF, text, commands, when, own, list(map(Effect, made)), refusal, otherwise))

    if button.stays:
        return [
            add(f"turns {name} on", (("switch", name, "on"), ("press", name), *aliases), (-on,), (on,), "it is on"),
            add(f"turns {name} off", (("switch", name, "off"), ("press", name)), (on,), (-on,), "it is off"),
        ]
    held = builder.variable(f"button {name} held")
    pressing = add(f"presses {name}", (("press", name), *aliases), (-on,), (on,), "it is pressed already")
    holding = add(f"holds {name} down", (("hold", name),), (-on,), (on, held), "it is pressed already")
    springing = add(f"lets go of {name}", (("release", name),), (on, -held), (-on,), "it is not pressed")
    builder.machine.actions[springing].automatic = True
    add(f"lets go of {name}", (("release", name),), (held,), (-on, -held), "it is not pressed")
    return [pressing, holding]


def _add_key(room: RelayRoom, points: PointsWiring) -> list[int]:
    assert points.free
    lock = Lock((-room.closed(points.free),), points.free.relay, f"{points.free.relay} is down", points.location)
    calls = [room.closed(call) for call in points.calls]
    return [
        room.builder.action(
            Action(
                STAFF,
                f"turns the key of points {points.name} to {position}",
                _throwing(points, position),
                (-wanted,),
                [lock],
                [Effect(-other), Effect(wanted)],
                f"points {points.name} cannot be moved",
                f"they are called {position} already",
            )
        )
        for position, wanted, other in zip(TWO_POSITIONS, calls, calls[::-1], strict=True)
    ]


def _add_cancelling(room: RelayRoom, signal: SignalWiring) -> int:
    knocked, name = [room.up[relay] for relay in signal.cancel], signal.signal
    return room.builder.action(
        Action(
            STAFF,
            f"cancels signal {name}",
            (("cancel", name),),
            (room.builder.any_of(knocked),),
            effects=[Effect(-literal) for literal in knocked],
            refusal=f"signal {name} cannot be cancelled",
            otherwise="it has not been called",
        )
    )
