"""The route store. Each cut that is keyed in has a place in it, and an entry at each set of points on its way.

The entries at one set of points form a queue, in the order in which their cuts were keyed in.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Action, Cube, Effect, Lock
from stellwerk.model.humps import Hump, Road
from stellwerk.model.layout import TWO_POSITIONS
from stellwerk.model.route_rows import Setting


class RouteStore:
    """Cuts are numbered by their place, from 1. A place is free again once its entries are gone and its cut is in.

    `wanted` has the settings of the track that each cut was keyed in for, and `waiting` its entries that are left.
    Only a model of wagons sets `away`.
    """

    def __init__(self, builder: Builder, hump: Hump, roads: Sequence[Road]) -> None:
        self._builder, self._hump, self._roads = builder, hump, roads
        self.cuts = range(1, hump.store + 1)
        self.points = list(dict.fromkeys(points for road in roads for points, _ in road.settings))
        variable = builder.variable
        self._before = {(a, b): variable(f"cut {a} keyed in before cut {b}") for a, b in combinations(self.cuts, 2)}
        self.away = {cut: variable(f"cut {cut} on its way") for cut in self.cuts}
        self.wanted: dict[tuple[int, Setting], int] = {
            (cut, (points, side)): variable(f"cut {cut} needs points {points} {side}")
            for cut in self.cuts
            for points in self.points
            for side in TWO_POSITIONS
        }
        self.waiting = {
            (cut, points): variable(f"cut {cut} stored at points {points}")
            for cut in self.cuts
            for points in self.points
        }
        self.in_use = {
            cut: builder.any_of((self.away[cut], *(self.waiting[cut, points] for points in self.points)))
            for cut in self.cuts
        }
        self.keyings = {(cut, road.track): self._add_keying(cut, road) for road in roads for cut in self.cuts}
        self.deletions = {points: self._add_deletion(points) for points in self.points}
        self._add_readings()

    def is_before(self, one: int, other: int) -> int:
        return self._before[one, other] if one < other else -self._before[other, one]

    def first_of(self, cut: int, present: Iterable[int]) -> Cube:
        """That the cut is present, and none that was keyed in before it. `present` has a literal for each cut."""
        literals = dict(zip(self.cuts, present, strict=True))
        earlier = ((literal, self.is_before(other, cut)) for other, literal in literals.items() if other != cut)
        return literals[cut], -self._builder.gate(earlier)

    def is_next(self, cut: int, points: str) -> Cube:
        return self.first_of(cut, (self.waiting[other, points] for other in self.cuts))

    def next_setting(self, points: str, side: str) -> int:
        return self._builder.gate((*self.is_next(cut, points), self.wanted[cut, (points, side)]) for cut in self.cuts)

    def has_entries(self, points: str) -> int:
        return self._builder.any_of(self.waiting[cut, points] for cut in self.cuts)

    def moving_up(self, points: str, when: Cube = ()) -> list[Effect]:
        """The first entry goes, and the next takes its place."""
        return [Effect(-self.waiting[cut, points], (*when, *self.is_next(cut, points))) for cut in self.cuts]

    def _add_keying(self, cut: int, road: Road) -> int:
        effects = [
            Effect(variable if setting in road.settings else -variable)
            for (owner, setting), variable in self.wanted.items()
            if owner == cut
        ]
        effects += [Effect(self.waiting[cut, points]) for points, _ in road.settings]
        effects += [Effect(self.is_before(other, cut)) for other in self.cuts if other != cut]
        full = Lock(
            (self.in_use[cut],), "route store", f"the store is full, with {len(self.cuts)} cuts", self._hump.location
        )
        is_last = cut == self.cuts[-1]
        return self._builder.action(
            Action(
                "signalman",
                f"keys in cut {cut} for track {road.track}",
                (("key", road.track),),
                (*(self.in_use[other] for other in self.cuts if other < cut), *[-self.in_use[cut]] * (not is_last)),
                [full] * is_last,
                effects,
                f"no cut can be keyed in for track {road.track}",
            )
        )

    def _add_deletion(self, points: str) -> int:
        text, refusal = f"deletes the first entry at points {points}", f"nothing can be deleted at points {points}"
        when, effects = (self.has_entries(points),), self.moving_up(points)
        return self._builder.action(
            Action("signalman", text, (("delete", points),), when, [], effects, refusal, "their store is empty")
        )

    def _add_readings(self) -> None:
        readings, gate = self._builder.machine.readings, self._builder.gate
        for points in self.points:
            sides = {side: self.next_setting(points, side) for side in TWO_POSITIONS}
            readings["store", points] = {"empty": -self.has_entries(points), **sides}
        for cut, in_use in self.in_use.items():
            tracks = {road.track: gate([(in_use, self.wanted[cut, road.settings[-1]])]) for road in self._roads}
            readings["cut", str(cut)] = tracks | {"—" if "none" in tracks else "none": -in_use}
