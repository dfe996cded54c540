"""The largest inductive invariant among guessed clauses: drop each that an action can break, until none can be.

Actions are checked in batches. A batch has a small solver of its own that holds only the clauses near it, which is
sound, because it assumes less than the whole invariant. It is checked again whenever one of those is dropped.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import cache, cached_property
from itertools import filterfalse
from operator import itemgetter, neg
from typing import NamedTuple

from stellwerk.proof.clause_shortcuts import ClauseShortcuts
from stellwerk.proof.cone_of_influence import Dependencies
from stellwerk.proof.lanes.breaches import Breach, spread
from stellwerk.proof.lanes.many_states import Rules
from stellwerk.proof.locality import Clauses, batches
from stellwerk.proof.symbolic_state import SymbolicState
from stellwerk.proof.two_cores import map_on_two_cores, together
from stellwerk.solver.logic import TRUE, Logic
from stellwerk.solver.sat import Deadline, OutOfWork

_BATCH = 900
_SIZE_FOR_TWO_CORES = 10_000
_BATCHES_TO_COMPARE = 4
_FEW_PAIRS = 3
_WORK_FOR_AN_ACTION = 50
# The first few effects of an action are enough to tell where it lies.
_TELLING_EFFECTS = 5
_LITERAL = itemgetter(0)


class _Answer(NamedTuple):
    broken: set[int]
    breaches: list[Breach]
    work: int


class Induction:
    """The work on some guesses, round by round. Once it `is_settled`, those that are left are inductive.

    While guesses fall, a round checks only the actions that touch them. Each batch that assumed one is checked whole
    at the end.
    """

    def __init__(
        self, dependencies: Dependencies, clauses: Clauses, first_guess: int, deadline: Deadline, thorough: bool
    ) -> None:
        self._machine = dependencies.machine
        self._deadline = deadline
        self.clauses = clauses
        self._first_guess = first_guess
        self._thorough = thorough
        self._dependencies = dependencies
        guessed = set(map(neg, set[int]().union(*clauses.all[first_guess:])))
        writing = {
            index: (*map(abs, action.when), *map(abs, map(_LITERAL, action.effects[:_TELLING_EFFECTS])))
            for index, action in enumerate(self._machine.actions)
            if not guessed.isdisjoint(map(_LITERAL, action.effects))
        }
        self._batches = batches(writing, _BATCH)
        self._variables = cache(lambda index: dependencies.touched_by([index]))
        self._unchecked = set(range(len(self._batches)))
        self._touched: dict[int, list[int]] = {}
        self._work_of_a_later_round = 0
        self.excess_work = 0
        """How much more the latest round took than its easier batches suggest. A fault makes some batches hard."""
        self.dropped: set[int] = set()
        self.breaches: list[Breach] = []
        """Those of the latest round."""

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self._machine)

    @property
    def is_settled(self) -> bool:
        return not self._unchecked

    def next_round(self, most_answers: int | None = None, may_be_last: bool = False) -> None:
        """A batch that has broken guesses `most_answers` times is left for the next round.

        If it `may_be_last`, and the actions that touch a fallen guess are much of the work, whole batches are checked.
        """
        # A round cannot be cut short, so none is begun that would far exceed the work that is left.
        if self._deadline.work_left <= self._work_of_a_later_round // 2:
            raise OutOfWork
        is_later = bool(self.dropped)
        asked = {batch: self._batches[batch] for batch in sorted(self._unchecked)}
        if self._touched and not (may_be_last and 3 * self._size(self._touched) > self._size(asked)):
            asked = self._touched
        shares = list(asked.items())
        are_slow = sum(2 * len(actions) > _BATCH for _, actions in shares) > 1
        if len(shares) == 1 and self._size(asked) > _SIZE_FOR_TWO_CORES:
            shares, are_slow = [(batch, actions[half::2]) for batch, actions in shares for half in (0, 1)], True
        found = map_on_two_cores(lambda share: self._broken_by(*share, most_answers), shares, are_slow)
        self._unchecked -= {batch for batch, actions in asked.items() if len(actions) == len(self._batches[batch])}
        self.breaches = [breach for answer in found for breach in answer.breaches]
        self._touched = {}
        if broken := set[int]().union(*[answer.broken for answer in found]):
            self._drop(broken)
        self._deadline.spent += (work := sum(answer.work for answer in found))
        self.excess_work = _excess([answer.work for answer in found])
        self._work_of_a_later_round = work if is_later else self.excess_work

    def go_on_beside(self, other_work: Callable[[], None]) -> None:
        """Take round after round on the second core. Only the longer of the two counts as work."""
        before, twin = self._deadline.spent, copy(self)
        twin._deadline = self._deadline.tally()
        twin._deadline.limit(self._deadline.work_left)

        def rounds() -> tuple[set[int], set[int], dict[int, list[int]], int, int]:
            with suppress(OutOfWork):
                while not twin.is_settled:
                    twin.next_round()
            return twin.dropped, twin._unchecked, twin._touched, twin._work_of_a_later_round, twin._deadline.spent

        dropped, self._unchecked, self._touched, self._work_of_a_later_round, work = together(other_work, rounds)[1]
        self.clauses.remove(dropped - self.dropped)
        self.dropped = dropped
        self._deadline.spent = max(self._deadline.spent, before + work)

    def _size(self, asked: Mapping[int, Sequence[int]]) -> int:
        actions = (self._machine.actions[index] for some in asked.values() for index in some)
        return sum(len(action.locks) + len(action.effects) for action in actions)

    def _drop(self, broken: set[int]) -> None:
        clauses = self.clauses
        spoken_of = clauses.variables_of(broken)
        assuming = clauses.variables_of(clauses.mentioning(spoken_of))
        for batch, actions in enumerate(self._batches):
            if self._thorough or not all(assuming.isdisjoint(self._variables(index)) for index in actions):
                self._unchecked.add(batch)
                if touched := [index for index in actions if not spoken_of.isdisjoint(self._variables(index))]:
                    self._touched[batch] = touched if 2 * len(touched) < len(actions) else actions
        clauses.remove(broken)
        self.dropped |= broken

    def _broken_by(self, batch: int, asked: Sequence[int], most_answers: int | None) -> _Answer:
        """The guesses that one of the actions can make false in a state where all of the batch's context holds."""
        machine, clauses, tally = self._machine, self.clauses, self._deadline.tally()
        shortcuts, doubtful = ClauseShortcuts(machine, clauses), {}
        for index in asked:
            tally.check()
            if numbers := shortcuts.doubtful(machine.actions[index], self._first_guess):
                doubtful[index] = numbers
        if not doubtful:
            return _Answer(set(), [], _WORK_FOR_AN_ACTION * len(asked))
        now = SymbolicState(Logic(tally), machine)
        near = (
            clauses.everything()
            if self._thorough
            else clauses.near(self._dependencies.touched_by(self._batches[batch]))
        )
        assume(now, clauses, near)
        broken, breaches = _ask(now, clauses, doubtful, most_answers)
        if breaches:
            guesses = {number: clauses.all[number] for number in near if number >= self._first_guess}
            fallen, breaches = spread(self._rules, breaches, self._batches[batch], guesses, tally)
            broken |= fallen
        return _Answer(broken, breaches, tally.spent + _WORK_FOR_AN_ACTION * len(asked) + 2 * len(near))


