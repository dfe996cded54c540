"""More guesses for a small machine: the pairs of literals that random runs never show together."""

import random

from stellwerk.machine.system import Clause, Machine
from stellwerk.proof.parts import Part
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline

_RUNS = 40
_STEPS = 120


def sampled_guesses(machine: Machine, part: Part, deadline: Deadline) -> list[Clause]:
    chance, state = random.Random(0), State(machine)
    start = state.save()
    actions = [machine.actions[index] for index in part.actions]
    variables = sorted(part.variables | machine.ghosts if part.whole else part.variables)
    seen = {start}
    for _ in range(_RUNS):
        deadline.check()
        state.load(start)
        # Each run leaves out some actions, or the easy ones would crowd out those that take preparing.
        offered = [action for action in actions if chance.random() < 0.9]
        for _ in range(_STEPS):
            chance.shuffle(offered)
            if action := next(filter(state.allows, offered), None):
                state.apply(action)
                seen.add(state.save())
    samples = list(seen)
    columns = {
        literal: int.from_bytes(bytes(sample[literal] for sample in samples))
        for variable in variables
        for literal in (variable, -variable)
    }
    shown = [literal for literal, column in columns.items() if column]
    return [(-literal,) for literal, column in columns.items() if not column] + [
        (-one, -other)
        for index, one in enumerate(shown)
        for other in shown[:index]
        if other != -one and not columns[one] & columns[other]
    ]
