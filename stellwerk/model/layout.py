"""The track and what stands beside it."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from stellwerk.model.diagnostics import NOWHERE, Location
from stellwerk.model.motion.figures import Figures

TWO_POSITIONS: Final = ("normal", "reverse")


class Port(NamedTuple):
    """One end of a piece of track. An open end or a buffer stop is a port with no leg."""

    piece: str
    leg: str = ""


class Way(NamedTuple):
    """A road through a piece, in either direction. It is always there if `position` is empty."""

    one: str
    other: str
    position: str = ""


WAYS: Final[dict[str, tuple[Way, ...]]] = {
    "track": (Way("a", "b"),),
    "points": (Way("toe", "normal", "normal"), Way("toe", "reverse", "reverse")),
    "derailer": (Way("a", "b", "reverse"),),
    "crossing": (Way("a", "b"), Way("c", "d")),
    "single slip": (Way("a", "b", "normal"), Way("c", "d", "normal"), Way("a", "d", "reverse")),
    "double slip": (
        Way("a", "b", "normal"),
        Way("c", "d", "normal"),
        Way("a", "d", "reverse"),
        Way("c", "b", "reverse"),
    ),
}


@dataclass(frozen=True, slots=True)
class Piece:
    """Track that holds one train at a time. If it can be moved, it starts in the first of its `positions`."""

    name: str
    kind: str
    ways: tuple[Way, ...]
    positions: tuple[str, ...] = ()
    length: float | None = None
    tongue: float | None = None
    throw_time: float | None = None
    location: Location = NOWHERE

    @property
    def legs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(leg for way in self.ways for leg in (way.one, way.other)))

    @property
    def is_plain(self) -> bool:
        return len(self.ways) == 1 and not self.positions

    @property
    def title(self) -> str:
        return f"{self.kind} {self.name}"


@dataclass(frozen=True, slots=True)
class End:
    """An end `is_bare` if the file's track merely breaks off there. No route is generated to it.

    An open end may be `only` an "entry" or `only` an "exit".
    """

    name: str
    is_open: bool
    location: Location = NOWHERE
    is_bare: bool = False
    only: str = ""

    @property
    def lets_in(self) -> bool:
        return self.is_open and self.only != "exit"

    @property
    def title(self) -> str:
        return f"{'open end' if self.is_open else 'buffer stop'} {self.name}"


@dataclass(frozen=True, slots=True)
class Signal:
    """A stop signal governs trains that enter a piece by the port `into`. Several there are arms of one post.

    `reads_to` keeps an arm to the routes over those pieces. A distant signal has no port: it `repeats` others.
    A "marker" is a stop signal that only the file's own table knows: no generated route starts or ends at it.
    """

    name: str
    kind: str
    into: Port | None
    reads_to: tuple[str, ...] = ()
    repeats: tuple[str, ...] = ()
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class Section:
    """Pieces that a table names, locks and, if they are `detected`, sees as one."""

    name: str
    pieces: tuple[str, ...]
    detected: bool = True
    length: float | None = None
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class Fouling:
    """Two tracks within the fouling point of `points`, too close for a train on each."""

    points: str
    pieces: tuple[str, str]
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class LevelCrossing:
    """A road that crosses these pieces of track."""

    name: str
    pieces: tuple[str, ...]
    location: Location = NOWHERE

    @property
    def title(self) -> str:
        return f"level crossing {self.name}"


@dataclass(frozen=True, slots=True)
class PressureRail:
    """It lies at the joint of `port`. It `holds` levers normal while loaded, and `releases` route levers once free."""

    name: str
    port: Port
    length: float | None = None
    releases: tuple[str, ...] = ()
    holds: tuple[str, ...] = ()
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class Overrun:
    """An arriving train may slide past `signal`: as far as the piece `limit`, or else for `distance` metres."""

    signal: str
    limit: str = ""
    distance: float = 0.0
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class RollingStock:
    """Metres and metres a second."""

    axle_spacing: float | None = None
    wheelbase: float | None = None
    slowest: float | None = None
    fastest: float | None = None
    location: Location = NOWHERE

    def can_straddle(self, length: float | None) -> bool:
        """Whether a detector of that length fits between two axles."""
        return length is not None and round((self.axle_spacing or 0) - length, 6) > 0


@dataclass(frozen=True, slots=True)
class Layout:
    """`joints` maps every port to the one that it meets, and back. Every piece is in exactly one section.

    `places` has the file's own coordinates for some ports, in any unit, with y growing downwards.
    `labels` has what the file's routes call a signal or an end, where that is not its name.
    Unless the interlocking `locks_points`, a route throws its points even if another route holds them.
    If it `detects_points`, a signal is clear only while its points are detected in the right position.
    """

    pieces: dict[str, Piece]
    ends: dict[str, End]
    joints: dict[Port, Port]
    signals: dict[str, Signal] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    foulings: tuple[Fouling, ...] = ()
    rails: tuple[PressureRail, ...] = ()
    overruns: tuple[Overrun, ...] = ()
    coupled: tuple[tuple[str, ...], ...] = ()
    stock: RollingStock = RollingStock()
    places: dict[Port, tuple[float, float]] = field(default_factory=dict, compare=False)
    labels: dict[str, str] = field(default_factory=dict, compare=False)
    locks_points: bool = True
    detects_points: bool = False
    level_crossings: dict[str, LevelCrossing] = field(default_factory=dict)
    figures: Figures = field(default_factory=Figures, compare=False)

    @property
    def approaches(self) -> set[str]:
        """What a row may list as its approach. An open end stands for the unseen line beyond it."""
        return self.sections.keys() | {name for name, end in self.ends.items() if end.lets_in}
