"""Settles at a glance the many questions that one clause answers, so that the solver is asked only the rest."""

from collections import defaultdict
from collections.abc import Iterable
from operator import neg

from stellwerk.machine.transition_system import Action, Case, Cube, Machine
from stellwerk.proof.locality import Clauses


class ClauseShortcuts:
    """The clauses hold beforehand. Only those that `Clauses.near` gives for the question's variables are used."""

    def __init__(self, machine: Machine, clauses: Clauses) -> None:
        self._machine = machine
        self._clauses = clauses
        self._implied: dict[int, list[int]] = {}
        self._rests: dict[int, list[set[int]]] = {}

    def excludes(self, case: Case) -> bool:
        action = None if case.action is None else self._machine.actions[case.action]
        literals = case.cube + (action.when if action else ())
        false = self._false_with(literals)
        if any(self._is_refuted(literal, false) for literal in literals):
            return True
        if action is None or not action.locks:
            return False
        pairs = [lock.cube for lock in action.locks if len(lock.cube) == 2]
        false |= self._false_with([-b for one, other in pairs for a, b in ((one, other), (other, one)) if -a in false])
        if any(self._is_refuted(literal, false) for literal in literals):
            return True
        false |= self._false_if_allowed(action)
        return any(self._is_refuted(literal, false) for literal in literals)

    def doubtful(self, action: Action, first: int) -> list[int]:
        """The clauses, from number `first` on, that the action might break, as far as a single clause can tell.

        To break a clause, an effect must make one of its literals false, and all the others must be false afterwards.
        """
        clauses, false = self._clauses, self._false_if_allowed(action)
        made: dict[int, list[Cube]] = defaultdict(list)
        for literal, when in action.effects:
            made[literal].append(when)
        true_after = set(map(neg, false.difference(made)))
        true_after.update(lit for lit, whens in made.items() if () in whens and (lit > 0 or -lit not in made))
        excluded_by: dict[int, list[int]] = defaultdict(list)
        refusing = {frozenset(lock.cube) for lock in action.locks if len(lock.cube) > 1}
        for one, other in (cube for cube in refusing if len(cube) == 2):
            excluded_by[one].append(-other)
            excluded_by[other].append(-one)
        doubtful, refuted = set[int](), dict[int, bool]()
        for literal, whens in made.items():
            partners, others = clauses.partners.get(-literal), clauses.others.get(-literal)
            if not (partners or others) or -literal in false:
                continue
            numbers = [partners[other] for other in partners.keys() - true_after] if partners else []
            if others:
                numbers += [number for number in others if true_after.isdisjoint(clauses.all[number])]
            if not numbers:
                continue
            also = self._false_with((-literal, *excluded_by.get(-literal, ()), *(() if whens[1:] else whens[0])))
            if -literal in also or not false.isdisjoint(map(neg, also)):
                continue
            for number in numbers:
                if number >= first and number not in doubtful:
                    kept = [-other for other in clauses.all[number] if -other not in made]
                    if also.isdisjoint(kept) and not (refusing and frozenset(kept) in refusing):
                        for other in kept:
                            if other not in refuted:
                                refuted[other] = self._is_refuted(other, false)
                            if refuted[other]:
                                break
                        else:
                            doubtful.add(number)
        return sorted(doubtful)

    def _false_if_allowed(self, action: Action) -> set[int]:
        true = [*action.when, *[-lock.cube[0] for lock in action.locks if len(lock.cube) == 1]]
        for literal in action.when:
            true += self._clauses.partners[-literal]
        return self._false_with(true)

    def _false_with(self, literals: Iterable[int]) -> set[int]:
        """Literals that are false whenever these are true. A false gate has no true input."""
        gates, false = self._machine.gates, set(map(neg, literals))
        for gate in gates.keys() & false:
            if gate not in self._implied:
                inputs = self._implied[gate] = [cube[0] for cube in gates[gate] if len(cube) == 1]
                inputs += self._false_with([-literal for literal in inputs if literal in gates])
            false.update(self._implied[gate])
        return false

    def _is_refuted(self, literal: int, false: set[int]) -> bool:
        """Whether some clause needs the literal to be false, since all its other literals are."""
        clauses = self._clauses
        if literal in false or not clauses.partners[-literal].keys().isdisjoint(false):
            return True
        if literal not in self._rests:
            self._rests[literal] = [set(clauses.all[number]) - {-literal} for number in clauses.others[-literal]]
        return any(map(false.issuperset, self._rests[literal]))
