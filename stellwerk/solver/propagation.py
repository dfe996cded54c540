"""A quick solver for making guesses. No verdict rests on its answers."""

from collections.abc import Iterable, Sequence

_MOST_CONFLICTS = 20_000


class Propagator:
    """Variables are numbered from 1. Those up to `variables` are the caller's."""

    def __init__(self, variables: int) -> None:
        from pysat.solvers import Solver

        self._solver = Solver(name="minisat22")
        self._variables = variables
        self.add((variables, -variables))

    def new_variable(self) -> int:
        self._variables += 1
        return self._variables

    def add(self, clause: Iterable[int]) -> None:
        self._solver.add_clause(list(clause))

    def implied(self, assumptions: Sequence[int]) -> list[int] | None:
        """What unit propagation makes true, apart from what always is. None if it meets a contradiction."""
        is_consistent, literals = self._solver.propagate(assumptions=assumptions)
        return [*assumptions, *literals] if is_consistent else None

    def core(self, assumptions: Sequence[int]) -> list[int] | None:
        """Some of the assumptions that cannot hold together. None if they all can, or if it is too hard to tell."""
        self._solver.conf_budget(_MOST_CONFLICTS)
        if self._solver.solve_limited(assumptions=assumptions) is False:
            return list(self._solver.get_core() or ())
        return None

    def model(self, assumptions: Sequence[int], wishes: Sequence[int] = ()) -> list[int] | None:
        """Every literal that is true in some solution. The solver leans towards the `wishes`."""
        self._solver.set_phases(wishes)
        self._solver.conf_budget(_MOST_CONFLICTS)
        return list(self._solver.get_model()) if self._solver.solve_limited(assumptions=assumptions) else None
