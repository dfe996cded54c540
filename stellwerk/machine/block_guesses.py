"""The invariants of block working. Its cycles take many forms, so all short clauses among neighbours are offered."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from stellwerk.machine.fields import Fields
from stellwerk.machine.mechanical import Mechanical, Road

_NEAR = 3


def guess_block(
    box: Mechanical, fields: Fields, roads: Mapping[str, Sequence[Road]], passed: Mapping[str, int]
) -> None:
    railway, guess, reversed_ = box.railway, box.railway.builder.guess, box.frame.reversed
    occupancy = railway.occupancy

    def apparatus(names: Iterable[str]) -> list[int]:
        return [at[name] for name in names for at in (fields.blocked, fields.cleared, passed) if name in at]

    def track(names: Iterable[str]) -> list[int]:
        found = []
        for road in (road for name in names for road in roads[name]):
            found += [road.authority.given, *(occupancy.occupied[step.piece] for step in road.path)]
            found += [railway.authorities.due[step] for step in road.path[1:]]
            found += [occupancy.running.span[railway.topology.joints[road.authority.post]]]
        return list(dict.fromkeys(found))

    for name, field in fields.all.items():
        near = _neighbours(fields, name)
        states = [sign * variable for variable in apparatus(near) for sign in (1, -1)]
        others = states + track(near)
        for own in (sign * variable for variable in apparatus([name]) for sign in (1, -1)):
            for other in others:
                guess([own, other])
        for lever in field.holds if field.once else ():
            guess([reversed_[lever]], [fields.cleared[name]])
        if name in passed:
            for step in (step for road in roads[name] for step in road.path):
                guess([occupancy.occupied[step.piece]], [fields.blocked[name], passed[name]])
        free = -fields.blocked[name]
        released = [-fields.blocked[other] for other in near if fields.all[other].unlocks == name]
        for road in roads[name]:
            chosen = [reversed_[road.bar.name]] if road.bar else []
            for stage in ([passed[name]], [free, -passed[name]], *([literal] for literal in released)):
                for other in others:
                    guess([*chosen, *stage, other])
                for other in (other for other in near if other in passed):
                    guess([*chosen, *stage], [fields.blocked[other], passed[other]])
            _guess_one_train(box, road, [*chosen, passed[name]])
        for one in field.locks:
            for other in (lever for far in near for lever in fields.all[far].locks_while_free):
                guess([-free, reversed_[one]], [reversed_[other]])
    # No train runs against a block signal, if none can come from that side.
    for road in (road for some in roads.values() for road in some):
        for step in railway.topology.turned((*railway.topology.approach_to(road.authority.post), *road.path)):
            guess([railway.authorities.due[step]])
            for front in occupancy.heading_for(step.exit):
                guess([front])


def _guess_one_train(box: Mechanical, road: Road, when: Sequence[int]) -> None:
    """What is in the section is one train, all joined."""
    occupancy, guess = box.railway.occupancy, box.railway.builder.guess
    behind = box.railway.topology.approach_to(road.authority.post)
    path = (*behind, *road.path)
    for near, far in combinations(path, 2):
        guess([*when, occupancy.occupied[near.piece], occupancy.occupied[far.piece]], occupancy.spans_at(near.exit))
    for near, far in combinations(road.path, 2):
        guess([*when, box.railway.authorities.due[near], occupancy.occupied[far.piece]])


def _neighbours(fields: Fields, name: str) -> list[str]:
    near = {name: None}
    for _ in range(_NEAR):
        near |= {a: None for pair in fields.partners for a, b in (pair, pair[::-1]) if b in near}
    return list(near)
