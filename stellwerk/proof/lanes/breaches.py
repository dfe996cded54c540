"""Random runs from where guesses broke. What is inductive holds all the way, so one breach drops many guesses."""

import random
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stellwerk.machine.transition_system import Clause
from stellwerk.proof.lanes.causal_order import awaited_by
from stellwerk.proof.lanes.many_states import ManyStates, Rules
from stellwerk.solver.sat import Deadline

_LANES = 512
_SWEEPS = 2


class Breach(NamedTuple):
    """An action that breaks a guess. It may be where a fault begins.

    The state before it differs from the start by the literals that have `moved`. So many guesses have `fallen` with it.
    """

    action: int
    guess: Clause
    moved: frozenset[int]
    fallen: int = 0


def spread(
    rules: Rules, breaches: Sequence[Breach], actions: Sequence[int], guesses: Mapping[int, Clause], tally: Deadline
) -> tuple[set[int], list[Breach]]:
    """The guesses that fall when the actions follow the breaches, and the breaches with their counts."""
    machine, chance, width = rules.machine, random.Random(0), max(_LANES // len(breaches), 1)
    states = ManyStates(rules, lanes := width * len(breaches))
    blocks = [(1 << width) - 1 << number * width for number in range(len(breaches))]
    for breach, block in zip(breaches, blocks, strict=True):
        for literal in breach.moved:
            states[literal] |= block
            states[-literal] &= ~block
    for breach, block in zip(breaches, blocks, strict=True):
        states.take(breach.action, block)
        if not states.failing(breach.guess) & block:
            raise AssertionError("the solver breaks a guess, and the step itself does not")
    fallen = {number: where for number, guess in guesses.items() if (where := states.failing(guess))}
    for _ in range(_SWEEPS):
        for index in chance.sample(actions, len(actions)):
            offered = chance.getrandbits(lanes)
            if not awaited_by(machine, machine.actions[index]):
                offered &= chance.getrandbits(lanes) & chance.getrandbits(lanes)
            states.take(index, offered)
    fallen |= {n: where | fallen.get(n, 0) for n, guess in guesses.items() if (where := states.failing(guess))}
    tally.spend(states.work + len(guesses))
    counts = (sum(bool(where & block) for where in fallen.values()) for block in blocks)
    return set(fallen), [breach._replace(fallen=count) for breach, count in zip(breaches, counts, strict=True)]
