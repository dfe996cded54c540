"""A solver that can also be asked what follows at once, and be steered towards certain answers."""

from collections.abc import Sequence

from stellwerk.solver.sat import Solver

_EFFORT = 10


class Propagator(Solver):
    """A question that is too hard counts as one without an answer, so it serves only for making guesses."""

    def implied(self, assumptions: Sequence[int]) -> list[int] | None:
        """What unit propagation makes true, apart from what always is. None if it meets a contradiction."""
        is_consistent, literals = self._minisat.propagate(assumptions=assumptions)
        return [*assumptions, *literals] if is_consistent else None

    def contradiction(self, assumptions: Sequence[int]) -> list[int] | None:
        """Some of the assumptions that cannot hold together."""
        return self.core() if self.solve(assumptions, _EFFORT) is False else None

    def solution(self, assumptions: Sequence[int], wishes: Sequence[int] = ()) -> list[int] | None:
        """Every literal that is true in some solution. The solver leans towards the `wishes`."""
        self._minisat.set_phases(wishes)
        return list(self._minisat.get_model()) if self.solve(assumptions, _EFFORT) else None
