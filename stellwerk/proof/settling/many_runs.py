"""Thousands of runs of a settling machine at once. Each has a lane, which is one bit of a large integer."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from stellwerk.machine.transition_system import Case, Cube, Machine
from stellwerk.runtime.settling import Wakers
from stellwerk.runtime.state import State

_MOST_REPEATS = 24
_DEEPEST_INLINED = 12

_Test = Callable[[list[int]], int]
"""Given the lanes in which each literal holds, and all lanes at 0, it gives those in which a condition does."""


class _Rule(NamedTuple):
    first: int
    allowed: _Test
    effects: list[tuple[int, _Test | None]]


class LaneRules(dict[int, _Rule]):
    """Each action, compiled when it is first asked for. The source is made of numbers alone.

    A move is made only once every lane has come to rest, so the long test for that is left out.
    """

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._gates = machine.gates | {machine.at_rest: ((),)}
        self._uses = Counter(abs(literal) for cubes in self._gates.values() for cube in cubes for literal in cube)
        self._tests: dict[str, _Test] = {}
        self._shared: dict[int, _Test] = {}

    def __missing__(self, index: int) -> _Rule:
        action = self.machine.actions[index]
        locks = (self._joined((-x for x in lock.cube), False, 0) for lock in action.locks)
        allowed = self._compiled("&".join([self._joined(action.when, True, 0), *locks]))
        # The positive effects come last, and so win.
        effects = [(made, self.test(when) if when else None) for made, when in sorted(set(action.effects))]
        self[index] = _Rule(next((x for x in action.when if abs(x) not in self._gates), 0), allowed, effects)
        return self[index]

    def test(self, cube: Cube) -> _Test:
        return self._compiled(self._joined(cube, True, 0))

    def _compiled(self, source: str) -> _Test:
        if source not in self._tests:
            self._tests[source] = eval(f"lambda v: {source}", {"g": self._shared})
        return self._tests[source]

    def _joined(self, literals: Iterable[int], needs_all: bool, depth: int) -> str:
        return _joined([self._term(literal, depth) for literal in literals], needs_all)

    def _term(self, literal: int, depth: int) -> str:
        if (cubes := self._gates.get(abs(literal))) is None:
            return f"v[{literal:d}]"
        if depth and (self._uses[abs(literal)] > 1 or depth > _DEEPEST_INLINED):
            if literal not in self._shared:
                self._shared[literal] = self.test((literal,))
            return f"g[{literal:d}](v)"
        sign, is_on = (1, True) if literal > 0 else (-1, False)
        return _joined([self._joined((sign * x for x in cube), is_on, depth + 1) for cube in cubes], not is_on)


def _joined(terms: list[str], needs_all: bool) -> str:
    """Python's compiler cannot take a very long chain, so one is halved."""
    if len(terms) > 100:
        terms = [_joined(terms[: len(terms) // 2], needs_all), _joined(terms[len(terms) // 2 :], needs_all)]
    return f"({'|&'[needs_all].join(terms)})" if terms else "v[0]" if needs_all else "0"


class ManyRuns:
    """All lanes begin in the same state. One that does not come to rest is no longer `alive`.

    Of the hidden actions, that which was woken first acts first, as in the runtime, or else the `newest_first`.
    """

    def __init__(self, rules: LaneRules, wakers: Wakers, start: State, lanes: int, newest_first: bool) -> None:
        self.newest_first = newest_first
        self.alive = everywhere = (1 << lanes) - 1
        self.late: dict[int, None] = {}
        """The visible actions that may have become due."""
        self.work = 0
        self._rules = rules
        self._wakers = wakers
        self._values = [everywhere, *(everywhere if value else 0 for value in start.save()[1:])]
        self._log: list[tuple[int, int]] = []

    def everywhere(self, *_: object) -> int:
        return self.alive

    def changed(self) -> list[int]:
        """The literals that some action has made true, that still hold in some lane, and that did not at the start."""
        made = dict.fromkeys(literal for index, _ in self._log for literal, _ in self._rules[index].effects)
        return [x for x in made if self._values[x] and not self._rules.machine.holds_initially(x)]

    def reaching(self, test: _Test, case: Case) -> int:
        """`test` is that of the case's cube."""
        lanes = test(self._values) & self.alive
        return lanes & self._rules[case.action].allowed(self._values) if lanes and case.action is not None else lanes

    def move(self, index: int, lanes: int) -> int:
        """Make the move in those of the lanes that allow it, let them come to rest, and give them."""
        rules, values, wakers = self._rules, self._values, self._wakers
        self.work += 4
        if not (moved := lanes & self.alive & rules[index].allowed(values)):
            return 0
        touched = dict.fromkeys(self._take(index, moved))
        waiting = deque(queued := _woken(wakers.quick, touched))
        repeats = dict[int, int]()
        while waiting:
            del queued[hidden := waiting.pop() if self.newest_first else waiting.popleft()]
            first, allowed, _ = rules[hidden]
            self.work += 1
            if values[first] and (taken := allowed(values) & moved):
                repeats[hidden] = repeats.get(hidden, 0) + 1
                if repeats[hidden] > _MOST_REPEATS:
                    self.alive, moved = self.alive & ~taken, moved & ~taken
                for variable in self._take(hidden, taken):
                    touched[variable] = None
                    for other in wakers.quick.get(variable, ()):
                        if other not in queued:
                            queued[other] = None
                            waiting.append(other)
        for hidden in sorted(_woken(wakers.at_rest, touched)):
            if taken := rules[hidden].allowed(values) & moved:
                self._take(hidden, taken)
        self.late |= _woken(wakers.late, touched)
        return moved

    def _take(self, index: int, lanes: int) -> list[int]:
        """Gives the variables that it has changed in some lane."""
        values, changed = self._values, []
        self._log.append((index, lanes))
        for literal, where in [(made, when(values) & lanes if when else lanes) for made, when in self._rules[index][2]]:
            if flipped := where & values[-literal]:
                values[literal] ^= flipped
                values[-literal] ^= flipped
                changed.append(abs(literal))
        self.work += 2
        return changed

    def run_in(self, lanes: int) -> list[int]:
        """All that the lowest of the lanes has done."""
        lane = lanes & -lanes
        return [index for index, taken in self._log if taken & lane]


def _woken(readers: dict[int, list[int]], variables: Iterable[int]) -> dict[int, None]:
    return dict.fromkeys(index for variable in variables for index in readers.get(variable, ()))
