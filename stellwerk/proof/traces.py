"""Runs as evidence: replayed on the runtime, pruned, and put into words."""

from collections.abc import Sequence
from dataclasses import replace

from stellwerk.machine.transition_system import Case, Machine, Property
from stellwerk.model.diagnostics import Step
from stellwerk.runtime.state import State


class Replayer:
    """Plays runs from one state: the machine's start, unless another is given."""

    def __init__(self, machine: Machine, start: State | None = None) -> None:
        self._machine = machine
        self._state = State(machine)
        self._start = (start or self._state).save()
        self._has_moved = True
        self._steps: dict[int, Step] = {}

    def case_reached(self, run: Sequence[int], cases: Sequence[Case]) -> Case | None:
        state = self._at_start(will_move=bool(run))
        return next(filter(state.reaches, cases), None) if state.play(run) else None

    def _at_start(self, will_move: bool = True) -> State:
        """A large state takes long to load, and most questions are about the start itself."""
        if self._has_moved:
            self._state.load(self._start)
        self._has_moved = will_move
        return self._state

    def reaching(self, run: Sequence[int], goals: Sequence[Sequence[Case]]) -> list[int]:
        """The indices of the goals in which the run ends."""
        state = self._at_start()
        return [index for index, cases in enumerate(goals) if any(map(state.reaches, cases))] if state.play(run) else []

    def pruned(self, run: Sequence[int], cases: Sequence[Case]) -> list[int]:
        """Leave out each step that is not needed, together with the later ones that only it made possible."""
        state, actions, kept = self._state, self._machine.actions, list(run)
        while True:
            length, index = len(kept), 0
            self._at_start()
            while index < len(kept):
                before = state.save()
                if any(map(state.reaches, cases)):
                    del kept[index:]
                    break
                rest = [action for action in kept[index + 1 :] if state.play((action,))]
                needed = not any(map(state.reaches, cases))
                state.load(before)
                if needed:
                    state.apply(actions[kept[index]])
                    index += 1
                else:
                    kept[index:] = rest
            if len(kept) == length:
                return kept

    def trace(self, run: Sequence[int], case: Case, prop: Property) -> tuple[Step, ...]:
        """The run in words, with the action that the case which it reaches ends in."""
        state, actions = self._state, self._machine.actions
        steps = [self._steps.get(index) or self._step(index) for index in (*run, case.action) if index is not None]
        blamed = None
        if prop.blame:
            self._at_start()
            for number, index in enumerate(run):
                held = state.holds((prop.blame,))
                state.apply(actions[index])
                if state.holds((prop.blame,)):
                    blamed = None
                elif held:
                    blamed = number
        if blamed is not None:
            steps[blamed] = replace(steps[blamed], remark=prop.remark)
        return tuple(steps)

    def _step(self, index: int) -> Step:
        action = self._machine.actions[index]
        self._steps[index] = Step(action.actor, action.text, action.commands[0], "", max(action.commands, key=len))
        return self._steps[index]
