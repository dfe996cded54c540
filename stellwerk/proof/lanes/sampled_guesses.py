"""New guesses for a small part of a machine, from what random runs never show."""

import random
from collections.abc import Iterable

from stellwerk.machine.transition_system import Clause, Machine
from stellwerk.proof.cone_of_influence import Cone
from stellwerk.proof.lanes.causal_order import awaited_by
from stellwerk.proof.lanes.many_states import ManyStates, Rules
from stellwerk.solver.sat import Deadline

_LANES = 2_048
_SWEEPS = 24


def sampled_guesses(machine: Machine, part: Cone, variables: Iterable[int], deadline: Deadline) -> list[Clause]:
    """Guesses that literals which random runs never show together can never hold together."""
    literals = [sign * variable for variable in sorted(variables) for sign in (1, -1)]
    samples = _samples(machine, part, literals, deadline)
    shown = [literal for literal in literals if samples[literal]]
    deadline.spend(len(shown) ** 2 // 2)
    return [(-literal,) for literal in literals if not samples[literal]] + [
        (-one, -other)
        for index, one in enumerate(shown)
        for other in shown[:index]
        if other != -one and not samples[one] & samples[other]
    ]


def _samples(machine: Machine, part: Cone, literals: list[int], deadline: Deadline) -> dict[int, int]:
    """For each literal, one bit for each lane at the start and after each sweep."""
    chance, states = random.Random(0), ManyStates(Rules(machine), _LANES)
    samples = {literal: states[literal] for literal in literals}
    for _ in range(_SWEEPS):
        deadline.check()
        # Actions that wait for nothing would crowd out the trains, so some lanes take them seldom.
        busy = chance.getrandbits(_LANES)
        for index in chance.sample(part.actions, len(part.actions)):
            offered = chance.getrandbits(_LANES)
            if not awaited_by(machine, machine.actions[index]):
                offered &= busy | chance.getrandbits(_LANES) & chance.getrandbits(_LANES)
            states.take(index, offered)
        samples = {literal: earlier << _LANES | states[literal] for literal, earlier in samples.items()}
        deadline.spend(states.work + len(literals))
        states.work = 0
    return samples
