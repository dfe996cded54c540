"""Cuts a network's edges into pieces at every mark, and joins pieces again where nothing divides them."""

from collections import defaultdict
from dataclasses import replace
from itertools import count, pairwise

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.name_errors import unused_name
from stellwerk.formats.track_graph.network import ROUNDING, Edge, EdgeEnd, Network, Point, TracksideItem
from stellwerk.model.diagnostics import Location
from stellwerk.model.layout import WAYS, End, Piece, Port
from stellwerk.model.motion.figures import Profile


class EdgeCuts:
    """Plain pieces have working names here, and `titles` has the edge that each is from."""

    def __init__(self, network: Network, account: ImportLog, bare_ends_are_open: bool) -> None:
        self.pieces: dict[str, Piece] = {}
        self.ends: dict[str, End] = {}
        self.joints: dict[Port, Port] = {}
        self.places: dict[Port, Point] = {}
        self.titles: dict[str, str] = {}
        self.stops: list[tuple[TracksideItem, str]] = []
        """Each buffer stop or open end of the file, with the end that it became. One within a track becomes two."""
        self.left_upwards: set[str] = set()
        """The ends that a train leaves by going up its edge."""
        self.roads: dict[str, list[TracksideItem]] = defaultdict(list)
        """The level crossings on each piece. They do not cut the track."""
        self.profiles: dict[Port, Profile] = {}
        """Of plain pieces that have speeds, gradients or curves, and of the legs that stubs became part of."""
        self.taken: set[str] = set()
        self._entered: dict[TracksideItem, dict[bool, Port]] = defaultdict(dict)
        self._successors: dict[Port, Port] = {}
        self._numbers = count()
        self._network, self._account, self._bare_ends_are_open = network, account, bare_ends_are_open
        self._tips: dict[EdgeEnd, Port] = {}
        switches = [(self._add(piece), tips) for piece, tips in network.switches]
        for name, edge in network.edges.items():
            self._cut(name, edge)
        for switch, tips in switches:
            for leg, tip in tips.items():
                self._join(Port(switch, leg), self._tips[tip])
                if self._tips[tip] in self.places:
                    self.places[Port(switch, leg)] = self.places[self._tips[tip]]
        for one, other in network.links:
            self._join(self._tips[one], self._tips[other])

    @property
    def marks(self) -> list[TracksideItem]:
        return list(self._entered)

    def entered(self, mark: TracksideItem, up: bool) -> Port | None:
        """The port that a train enters on passing the mark."""
        port = self._entered.get(mark, {}).get(up)
        return port and self.now(port)

    def now(self, port: Port) -> Port:
        while port in self._successors:
            port = self._successors[port]
        return port

    def is_track(self, port: Port) -> bool:
        return port.piece in self.titles

    def beside(self, name: str) -> tuple[Port, Port]:
        return self.joints[Port(name, "a")], self.joints[Port(name, "b")]

    def dissolve(self, name: str, heir: Port) -> None:
        """The piece becomes a part of its neighbour, whose port `heir` meets it."""
        near = self.joints[heir]
        far = Port(name, "b" if near.leg == "a" else "a")
        beyond, length = self.joints[far], self.pieces.pop(name).length
        self._extend_profile(heir, self.profiles.pop(Port(name, "b"), Profile(length)), near.leg == "b")
        self._successors |= {near: beyond, far: heir}
        del self.joints[near], self.joints[far]
        self._join(heir, beyond)
        self.roads[heir.piece if heir.piece in self.pieces else beyond.piece] += self.roads.pop(name, [])
        if heir.piece in self.titles:
            piece = self.pieces[heir.piece]
            if (length or 0) > (piece.length or 0):
                self.titles[heir.piece] = self.titles[name]
            total = None if piece.length is None or length is None else piece.length + length
            self.pieces[heir.piece] = replace(piece, length=total)
        stretched, to = (heir, far) if heir.piece in self.titles else (beyond, near)
        if to in self.places and stretched.piece in self.titles:
            self.places[stretched] = self.places[to]

    def _extend_profile(self, heir: Port, added: Profile, is_turned: bool) -> None:
        outwards = added.turned() if is_turned and added.spans else added
        if heir.piece in self.titles:
            key = Port(heir.piece, "b")
            if added.spans or key in self.profiles:
                own = self.profiles.get(key) or Profile(self.pieces[heir.piece].length)
                self.profiles[key] = own.followed_by(outwards) if heir == key else outwards.turned().followed_by(own)
        elif heir.piece in self.pieces:
            self.profiles[heir] = self.profiles[heir].followed_by(outwards) if heir in self.profiles else outwards

    def _add(self, piece: Piece) -> str:
        self.taken.add(name := unused_name(piece.name, self.taken))
        self.pieces[name] = replace(piece, name=name)
        return name

    def _join(self, one: Port, other: Port) -> None:
        self.joints |= {one: other, other: one}

    def _end(self, name: str, is_open: bool, location: Location, port: Port, is_bare: bool = False) -> str:
        self.taken.add(name := unused_name(name, self.taken))
        self.ends[name] = End(name, is_open, location, is_bare)
        self._join(Port(name), port)
        self.left_upwards.update([name] * (port.leg == "a"))
        if port in self.places:
            self.places[Port(name)] = self.places[port]
        return name

    def _plain(self, edge: Edge, start: float, stop: float) -> tuple[Port, Port]:
        name = f"\0{next(self._numbers)}"
        length = stop - start if edge.measured or start == stop else None
        self.pieces[name] = Piece(name, "track", WAYS["track"], length=length, location=edge.location)
        self.titles[name] = edge.title
        if edge.spans and length:
            self.profiles[Port(name, "b")] = Profile(edge.length, tuple(edge.spans)).part(start, stop)
        for leg, position in (("a", start), ("b", stop)):
            if place := edge.place_at(position):
                self.places[Port(name, leg)] = place
        return Port(name, "a"), Port(name, "b")

    def _cut(self, name: str, edge: Edge) -> None:
        marks, first, last = self._within_stops(name, edge)
        roads = [mark for mark in marks if mark.kind == "level crossing"]
        marks = [mark for mark in marks if mark.kind != "level crossing"]
        positions = [min(max(mark.position, 0.0), edge.length) for mark in marks]
        bounds = [first.position if first else 0.0, *positions, last.position if last else edge.length]
        parts = [self._plain(edge, start, max(start, stop)) for start, stop in pairwise(bounds)]
        for road in roads:
            # A road that is level with a border lies on both sides of it.
            for (port, _), (low, high) in zip(parts, pairwise(bounds), strict=True):
                if low - ROUNDING <= road.position <= high + ROUNDING:
                    self.roads[port.piece].append(road)
        for mark, ((_, before), (after, _)) in zip(marks, pairwise(parts), strict=True):
            if mark.kind in ("buffer stop", "open end"):
                self._stop(mark, before)
                self._stop(mark, after)
            elif mark.piece:
                derailer = self._add(mark.piece)
                self._join(before, Port(derailer, "a"))
                self._join(after, Port(derailer, "b"))
            else:
                self._join(before, after)
                self._entered[mark] = {True: after, False: before}
        for is_far, stop, port in ((False, first, parts[0][0]), (True, last, parts[-1][1])):
            if stop:
                self._stop(stop, port)
            elif EdgeEnd(name, is_far) in self._network.joined:
                self._tips[EdgeEnd(name, is_far)] = port
            else:
                title = f"{edge.title} {'end' if is_far else 'begin'}"
                self._end(title, self._bare_ends_are_open, edge.location, port, not self._bare_ends_are_open)

    def _stop(self, mark: TracksideItem, port: Port) -> None:
        self.stops.append((mark, self._end(mark.name, mark.kind == "open end", mark.location, port)))

    def _within_stops(
        self, name: str, edge: Edge
    ) -> tuple[list[TracksideItem], TracksideItem | None, TracksideItem | None]:
        """The marks in order, and the buffer stop that closes each free end. What lies behind that is left out."""
        # A signal or a detector that stands level with a derailer guards it.
        marks = sorted(edge.marks, key=lambda mark: (mark.position, 1 if mark.piece else 0 if mark.up else 2))
        stops = [mark for mark in marks if mark.kind in ("buffer stop", "open end")]
        first = stops[0] if stops and EdgeEnd(name, False) not in self._network.joined else None
        last = stops[-1] if stops and EdgeEnd(name, True) not in self._network.joined else None
        if first and first is last:
            first, last = (
                (first, None) if first.position * 2 < edge.length or (first.up and not edge.length) else (None, last)
            )
        inside = []
        for mark in (mark for mark in marks if mark not in (first, last)):
            if (first and mark.position < first.position) or (last and mark.position > last.position):
                self._account.skip("things behind a buffer stop", mark.name, mark.location, "warning")
            else:
                inside.append(mark)
        return inside, first, last
