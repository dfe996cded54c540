"""The engine of a machine that settles after each command."""

from collections.abc import Iterable, Sequence

from stellwerk.machine.transition_system import Command, Machine
from stellwerk.model.wording import listing
from stellwerk.runtime.engine import Engine, Event, Refused
from stellwerk.runtime.settling import NeverAtRest, Settler

_MOST_NAMED = 6


class Unsettled(Refused):
    """The move was allowed, but the machine never came to rest after it. It has been taken back."""


class SettlingEngine(Engine):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self._settler = Settler(machine, self.state)

    def perform(self, command: Command) -> list[Event]:
        events: list[Event] = []
        before, index = self.state.save(), self.choose(command)
        self._take(index, events)
        try:
            return self._follow(events[0].changed, events)
        except NeverAtRest as error:
            self.state.load(before)
            names = list(dict.fromkeys(self.machine.actions[i].commands[0][1] for i in error.actions))[:_MOST_NAMED]
            raise Unsettled(f"the logic never settles after this move: {listing(names)} would never stop") from None

    def settle(self) -> list[Event]:
        try:
            return self._follow(self.machine.state_variables(), [])
        except NeverAtRest:
            raise Unsettled("the logic never settles from here") from None

    def _follow(self, changed: Iterable[int], events: list[Event]) -> list[Event]:
        def take(index: int) -> Sequence[int]:
            self._take(index, events)
            return events[-1].changed

        if self.comes_to_rest:
            self._settler.come_to_rest(changed, take)
            if self.settles:
                self._settler.let_time_pass(take)
        return events


def engine_for(machine: Machine) -> Engine:
    return SettlingEngine(machine) if machine.at_rest else Engine(machine)
