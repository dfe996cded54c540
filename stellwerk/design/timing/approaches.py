"""How far in rear of a signal a train must be warned, if it is to stop there.

The braking curve is followed back from the signal until it meets the speed at which the train may run. A higher limit
further back does not matter, because a train that brakes for the lower one is below the curve already.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from stellwerk.dynamics.braking import Stop, deceleration, stop_at_end
from stellwerk.model.layout import Port
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.track_profile import TrackProfile
from stellwerk.model.motion.trains import Train
from stellwerk.model.topology import Passage, Path, Topology

# After so many ways over one passage, a further way is followed only if it may reach further back than all of them.
_WAYS_OVER_A_PASSAGE = 4


class Approach(NamedTuple):
    """One way to a signal. A train at `speed` needs `metres` on it, of which `stop` is the braking itself.

    `path` runs back from the signal, and covers those metres unless the way comes from the open end `entry`.
    `gap` says what the file lacks, if the way could not be followed far enough.
    """

    path: Path
    speed: float = 0.0
    metres: float = 0.0
    stop: Stop = Stop(0, 0)
    entry: str = ""
    gap: str = ""


class _Walk(NamedTuple):
    """`speed` is that of the braking curve, `metres` from the signal. `found` is set once it has met the limit."""

    path: Path
    stretches: tuple[Stretch, ...]
    metres: float
    speed: float
    found: Approach | None


class Approaches:
    def __init__(self, topology: Topology, profile: TrackProfile) -> None:
        self._topology, self._profile = topology, profile
        self._reaction = topology.layout.figures.value("reaction time") or 0.0
        self._known: dict[tuple[Port, Train, float], list[Approach]] = {}

    def to(self, post: Port, train: Train, at_least: float = 0.0) -> list[Approach]:
        """Each path is followed for `at_least` that many metres. Raises CannotStop."""
        if (key := (post, train, at_least)) not in self._known:
            self._known[key] = list(self._ways(post, train, at_least))
        return self._known[key]

    def _ways(self, post: Port, train: Train, at_least: float) -> Iterator[Approach]:
        topology, profile = self._topology, self._profile
        waiting, seen = [(post, _Walk((), (), 0.0, 0.0, None))], dict[Passage, tuple[int, float, float]]()
        while waiting:
            port, walk = waiting.pop()
            behind = topology.joints[port]
            if walk.found and walk.metres >= max(walk.found.metres, at_least) - 1e-6:
                yield walk.found._replace(path=walk.path)
            elif end := topology.layout.ends.get(behind.piece):
                yield self._from_beyond(train, walk)._replace(entry=end.name) if end.lets_in else self._cut(train, walk)
            else:
                for passage in reversed(topology.leaving[behind]):
                    if _is_outdone(seen, passage, walk, at_least):
                        yield self._cut(train, walk)
                    elif profile.is_track(passage) and not profile.is_measured(passage):
                        last = walk._replace(path=(*walk.path, passage), stretches=walk.stretches + profile.of(passage))
                        beyond = self._from_beyond(train, last)
                        yield beyond._replace(gap=beyond.gap or f"track {passage.piece} has no length")
                    elif onward := self._over(train, walk, passage):
                        waiting.append((passage.entry, onward))
                    else:
                        yield Approach((*walk.path, passage), gap=f"track {passage.piece} has no speed")

    def _over(self, train: Train, walk: _Walk, passage: Passage) -> _Walk | None:
        """None if the speed of a track is needed, and not known."""
        _, stretches, metres, speed, found = walk
        for stretch in reversed(self._profile.of(passage)):
            if found is None:
                limit, stretches = min(stretch.limit, train.fastest or inf), (*stretches, stretch)
                if limit == inf and stretch.length and self._profile.is_track(passage):
                    return None
                speed = deceleration(train, stretch).speed_before(speed, stretch.length, limit)
                found = self._need(train, limit, stretches, metres) if speed >= limit else None
            metres += stretch.length
        return _Walk((*walk.path, passage), stretches, metres, speed, found)

    def _need(self, train: Train, speed: float, stretches: tuple[Stretch, ...], metres: float) -> Approach:
        """The train runs at that speed as far as `metres` before the signal. Nearer to it, the limit may be higher."""
        stop = stop_at_end(train, speed, stretches)
        return Approach((), speed, max(stop.metres + speed * self._reaction, metres), stop)

    def _cut(self, train: Train, walk: _Walk) -> Approach:
        """No train on this way is further back than the walk has come."""
        found = walk.found or Approach((), walk.speed, walk.metres, stop_at_end(train, walk.speed, walk.stretches))
        return found._replace(path=walk.path, metres=min(found.metres, walk.metres))

    def _from_beyond(self, train: Train, walk: _Walk) -> Approach:
        """The line is taken to go on as it is where the walk ends."""
        line_speed = self._topology.layout.figures.value("speed") or inf
        speed = min(walk.stretches[-1].limit if walk.stretches else line_speed, train.fastest or inf)
        if not walk.found and speed == inf:
            return Approach(walk.path, gap="the line in rear has no speed")
        return (walk.found or self._need(train, speed, walk.stretches, walk.metres))._replace(path=walk.path)


def _is_outdone(seen: dict[Passage, tuple[int, float, float]], passage: Passage, walk: _Walk, at_least: float) -> bool:
    """Whether other ways over the passage reach at least as far back. It notes this way if they do not."""
    ways, slowest, furthest = seen.get(passage, (0, inf, -inf))
    speed = inf if walk.found else walk.speed
    left = max(walk.found.metres if walk.found else 0, at_least) - walk.metres
    if ways >= _WAYS_OVER_A_PASSAGE and speed >= slowest and left <= furthest:
        return True
    seen[passage] = ways + 1, min(speed, slowest), max(left, furthest)
    return False
