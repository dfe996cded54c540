"""The largest inductive invariant among guessed clauses: drop each that an action can break, until none can be.

Actions are checked in batches. A batch has a small solver of its own that holds only the clauses near it, which is
sound, because it assumes less than the whole invariant. It is checked again whenever one of those is dropped.
"""

import random
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence

from stellwerk.machine.system import Action, Case, Clause, Machine
from stellwerk.proof.parts import Dependencies
from stellwerk.proof.sampling import Samples, wander
from stellwerk.proof.symbolic import SymbolicState
from stellwerk.runtime.state import State
from stellwerk.solver.logic import FALSE, TRUE, Logic
from stellwerk.solver.sat import Deadline

_BATCH = 600
_WANDERINGS = 3
_STEPS = 150


class Invariant:
    """Clauses that hold at the start, and after every action if they all held before it."""

    def __init__(self, dependencies: Dependencies, deadline: Deadline) -> None:
        self.clauses: list[Clause] = []
        self._dependencies = dependencies
        self._deadline = deadline
        self._now = SymbolicState(Logic(deadline), dependencies.machine)

    def strengthen(self, guesses: Iterable[Clause], thorough: bool = False) -> None:
        """Add those of the guesses that are inductive together, given what is known already.

        If `thorough`, every batch holds every clause: slower, but no guess is lost for want of a distant one.
        """
        machine = self._dependencies.machine
        known = set(self.clauses)
        fresh = [
            clause
            for clause in dict.fromkeys(tuple(sorted(set(guess))) for guess in guesses)
            if clause not in known and _can_be_invariant(machine, clause)
        ]
        if fresh:
            proved = _Sieve(self._dependencies, self.clauses, fresh, self._deadline).survivors(thorough)
            self.clauses += proved
            now = self._now
            now.logic.add_all([[now[literal] for literal in clause] for clause in proved])

    def excluding(self, goals: Sequence[Sequence[Case]]) -> list[bool]:
        """For each list of cases, whether no state of the invariant reaches any."""
        reached = [self._now.reached(cases) for cases in goals]
        return [self._now.logic.solve((literal,)) is False for literal in reached]


def _can_be_invariant(machine: Machine, clause: Clause) -> bool:
    if any(abs(literal) in machine.gates for literal in clause):
        raise ValueError(f"a guess names a gate: {clause}")
    return any(map(machine.holds_initially, clause)) and not any(-literal in clause for literal in clause)


