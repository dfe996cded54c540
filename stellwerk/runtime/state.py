"""The state of a machine, and the one definition of what a step does to it."""

from collections.abc import Iterable

from stellwerk.machine.transition_system import Action, Case, Cube, Lock, Machine
from stellwerk.runtime.compiled_gates import CompiledGates

_GATE = 2


class State:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._gates = machine.gates
        # Indexed by literal: Python counts the negative ones from the far end.
        self._values = values = bytearray(len(machine.names)) + b"\1" * len(machine.names)
        for gate in machine.gates:
            values[gate] = values[-gate] = _GATE
        self.assign(machine.initially_true)
        self._last_at_rest = b""
        if machine.at_rest:
            self._compiled = CompiledGates.of(machine)
            self.holds = self._holds_compiled  # type: ignore[method-assign]

    def holds(self, cube: Cube) -> bool:
        values = self._values
        for literal in cube:
            value = values[literal]
            if not value or (value == _GATE and any(map(self.holds, self._gates[abs(literal)])) != (literal > 0)):
                return False
        return True

    def _holds_compiled(self, cube: Cube) -> bool:
        values = self._values
        for literal in cube:
            value = values[literal]
            if not value or (value == _GATE and self._is_on(abs(literal)) != (literal > 0)):
                return False
        return True

    def _is_on(self, gate: int) -> bool:
        if gate != self.machine.at_rest:
            return bool(self._compiled[gate](self._values))
        if self._values != self._last_at_rest and self._compiled[gate](self._values):
            self.take_as_at_rest()
        return self._values == self._last_at_rest

    def take_as_at_rest(self) -> None:
        """Spares the long test of that gate, where the caller has just let everything settle."""
        self._last_at_rest = self.save()

    def refusing(self, action: Action) -> list[Lock]:
        return [lock for lock in action.locks if self.holds(lock.cube)]

    def allows(self, action: Action) -> bool:
        holds = self.holds
        if not holds(action.when):
            return False
        for lock in action.locks:  # noqa: SIM110 - the hot path, and twice as fast as all()
            if holds(lock.cube):
                return False
        return True

    def reaches(self, case: Case) -> bool:
        return self.holds(case.cube) and (case.action is None or self.allows(self.machine.actions[case.action]))

    def apply(self, action: Action) -> list[int]:
        """Carry out the effects, and give the literals that became true."""
        values = self._values
        made = [literal for literal, when in action.effects if not when or self.holds(when)]
        changed = [literal for literal in made if not values[literal] and (literal > 0 or -literal not in made)]
        self.assign(changed)
        return changed

    def assign(self, literals: Iterable[int]) -> None:
        values = self._values
        for literal in literals:
            values[literal] = 1
            values[-literal] = 0

    def save(self) -> bytes:
        return bytes(self._values)

    def load(self, saved: bytes) -> None:
        self._values[:] = saved

    def play(self, actions: Iterable[int]) -> bool:
        """Take the actions in turn. False, and stopped there, at the first that is not allowed."""
        for index in actions:
            action = self.machine.actions[index]
            if not self.allows(action):
                return False
            self.apply(action)
        return True
