"""The clauses that induction has accepted, and the cases that they rule out."""

from collections.abc import Iterable, Sequence
from itertools import filterfalse

from stellwerk.machine.transition_system import Case, Clause, Machine
from stellwerk.proof.clause_shortcuts import ClauseShortcuts
from stellwerk.proof.cone_of_influence import Dependencies
from stellwerk.proof.induction import Induction, assume
from stellwerk.proof.locality import Clauses, batches
from stellwerk.proof.symbolic_state import SymbolicState
from stellwerk.proof.two_cores import map_on_two_cores
from stellwerk.solver.logic import Logic
from stellwerk.solver.sat import Deadline

_GOALS_IN_A_BATCH = 200
_WORK_FOR_A_GOAL = 200


class Invariant:
    """Clauses that hold at the start, and after every action if they all held before it.

    With `thorough`, a method uses every clause at once: slower, but no distant clause is left out.
    """

    def __init__(self, dependencies: Dependencies, deadline: Deadline) -> None:
        self._dependencies = dependencies
        self._deadline = deadline
        self.known = Clauses()

    def trying(self, guesses: Iterable[Clause], thorough: bool = False) -> Induction:
        machine, known = self._dependencies.machine, set(self.known.all)
        fresh = [clause for clause in _usable(machine, guesses) if clause not in known]
        clauses = Clauses([*self.known.all, *fresh])
        return Induction(self._dependencies, clauses, len(self.known.all), self._deadline, thorough)

    def adopt(self, induction: Induction) -> None:
        """Finish the induction, and add those of its guesses that are inductive together."""
        while not induction.is_settled:
            induction.next_round()
        if not induction.dropped and not self.known.all:
            self.known = induction.clauses
            return
        known, tried = set(self.known.all), enumerate(induction.clauses.all)
        self.known.extend(
            [clause for number, clause in tried if number not in induction.dropped and clause not in known]
        )

    def excluding(self, goals: Sequence[Sequence[Case]], thorough: bool = False) -> list[bool]:
        """For each list of cases, whether no state of the invariant reaches any."""
        machine, known = self._dependencies.machine, self.known
        variables = {index: self._dependencies.place_of(cases) for index, cases in enumerate(goals)}
        shortcuts = ClauseShortcuts(machine, known)

        def excluded_among(batch: list[int]) -> list[int]:
            now = SymbolicState(Logic(self._deadline.tally()), machine)
            asked = {index: [now.reached([c]) for c in goals[index] if not shortcuts.excludes(c)] for index in batch}
            if doubtful := [case for index in batch if asked[index] for case in goals[index]]:
                assume(
                    now, known, known.everything() if thorough else known.near(self._dependencies.of_cases(doubtful))
                )
            return [index for index in batch if all(now.logic.solve((literal,)) is False for literal in asked[index])]

        self._deadline.check()
        self._deadline.spent += _WORK_FOR_A_GOAL * len(goals) + len(known.all)
        groups = batches(variables, max(len(goals), 1) if thorough else _GOALS_IN_A_BATCH)
        excluded = set[int]().union(*map_on_two_cores(excluded_among, groups))
        return [index in excluded for index in range(len(goals))]


def _usable(machine: Machine, guesses: Iterable[Clause]) -> list[Clause]:
    """Each once and sorted, without those that are false at the start or cannot be false at all."""
    clauses = dict.fromkeys(guess if len(guess) == 2 and guess[0] < guess[1] else _sorted(guess) for guess in guesses)
    literals = set[int]().union(*clauses)
    if gates := machine.gates.keys() & map(abs, literals):
        raise ValueError(f"a guess names a gate: {min(gates)}")
    at_start = set(filter(machine.holds_initially, literals))
    holding = filterfalse(at_start.isdisjoint, clauses)
    return [c for c in holding if (c[0] != -c[1] if len(c) == 2 else len(set(map(abs, c))) == len(c))]


def _sorted(guess: Clause) -> Clause:
    """One that is sorted already is kept, and not its copy."""
    return guess if (ordered := tuple(sorted(set(guess)))) == guess else ordered
