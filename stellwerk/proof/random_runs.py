"""Random runs: they refute many wrong guesses at once."""

import random
from collections.abc import Iterable, Sequence

from stellwerk.machine.transition_system import Action, Clause
from stellwerk.runtime.state import State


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
