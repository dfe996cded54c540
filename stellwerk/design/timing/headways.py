"""The times for which routes are occupied, and the least interval between two trains that follows from them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple


class Blocking(NamedTuple):
    """A section, or points, that a route keeps until `end`. A train that stops at a buffer stop stays without end.

    Two routes may keep it at once if they have the same `use`, unless that is empty. `metres` is where it lies.
    """

    what: str
    end: float
    use: str = ""
    metres: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Occupation:
    """The parts of the time for which a route is occupied, in seconds. The head passes its signal at `passing`."""

    route: str
    setting: float
    sighting: float
    approach: float
    running: float
    clearing: float
    release: float
    passing: float
    blockings: tuple[Blocking, ...]

    @property
    def start(self) -> float:
        return self.passing - self.approach - self.sighting - self.setting

    @property
    def seconds(self) -> float:
        return self.setting + self.sighting + self.approach + self.running + self.clearing + self.release


class Headway(NamedTuple):
    """From the leader's passing its signal to the follower's passing its own. `set_by` is the section or the points."""

    leader: str
    follower: str
    seconds: float
    set_by: str


def headways(leaders: Iterable[Occupation], followers: Sequence[Occupation]) -> Iterator[Headway]:
    """For each pair that shares something: the greatest of the leader's ends, less the follower's start."""
    keepers: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for index, follower in enumerate(followers):
        for blocking in follower.blockings:
            keepers[blocking.what].append((index, blocking.use))
    for leader in leaders:
        latest: dict[int, Blocking] = {}
        # A section is named rather than points that are freed with it, and the first of several sections.
        for blocking in sorted(leader.blockings, key=lambda blocking: (-blocking.end, blocking.metres is None)):
            for index, use in keepers[blocking.what]:
                if index not in latest and not (use and use == blocking.use):
                    latest[index] = blocking
        for index in sorted(latest):
            follower, (what, end, *_) = followers[index], latest[index]
            yield Headway(leader.route, follower.route, end - leader.passing + follower.passing - follower.start, what)


def headway_over_journey(leader: Sequence[Occupation], follower: Sequence[Occupation]) -> Headway:
    """Of two trains over the same routes, at the first signal."""
    found = Headway(leader[0].route, follower[0].route, -inf, "")
    for ahead, behind in zip(leader, follower, strict=True):
        for blocking in (blocking for blocking in ahead.blockings if blocking.metres):
            seconds = blocking.end - leader[0].passing - (behind.start - follower[0].passing)
            found = found._replace(seconds=seconds, set_by=blocking.what) if seconds > found.seconds else found
    return found
