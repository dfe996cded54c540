"""The closure of a locking: every minimal group that no legal state contains, and where each came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from stellwerk.design.frames.composition import Composed, Composition, bits
from stellwerk.design.frames.implication import LegalStates, all_follow
from stellwerk.design.frames.partial_closure import partial_closure
from stellwerk.model.levers import MOVING, NORMAL, REVERSED, Group, LeverLock
from stellwerk.model.wording import natural

_BITS = {NORMAL: 1, REVERSED: 2, MOVING: 3}
_SIGNS = {value: sign for sign, value in _BITS.items()}


@dataclass(frozen=True, slots=True, eq=False)
class Derived:
    """A group with its `lock` if it is an original, and else the two `parents` composed `on` a lever.

    In a partial closure, a group that the solver found has neither, and no generation.
    """

    group: Group
    generation: int | None
    parents: tuple["Derived", ...] = ()
    on: str = ""
    lock: LeverLock | None = None

    def chain(self) -> list["Derived"]:
        """All that it came from, parents before children, and itself last."""
        found = {id(self): self}
        queue = [self]
        for item in queue:
            queue += [found.setdefault(id(parent), parent) for parent in item.parents if id(parent) not in found]
        return sorted(queue, key=lambda item: item.generation or 0)


@dataclass(frozen=True, slots=True)
class Closure:
    """If it is not `complete`, it has every group of up to `size_limit` levers, and no larger one."""

    groups: tuple[Derived, ...]
    complete: bool
    size_limit: int | None = None


def closure_of(locks: Sequence[LeverLock]) -> Closure:
    levers = sorted({lever for lock in locks for lever in lock.group.levers}, key=natural)
    number = {lever: index for index, lever in enumerate(levers)}
    masks = [sum(_BITS[sign] << 2 * number[lever] for lever, sign in lock.group.positions) for lock in locks]
    originals = dict(reversed(list(zip(masks, locks, strict=True))))

    @cache
    def derived(composed: Composed) -> Derived:
        if not composed.parents:
            lock = originals[composed.mask]
            return Derived(lock.group, 0, lock=lock)
        indices = dict.fromkeys(bit // 2 for bit in bits(composed.mask))
        group = Group(tuple((levers[index], _SIGNS[composed.mask >> 2 * index & 3]) for index in indices))
        return Derived(group, composed.generation, tuple(map(derived, composed.parents)), levers[composed.on])

    composition = Composition(masks, len(levers))
    complete = composition.complete()
    groups = [derived(composed) for composed in sorted(composition.groups(), key=lambda found: found.generation)]
    written = {lock.group: index for index, lock in reversed(list(enumerate(locks)))}
    groups.sort(key=lambda item: (item.generation, written.get(item.group, 0)))
    if not complete:
        size, small = partial_closure(levers, LegalStates(lock.group for lock in locks))
        wanted, known = set(small), {item.group for item in groups}
        kept = [item for item in groups if item.group in wanted]
        return Closure((*kept, *(Derived(group, None) for group in small if group not in known)), False, size)
    if not all_follow([item.group for item in groups if item.parents], [lock.group for lock in locks]):
        raise AssertionError("a group was derived, but z3 finds a legal state that contains it")
    return Closure(tuple(groups), True)


def _held_by_one(closure: Closure) -> Iterator[tuple[str, str, str]]:
    """Each group of the form x+ y± or x- y±, as x, its sign, and y."""
    for item in closure.groups:
        if len(item.group) == 2:
            (lever, sign), (other, other_sign) = sorted(item.group.positions, key=lambda at: at[1] == MOVING)
            if sign != MOVING and other_sign == MOVING:
                yield lever, sign, other


def merge_candidates(closure: Closure) -> list[Group]:
    """Rule 3: where each of two levers holds the other, neither can be the last to arrive."""
    holding = {(lever, other): sign for lever, sign, other in _held_by_one(closure)}
    return [
        Group(((lever, sign), (other, holding[other, lever])))
        for (lever, other), sign in holding.items()
        if (other, lever) in holding and natural(lever) < natural(other)
    ]


def pulling_order(closure: Closure) -> list[tuple[str, str]]:
    """Rule 4: pairs of levers, the one to be pulled first standing first."""
    pairs = {(other, lever) if sign == REVERSED else (lever, other) for lever, sign, other in _held_by_one(closure)}
    return sorted(pairs, key=lambda pair: tuple(map(natural, pair)))
