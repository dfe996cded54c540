"""Bounded search for a run that reaches a case. Finding none proves nothing."""

from collections.abc import Callable, Sequence

from stellwerk.machine.transition_system import Case, Machine
from stellwerk.proof.cone_of_influence import Cone
from stellwerk.proof.symbolic_state import SymbolicState
from stellwerk.runtime.state import State
from stellwerk.solver.logic import FALSE, TRUE, Logic
from stellwerk.solver.sat import Deadline

_CHOICES_IN_A_CHARGE = 100


class BoundedSearch:
    """Runs of the actions of a part, in sweeps: each sweep offers every action once, in order.

    A sweep holds many steps, so long runs are found at little depth; and any run of n steps fits in n sweeps.
    With `anywhere`, each question names the state that it starts from.
    """

    def __init__(self, machine: Machine, part: Cone, deadline: Deadline, anywhere: bool = False) -> None:
        self._machine = machine
        self._part = part
        self._deadline = deadline
        self._logic = logic = Logic(deadline)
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

    def deepen(self, sweeps: int, is_ordered: bool = False) -> None:
        machine, state, variables = self._machine, self._state, self._part.variables

        def is_kept(variable: int) -> bool:
            return variable in variables or (not self._part.whole and variable not in machine.ghosts)

        while self.sweeps < sweeps:
            self._deadline.check()
            # Every other sweep runs backwards, unless the actions are in the order that a run will take.
            for index in self._part.actions[:: -1 if self.sweeps % 2 and not is_ordered else 1]:
                action = machine.actions[index]
                if (choice := state.chosen(action)) != FALSE:
                    self._choices.append((choice, index))
                    state.update(state.after([(choice, action)], is_kept))
                    if not len(self._choices) % _CHOICES_IN_A_CHARGE:
                        self._logic.charge()
            self.sweeps += 1
            self._goals.clear()

    def find(self, cases: Sequence[Case], effort: int, start: State | None = None) -> list[int] | None:
        """Some run after which one of the cases is reached."""
        question = self._question(cases, start)
        return self._run(self._logic.model()) if self._logic.solve(question, effort) else None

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
