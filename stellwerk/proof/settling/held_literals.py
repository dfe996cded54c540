"""Guesses of the form "while this watch is on, that literal holds".

A literal is held if it is true when the watch begins, and each action that could make it false either ends the watch or
is barred by other held literals. That stays so in whatever order the hidden actions come. Only those that rule out
some hazard are offered.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from stellwerk.machine.transition_system import Action, Case, Clause, Cube, Machine
from stellwerk.solver.propagation import Propagator
from stellwerk.solver.sat import Deadline

_FIRST_MODELS = 3
_NEVER = 0
"""It stands for the whole of a watch that cannot begin."""


class _Change(NamedTuple):
    """An effect: its action, and the single literals that hold when it takes place."""

    action: Action
    needs: Cube


class HeldLiterals:
    def __init__(self, machine: Machine, known: Iterable[Clause], deadline: Deadline) -> None:
        self._machine = machine
        self._deadline = deadline
        self._solver = _solver_of(machine, known, deadline.tally())
        self._watches = frozenset(machine.watches)
        self._settling = machine.support([machine.at_rest])
        self._state = frozenset(
            sign * v for v in machine.state_variables() if v not in self._watches for sign in (1, -1)
        )
        self._making: dict[int, list[_Change]] = defaultdict(list)
        self._ending: dict[tuple[int, int], list[Cube]] = defaultdict(list)
        for action in machine.actions:
            guard = guard_of(action)
            for literal, when in action.effects:
                if -literal in self._watches:
                    self._ending[id(action), -literal].append(when)
                else:
                    self._making[literal].append(_Change(action, (*guard, *when)))
        self._held: dict[int, dict[int, Cube] | None] = {}
        """For each watch, its literals, each with those that hold it. None if the watch cannot begin."""
        self._needed: dict[int, set[int]] = defaultdict(set)
        ghosts = machine.ghosts & self._watches
        self._thorough = {g for g in ghosts if any(self._watches.isdisjoint(c.needs) for c in self._making[g])}
        self._hinted = {
            pair for guess in machine.guesses if len(guess) == 2 for pair in (guess, guess[::-1]) if -pair[0] in ghosts
        }
        """Only the whole invariant can tell that no visible action breaks these, so here that is taken on trust."""

    def held_by(self, watch: int) -> Cube:
        return tuple(self._of(watch) or ())

    def rule_out(self, case: Case) -> bool:
        """Whether the held literals do. If so, those that it takes are among the `guesses` from now on."""
        self._deadline.check()
        literals = (*case.cube, *(() if case.action is None else guard_of(self._machine.actions[case.action])))
        if self._refute(literals):
            return True
        if fresh := [watch for watch in self._with_earlier(literals) if watch not in self._thorough]:
            self._thorough.update(fresh)
            for watch in fresh:
                self._held.pop(watch, None)
            return self._refute(literals)
        return False

    def support(self, never: Cube) -> None:
        """As `rule_out`, for a guess. It takes no trouble over one that may well be wrong."""
        self._deadline.check()
        self._refute((*never, self._machine.at_rest))

    def guesses(self) -> list[Clause]:
        needed = ((watch, literal) for watch, literals in self._needed.items() for literal in sorted(literals))
        return [(-watch, literal) if literal != _NEVER else (-watch,) for watch, literal in needed]

    def guesses_for_ghosts(self) -> list[Clause]:
        """All their literals, for when those that seemed to matter were not enough."""
        ghosts = (watch for watch in self._machine.watches if watch in self._machine.ghosts)
        return [(-watch, literal) for watch in ghosts for literal in sorted(self.held_by(watch))]

    def _with_earlier(self, literals: Iterable[int]) -> list[int]:
        watches = [literal for literal in literals if literal in self._watches]
        for watch in watches:
            earlier = (x for change in self._making[watch] for x in change.needs if x in self._watches)
            watches += [other for other in dict.fromkeys(earlier) if other not in watches]
        return watches

    def _of(self, watch: int) -> dict[int, Cube] | None:
        if watch not in self._held:
            self._held[watch] = {}
            found: set[int] | None = None
            for change in self._making[watch]:
                if (given := self._with_held(change.needs)) is not None:
                    may_last = partial(self._may_last, watch, change.action)
                    before = self._backbone(given, may_last) if watch in self._thorough else self._solver.implied(given)
                    if before is not None:
                        after = self._after(change.action, before)
                        found = after if found is None else found & after
            if found is not None and watch in self._machine.ghosts:
                found = {literal for literal in found if abs(literal) in self._settling}
            self._held[watch] = None if found is None else self._lasting(watch, found)
        return self._held[watch]

    def _with_held(self, literals: Sequence[int]) -> list[int] | None:
        held = [self._of(literal) for literal in literals if literal in self._watches]
        return None if None in held else [*literals, *(literal for some in held for literal in some or ())]

    def _may_last(self, watch: int, action: Action, before: set[int]) -> set[int]:
        """Those of the literals that are worth asking about, if they are all that can hold before the action."""
        made = {literal for literal, _ in action.effects if literal in self._state}
        read = self._machine.support(x for literal, when in action.effects if literal in made for x in when)
        return {*self._lasting(watch, (before & self._state) | made), *read, *(-variable for variable in read)}

    def _backbone(self, given: list[int], narrowed: Callable[[set[int]], set[int]] = set) -> list[int] | None:
        """Every literal that follows, where unit propagation finds only most of them."""
        if (model := self._solver.solution(given)) is None:
            return None
        implied = set(self._solver.implied(given) or ())
        doubtful = set(self._state.intersection(model)) - implied
        for _ in range(_FIRST_MODELS):
            doubtful.intersection_update(self._solver.solution(given, [-literal for literal in doubtful]) or ())
        doubtful &= narrowed(doubtful | implied)
        sure = []
        while doubtful:
            literal = min(doubtful)
            doubtful.remove(literal)
            if (model := self._solver.solution([*given, -literal], [-other for other in doubtful])) is None:
                sure.append(literal)
            else:
                doubtful.intersection_update(model)
        return self._solver.implied([*given, *sure])

    def _after(self, action: Action, before: Iterable[int]) -> set[int]:
        known = set(before)
        possible = [effect for effect in action.effects if known.isdisjoint(-literal for literal in effect.when)]
        lost = {-literal for literal, _ in possible}
        made = {
            literal for literal, when in possible if known.issuperset(when) and (literal > 0 or literal not in lost)
        }
        return ((known - lost) | made) & self._state

    def _lasting(self, watch: int, literals: set[int]) -> dict[int, Cube]:
        held: dict[int, Cube] = {}
        resting_on: dict[int, list[int]] = defaultdict(list)
        waiting = sorted(literals)
        for literal in waiting:
            if literal not in literals:
                continue
            if (reasons := self._what_holds(watch, literal, literals)) is None:
                literals.remove(literal)
                held.pop(literal, None)
                waiting += resting_on.pop(literal, ())
            else:
                held[literal] = reasons
                for reason in reasons:
                    resting_on[reason].append(literal)
        return held

    def _what_holds(self, watch: int, literal: int, literals: set[int]) -> Cube | None:
        reasons: Cube = ()
        for action, needs in self._making.get(-literal, ()):
            if not action.hidden and (-watch, literal) in self._hinted:
                continue
            endings = self._ending.get((id(action), watch), ())
            open_conditions = ([x for x in when if x not in needs and x not in (watch, literal)] for when in endings)
            if (relied_on := next(filter(literals.issuperset, open_conditions), None)) is not None:
                reasons += tuple(relied_on)
                continue
            if (barring := self._why_false(needs, literals)) is None:
                return None
            reasons += barring
        return reasons

    def _why_false(self, cube: Cube, true: set[int]) -> Cube | None:
        """Some of the true literals that make the cube false, whatever the other variables are."""
        for literal in cube:
            if -literal in true:
                return (-literal,)
        gates = self._machine.gates
        for literal in cube:
            if abs(literal) in gates and abs(literal) != self._machine.at_rest:
                found = self._why_off(gates[literal], true) if literal > 0 else self._why_on(gates[-literal], true)
                if found is not None:
                    return found
        return None

    def _why_off(self, cubes: Iterable[Cube], true: set[int]) -> Cube | None:
        reasons: Cube = ()
        for cube in cubes:
            if (found := self._why_false(cube, true)) is None:
                return None
            reasons += found
        return reasons

    def _why_on(self, cubes: Iterable[Cube], true: set[int]) -> Cube | None:
        found = (self._why_off([(-literal,) for literal in cube], true) for cube in cubes)
        return next((reasons for reasons in found if reasons is not None), None)

    def _refute(self, literals: Sequence[int]) -> bool:
        watches = [literal for literal in literals if literal in self._watches]
        if never := [watch for watch in watches if self._of(watch) is None]:
            self._need(never[0], [_NEVER])
            return True
        if at_odds := [(watch, -x) for watch in watches for x in literals if -x in (self._held[watch] or ())]:
            self._need(at_odds[0][0], [at_odds[0][1]])
            return True
        if (core := self._solver.contradiction(self._with_held(literals) or ())) is None:
            return False
        for watch in watches:
            self._need(watch, [x for x in core if x in (self._held[watch] or ()) and x not in literals])
        return True

    def _need(self, watch: int, literals: Iterable[int]) -> None:
        needed, held = self._needed[watch], self._held[watch] or {}
        waiting = list(literals)
        for literal in waiting:
            if literal not in needed:
                needed.add(literal)
                waiting += held.get(literal, ())
                for change in self._making[watch]:
                    if not self._watches.isdisjoint(change.needs):
                        self._need_before(change, literal)

    def _need_before(self, change: _Change, literal: int) -> None:
        """What the earlier watch must hold, so that the literal is true when this one begins."""
        making = [when for made, when in change.action.effects if made == literal]
        for doubt in _doubts(literal, making):
            self._refute([*change.needs, *doubt])


def _doubts(literal: int, making: list[Cube]) -> Iterator[Cube]:
    if literal == _NEVER:
        yield ()
    else:
        yield from [(-literal, -condition) for condition in making[0]] if making else [(-literal,)]


def guard_of(action: Action) -> Cube:
    """The single literals that hold whenever the action is allowed."""
    return (*action.when, *(-lock.cube[0] for lock in action.locks if len(lock.cube) == 1))


def _solver_of(machine: Machine, known: Iterable[Clause], deadline: Deadline) -> Propagator:
    """Its variables are the machine's own."""
    solver = Propagator(deadline)
    solver.variables = len(machine.names)
    solver.add((solver.variables, -solver.variables))
    for gate, cubes in machine.gates.items():
        terms = [gate if len(cubes) == 1 else cube[0] if len(cube) == 1 else solver.new_variable() for cube in cubes]
        for term, cube in zip(terms, cubes, strict=True):
            if (term,) != cube:
                solver.add((term, *(-literal for literal in cube)))
                for literal in cube:
                    solver.add((-term, literal))
        if len(cubes) != 1:
            solver.add((-gate, *terms))
            for term in terms:
                solver.add((gate, -term))
    solver.add_all(known)
    return solver
