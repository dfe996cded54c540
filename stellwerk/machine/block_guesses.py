"""The invariants of block working. Its cycles take many forms, so all short clauses among neighbours are offered."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from stellwerk.machine.fields import Fields
from stellwerk.machine.mechanical import Mechanical, Road

_NEAR = 4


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
            found += [road.authority.given]
            for step in road.path:
                found += [occupancy.occupied[step.piece], railway.authorities.due[step]]
        return list(dict.fromkeys(found))

    for name, field in fields.all.items():
        near = _neighbours(fields, name)
        states = [sign * variable for variable in apparatus(near) for sign in (1, -1)]
        others = states + track(near)
        for own in (sign * variable for variable in apparatus([name]) for sign in (1, -1)):
            for other in others:
                guess([own, other])
        free = -fields.blocked[name]
        released = [-fields.blocked[other] for other in near if fields.all[other].unlocks == name]
        for road in roads[name]:
            chosen = [reversed_[road.bar.name]] if road.bar else []
            for stage in ([free], [free, -passed[name]], *([literal] for literal in released)):
                for other in others:
                    guess([*chosen, *stage, other])
            _guess_one_train(box, road, [*chosen, passed[name]])
        for one in field.locks:
            for other in (lever for far in near for lever in fields.all[far].locks_while_free):
                guess([-free, reversed_[one]], [reversed_[other]])
    # No train runs against a block signal, if none can come from that side.
    for road in (road for some in roads.values() for road in some):
        for step in railway.topology.turned(road.path):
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
