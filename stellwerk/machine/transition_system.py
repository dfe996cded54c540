"""The machine that is both proved and run. Nothing here is about railways.

A literal is a variable's number, negated for "false". A cube is literals that all hold.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stellwerk.model.diagnostics import NOWHERE, Location

Cube = tuple[int, ...]
Clause = tuple[int, ...]
Command = tuple[str, ...]


class Lock(NamedTuple):
    """Refuses an action while `cube` holds. If it stands for trust and not for apparatus, it names its `assumption`."""

    cube: Cube
    name: str
    reason: str
    location: Location = NOWHERE
    assumption: str = ""


class Effect(NamedTuple):
    """Makes `literal` true if `when` held before the action. Of two opposite effects, the positive one wins."""

    literal: int
    when: Cube = ()


class Notice(NamedTuple):
    """An alarm that an action raises if `when` held before it."""

    when: Cube
    text: str


@dataclass(slots=True)
class Action:
    """One indivisible step. Actions that share a command are told apart by `when`; the first command is its own.

    `refusal` opens the sentence that a lock's reason ends, and `otherwise` says why `when` does not hold.
    An `automatic` action is taken by the runtime as soon as it can be; a proof lets it wait for any time.
    If it is `hidden` too, it is part of the machine's coming to rest, and traces and logs leave it out.
    """

    actor: str
    text: str
    commands: tuple[Command, ...]
    when: Cube = ()
    locks: list[Lock] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    refusal: str = ""
    otherwise: str = ""
    automatic: bool = False
    sealed: bool = False
    notices: Sequence[Notice] = ()
    hidden: bool = False

    def guard_literals(self) -> Iterator[int]:
        yield from self.when
        for lock in self.locks:
            yield from lock.cube


class Case(NamedTuple):
    """A situation: `cube` holds and, if an `action` is named, it can be taken, and is."""

    cube: Cube
    action: int | None = None


@dataclass(slots=True)
class Property:
    """That none of `cases` is ever reached or, if `possible`, that one is.

    `sort` puts like properties of different places together. `suggestion` is actions that may reach a case.
    `remark` is said of the last step of a trace that makes the literal `blame` false.
    """

    name: str
    kind: str
    possible: bool = False
    cases: list[Case] = field(default_factory=list)
    subjects: tuple[str, ...] = ()
    location: Location = NOWHERE
    sort: str = ""
    suggestion: tuple[int, ...] = ()
    blame: int = 0
    remark: str = ""


class Assumption(NamedTuple):
    name: str
    text: str
    location: Location = NOWHERE


class Alarm(NamedTuple):
    """What is heard when `literal` becomes true, and when it becomes false."""

    literal: int
    rising: str
    falling: str = ""


@dataclass(slots=True)
class Machine:
    """Variables are numbered from 1. A gate is a variable that is true while one of its cubes holds.

    A gate's cubes name only lower numbers. A ghost is a state variable that no guard reads: it is there for
    invariants and properties to speak of. `guesses` are clauses that may be invariant; none is trusted.
    `readings` gives, for a noun and a name, the literal of each state that it can be in.
    `assumptions` can be switched off, and `premises` cannot.
    """

    names: list[str] = field(default_factory=lambda: [""])
    gates: dict[int, tuple[Cube, ...]] = field(default_factory=dict)
    ghosts: set[int] = field(default_factory=set)
    initially_true: set[int] = field(default_factory=set)
    actions: list[Action] = field(default_factory=list)
    properties: list[Property] = field(default_factory=list)
    guesses: list[Clause] = field(default_factory=list)
    assumptions: dict[str, Assumption] = field(default_factory=dict)
    premises: dict[str, Assumption] = field(default_factory=dict)
    readings: dict[tuple[str, str], dict[str, int]] = field(default_factory=dict)
    alarms: list[Alarm] = field(default_factory=list)
    shorthands: dict[Command, list[Case]] = field(default_factory=dict)
    """If no action of the command applies, it stands for those of these that can be taken, one after another."""
    at_rest: int = 0
    """If the machine settles after each step: the gate that holds once it has. Each visible action waits for it."""
    watches: list[int] = field(default_factory=list)
    """Variables that mark a situation. Some literals may hold from its beginning to its end; the prover seeks them."""
    never_at_rest: list[Cube] = field(default_factory=list)
    """Guesses that each begin with a watch. They tell the prover which of its literals matter."""
    derived: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """What has been worked out from the gates, by its name."""

    def distinct_names(self) -> list[str]:
        return numbered_apart(self.names)

    def state_variables(self) -> list[int]:
        return [variable for variable in range(1, len(self.names)) if variable not in self.gates]

    def holds_initially(self, literal: int) -> bool:
        return (abs(literal) in self.initially_true) == (literal > 0)

    def ghosts_in_hazards(self) -> set[int]:
        """The ghosts that a hazard speaks of, and those that their values depend on."""
        return self.ghosts_read_by(prop for prop in self.properties if not prop.possible)

    def ghosts_read_by(self, properties: Iterable[Property]) -> set[int]:
        cubes = (case.cube for prop in properties for case in prop.cases)
        found, known = self.ghosts & self.support(literal for cube in cubes for literal in cube), set[int]()
        while new := found - known:
            known |= new
            effects = (effect for action in self.actions for effect in action.effects if abs(effect.literal) in new)
            found |= self.ghosts & self.support(literal for effect in effects for literal in effect.when)
        return found

    def support(self, literals: Iterable[int]) -> set[int]:
        """The state variables on which these literals depend."""
        seen = set(map(abs, literals))
        if self.at_rest in seen:
            if "support" not in self.derived:
                self.derived["support"] = self.support(x for cube in self.gates[self.at_rest] for x in cube)
            return self.support(seen - {self.at_rest}).union(self.derived["support"])
        gates = [variable for variable in seen if variable in self.gates]
        for gate in gates:
            for cube in self.gates[gate]:
                for variable in map(abs, cube):
                    if variable not in seen:
                        seen.add(variable)
                        if variable in self.gates:
                            gates.append(variable)
        return seen.difference(gates)


def numbered_apart(names: Iterable[str]) -> list[str]:
    """Each repeated name gets a number, so that a stored file can tell them apart."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return numbered
