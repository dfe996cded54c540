"""Track as RailJSON and railML describe it: edges between switches, with things at distances along them."""

from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from math import dist
from typing import Literal, NamedTuple

from stellwerk.formats.common.name_errors import declared_twice, unknown
from stellwerk.model.diagnostics import InputError, Location, input_error
from stellwerk.model.layout import WAYS, Piece, Way
from stellwerk.model.motion.figures import Span

Point = tuple[float, float]
MarkKind = Literal["detector", "signal", "shunt signal", "buffer stop", "open end", "derailer", "level crossing"]

ROUNDING = 0.01


class EdgeEnd(NamedTuple):
    """One end of an edge."""

    edge: str
    is_far: bool

    def __str__(self) -> str:
        return f"the {'end' if self.is_far else 'beginning'} of track {self.edge}"


@dataclass(frozen=True, slots=True, eq=False)
class TracksideItem:
    """A signal governs trains that go `up`, to growing positions, or the others. A derailer has its `piece`."""

    kind: MarkKind
    name: str
    position: float
    location: Location
    up: bool = True
    piece: Piece | None = None


@dataclass(slots=True)
class Edge:
    """`title` is what its pieces are named after. If it is not `measured`, its length only keeps its marks in order."""

    title: str
    length: float
    location: Location
    line: list[Point] = field(default_factory=list)
    marks: list[TracksideItem] = field(default_factory=list)
    measured: bool = True
    spans: list[Span] = field(default_factory=list)

    def place_at(self, position: float) -> Point | None:
        runs = [0.0, *accumulate(dist(*pair) for pair in pairwise(self.line))]
        if not runs[-1]:
            return None
        wanted = runs[-1] * (position / self.length if self.length else 0)
        index = min(max(bisect_left(runs, wanted), 1), len(runs) - 1)
        share = (wanted - runs[index - 1]) / (runs[index] - runs[index - 1] or 1)
        (x, y), (next_x, next_y) = self.line[index - 1 : index + 1]
        return x + share * (next_x - x), y + share * (next_y - y)


def points(name: str, positions: tuple[str, str], location: Location) -> Piece:
    """Ordinary points, with the file's own words for normal and reverse."""
    ways = tuple(Way(way.one, way.other, word) for way, word in zip(WAYS["points"], positions, strict=True))
    return Piece(name, "points", ways, positions, location=location)


class Network:
    def __init__(self) -> None:
        self.edges: dict[str, Edge] = {}
        self.switches: list[tuple[Piece, dict[str, EdgeEnd]]] = []
        self.links: list[tuple[EdgeEnd, EdgeEnd]] = []
        self.distants: list[tuple[str, TracksideItem]] = []
        """Each with its edge. They do not cut it."""
        self.joined: dict[EdgeEnd, tuple[str, Location]] = {}

    def add_edge(self, name: str, edge: Edge) -> None:
        if edge.length < 0:
            raise input_error("bad-field", f"track {name} has a negative length", "correct it", edge.location)
        if (first := self.edges.setdefault(name, edge)) is not edge:
            raise InputError([declared_twice(f"track {name}", edge.location, first.location)])

    def edge(self, name: str, location: Location) -> Edge:
        if name not in self.edges:
            raise InputError([unknown("track", name, self.edges, location)])
        return self.edges[name]

    def add_mark(self, track: str, mark: TracksideItem) -> None:
        edge = self.edge(track, mark.location)
        if not -ROUNDING <= mark.position <= edge.length + ROUNDING:
            cause = f"{mark.kind} {mark.name} is at {mark.position:g} m, and track {track} is {edge.length:g} m long"
            raise input_error("off-track", cause, "correct the position or the length", mark.location, edge.location)
        edge.marks.append(mark)

    def add_switch(self, piece: Piece, tips: dict[str, EdgeEnd]) -> None:
        for tip in tips.values():
            self._claim(tip, piece.title, piece.location)
        self.switches.append((piece, tips))

    def add_link(self, name: str, one: EdgeEnd, other: EdgeEnd, location: Location) -> None:
        for tip in (one, other):
            self._claim(tip, f"link {name}", location)
        self.links.append((one, other))

    def _claim(self, tip: EdgeEnd, title: str, location: Location) -> None:
        self.edge(tip.edge, location)
        if tip in self.joined:
            first, place = self.joined[tip]
            cause = f"{tip} is joined to both {first} and {title}"
            raise input_error("joined-twice", cause, "join one of them to the end that was meant", location, place)
        self.joined[tip] = title, location
