"""Everything that one file describes."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from stellwerk.model.block_circuits import Apparatus
from stellwerk.model.block_fields import BlockField
from stellwerk.model.diagnostics import NOWHERE, Finding, Location
from stellwerk.model.humps import Hump
from stellwerk.model.layout import Layout
from stellwerk.model.levers import POINTS_KINDS, SIGNAL_KINDS, Group, Lever, LeverLock, Movement, SequentialLock
from stellwerk.model.relay_logic import RelayLogic
from stellwerk.model.route_rows import Route


@dataclass(frozen=True, slots=True)
class Fact:
    """Such as: signal A clear."""

    noun: str
    name: str
    state: str
    location: Location = NOWHERE

    def __str__(self) -> str:
        return f"{self.noun} {self.name} {self.state}"


@dataclass(frozen=True, slots=True)
class Claim:
    """That some positions and facts are `possible` together, or that they never are."""

    possible: bool
    group: Group
    facts: tuple[Fact, ...] = ()
    location: Location = NOWHERE

    def __str__(self) -> str:
        terms = ([self.group] if self.group else []) + list(self.facts)
        return f"{'possible' if self.possible else 'never'} {' and '.join(map(str, terms))}"


@dataclass(frozen=True, slots=True)
class StatedAssumption:
    """An `assume` line: the assumption's name, and the piece of track that it is about, if any."""

    name: str
    piece: str = ""
    location: Location = NOWHERE


class Rule(NamedTuple):
    """How something that a file leaves unsaid was filled in. It is listed with the assumptions, and has no switch."""

    name: str
    text: str


class NotChecked(NamedTuple):
    """Something that the file holds or needs, and that no property covers."""

    name: str
    text: str


class ColumnReading(NamedTuple):
    """How a column of a table was read. `basis` is "heading", "contents" or "option"."""

    heading: str
    meaning: str
    basis: str
    location: Location
    remark: str = ""


FLANK: Final = "flank"
"""If a file's format cannot state flank protection, its `not_checked` has an entry of this name."""


@dataclass(frozen=True, slots=True)
class Station:
    """A lever frame, a track layout, or both. Get one from `stellwerk.load`; only `name` and `file` are public."""

    name: str
    file: str
    levers: tuple[Lever, ...] = ()
    locks: tuple[LeverLock, ...] = ()
    movements: tuple[Movement, ...] = ()
    claims: tuple[Claim, ...] = ()
    layout: Layout | None = None
    routes: tuple[Route, ...] = ()
    trusts: tuple[StatedAssumption, ...] = ()
    rules: tuple[Rule, ...] = ()
    findings: tuple[Finding, ...] = ()
    apparatus: tuple[Apparatus, ...] = ()
    fields: tuple[BlockField, ...] = ()
    sequential_locks: tuple[SequentialLock, ...] = ()
    requires_flank: bool = False
    not_checked: tuple[NotChecked, ...] = ()
    logic: RelayLogic | None = None
    columns: tuple[ColumnReading, ...] = field(default=(), compare=False)
    hump: Hump | None = None

    @property
    def checks_flank(self) -> bool:
        """A generated table always states its flank protection."""
        return self.requires_flank or not self.routes or all(item.name != FLANK for item in self.not_checked)

    @property
    def is_signalled(self) -> bool:
        """Whether it has track on which trains run by signals. A hump has none."""
        return self.layout is not None and self.hump is None

    @property
    def is_mechanical(self) -> bool:
        """Whether levers work the track."""
        return any(lever.works for lever in self.levers)

    @property
    def sets_routes(self) -> bool:
        """Whether the control table, given or generated, is what works the track."""
        return self.is_signalled and self.logic is None and not self.is_mechanical

    def points_levers(self) -> dict[str, Lever]:
        return self._working(POINTS_KINDS)

    def signal_levers(self) -> dict[str, Lever]:
        return self._working(SIGNAL_KINDS)

    def bars(self) -> dict[str, Lever]:
        """The route lever that frees each signal."""
        return self._working(("route",))

    def bolt_levers(self) -> dict[str, Lever]:
        """The facing-point lock of each set of points that has one."""
        return self._working(("lock",))

    def gate_levers(self) -> dict[str, Lever]:
        return self._working(("gate",))

    def _working(self, kinds: tuple[str, ...]) -> dict[str, Lever]:
        return {name: lever for lever in self.levers if lever.kind in kinds for name in lever.works}
