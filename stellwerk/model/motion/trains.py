"""A train as something that runs and brakes. Lengths are in metres, masses in tonnes, speeds in m/s and forces in N."""

from bisect import bisect_right
from dataclasses import dataclass
from math import inf
from typing import Final, Literal, NamedTuple

from stellwerk.model.diagnostics import NOWHERE, Location

GRAVITY: Final = 9.80665
"""In m/s². It is also the newtons in a kilogram of force, and the weight in newtons of 1 ‰ of a tonne."""
KMH: Final = 1 / 3.6


class Resistance(NamedTuple):
    """In ‰ of the weight, at V km/h: `constant` + `linear` × V + `square` × V²."""

    constant: float = 0.0
    linear: float = 0.0
    square: float = 0.0

    def at(self, speed: float) -> float:
        kmh = speed / KMH
        return self.constant + (self.linear + self.square * kmh) * kmh


def in_head_wind(constant: float, square: float, wind: float) -> Resistance:
    """`constant` + `square` × (V + `wind`)²."""
    return Resistance(constant + square * wind**2, 2 * square * wind, square)


RESISTANCE_FORMULAS: Final = {
    "braeuler": Resistance(2.5, 0, 0.013 * KMH**2),
    "erfurt": Resistance(2.4, 0, 1 / 1300),
    "frank-engine": Resistance(2.5, 0, 0.067 / 100),
    "frank-empty-wagons": Resistance(2.5, 0, 0.14 / 100),
    "strahl": Resistance(2.5, 0, 1 / 4000),
    "strahl-express": in_head_wind(2.5, 1 / 4000, 12),
    "strahl-passenger": in_head_wind(2.5, 1 / 3000, 12),
    "strahl-goods": in_head_wind(2.5, 1 / 2000, 12),
}


class Boiler(NamedTuple):
    """The effort of 1 m² of heating surface in kgf, at V km/h: `constant` + `over_root` / √V + `over_speed` / V."""

    constant: float
    over_root: float
    over_speed: float


BOILER_FORMULAS: Final = {
    "braeuler": Boiler(13.5, 0, 150 / KMH),
    "frank-passenger": Boiler(0, 166.59, 0),
    "frank-goods": Boiler(0, 142, 162),
}


class Vehicles(NamedTuple):
    """The engines of a train, or all that they haul."""

    mass: float
    resistance: Resistance


EffortTable = tuple[tuple[float, float], ...]
"""Speeds in rising order, each with its effort."""


def effort_at(table: EffortTable, speed: float) -> float:
    """On straight lines between the entries. Beyond each end of the table, the effort stays as it is there."""
    above = bisect_right(table, (speed, inf))
    if not 0 < above < len(table):
        return table[-1 if above else 0][1]
    (low, at_low), (high, at_high) = table[above - 1], table[above]
    return at_low + (speed - low) / (high - low) * (at_high - at_low)


class Traction(NamedTuple):
    """The effort is the least that these allow."""

    table: EffortTable = ()
    greatest: float = inf
    watts: float = inf
    heating_surface: float = 0.0
    boiler: str = ""


class Brakes(NamedTuple):
    """A "uniform" `rate` in m/s² holds on any gradient, and a "level" rate is changed by the gradient.

    The rate of a "force" is in ‰ of the train's weight. The gradient and the train's resistance act beside it.
    """

    rate: float
    kind: Literal["uniform", "level", "force"] = "level"

    def __str__(self) -> str:
        return f"{self.rate:.4g} ‰ of its weight" if self.kind == "force" else f"{self.rate:.4g} m/s²"


@dataclass(frozen=True, slots=True)
class Train:
    """It gathers speed by its `traction`, or at a steady `acceleration`. With neither, it does so at once.

    `rotating_mass` is the factor by which its wheels and motors add to its inertia.
    """

    name: str
    length: float | None = None
    fastest: float | None = None
    brakes: Brakes | None = None
    acceleration: float | None = None
    traction: Traction | None = None
    engine: Vehicles | None = None
    load: Vehicles | None = None
    rotating_mass: float | None = None
    location: Location = NOWHERE

    @property
    def title(self) -> str:
        return f"train {self.name}" if self.name else "the fastest train"

    @property
    def mass(self) -> float:
        return sum(part.mass for part in (self.engine, self.load) if part)

    @property
    def resistance(self) -> Resistance:
        return combined([part for part in (self.engine, self.load) if part]).resistance


def combined(parts: list[Vehicles]) -> Vehicles:
    mass = sum(part.mass for part in parts)
    terms = (sum(part.mass / mass * part.resistance[power] for part in parts) for power in range(3))
    return Vehicles(mass, Resistance(*terms))
