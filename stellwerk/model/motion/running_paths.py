"""The line in front of a train: its gradients, curves and speed limits."""

from dataclasses import dataclass
from math import inf
from typing import Final, Literal, NamedTuple

from stellwerk.model.diagnostics import NOWHERE, Location

TIGHTEST_CURVE: Final = 55.0
"""Metres. Röckl's formula holds only for a greater radius."""
STEEPEST: Final = 1000.0


class Stretch(NamedTuple):
    """Track on which nothing changes. The `limit` is in m/s, and the `gradient` in ‰, uphill positive.

    It lies on the `piece` of a layout, if it is part of one.
    """

    length: float
    limit: float = inf
    gradient: float = 0.0
    radius: float = inf
    piece: str = ""
    location: Location = NOWHERE

    @property
    def resistance(self) -> float:
        """In ‰: the gradient, and Röckl's addition for the curve."""
        return self.gradient + 650 / (self.radius - TIGHTEST_CURVE)


class TimingPoint(NamedTuple):
    """A place at which the time is taken when that part of the train passes."""

    name: str
    position: float
    measure: Literal["front", "middle", "rear"]
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class RunningPath:
    """It begins at the position `start`. Positions grow along it if `direction` is 1, and fall if it is -1."""

    name: str
    stretches: tuple[Stretch, ...]
    timing_points: tuple[TimingPoint, ...] = ()
    start: float = 0.0
    direction: int = 1
    location: Location = NOWHERE
    id: str = ""

    @property
    def length(self) -> float:
        return sum(stretch.length for stretch in self.stretches)

    def position(self, metres_run: float) -> float:
        return self.start + self.direction * metres_run
