"""A state of a machine as solver literals, and what an action makes of it."""

from collections.abc import Callable, Iterable

from stellwerk.machine.transition_system import Action, Case, Machine
from stellwerk.solver.logic import FALSE, TRUE, Logic


class SymbolicState:
    """Variables get their literals as they are first asked for: from `start` if given, or else free ones."""

    def __init__(self, logic: Logic, machine: Machine, start: Callable[[int], int] | None = None) -> None:
        self.logic = logic
        self.machine = machine
        self.literals: dict[int, int] = {}
        self._start = start or (lambda _: logic.new_variable())
        self.terms_read = 0
        """The work on gates and locks. The solver does not see that which folds to a constant."""
        self._allowed: dict[int, int] = {}
        self._gates_reading: dict[int, set[int]] = {}

    def __getitem__(self, literal: int) -> int:
        variable = abs(literal)
        value = self.literals.get(variable)
        if value is None:
            cubes = self.machine.gates.get(variable)
            if cubes is None:
                value = self._start(variable)
            else:
                value = self.logic.any_of([self.cube(cube) for cube in cubes])
                self.terms_read += len(cubes)
                for cube in cubes:
                    for read in cube:
                        self._gates_reading.setdefault(abs(read), set()).add(variable)
            self.literals[variable] = value
        return value if literal > 0 else -value

    def cube(self, literals: Iterable[int]) -> int:
        return self.logic.all_of([self[literal] for literal in literals])

    def guard(self, action: Action) -> list[list[int]]:
        """The clauses that all hold when the action is allowed."""
        return [[self[literal]] for literal in action.when] + [
            [-self[literal] for literal in lock.cube] for lock in action.locks
        ]

    def chosen(self, action: Action) -> int:
        """A new literal that can be true only where the action is allowed."""
        needed = {self[literal] for literal in action.when}
        if FALSE in needed:
            return FALSE
        self.terms_read += len(action.locks)
        needed.update([-self[lock.cube[0]] for lock in action.locks if len(lock.cube) == 1])
        longer = [[-self[literal] for literal in lock.cube] for lock in action.locks if len(lock.cube) != 1]
        if FALSE in needed or any(all(literal == FALSE for literal in clause) for clause in longer):
            return FALSE
        choice = self.logic.new_variable()
        self.logic.add_all([(-choice, literal) for literal in needed if literal != TRUE])
        for clause in longer:
            self.logic.require((-choice, *clause))
        return choice

    def reached(self, cases: Iterable[Case]) -> int:
        """A literal that can be true exactly where one of the cases is reached. Its negation means nothing."""
        literals = []
        for cube, action in cases:
            if action is not None and action not in self._allowed:
                self._allowed[action] = self.chosen(self.machine.actions[action])
            literals.append(self.logic.all_of((self.cube(cube), TRUE if action is None else self._allowed[action])))
        return self.logic.any_of(literals)

    def after(self, taken: Iterable[tuple[int, Action]], kept: Callable[[int], bool] = bool) -> dict[int, int]:
        """The new literal of each `kept` variable that is written, if each action is taken where its literal holds."""
        raised: dict[int, list[int]] = {}
        for choice, action in taken:
            for literal, when in action.effects:
                if kept(abs(literal)):
                    condition = self.logic.all_of((choice, *[self[read] for read in when])) if when else choice
                    raised.setdefault(literal, []).append(condition)
        logic = self.logic
        return {
            variable: logic.any_of(
                (*raised.get(variable, ()), logic.all_of((self[variable], *[-c for c in raised.get(-variable, ())])))
            )
            for variable in dict.fromkeys(map(abs, raised))
        }

    def update(self, values: dict[int, int]) -> None:
        stale = [variable for variable, value in values.items() if self.literals.get(variable) != value]
        self.literals.update(values)
        self._allowed.clear()
        for variable in stale:
            for gate in self._gates_reading.pop(variable, ()):
                if self.literals.pop(gate, None) is not None:
                    stale.append(gate)
