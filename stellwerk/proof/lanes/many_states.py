"""Many states of a machine at once. Each has a *lane*: one bit in the large integer that stands for a literal."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from stellwerk.machine.transition_system import Case, Clause, Cube, Effect, Machine
from stellwerk.solver.sat import Deadline


class _Rule(NamedTuple):
    when: Cube
    needed: Cube
    locks: list[Cube]
    effects: list[Effect]
    stale: set[int]
    work: int


class Rules(dict[int, _Rule]):
    """Each action by its index, in the form that is quickest to take. It does not write the `ignored` ghosts."""

    def __init__(self, machine: Machine, ignored: Set[int] = frozenset()) -> None:
        self.machine = machine
        self.gates: dict[int, tuple[list[int], list[Cube]]] = {}
        self.ignored = ignored
        self._readers: dict[int, list[int]] = defaultdict(list)
        self._above: dict[int, set[int]] = {}
        for gate, cubes in machine.gates.items():
            self.gates[gate] = [cube[0] for cube in cubes if len(cube) == 1], [cube for cube in cubes if len(cube) != 1]
            for variable in {abs(literal) for cube in cubes for literal in cube}:
                self._readers[variable].append(gate)

    def __missing__(self, index: int) -> _Rule:
        action = self.machine.actions[index]
        needed = tuple(-lock.cube[0] for lock in action.locks if len(lock.cube) == 1)
        locks = list(dict.fromkeys(lock.cube for lock in action.locks if len(lock.cube) != 1))
        # The positive effects come last, and so win.
        effects = sorted({effect for effect in action.effects if abs(effect.literal) not in self.ignored})
        stale = set[int]().union(*[self._gates_above(abs(literal)) for literal, _ in effects])
        work = 3 + len(needed) // 8 + len(locks) // 3 + len(effects)
        rule = self[index] = _Rule(action.when, needed, locks, effects, stale, work)
        return rule

    def _gates_above(self, variable: int) -> set[int]:
        if variable not in self._above:
            readers = self._readers.get(variable, ())
            self._above[variable] = set(readers).union(*map(self._gates_above, readers))
        return self._above[variable]


class ManyStates(dict[int, int]):
    """For each literal, the lanes in which it holds. All begin at the machine's start."""

    def __init__(self, rules: Rules, lanes: int) -> None:
        self._rules = rules
        self._known_gates: set[int] = set()
        self.everywhere = (1 << lanes) - 1
        self.work = 0

    def __missing__(self, literal: int) -> int:
        variable, everywhere = abs(literal), self.everywhere
        if gate := self._rules.gates.get(variable):
            lanes = reduce(or_, map(self.__getitem__, gate[0]), 0)
            for cube in gate[1]:
                lanes |= self.holding(cube, everywhere)
            self._known_gates.add(variable)
            self.work += 2 + len(gate[0]) // 8 + len(gate[1]) // 2
        else:
            lanes = everywhere if variable in self._rules.machine.initially_true else 0
        self[variable], self[-variable] = lanes, lanes ^ everywhere
        return self[literal]

    def holding(self, cube: Cube, lanes: int) -> int:
        for literal in cube:
            if not (lanes := lanes & self[literal]):
                break
        return lanes

    def failing(self, clause: Clause) -> int:
        lanes = self.everywhere
        for literal in clause:
            if not (lanes := lanes & self[-literal]):
                break
        return lanes

    def reaching(self, cases: Iterable[Case]) -> int:
        found = 0
        for cube, action in cases:
            self.work += 1
            if lanes := self.holding(cube, self.everywhere):
                found |= lanes if action is None else self._allowing(self._rules[action], lanes)
        return found

    def take(self, action: int, lanes: int) -> int:
        """Take the action in those of the lanes that allow it, and give them."""
        rule, holding = self._rules[action], self.holding
        self.work += 1
        if not (lanes := self._allowing(rule, lanes)):
            return 0
        for literal, where in [(made, holding(when, lanes) if when else lanes) for made, when in rule.effects]:
            if where and (changed := where & self[-literal]):
                self[literal] ^= changed
                self[-literal] ^= changed
        for gate in (stale := self._known_gates & rule.stale):
            del self[gate], self[-gate]
        self._known_gates -= stale
        return lanes

    def _allowing(self, rule: _Rule, lanes: int) -> int:
        for literal in rule.when:
            if not (lanes := lanes & self[literal]):
                return 0
        self.work += rule.work
        lanes = reduce(and_, map(self.__getitem__, rule.needed), lanes)
        for cube in rule.locks if lanes else ():
            refused = lanes
            for literal in cube:
                if not (refused := refused & self[literal]):
                    break
            else:
                if not (lanes := lanes ^ refused):
                    break
        return lanes


def thinned(rules: Rules, run: Sequence[int], cases: Sequence[Case], tally: Deadline) -> list[int]:
    """The run without its needless steps, and those that only they made possible. Each lane leaves out other steps."""

    def trying(offered: Sequence[int]) -> tuple[int, list[int]]:
        states = ManyStates(rules, len(run))
        taken = list(map(states.take, run, offered))
        tally.spend(states.work)
        return states.reaching(cases), taken

    while True:
        everywhere = (1 << len(run)) - 1
        if not (spare := trying([everywhere ^ 1 << step for step in range(len(run))])[0]):
            return list(run)
        # Lane n leaves out each spare step from step n on. The lowest lane that arrives has left out the most.
        arrived, taken = trying(
            [everywhere & -2 << step if spare >> step & 1 else everywhere for step in range(len(run))]
        )
        run = [index for index, where in zip(run, taken, strict=True) if where & arrived & -arrived]
