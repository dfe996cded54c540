"""Random moves in a simulation, for the careless signalman: which move to make, and a short run to a violation."""

from collections.abc import Sequence
from contextlib import suppress
from hashlib import blake2b
from itertools import accumulate, combinations
from math import log
from random import Random

from stellwerk.machine.transition_system import Command, Machine
from stellwerk.runtime.engine import Refused
from stellwerk.runtime.settling_engine import engine_for

# Faults would soon bring everything to a stand, and are better tested one at a time.
_FAULTS = ("fail", "break")
# Other commands have the weight 1. New trains would soon fill every track, and then no signal could be cleared.
_WEIGHTS = {"start": 0.05, "enter": 0.3, "recall": 0.2}
_RUNS, _DRAWS_IN_A_RUN, MOVES_IN_A_RUN = 200, 3_000, 100
_RUNS_TO_SHORTEN = 5


class RandomMoves:
    def __init__(self, machine: Machine, faults: bool) -> None:
        self._engine = engine_for(machine)
        self._start = self._engine.state.save()
        self._faults = faults
        self._actions = [action for action in machine.actions if self._is_wanted(action.commands[0])]

    def pick(self, allowed: Sequence[Command], choice: int) -> Command | None:
        """The allowed command that this choice stands for.

        Each choice puts all commands in an order of its own (rendezvous hashing). So a choice mostly keeps its
        meaning when earlier moves are removed, which lets hypothesis shrink a run.
        """
        return min(filter(self._is_wanted, allowed), key=lambda command: _rank(command, choice), default=None)

    def short_violation(self) -> list[Command]:
        """The shortest of a few random runs that violate a property, without needless moves. Empty if none is found."""
        chance, found = Random(0), []
        weights = list(accumulate(_WEIGHTS.get(action.commands[0][0], 1) for action in self._actions))
        for _ in range(_RUNS if weights else 0):
            self._engine.state.load(self._start)
            run: list[Command] = []
            for _ in range(_DRAWS_IN_A_RUN):
                (action,) = chance.choices(self._actions, cum_weights=weights)
                if self._engine.state.allows(action):
                    run.append(action.commands[0])
                    if self._violates(run[-1]):
                        found.append(self._shortened(run))
                        break
                    if len(run) == MOVES_IN_A_RUN:
                        break
            if len(found) == _RUNS_TO_SHORTEN:
                break
        return min(found, key=len, default=[])

    def _is_wanted(self, command: Command) -> bool:
        return self._faults or command[0] not in _FAULTS

    def _violates(self, command: Command) -> bool:
        return any(event.violated for event in self._engine.perform(command)) or bool(self._engine.breached())

    def _shortened(self, run: list[Command]) -> list[Command]:
        """Leave out one move or two, for as long as a violation remains."""
        while True:
            gaps = (gap for size in (1, 2) for gap in combinations(range(len(run)), size))
            tries = (self._played([move for index, move in enumerate(run) if index not in gap]) for gap in gaps)
            if not (shorter := next(filter(None, tries), None)):
                return run
            run = shorter

    def _played(self, moves: Sequence[Command]) -> list[Command]:
        """The moves that are not refused, up to the first violation. Empty if there is no violation."""
        self._engine.state.load(self._start)
        made = []
        for move in moves:
            with suppress(Refused):
                is_violation = self._violates(move)
                made.append(move)
                if is_violation:
                    return made
        return []


def _rank(command: Command, choice: int) -> float:
    chance = (int.from_bytes(blake2b(repr((choice, command)).encode(), digest_size=4).digest()) + 1) / 2**32
    return -log(chance) / _WEIGHTS.get(command[0], 1)
