"""Ways to reach a goal bit by bit, each bit being kept while the next is reached."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from stellwerk.machine.transition_system import Cube, Machine
from stellwerk.proof.settling.held_literals import guard_of

_SLOW, _INDIRECT, _DIRECT = range(3)


class Stage(NamedTuple):
    goal: Cube
    kept: Cube


class Staging:
    """A literal is *slow* if it comes about some time after a move, and *direct* if a move makes it at once."""

    def __init__(self, machine: Machine, held_by: Callable[[int], Cube]) -> None:
        self._at_rest = machine.at_rest
        self._held_by = held_by
        self._ghosts = machine.ghosts
        self._beginnings: dict[int, list[Cube]] = {watch: [] for watch in machine.watches}
        self._kind: dict[int, int] = defaultdict(lambda: _INDIRECT)
        for action in machine.actions:
            for literal, when in action.effects:
                if literal in self._beginnings:
                    self._beginnings[literal].append(tuple(x for x in (*guard_of(action), *when) if x != -literal))
                elif not action.hidden and not when:
                    self._kind[literal] = _SLOW if action.automatic else _DIRECT

    def ways_to(self, goal: Cube) -> Iterator[tuple[Stage, ...]]:
        """The stages that come before the whole goal, in the order in which they are worth trying."""
        watch = next((literal for literal in goal if self._beginnings.get(literal)), 0)
        rest = tuple(literal for literal in goal if literal not in (watch, self._at_rest))
        slow = tuple(literal for literal in rest if self._kind[literal] == _SLOW)
        ways = [*self._ways_to_watch(watch, slow)] if watch else self._orders(rest, ())
        yield from dict.fromkeys((*ways, ()))

    def _ways_to_watch(self, watch: int, also_slow: Cube) -> Iterator[tuple[Stage, ...]]:
        for needs in self._beginnings[watch][:2]:
            earlier = next((literal for literal in needs if self._beginnings.get(literal)), 0)
            literals = tuple(literal for literal in needs if literal != self._at_rest)
            # What a ghost holds rests on guesses, which are wrong just where a fault is.
            held = () if watch in self._ghosts else self._held_by(watch)
            for way in self._ways_to_watch(earlier, also_slow) if earlier else self._orders(literals, also_slow):
                yield (*way, Stage((watch,), (watch, *held)))

    def _orders(self, literals: Cube, also_slow: Cube) -> list[tuple[Stage, ...]]:
        slow, indirect, direct = (
            [x for x in literals if self._kind[x] == kind] for kind in (_SLOW, _INDIRECT, _DIRECT)
        )
        slow += [literal for literal in also_slow if literal not in slow]
        singly = [[literal] for literal in indirect] if len(indirect) <= 2 else [indirect]
        orders = [[slow, *singly, direct], [slow, direct, *singly[::-1]], [[*slow, *indirect], direct]]
        return [_cumulative(order) for order in orders]


def _cumulative(parts: list[list[int]]) -> tuple[Stage, ...]:
    goals = [tuple(literal for part in parts[:end] for literal in part) for end in range(1, len(parts) + 1)]
    return tuple(Stage(goal, goal) for goal, _ in groupby(goals) if goal)
