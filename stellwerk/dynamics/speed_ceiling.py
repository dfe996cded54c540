"""The highest speed that a train may have at each place: its limits, and the braking curves that lead down to them."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import inf
from typing import NamedTuple

from stellwerk.dynamics.braking import Deceleration, deceleration
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.trains import Train

HAIR = 1e-7
"""Metres. Places that are closer together than this are one place."""


class Ceiling(NamedTuple):
    """From `start` to `end` it is level at `speed`, or else the curve on which `braking` ends at that speed."""

    start: float
    end: float
    stretch: Stretch
    speed: float
    braking: Deceleration | None = None

    def at(self, metres: float) -> float:
        return self.braking.speed_before(self.speed, max(self.end - metres, 0)) if self.braking else self.speed


def limits_at_head(train: Train, stretches: Sequence[Stretch]) -> Iterator[Ceiling]:
    """A limit holds until the tail has left it."""
    fastest, length = train.fastest or inf, train.length or 0.0
    # The limits that may still bind, each with the place of the head when the tail leaves it. The lowest is first.
    binding: deque[tuple[float, float]] = deque()
    for stretch, start in zip(stretches, accumulate((each.length for each in stretches), initial=0.0), strict=False):
        end, limit = start + stretch.length, min(stretch.limit, fastest)
        while binding and binding[-1][0] >= limit:
            binding.pop()
        binding.append((limit, end + length))
        while len(binding) > 1 and binding[0][1] < end - HAIR:
            lower, until = binding.popleft()
            if until > start + HAIR:
                yield Ceiling(start, until, stretch, lower)
                start = until
        yield Ceiling(start, end, stretch, binding[0][0])


def speed_ceiling(train: Train, stretches: Sequence[Stretch], stops: bool) -> list[Ceiling]:
    """If the train `stops`, it does so at the end of the last stretch. Raises CannotStop."""
    limits = list(limits_at_head(train, stretches))
    brakes = [deceleration(train, limit.stretch, limit.start) for limit in limits]
    found, ahead = [], 0.0 if stops else inf
    for limit, braking in zip(reversed(limits), reversed(brakes), strict=True):
        if ahead >= limit.speed:
            found.append(limit)
            ahead = limit.speed
            continue
        entry = braking.speed_before(ahead, limit.end - limit.start, limit.speed)
        begins = limit.end - braking.metres(entry) + braking.metres(ahead)
        begins = begins if entry == limit.speed and begins > limit.start + HAIR else limit.start
        found.append(Ceiling(begins, limit.end, limit.stretch, ahead, braking))
        found += [limit._replace(end=begins)] * (begins > limit.start)
        ahead = entry
    return found[::-1]
