"""Asks the solver what follows from a locking.

Each lever is two Booleans, "counts as normal" and "counts as reversed", of which at least one holds.
"""

from collections.abc import Iterable, Iterator, Sequence

from stellwerk.model.diagnostics import Finding
from stellwerk.model.levers import NORMAL, REVERSED, Group, LeverLock
from stellwerk.model.wording import listing
from stellwerk.solver.sat import Deadline, Solver
from stellwerk.solver.second_opinion import excludes_all

_BUNDLE = 64


class LegalStates:
    """The states that the groups allow. With `optional`, each group binds only when its switch is assumed."""

    def __init__(self, groups: Iterable[Group], deadline: Deadline | None = None, optional: bool = False) -> None:
        self.solver = Solver(deadline)
        self.switches: list[int] = []
        self._normal: dict[str, int] = {}
        for group in groups:
            clause = [-atom for atom in self.atoms(group)]
            if optional:
                self.switches.append(self.solver.new_variable())
                clause.append(-self.switches[-1])
            self.solver.add(clause)

    def atoms(self, group: Group) -> list[int]:
        atoms: list[int] = []
        for lever, sign in group.positions:
            if lever not in self._normal:
                self._normal[lever] = self.solver.new_variable()
                self.solver.add((self._normal[lever], self.solver.new_variable()))
            normal = self._normal[lever]
            atoms += (normal,) if sign == NORMAL else (normal + 1,) if sign == REVERSED else (normal, normal + 1)
        return atoms

    def forbid(self, group: Group, further: Sequence[Group] = ()) -> bool:
        """Whether no legal state contains the group. The `further` groups bind for this question only."""
        switches = [self.solver.new_variable() for _ in further]
        for switch, other in zip(switches, further, strict=True):
            self.solver.add([-switch, *(-atom for atom in self.atoms(other))])
        return self.solver.solve([*self.atoms(group), *switches]) is False


def all_follow(groups: Sequence[Group], locks: Sequence[Group]) -> bool:
    """Whether z3 agrees that the locks forbid each of the groups."""
    states = LegalStates(())
    cubes, clauses = list(map(states.atoms, groups)), [[-atom for atom in states.atoms(lock)] for lock in locks]
    variables = states.solver.variables
    return excludes_all([*clauses, *([normal, normal + 1] for normal in range(1, variables, 2))], cubes, variables)


class Implications:
    """Which locks a group rests on. Locks are named by their index."""

    def __init__(self, groups: Sequence[Group], deadline: Deadline | None = None) -> None:
        self._groups = groups
        self._states = LegalStates(groups, deadline, optional=True)

    def follows(self, group: Group, among: Iterable[int]) -> bool:
        states = self._states
        return states.solver.solve([*states.atoms(group), *(states.switches[index] for index in among)]) is False

    def support(self, group: Group, among: Iterable[int]) -> list[int] | None:
        """Locks from which the group follows, none of which can be left out; None if it does not follow."""
        states = self._states
        index_of = {states.switches[index]: index for index in among}
        core = states.solver.minimal_core(list(index_of), states.atoms(group))
        return None if core is None else [index_of[switch] for switch in core]

    def redundant(self) -> dict[int, list[int]]:
        """Each lock that follows from all the others, with some that it rests on."""
        supports = {
            index: self.support(self._groups[index], (other for other in near if other != index))
            for near in self._connected()
            for index in self._following_from_the_rest(near)
        }
        return {index: support for index, support in sorted(supports.items()) if support is not None}

    def _following_from_the_rest(self, locks: Sequence[int]) -> list[int]:
        """One switch stands for a whole bundle of locks, so that each question names only a few."""
        states, found = self._states, []
        bundles = {states.solver.new_variable(): locks[at : at + _BUNDLE] for at in range(0, len(locks), _BUNDLE)}
        for switch, bundle in bundles.items():
            states.solver.add_all((-switch, states.switches[index]) for index in bundle)
        for switch, bundle in bundles.items():
            further = [other for other in bundles if other != switch]
            for index in bundle:
                nearer = (states.switches[other] for other in bundle if other != index)
                if states.solver.solve([*further, *nearer, *states.atoms(self._groups[index])]) is False:
                    found.append(index)
        return found

    def removable(self, redundant: Iterable[int]) -> list[int]:
        """As many of the redundant locks as can be taken out together, the later ones for choice."""
        kept, removed = set(range(len(self._groups))), []
        for index in sorted(redundant, reverse=True):
            if self.follows(self._groups[index], sorted(kept - {index})):
                kept.remove(index)
                removed.append(index)
        return removed[::-1]

    def _connected(self) -> list[list[int]]:
        """The locks, parted into sets that share no lever; one set, if they allow no state at all."""
        everything = list(range(len(self._groups)))
        if self.follows(Group(()), everything):
            return [everything]
        sets: dict[str, set[str]] = {}
        for group in self._groups:
            joined = max((sets.setdefault(lever, {lever}) for lever in group.levers), key=len)
            for lever in group.levers:
                if sets[lever] is not joined:
                    joined |= (other := sets[lever])
                    sets |= dict.fromkeys(other, joined)
        parts: dict[int, list[int]] = {}
        for index, group in enumerate(self._groups):
            parts.setdefault(id(sets[group.levers[0]]), []).append(index)
        return list(parts.values())


def redundant_locks(locks: Sequence[LeverLock], deadline: Deadline) -> Iterator[Finding]:
    implications = Implications([lock.group for lock in locks], deadline)
    redundant = implications.redundant()
    removable = implications.removable(redundant)
    together = listing(str(locks[index].group) for index in removable[:30]) + " and more" * (len(removable) > 30)
    for index, support in redundant.items():
        lock = locks[index]
        if len(removable) == len(redundant):
            advice = "every redundant lock can be taken out together" if len(redundant) > 1 else "it can be taken out"
        elif index in removable:
            advice = f"these can be taken out together: {together}"
        else:
            advice = f"it must stay if these are taken out: {together}"
        message = f"{lock.group} follows from {listing(str(locks[other]) for other in support)}; {advice}"
        yield Finding("redundant-lock", "warning", lock.group.levers, message, lock.location)
