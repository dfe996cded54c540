"""The rows of a route table."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from stellwerk.model.diagnostics import NOWHERE, Location

MAX_ROUTES = 20_000

Setting = tuple[str, str]
"""The name of a set of points, and a position."""


MAIN: Final = "main"
SHUNT: Final = "shunt"
CALL_ON: Final = "call-on"
MOVE_CLASSES: Final = (MAIN, SHUNT, CALL_ON)


class Waiver(NamedTuple):
    """The `reason` why a route does without the flank protection of a derailer, points or a signal."""

    protection: str
    reason: str


@dataclass(frozen=True, slots=True)
class Route:
    """A row as the table gives it, right or wrong. None stands for a column that the table does not have.

    Without `conflicts`, routes that share track exclude each other. Without `approach`, it is the section
    before the signal. Without `release_points`, each section is released on its own.
    Without `move_class`, a route from a shunt signal is a shunting move, and any other is a main route.
    The route can be set only while the sections in `occupied` are. It needs only that part of its overlap
    towards which its `swinging` points lie. `figures` may have its own "speed", "approach timer" and "overlap timer".
    """

    name: str
    entry: str
    exit: str
    points: tuple[Setting, ...] = ()
    sections: tuple[str, ...] = ()
    overlap: tuple[str, ...] = ()
    overlap_points: tuple[Setting, ...] = ()
    flank_points: tuple[Setting, ...] = ()
    flank_signals: tuple[str, ...] = ()
    conflicts: tuple[str, ...] | None = None
    approach: tuple[str, ...] | None = None
    release_points: tuple[str, ...] | None = None
    location: Location = NOWHERE
    cells: dict[str, Location] = field(default_factory=dict, compare=False)
    move_class: str = ""
    occupied: tuple[str, ...] = ()
    swinging: tuple[str, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    figures: dict[str, float] = field(default_factory=dict, compare=False)

    @property
    def settings(self) -> tuple[Setting, ...]:
        return self.points + self.overlap_points + self.flank_points

    def place_of(self, column: str, points: str = "") -> Location:
        """Where the field of that name was written. A table spreads its `points` over several cells."""
        own = self.cells.get(f"points {points}") if column.endswith("points") else None
        return own or self.cells.get(column, self.location)
