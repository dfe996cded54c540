"""Which actions lead on to which, as the steps of a train do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from stellwerk.machine.transition_system import Action, Machine


def awaited_by(machine: Machine, action: Action) -> int:
    """A literal that must come true before the action can be taken. It is 0 if the action waits for nothing."""
    return next((lit for lit in action.when if abs(lit) in machine.gates or not machine.holds_initially(lit)), 0)


class CausalOrder:
    def __init__(self, machine: Machine, actions: Iterable[int]) -> None:
        self._machine = machine
        self._waiting: dict[int, list[int]] = defaultdict(list, {0: []})
        self._neighbours: dict[int, set[int]] = defaultdict(set)
        for index in (index for index in actions if machine.actions[index].effects):
            self._waiting[awaited := awaited_by(machine, machine.actions[index])].append(index)
            for literal, when in machine.actions[index].effects if awaited else ():
                if not when:
                    self._neighbours[abs(awaited)].add(abs(literal))
                    self._neighbours[abs(literal)].add(abs(awaited))

    def actions(self) -> list[int]:
        """Each comes after those that lead to it, as far as cycles allow. The automatic ones come last."""
        depths, placed = dict[int, int](), dict[int, int]()
        for literal in reversed(self._postorder()):
            depth = placed[literal] = depths.get(literal, 0)
            depths |= {later: max(depths.get(later, 0), depth + 1) for later in self._following(literal)}
        order = [index for literal in sorted(placed, key=placed.__getitem__) for index in self._waiting[literal]]
        return sorted(order, key=lambda index: self._machine.actions[index].automatic)

    def distances(self, variables: Iterable[int]) -> dict[int, int]:
        """How many steps each variable lies from the nearest of these."""
        found = {variable: 0 for variable in variables if variable in self._neighbours}
        for variable in (queue := list(found)):
            for other in self._neighbours[variable].difference(found):
                found[other] = found[variable] + 1
                queue.append(other)
        return found

    def _following(self, literal: int) -> Iterator[int]:
        made = (effect.literal for index in self._waiting[literal] for effect in self._machine.actions[index].effects)
        return (later for later in made if later in self._waiting)

    def _postorder(self) -> list[int]:
        seen, order = set[int](), list[int]()
        for root in self._waiting:
            path = [] if root in seen else [(root, self._following(root))]
            seen.add(root)
            while path:
                if later := next((each for each in path[-1][1] if each not in seen), 0):
                    seen.add(later)
                    path.append((later, self._following(later)))
                else:
                    order.append(path.pop()[0])
        return order
