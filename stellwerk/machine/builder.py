"""The tools with which each apparatus adds itself to a machine."""

from collections.abc import Collection, Iterable
from functools import cache
from itertools import combinations
from operator import neg

from stellwerk.machine.transition_system import Action, Assumption, Cube, Machine, Property
from stellwerk.model.diagnostics import NOWHERE, Location


class Builder:
    def __init__(self, without: Collection[str] = ()) -> None:
        self.machine = Machine()
        self.known_assumptions: set[str] = set()
        self._without = without
        self._negated = cache(neg)  # so that a million guesses share their numbers
        self._gates: dict[tuple[Cube, ...], int] = {}
        self._properties: dict[tuple[str, str], Property] = {}

    def variable(self, name: str, initially: bool = False, ghost: bool = False) -> int:
        number = len(self.machine.names)
        self.machine.names.append(name)
        if initially:
            self.machine.initially_true.add(number)
        if ghost:
            self.machine.ghosts.add(number)
        return number

    def gate(self, cubes: Iterable[Cube]) -> int:
        """A literal that holds while one of the cubes does."""
        key = tuple(dict.fromkeys(cubes))
        if len(key) == 1 and len(key[0]) == 1:
            return key[0][0]
        if key not in self._gates:
            self._gates[key] = self.variable("")
            self.machine.gates[self._gates[key]] = key
        return self._gates[key]

    def any_of(self, literals: Iterable[int]) -> int:
        return self.gate(zip(literals))

    def action(self, action: Action) -> int:
        self.machine.actions.append(action)
        return len(self.machine.actions) - 1

    def property(self, new: Property) -> Property:
        """Add a property, or give the one of that name that is there already."""
        known = self._properties.setdefault((new.kind, new.name), new)
        if known is new:
            self.machine.properties.append(new)
        return known

    def assumes(self, name: str, text: str, location: Location = NOWHERE) -> bool:
        """Whether this may be taken on trust. Switching off ``family`` switches off every ``family:member``."""
        names = {name, name.partition(":")[0]}
        self.known_assumptions |= names
        if not names.isdisjoint(self._without):
            return False
        self.machine.assumptions.setdefault(name, Assumption(name, text, location))
        return True

    def takes_for_granted(self, name: str, text: str) -> None:
        """An assumption that the machine is built on, and that has no switch."""
        self.machine.premises.setdefault(name, Assumption(name, text))

    def reading(self, noun: str, name: str, literal: int, if_true: str, if_false: str) -> None:
        self.machine.readings[noun, name] = {if_true: literal, if_false: -literal}

    def guess(self, given: Iterable[int], one_of: Iterable[int] = ()) -> None:
        """Guess that whenever all of `given` hold, one of the others does. Gates have no place in a guess."""
        self.machine.guesses.append(tuple(sorted({*map(self._negated, given), *one_of})))

    def guess_exclusive(self, literals: Iterable[int]) -> None:
        self.machine.guesses += combinations(sorted(map(self._negated, literals)), 2)
