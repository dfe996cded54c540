"""Runs that show a hump at work, or going wrong. They are only suggestions, which the prover replays."""

from stellwerk.apparatus.hump.cuts import Cuts, Place
from stellwerk.apparatus.hump.trust import Trust
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.model.humps import Road
from stellwerk.model.layout import TWO_POSITIONS

Run = tuple[int, ...]

_NORMAL, _REVERSE = TWO_POSITIONS
_LEADER, _FOLLOWER = 1, 2


class LikelyRuns:
    """A run ends just before the action that its property is about. In each accident, the leader needs the points
    normal and the follower needs them reversed."""

    def __init__(self, yard: Yard, cuts: Cuts) -> None:
        self._yard, self._cuts = yard, cuts

    def arrival(self, road: Road) -> Run:
        return (*self._keyed_in(road), *self._steps(_LEADER, road))[:-1]

    def suggest_accidents(self, trust: Trust) -> None:
        runs: dict[tuple[str, tuple[str, ...]], Run] = {}
        # The points nearest to the crest come last, so that theirs is the run that stays.
        for name in sorted(self._yard.points, key=lambda name: -len(self._cuts.before[Place(name)])):
            if name in trust.straddle:
                runs |= self._straddling(name)
            elif name not in trust.in_time:
                runs["derailment", (name,)] = self._throw_too_late(name)
            if name not in trust.apart:
                runs |= self._following_closely(name)
        for hazard in self._yard.builder.machine.properties:
            hazard.suggestion = runs.get((hazard.kind, hazard.subjects), hazard.suggestion)

    def _throw_too_late(self, name: str) -> Run:
        road, (_, follower_enters) = self._road(name, _NORMAL), self._entries(name)
        leader = self._steps(_LEADER, road)
        onward = leader.index(self._cuts.steps[_LEADER, Place(name, True)])
        return *self._both_at(name), *leader[onward : onward + 2], *self._throw(name), follower_enters

    def _following_closely(self, name: str) -> dict[tuple[str, tuple[str, ...]], Run]:
        road, (leader_enters, follower_enters) = self._road(name, _NORMAL), self._entries(name)
        leader, follower = self._steps(_LEADER, road), self._steps(_FOLLOWER, road)
        onward = leader.index(leader_enters) + 1
        together = (*self._both_at(name), leader[onward], follower_enters)
        return {
            ("store-out-of-step", ()): (*together, leader[onward + 1], *follower[onward : onward + 2]),
            ("wrong-run", ()): (*together, *leader[onward + 1 :], *follower[onward:-1]),
        }

    def _straddling(self, name: str) -> dict[tuple[str, tuple[str, ...]], Run]:
        (clears, enters), road = self._cuts.straddlings[name], self._road(name, _NORMAL)
        leader = self._steps(_LEADER, road)
        on_tongues = leader[: leader.index(self._cuts.steps[_LEADER, Place(name, True)]) + 1]
        run = *self._keyed_in(road), self._follower_keyed_in(name), *on_tongues, clears
        return {
            ("store-out-of-step", ()): run,
            ("throw-under-wagon", (name,)): run,
            ("derailment", (name,)): (*run, *(self._throw(name) or (enters,))),
        }

    def _both_at(self, name: str) -> Run:
        """The leader is in the detector, and the follower as close behind it as it can be."""
        road, (leader_enters, _) = self._road(name, _NORMAL), self._entries(name)
        leader, follower = self._steps(_LEADER, road), self._steps(_FOLLOWER, road)
        before = leader.index(leader_enters)
        return *self._keyed_in(road), self._follower_keyed_in(name), *leader[: before + 1], *follower[:before]

    def _road(self, name: str, side: str) -> Road:
        """Beyond those points, it needs no throw."""
        return next(road for road in self._yard.roads if (name, side) in road.settings)

    def _keyed_in(self, road: Road) -> Run:
        """The leader, with each throw that it needs."""
        throws = (step for name, side in road.settings if side == _REVERSE for step in self._throw(name))
        return self._yard.store.keyings[_LEADER, road.track], *throws

    def _follower_keyed_in(self, name: str) -> int:
        return self._yard.store.keyings[_FOLLOWER, self._road(name, _REVERSE).track]

    def _throw(self, name: str) -> Run:
        return () if self._yard.hump.thrown_on_entry else (self._yard.points[name].starts[_REVERSE],)

    def _entries(self, name: str) -> tuple[int, int]:
        return self._cuts.steps[_LEADER, Place(name)], self._cuts.steps[_FOLLOWER, Place(name)]

    def _steps(self, cut: int, road: Road) -> Run:
        return tuple(self._cuts.steps[cut, place] for place in self._cuts.ways[road.track][1:])
