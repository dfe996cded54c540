"""The part of a machine that can affect a question."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

from stellwerk.machine.transition_system import Action, Case, Machine


@dataclass(frozen=True)
class Cone:
    """Some variables, and every action that writes them. It is `whole` if those actions read no other variable."""

    variables: frozenset[int]
    actions: tuple[int, ...]
    whole: bool


class Dependencies:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._reads: dict[int, list[int]] = {}

    @cached_property
    def _writing(self) -> tuple[dict[int, list[int]], dict[int, set[int]]]:
        """For each variable, the actions that write it, and the literals on which that depends."""
        writers, conditions = defaultdict[int, list[int]](list), defaultdict[int, set[int]](set)
        for index, action in enumerate(self.machine.actions):
            for literal, when in action.effects:
                writers[abs(literal)].append(index)
                if when:
                    conditions[abs(literal)].update(when)
        return writers, conditions

    def writers(self, variables: Iterable[int]) -> tuple[int, ...]:
        writing = self._writing[0]
        return tuple(sorted({index for variable in variables for index in writing[variable]}))

    def reads(self, action: int) -> list[int]:
        if action not in self._reads:
            self._reads[action] = sorted(self.machine.support(self.machine.actions[action].guard_literals()))
        return self._reads[action]

    def of_cubes(self, cases: Sequence[Case]) -> set[int]:
        return self.machine.support(literal for case in cases for literal in case.cube)

    def of_cases(self, cases: Sequence[Case]) -> set[int]:
        actions = (self.machine.actions[index] for index in {case.action for case in cases if case.action is not None})
        return self.machine.support(chain(*[case.cube for case in cases], *map(Action.guard_literals, actions)))

    def place_of(self, cases: Sequence[Case]) -> set[int]:
        """Enough variables to tell where the cases lie."""
        actions = self.machine.actions
        awaited = [actions[index].when for _, index in cases if index is not None]
        return set(map(abs, chain(*awaited))) or self.of_cubes(cases)

    def touched_by(self, indices: Sequence[int]) -> set[int]:
        """What the actions write, and what their guards read."""
        actions = [self.machine.actions[index] for index in indices]
        written = {effect[0] for action in actions for effect in action.effects}
        return self.machine.support(written.union(*map(Action.guard_literals, actions)))

    def around(self, cases: Sequence[Case], most_actions: int | None = None) -> Cone:
        """What the cases depend on, nearest first, until there are `most_actions`."""
        machine, (writing, conditions) = self.machine, self._writing
        queue = sorted(self.of_cases(cases))
        seen, actions = set(queue), set[int]()
        for done, variable in enumerate(queue):
            if most_actions is not None and len(actions) >= most_actions:
                return Cone(frozenset(queue[:done]), tuple(sorted(actions)), whole=False)
            writers = [action for action in dict.fromkeys(writing[variable]) if action not in actions]
            actions.update(writers)
            for reads in (*map(self.reads, writers), sorted(machine.support(conditions[variable]))):
                queue += [read for read in reads if read not in seen]
                seen.update(reads)
        return Cone(frozenset(queue), tuple(sorted(actions)), whole=True)


def narrowed(machine: Machine, part: Cone) -> Iterator[Cone]:
    """The part, for each suggestion in it, without the actions that only other suggestions take."""
    runs = dict.fromkeys(frozenset(prop.suggestion) for prop in machine.properties if len(prop.suggestion) > 2)
    suggested, within = frozenset[int]().union(*runs), set(part.actions)
    for run in (run for run in runs if run <= within):
        yield replace(part, actions=tuple(index for index in part.actions if index in run or index not in suggested))