def _excess(works: Sequence[int]) -> int:
    if len(works) < _BATCHES_TO_COMPARE:
        return 0
    return max(0, sum(works) - 2 * len(works) * sorted(works)[len(works) // 4])


def _ask(
    now: SymbolicState, clauses: Clauses, doubtful: Mapping[int, Sequence[int]], most_answers: int | None
) -> tuple[set[int], list[Breach]]:
    """Asks the solver, for each action, about each of the clauses that it might break."""
    machine, logic, broken, breaches = now.machine, now.logic, set[int](), list[Breach]()
    for index, numbers in doubtful.items():
        if len(breaches) == most_answers:
            break
        allowed = now.chosen(action := machine.actions[index])
        after = now.after([(TRUE, action)], clauses.variables_of(numbers).__contains__)
        after |= {-variable: -literal for variable, literal in after.items()}
        failing = {n: [-(after.get(literal) or now[literal]) for literal in clauses.all[n]] for n in numbers}
        # One question settles all the pairs of which the action fixes one half. For longer clauses that costs more.
        pairs = {n: false for n, false in failing.items() if len(false) == 2 and TRUE in false and n not in broken}
        if len(pairs) > _FEW_PAIRS and not _may_break(logic, allowed, pairs.values()):
            failing = {number: false for number, false in failing.items() if number not in pairs}
        for number, false in failing.items():
            if number not in broken and len(breaches) != most_answers and logic.solve((allowed, *false)):
                holds = logic.model()
                state = (v if holds(literal) else -v for v, literal in now.literals.items() if v not in machine.gates)
                moved = frozenset(filterfalse(machine.holds_initially, state))
                breaches.append(Breach(index, clauses.all[number], moved))
                broken.update(other for other, literals in failing.items() if all(map(holds, literals)))
        # The solver may now forget this action.
        logic.require((-allowed,))
    return broken, breaches


def _may_break(logic: Logic, allowed: int, failures: Iterable[Sequence[int]]) -> bool:
    asking = logic.new_variable()
    logic.require((-asking, *map(logic.all_of, failures)))
    answer = logic.solve((allowed, asking))
    logic.require((-asking,))
    return answer is not False


def assume(now: SymbolicState, clauses: Clauses, numbers: set[int]) -> None:
    chosen = [clauses.all[number] for number in sorted(numbers)]
    literals = {literal: now[literal] for literal in sorted(set().union(*chosen))}.__getitem__
    now.logic.add_all([tuple(map(literals, clause)) for clause in chosen])
