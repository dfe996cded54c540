"""Looks for the accident behind a guess that fell. The guess names the few routes that the accident needs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from stellwerk.machine.transition_system import Machine
from stellwerk.proof.cone_of_influence import Cone
from stellwerk.proof.lanes.breaches import Breach
from stellwerk.proof.lanes.causal_order import awaited_by
from stellwerk.proof.possible_states import PossibleStates
from stellwerk.proof.two_cores import map_on_two_cores
from stellwerk.runtime.state import State

_Run = tuple[int, ...]

BREACHES = 3
_COMPANIONS = (0, 3, 10)
_NAMED = 3
_MANY_RUNS = 400


class Lead(NamedTuple):
    """A small part of the machine: some suggested runs, and all that can follow from them, in that order."""

    part: Cone
    possible: PossibleStates
    runs: tuple[_Run, ...]


class Leads:
    """Nothing is worked out until it is asked for. Each group of the `suspected` names properties by their subjects."""

    def __init__(self, machine: Machine, breaches: Sequence[Breach], suspected: Sequence[Sequence[str]] = ()) -> None:
        self._machine = machine
        self._suspected = suspected
        self._made: dict[frozenset[_Run], Lead] = {}
        self._worst = sorted(breaches, key=lambda breach: -breach.fallen)[: 4 * BREACHES]
        self.parts = self.smallest_first(BREACHES)

    @property
    def suspects(self) -> list[_Run]:
        """The suggested runs that lead to the breaches."""
        return list(dict.fromkeys(run for runs in self._leads for run in runs))

    @cached_property
    def _suggestions(self) -> "_Suggestions":
        return _Suggestions(self._machine)

    @cached_property
    def _leads(self) -> list[tuple[_Run, ...]]:
        about = {p.subjects: p.suggestion for p in self._machine.properties if p.suggestion}
        groups = (tuple(about[name,] for name in names if (name,) in about)[:_NAMED] for names in self._suspected)
        named = list(dict.fromkeys(filter(None, groups)))[: BREACHES - 1]
        return list(dict.fromkeys(filter(None, (*named, *map(self._suggestions.runs_for, self._worst)))))

    def smallest_first(self, breaches: int) -> Iterator[Lead]:
        tried = set[frozenset[_Run]]()
        for count in _COMPANIONS:
            for runs in self._leads[: BREACHES if count else breaches]:
                chosen = (*(self._suggestions.companions(runs)[:count] if count else ()), *reversed(runs))
                if (key := frozenset(chosen)) not in tried:
                    tried.add(key)
                    if key not in self._made:
                        self._made[key] = self._suggestions.part(chosen)
                    yield self._made[key]


class _Suggestions:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        runs = dict.fromkeys(prop.suggestion for prop in machine.properties if prop.suggestion)
        state = State(machine)
        start = state.save()

        def made_by(run: _Run) -> list[int]:
            state.load(start)
            return [literal for index in run for literal in state.apply(machine.actions[index])]

        made = map_on_two_cores(made_by, list(runs)) if len(runs) > _MANY_RUNS else map(made_by, runs)
        self._made = dict(zip(runs, map(set, made), strict=True))
        self._making: dict[int, list[_Run]] = defaultdict(list)
        for run in sorted(runs, key=len):
            for literal in self._made[run]:
                if not machine.holds_initially(literal):
                    self._making[literal].append(run)
        self._suggested = set[int]().union(*runs)
        self._ghosts = machine.ghosts - machine.ghosts_in_hazards()
        self._following: dict[int, list[int]] = defaultdict(list)
        self._spontaneous: list[int] = []
        for index, action in enumerate(machine.actions):
            if action.effects and (awaited := awaited_by(machine, action)):
                self._following[awaited].append(index)
            elif action.effects:
                self._spontaneous.append(index)

    def runs_for(self, breach: Breach) -> tuple[_Run, ...]:
        """A run that takes the action or prepares it, and one for each further thing that the breach needs."""
        action = self._machine.actions[breach.action]
        made = {literal for literal, _ in action.effects}
        needed = [*action.when, *(-literal for literal in breach.guess if -literal not in made)]
        needed = [literal for literal in needed if literal in self._making]
        broken = [-literal for literal in breach.guess if -literal in made]
        taking = [run for run in self._made if breach.action in run]
        first = taking or [run for literal in needed or made for run in self._making.get(literal, ())]
        if not first:
            return ()
        read = self._machine.support(action.guard_literals())

        def misfit(run: _Run) -> tuple[int, int]:
            """How far the run is from the state in which the guess broke, in what the action reads."""
            own = {literal for literal in self._made[run] if abs(literal) in read and literal in self._making}
            return len(own - breach.moved) - len(self._made[run] & breach.moved), len(run)

        runs = [min(first, key=lambda run: (-len(self._made[run].intersection([*needed, *broken])), misfit(run)))]
        for literal in needed:
            is_prepared = literal in action.when and literal in self._made[runs[0]]
            if not is_prepared and not any(literal in self._made[run] for run in runs[1:]):
                runs += sorted((run for run in self._making[literal] if run not in runs), key=misfit)[:1]
        return tuple(runs)

    def companions(self, runs: Sequence[_Run]) -> list[_Run]:
        """Other runs, each of which meets these where the ones before it do not."""
        shared = {literal for run in runs for literal in self._made[run] if literal in self._making}
        met, found = Counter[int](), list[_Run]()
        others = dict.fromkeys(run for literal in sorted(shared) for run in self._making[literal] if run not in runs)
        while others and len(found) < _COMPANIONS[-1]:
            best = max(
                others,
                key=lambda run: sum(
                    1 / len(self._making[literal]) / 4 ** met[literal] for literal in sorted(self._made[run] & shared)
                ),
            )
            del others[best]
            found.append(best)
            met.update(self._made[best] & shared)
        return found

    def part(self, runs: Sequence[_Run]) -> Lead:
        machine = self._machine
        taken = [index for run in runs for index in run]
        near = machine.support(lit for index in taken for lit in machine.actions[index].when)
        near.update(abs(literal) for run in runs for literal in self._made[run])
        local = [
            index
            for index in self._spontaneous
            if index not in self._suggested and abs(machine.actions[index].effects[0].literal) in near
        ]
        possible = PossibleStates(machine)
        order = possible.explore((*local, *taken), self._following)
        order.sort(key=lambda index: machine.actions[index].automatic)
        written: Iterable[int] = (abs(literal) for index in order for literal, _ in machine.actions[index].effects)
        return Lead(Cone(frozenset(written) - self._ghosts, tuple(order), whole=False), possible, tuple(runs))
