"""Where a train is and how fast it goes, from moment to moment."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from typing import Literal, NamedTuple

Driving = Literal["power", "cruising", "braking"]


class Moment(NamedTuple):
    """`metres` is where the head is. `driving` is how the train came here from the moment before."""

    seconds: float
    metres: float
    speed: float
    driving: Driving = "power"


@dataclass(frozen=True, slots=True)
class Course:
    moments: tuple[Moment, ...]

    @property
    def seconds(self) -> float:
        return self.moments[-1].seconds

    def at(self, metres: float) -> Moment:
        """When the head reaches that place. Beyond either end of the course, it gives that end."""
        index = bisect_left(self.moments, metres, key=lambda moment: moment.metres)
        if not 0 < index < len(self.moments):
            return self.moments[-1 if index else 0]
        before, after = self.moments[index - 1 : index + 1]
        if after.metres == metres:
            return after
        if before.speed == after.speed:
            return _between(before, after, (metres - before.metres) / (after.metres - before.metres))
        low, high = 0.0, 1.0
        while high - low > 1e-7:
            middle = (low + high) / 2
            low, high = (middle, high) if _between(before, after, middle).metres < metres else (low, middle)
        return _between(before, after, (low + high) / 2)

    def at_time(self, seconds: float) -> Moment:
        index = bisect_left(self.moments, seconds, key=lambda moment: moment.seconds)
        if not 0 < index < len(self.moments):
            return self.moments[-1 if index else 0]
        before, after = self.moments[index - 1 : index + 1]
        return _between(before, after, (seconds - before.seconds) / (after.seconds - before.seconds))

    def every(self, seconds: float) -> Iterator[Moment]:
        """The moments, with more between them wherever the speed changes for longer than that."""
        yield self.moments[0]
        for before, after in pairwise(self.moments):
            parts = min(ceil((after.seconds - before.seconds) / seconds), 200) if before.speed != after.speed else 1
            yield from (_between(before, after, part / parts) for part in range(1, parts))
            yield after


def _between(before: Moment, after: Moment, share: float) -> Moment:
    """On the cubic in time that has the places and the speeds of both moments."""
    span = after.seconds - before.seconds
    if span <= 0:
        return after
    mean = (after.metres - before.metres) / span
    square, cube = 3 * mean - 2 * before.speed - after.speed, before.speed + after.speed - 2 * mean
    metres = before.metres + span * share * (before.speed + share * (square + share * cube))
    speed = before.speed + share * (2 * square + 3 * share * cube)
    return Moment(before.seconds + share * span, metres, max(speed, 0), after.driving)
