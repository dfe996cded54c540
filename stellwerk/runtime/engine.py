"""Takes commands: refuses them by name, or carries them out with all that follows by itself."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from stellwerk.machine.transition_system import Action, Command, Cube, Lock, Machine, Property
from stellwerk.runtime.state import State


class Refused(Exception):
    """A move was not allowed, and nothing has changed.

    `locks` holds each lock that refused it, with its `name`, `reason` and `location`. It is empty if the move
    made no sense, as when a lever is pulled twice.
    """

    def __init__(self, message: str, locks: Sequence[Lock] = ()) -> None:
        super().__init__(message, locks)
        self.message = message
        self.locks = tuple(locks)

    def __str__(self) -> str:
        lines = [self.message]
        for lock in self.locks:
            name = f"assumption {lock.assumption}" if lock.assumption else lock.name
            lines.append(f"  {lock.location.short}  {name}" if lock.location.line else f"  {name}")
        return "\n".join(dict.fromkeys(lines))


class Event(NamedTuple):
    """An action taken, the properties that it violated, the alarms that it set off, and the literals it made true."""

    action: Action
    violated: Sequence[Property] = ()
    alarms: Sequence[str] = ()
    changed: Sequence[int] = ()

    @property
    def told(self) -> tuple[str, ...]:
        """Its line in a log. A hidden action has none."""
        return () if self.action.hidden else (f"{self.action.actor} {self.action.text}",)


class Engine:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.state = State(machine)
        self.settles = True
        """Whether automatic actions follow at once, or wait for their commands as they do in a proof."""
        self.comes_to_rest = True
        """The same for hidden actions."""
        self.by_command: dict[Command, list[int]] = {}
        self._woken_by: dict[int, list[int]] = defaultdict(list)
        for index, action in enumerate(machine.actions):
            for command in action.commands:
                self.by_command.setdefault(command, []).append(index)
            if action.automatic and not machine.at_rest:
                for variable in machine.support(action.guard_literals()):
                    self._woken_by[variable].append(index)
        self._hazards: dict[int | None, list[tuple[Cube, Property]]] = defaultdict(list)
        for prop in machine.properties:
            for case in () if prop.possible else prop.cases:
                self._hazards[case.action].append((case.cube, prop))

    def choose(self, command: Command) -> int:
        """The action that a known command stands for now. Raises Refused if there is none."""
        actions, state = self.machine.actions, self.state
        indices = self.by_command[command]
        for index in indices:
            if state.allows(actions[index]):
                return index
        for action in (actions[index] for index in indices):
            if state.holds(action.when):
                locks = state.refusing(action)
                raise Refused(f"{action.refusal}: {'; '.join(dict.fromkeys(lock.reason for lock in locks))}", locks)
        for case in self.machine.shorthands.get(command, ()):
            if case.action is not None and state.reaches(case):
                return case.action
        first = actions[indices[0]]
        raise Refused(f"{first.refusal}: {first.otherwise}")

    def perform(self, command: Command) -> list[Event]:
        events: list[Event] = []
        woken = self._take(index := self.choose(command), events)
        for case in self.machine.shorthands.get(command, ()) if index not in self.by_command[command] else ():
            if case.action is not None and self.state.reaches(case):
                woken += self._take(case.action, events)
                # One command breaks one seal.
                events[-1] = events[-1]._replace(action=replace(events[-1].action, sealed=False))
        return self._settle(woken, events) if woken and self.settles else events

    def settle(self) -> list[Event]:
        """Take every automatic action that has been kept waiting."""
        return self._settle([index for index, action in enumerate(self.machine.actions) if action.automatic], [])

    def breached(self) -> list[Property]:
        """The properties that the present state itself violates."""
        return self._violated(None)

    def _settle(self, woken: list[int], events: list[Event]) -> list[Event]:
        actions, allows = self.machine.actions, self.state.allows
        for index in woken:
            if allows(actions[index]):
                woken += self._take(index, events)
        return events

    def _violated(self, action: int | None) -> list[Property]:
        holds = self.state.holds
        return list({id(prop): prop for cube, prop in self._hazards[action] if holds(cube)}.values())

    def _take(self, index: int, events: list[Event]) -> list[int]:
        action, state, alarms = self.machine.actions[index], self.state, self.machine.alarms
        violated = self._violated(index) if index in self._hazards else ()
        noticed = [text for when, text in action.notices if state.holds(when)] if action.notices else ()
        if alarms:
            before = [state.holds((alarm.literal,)) for alarm in alarms]
            changed = state.apply(action)
            heard = [
                alarm.falling if was else alarm.rising
                for alarm, was in zip(alarms, before, strict=True)
                if state.holds((alarm.literal,)) != was
            ]
            events.append(Event(action, violated, [*noticed, *filter(None, heard)], changed))
        else:
            changed = state.apply(action)
            events.append(Event(action, violated, noticed, changed))
        woken_by = self._woken_by
        return [waiting for literal in changed for waiting in woken_by.get(abs(literal), ())]
