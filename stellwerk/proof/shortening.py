"""From some run to a shortest one."""

from collections.abc import Sequence

from stellwerk.machine.system import Case
from stellwerk.proof.parts import Dependencies
from stellwerk.proof.search import Search
from stellwerk.solver.sat import Deadline

_PART = 600
_EFFORT = 5
# Actions times sweeps: the largest search in which a run is shown to be the shortest of all.
_EXHAUSTIVE = 12_000


class Shortener:
    def __init__(self, dependencies: Dependencies, deadline: Deadline) -> None:
        self._dependencies = dependencies
        self._deadline = deadline

    def shortest(self, run: Sequence[int], cases: Sequence[Case]) -> tuple[Sequence[int], bool]:
        """A run that is no longer, and whether it is certain that none is shorter."""
        part = self._dependencies.around(cases, _PART)
        search = Search(self._dependencies.machine, part, self._deadline)
        for sweeps in (4, len(run) - 1):
            # A shorter run has at most one step fewer than this one, and so needs no more sweeps than that.
            sweeps = min(sweeps, len(run) - 1)
            if sweeps * len(part.actions) > _EXHAUSTIVE:
                break
            search.deepen(sweeps)
            finished, better = search.shorter(cases, len(run), _EFFORT)
            run = run if better is None else better
            if not finished:
                break
            if search.sweeps >= len(run) - 1:
                return run, part.whole
        return run, not run
