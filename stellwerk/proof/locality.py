"""Keeps each solver small: questions that share variables go together, with only the clauses near them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Set

from stellwerk.machine.transition_system import Clause


class Clauses:
    """Clauses by their number. Those that have not been removed can be looked up by their literals."""

    def __init__(self, clauses: Iterable[Clause] = ()) -> None:
        self.all: list[Clause] = []
        self.partners: dict[int, dict[int, int]] = defaultdict(dict)
        """For each literal, the other literal and the number of each clause of two that contains it."""
        self.others: dict[int, list[int]] = defaultdict(list)
        """For each literal, the clauses of any other length that contain it."""
        self._removed: set[int] = set()
        self._removed_with: dict[int, list[int]] = defaultdict(list)
        self.extend(clauses)

    def extend(self, clauses: Iterable[Clause]) -> None:
        partners, others, first = self.partners, self.others, len(self.all)
        self.all += clauses
        for number, clause in enumerate(self.all[first:], first):
            if len(clause) == 2:
                one, other = clause
                partners[one][other] = partners[other][one] = number
            else:
                for literal in clause:
                    others[literal].append(number)

    def remove(self, numbers: Set[int]) -> None:
        self._removed |= numbers
        for number in numbers:
            for literal in self.all[number]:
                self._removed_with[literal].append(number)
        for literal in set().union(*[self.all[number] for number in numbers]):
            self.others[literal] = [number for number in self.others[literal] if number not in numbers]
            self.partners[literal] = {other: n for other, n in self.partners[literal].items() if n not in numbers}

    def near(self, variables: Iterable[int]) -> set[int]:
        """Those that mention one of the variables, and those that share a variable with them."""
        return self.mentioning(self.variables_of(self.mentioning(variables))) - self._removed

    def everything(self) -> set[int]:
        return set(range(len(self.all))) - self._removed

    def variables_of(self, numbers: Iterable[int]) -> set[int]:
        return set(map(abs, set().union(*map(self.all.__getitem__, numbers))))

    def mentioning(self, variables: Iterable[int]) -> set[int]:
        """It includes those that were removed, so that what was near stays near."""
        literals = [literal for variable in variables for literal in (variable, -variable)]
        return set[int]().union(
            *map(dict.values, filter(None, map(self.partners.get, literals))),
            *filter(None, map(self.others.get, literals)),
            *filter(None, map(self._removed_with.get, literals)),
        )


def batches(variables_of: Mapping[int, Collection[int]], size: int) -> list[list[int]]:
    """The keys, in lists of that size, breadth first through the variables that they share."""
    users: dict[int, list[int]] = defaultdict(list)
    for key, variables in variables_of.items():
        for variable in variables:
            users[variable].append(key)
    order: list[int] = []
    seen: set[int] = set()
    for seed in variables_of:
        queue = [] if seed in seen else [seed]
        seen.add(seed)
        for key in queue:
            for variable in variables_of[key]:
                for other in users.pop(variable, ()):
                    if other not in seen:
                        seen.add(other)
                        queue.append(other)
        order += queue
    return [order[start : start + size] for start in range(0, len(order), size)]
