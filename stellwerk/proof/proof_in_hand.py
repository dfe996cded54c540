"""What the proof of one machine teaches about a machine that differs a little. It only changes what is guessed."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from stellwerk.machine.transition_system import Clause, Machine


class ProofInHand(NamedTuple):
    """The guesses that have `fallen`, and the clauses that were `learnt` without a guess, over these `names`."""

    names: list[str]
    fallen: list[Clause]
    learnt: list[Clause]

    @classmethod
    def of(cls, machine: Machine, invariant: Iterable[Clause]) -> "ProofInHand":
        guessed, kept = set(map(_sorted, machine.guesses)), set(map(_sorted, invariant))
        return cls(machine.distinct_names(), sorted(guessed - kept), sorted(kept - guessed))

    def guesses_for(self, machine: Machine) -> list[Clause]:
        """Its own guesses without those that fell, and what was learnt. Variables are matched by their names."""
        numbers = {name: number for number, name in enumerate(machine.distinct_names()) if number not in machine.gates}
        literals = {
            sign * old: sign * numbers[name]
            for old, name in enumerate(self.names)
            if name in numbers
            for sign in (1, -1)
        }
        fallen = set(_renamed(self.fallen, literals))
        return [*(guess for guess in machine.guesses if guess not in fallen), *_renamed(self.learnt, literals)]


def _sorted(clause: Iterable[int]) -> Clause:
    return tuple(sorted(set(clause)))


def _renamed(clauses: Iterable[Clause], literals: Mapping[int, int]) -> Iterator[Clause]:
    return (_sorted(map(literals.__getitem__, c)) for c in clauses if all(literal in literals for literal in c))
