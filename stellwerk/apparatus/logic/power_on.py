"""The state in which the logic comes to rest when the power is switched on."""

from contextlib import suppress

from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.runtime.settling import NeverAtRest, Settler
from stellwerk.runtime.state import State


def switch_on(room: RelayRoom) -> None:
    """Makes that state the machine's start. If the logic never settles, the start is not at rest."""
    machine = room.builder.machine
    state = State(machine)
    settler, pulsed = Settler(machine, state), [room.up[name] for name in room.logic.start_pulses]

    def take(index: int) -> list[int]:
        return state.apply(machine.actions[index])

    with suppress(NeverAtRest):
        state.assign(pulsed)
        settler.come_to_rest(machine.state_variables(), take)
        for literal in pulsed:
            state.assign([-literal])
            settler.come_to_rest([literal], take)
        settler.let_time_pass(take)
    machine.initially_true = {variable for variable in machine.state_variables() if state.holds((variable,))}
    written = {abs(effect.literal) for action in machine.actions for effect in action.effects}
    for variable in (variable for variable in map(abs, room.up.values()) if variable not in written):
        room.builder.guess((), [variable if variable in machine.initially_true else -variable])
