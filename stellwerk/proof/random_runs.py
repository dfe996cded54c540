"""Random runs: they refute many wrong guesses at once, and suggest new ones for a small machine."""

import random
from collections.abc import Iterable, Sequence

from stellwerk.machine.transition_system import Action, Clause, Machine
from stellwerk.proof.cone_of_influence import Cone
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline

_RUNS = 40
_PASSES = 30


class Samples(dict[int, int]):
    """For each literal, the sampled states in which it holds, as one large integer."""

    def __init__(self, states: Iterable[bytes]) -> None:
        distinct = list(dict.fromkeys(states))
        self._width = len(distinct[0])
        self._table = b"".join(distinct)

    def __missing__(self, literal: int) -> int:
        column = self[literal] = int.from_bytes(self._table[literal % self._width :: self._width])
        return column

    def refute(self, clause: Clause) -> bool:
        failing = -1
        for literal in clause:
            failing &= self[-literal]
        return failing != 0


def random_run(state: State, actions: Sequence[Action], passes: int, chance: random.Random) -> list[bytes]:
    """The states of one random run, which goes through the actions some times, and takes about half that it can."""
    offered, seen = chance.sample(actions, len(actions)), [state.save()]
    for _ in range(passes):
        for action in filter(state.allows, offered):
            if chance.random() < 0.5:
                state.apply(action)
                seen.append(state.save())
    return seen


def sampled_guesses(machine: Machine, part: Cone, deadline: Deadline) -> list[Clause]:
    """Guesses that literals which random runs never show together can never hold together."""
    chance, actions = random.Random(0), [machine.actions[index] for index in part.actions]
    states = []
    for _ in range(_RUNS):
        deadline.check()
        deadline.spend(2 * _PASSES * len(actions))
        states += random_run(State(machine), actions, _PASSES, chance)
    samples = Samples(states)
    literals = [sign * variable for variable in sorted(part.variables) for sign in (1, -1)]
    shown = [literal for literal in literals if samples[literal]]
    return [(-literal,) for literal in literals if not samples[literal]] + [
        (-one, -other)
        for index, one in enumerate(shown)
        for other in shown[:index]
        if other != -one and not samples[one] & samples[other]
    ]