class _Sieve:
    def __init__(
        self, dependencies: Dependencies, known: Sequence[Clause], guesses: Sequence[Clause], deadline: Deadline
    ) -> None:
        self._machine = dependencies.machine
        self._dependencies = dependencies
        self._deadline = deadline
        self._clauses = [*known, *guesses]
        self._first_guess = len(known)
        self._chance = random.Random(0)
        self._dropped: set[int] = set()
        self._containing: dict[int, list[int]] = defaultdict(list)
        for number, clause in enumerate(self._clauses):
            for literal in clause:
                self._containing[literal].append(number)

    def survivors(self, thorough: bool) -> list[Clause]:
        batches = self._batches()
        contexts = [set(range(len(self._clauses))) if thorough else self._context(batch) for batch in batches]
        waiting = deque(range(len(batches)))
        while waiting:
            current = waiting.popleft()
            if broken := self._broken_by(batches[current], contexts[current] - self._dropped):
                self._dropped |= broken
                again = [n for n, used in enumerate(contexts) if n not in waiting and not used.isdisjoint(broken)]
                waiting.extend(again)
        guesses = range(self._first_guess, len(self._clauses))
        return [self._clauses[number] for number in guesses if number not in self._dropped]

    def _variables_of(self, action: int) -> list[int]:
        written = [abs(literal) for literal, _ in self._machine.actions[action].effects]
        return written + self._dependencies.reads(action)

    def _batches(self) -> list[list[int]]:
        """The actions that could break a guess, with those that share variables kept together."""
        threats = [
            index
            for index, action in enumerate(self._machine.actions)
            if any(self._containing[-literal][-1:] >= [self._first_guess] for literal, _ in action.effects)
        ]
        touching: dict[int, list[int]] = defaultdict(list)
        for action in threats:
            for variable in self._variables_of(action):
                touching[variable].append(action)
        order: list[int] = []
        seen: set[int] = set()
        for seed in threats:
            queue = [] if seed in seen else [seed]
            seen.add(seed)
            for action in queue:
                for variable in self._variables_of(action):
                    near = [other for other in dict.fromkeys(touching.pop(variable, ())) if other not in seen]
                    seen.update(near)
                    queue += near
            order += queue
        return [order[start : start + _BATCH] for start in range(0, len(order), _BATCH)]

    def _context(self, batch: Sequence[int]) -> set[int]:
        """The clauses that mention a variable of the batch, and those that share a variable with them."""
        variables = {variable for action in batch for variable in self._variables_of(action)}
        numbers = self._mentioning(variables)
        return self._mentioning({abs(literal) for number in numbers for literal in self._clauses[number]})

    def _mentioning(self, variables: Iterable[int]) -> set[int]:
        return set().union(*[self._containing[sign * variable] for variable in variables for sign in (1, -1)])

    def _broken_by(self, batch: Sequence[int], context: set[int]) -> set[int]:
        """The guesses that an action of the batch can make false in a state where all of `context` holds."""
        logic = Logic(self._deadline)
        now, actions = SymbolicState(logic, self._machine), [self._machine.actions[index] for index in batch]
        logic.add_all([[now[literal] for literal in self._clauses[number]] for number in sorted(context)])
        picks: dict[int, list[int]] = defaultdict(list)
        for action in actions:
            self._deadline.check()
            ways = self._ways_to_break(now, action)
            allowed = now.chosen(action) if ways else FALSE
            for number, cube in ways:
                picks[number].append(pick := logic.new_variable())
                logic.add_all([(-pick, literal) for literal in (allowed, *cube)])
        logic.require(pick for same in picks.values() for pick in same)
        broken: set[int] = set()
        while logic.solve():
            samples = self._successors(now, actions)
            found = [number for number in picks if samples.refute(self._clauses[number])]
            if not found:
                raise AssertionError("the solver breaks a guess, and the runtime does not")
            broken.update(found)
            logic.add_all([(-pick,) for number in found for pick in picks.pop(number)])
        return broken

    def _successors(self, now: SymbolicState, actions: Sequence[Action]) -> Samples:
        """States that follow the solver's answer. What is inductive holds in them all, so one answer drops many."""
        holds, literals, machine = now.logic.model(), now.literals, self._machine
        state = State(machine, lambda v: holds(literals[v]) if v in literals else machine.holds_initially(v))
        start, states = state.save(), []
        for action in filter(state.allows, actions):
            state.apply(action)
            states.append(state.save())
            state.load(start)
        for first in self._chance.sample(states, min(len(states), _WANDERINGS)):
            state.load(first)
            states += wander(state, actions, _STEPS, self._chance)
        return Samples(states)

    def _ways_to_break(self, now: SymbolicState, action: Action) -> list[tuple[int, list[int]]]:
        """Each guess that the action touches, with the literals that say that it is false afterwards."""
        after = now.after([(TRUE, action)])
        given = {now[literal] for literal in action.when} | {
            -now[lock.cube[0]] for lock in action.locks if len(lock.cube) == 1
        }
        impossible = {-literal for literal in given} | {FALSE}
        ways = []
        for number in sorted(set().union(*[self._containing[-literal] for literal, _ in action.effects])):
            if number >= self._first_guess and number not in self._dropped:
                cube = [
                    -now[literal] if abs(literal) not in after else -after[literal] if literal > 0 else after[-literal]
                    for literal in self._clauses[number]
                ]
                if impossible.isdisjoint(cube):
                    ways.append((number, [literal for literal in cube if literal != TRUE]))
        return ways
