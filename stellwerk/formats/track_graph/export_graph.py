"""A layout as RailJSON and railML want it: tracks, with links and switches of no length between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import inf
from operator import attrgetter

from stellwerk.formats.common.name_errors import unused_name
from stellwerk.formats.common.writing import RouteGenerator
from stellwerk.formats.track_graph.network import EdgeEnd, Point
from stellwerk.model.layout import Layout, Piece, Port
from stellwerk.model.motion.figures import Profile, Span
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.track_profile import TrackProfile
from stellwerk.model.topology import Topology

TRACK_LENGTH, LEG_LENGTH = 100.0, 10.0
_SHORTEST = 0.05


@dataclass(frozen=True, slots=True)
class Track:
    length: float
    line: tuple[Point, ...]
    spans: tuple[Span, ...] = ()
    """With their true ends, and with the line speed wherever no other limit holds."""


class ExportGraph:
    """Each leg of a switch gets a short track. `outer` is the tip at each port, and `inner` that at the switch."""

    def __init__(self, layout: Layout, generate: RouteGenerator, plain_kinds: tuple[str, ...] = ()) -> None:
        self.layout, self.topology = layout, Topology(layout)
        self.plans, self.left_out = generate(self.topology)
        self._profile = TrackProfile(layout) if layout.figures.are_given else None
        self.tracks: dict[str, Track] = {}
        self.switches: list[Piece] = []
        self.outer: dict[Port, EdgeEnd] = {}
        self.inner: dict[Port, EdgeEnd] = {}
        for name, piece in layout.pieces.items():
            ports = [Port(name, leg) for leg in piece.legs]
            places = tuple(layout.places[port] for port in ports if port in layout.places)
            if piece.is_plain or piece.kind in plain_kinds:
                self.tracks[name] = self._plain(piece, ports, places if len(places) == 2 else ())
                self.outer |= {ports[0]: EdgeEnd(name, False), ports[1]: EdgeEnd(name, True)}
            else:
                self._add_switch(piece, ports, places)
        inside = [(one, other) for one, other in layout.joints.items() if one in self.outer and other in self.outer]
        self.links = [(one, other) for one, other in inside if one < other]
        section_of = self.topology.section_of
        self.borders = [(one, other) for one, other in self.links if section_of[one.piece] != section_of[other.piece]]

    def _plain(self, piece: Piece, ports: list[Port], line: tuple[Point, ...]) -> Track:
        if self._profile is None:
            return Track(piece.length or TRACK_LENGTH, line)
        up, down = (list(self._profile.of(self.topology.entering[port][0])) for port in ports)
        if not (length := sum(stretch.length for stretch in up)):
            length = _SHORTEST if self._profile.is_measured(self.topology.entering[ports[0]][0]) else TRACK_LENGTH
            up, down = ([min(way, key=lambda each: each.limit)._replace(length=length)] for way in (up, down))
        return Track(round(length, 6), line, _spans(up, down))

    def _leg(self, piece: Piece, port: Port, line: tuple[Point, ...]) -> Track:
        length = piece.length / 2 if piece.length else LEG_LENGTH
        if self._profile is None:
            return Track(length, line)
        own = self.layout.figures.profiles.get(port, Profile())
        own = own._replace(length=length if own.length is None else max(own.length, _SHORTEST))
        up, down = (list(self._profile.cut(piece.name, way)) for way in (own, own.turned()))
        return Track(own.length or length, line, _spans(up, down))

    def _add_switch(self, piece: Piece, ports: list[Port], places: tuple[Point, ...]) -> None:
        self.switches.append(piece)
        middle = sum(x for x, _ in places) / len(ports), sum(y for _, y in places) / len(ports)
        for port in ports:
            track = unused_name(unused_name(f"{piece.name}.{port.leg}", self.layout.pieces), self.tracks)
            line = (middle, self.layout.places[port]) if len(places) == len(ports) else ()
            self.tracks[track] = self._leg(piece, port, line)
            self.inner[port], self.outer[port] = EdgeEnd(track, False), EdgeEnd(track, True)

    def spot(self, into: Port) -> tuple[str, float, bool]:
        """The track and position of the joint, and whether a train that enters by the port goes up it.

        Both ports of a joint give one track, so that a signal stands on the same as its detector.
        """
        other = self.layout.joints[into]
        own = min(port for port in (into, other) if port in self.outer)
        track, is_far = self.outer[own]
        return track, self.tracks[track].length * is_far, is_far != (own == into)


def _spans(up: Sequence[Stretch], down: Sequence[Stretch]) -> tuple[Span, ...]:
    """From the stretches that a train meets going up a track, and those that one meets going down."""
    along, against = (list(_ranges(way, "limit")) for way in (up, down[::-1]))
    return (
        *(Span("speed", *each, int(each not in against)) for each in along),
        *(Span("speed", *each, -1) for each in against if each not in along),
        *(Span("gradient", *each) for each in _ranges(up, "gradient")),
        *(Span("curve", *each) for each in _ranges(up, "radius")),
    )


def _ranges(stretches: Sequence[Stretch], figure: str) -> Iterator[tuple[float, float, float]]:
    end = 0.0
    for value, same in groupby(stretches, attrgetter(figure)):
        start, end = end, end + sum(stretch.length for stretch in same)
        if value and value < inf and end > start:
            yield value, round(start, 3), round(end, 3)
