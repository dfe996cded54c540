"""Bounded search for a run that reaches a case. Finding none proves nothing."""

from collections.abc import Callable, Sequence

from stellwerk.machine.transition_system import Case, Machine
from stellwerk.proof.cone_of_influence import Cone
from stellwerk.proof.locality import Clauses
from stellwerk.proof.symbolic_state import SymbolicState
from stellwerk.runtime.state import State
from stellwerk.solver.logic import FALSE, TRUE, Logic
from stellwerk.solver.sat import Deadline

_CHOICES_IN_A_CHARGE = 100


class BoundedSearch:
    """Runs of the actions of a part, in sweeps: each sweep offers every action once, in order.

    A sweep holds many steps, so long runs are found at little depth; and any run of n steps fits in n sweeps.
    With `anywhere`, each question names the state that it starts from.
    An `invariant` is stated again and again along the way. It takes no run away, and spares the solver most dead ends.
    """

    def __init__(
        self, machine: Machine, part: Cone, deadline: Deadline, anywhere: bool = False, invariant: Clauses | None = None
    ) -> None:
        self._machine = machine
        self._part = part
        self._deadline = deadline
        self._logic = logic = Logic(deadline, is_hard=invariant is not None)
        self._invariant = invariant
        self._written: set[int] = set()
        self._free_start = free = dict[int, int]()

        # Not a method: that would make a cycle, and keep the solver's memory until the collector next ran.
        def start(variable: int) -> int:
            if anywhere:
                return free.setdefault(variable, logic.new_variable())
            return TRUE if machine.holds_initially(variable) else FALSE

        self._state = SymbolicState(logic, machine, start)
        self._choices: list[tuple[int, int]] = []
        self._goals: dict[Case, int] = {}
        self.sweeps = 0
        self.gave_up = False
        """Whether the last `find` ran out of effort."""

    def deepen(self, sweeps: int, is_ordered: bool = False) -> None:
        machine, state = self._machine, self._state
        while self.sweeps < sweeps:
            self._deadline.check()
            # Every other sweep runs backwards, unless the actions are in the order that a run will take.
            for index in self._part.actions[:: -1 if self.sweeps % 2 and not is_ordered else 1]:
                action = machine.actions[index]
                if (choice := state.chosen(action)) != FALSE:
                    self._choices.append((choice, index))
                    state.update(written := state.after([(choice, action)], self._is_kept))
                    self._written.update(written)
                    if not len(self._choices) % _CHOICES_IN_A_CHARGE:
                        self._pause()
            self._pause()
            self.sweeps += 1
            self._goals.clear()

    def _pause(self) -> None:
        self._state_invariant()
        self._deadline.spent += self._state.terms_read
        self._state.terms_read = 0
        self._logic.charge()

    def _is_kept(self, variable: int) -> bool:
        return variable in self._part.variables or (not self._part.whole and variable not in self._machine.ghosts)

    def _state_invariant(self) -> None:
        """Those of its clauses that speak of what has been written since the last time."""
        if (invariant := self._invariant) is None:
            return
        numbers = invariant.mentioning(self._written)
        kept = filter(self._is_kept, sorted(invariant.variables_of(numbers)))
        now = {sign * variable: self._state[sign * variable] for variable in kept for sign in (1, -1)}
        for number in sorted(numbers):
            self._logic.require([now.get(literal, TRUE) for literal in invariant.all[number]])
        self._written.clear()
        self._deadline.spend(2 * len(numbers))

    def find(self, cases: Sequence[Case], effort: int, start: State | None = None) -> list[int] | None:
        """Some run after which one of the cases is reached."""
        answer = self._logic.solve(self._question(cases, start), effort)
        self.gave_up = answer is None
        return self._run(self._logic.model()) if answer else None

    def shorter(
        self, cases: Sequence[Case], below: int, effort: int, start: State | None = None
    ) -> tuple[bool, list[int] | None]:
        """Whether the search was exhaustive, and the shortest run in these sweeps if it has under `below` steps."""
        question = self._question(cases, start)
        finished, model = self._logic.fewest([choice for choice, _ in self._choices], question, below, effort)
        return finished, self._run(model) if model else None

    def _question(self, cases: Sequence[Case], start: State | None) -> list[int]:
        self._goals |= {case: self._state.reached([case]) for case in cases if case not in self._goals}
        goal = self._logic.any_of(self._goals[case] for case in cases)
        if start is None:
            return [goal]
        return [goal, *(free if start.holds((variable,)) else -free for variable, free in self._free_start.items())]

    def _run(self, model: Callable[[int], bool]) -> list[int]:
        return [action for choice, action in self._choices if model(choice)]
