"""Shortens a run as far as possible."""

from collections.abc import Sequence

from stellwerk.machine.transition_system import Case
from stellwerk.proof.bounded_search import BoundedSearch
from stellwerk.proof.cone_of_influence import Dependencies
from stellwerk.solver.sat import Deadline

_PART = 500
_SWEEPS = 6
# Actions times sweeps: the largest search in which a run is shown to be the shortest of all.
_EXHAUSTIVE = 1_000
_EXHAUSTIVE_IF_INSISTING = 12_000


class Shortener:
    def __init__(self, dependencies: Dependencies, deadline: Deadline) -> None:
        self._dependencies = dependencies
        self._deadline = deadline

    def shortest(self, run: Sequence[int], cases: Sequence[Case], insist: bool) -> tuple[Sequence[int], bool]:
        """A run of the same length or less, and whether it is certainly the shortest."""
        part = self._dependencies.around(cases, _PART)
        self._deadline.spend(20 * len(part.actions))
        # A long run from beyond the part is unlikely to have a shorter one within it, and showing that is slow.
        if not insist and len(run) > _SWEEPS and not set(run).issubset(part.actions):
            return run, False
        search = BoundedSearch(self._dependencies.machine, part, self._deadline)
        # A shorter run has at most one step fewer than this one, and so needs no more sweeps than that.
        sweeps = min(_SWEEPS, len(run) - 1)
        while True:
            search.deepen(sweeps)
            finished, better = search.shorter(cases, len(run), effort=5 if insist else 1)
            run = run if better is None else better
            sweeps = len(run) - 1
            if finished and search.sweeps >= sweeps:
                return run, part.whole or not run
            if not finished or sweeps * len(part.actions) > (_EXHAUSTIVE_IF_INSISTING if insist else _EXHAUSTIVE):
                return run, False
