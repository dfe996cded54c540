"""Makes a network of a plan's edges. They are cut into stretches, at the borders of sections and at crossings."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.name_errors import unused_name
from stellwerk.formats.planpro.edges import SAME_PLACE, Edges, Spot
from stellwerk.formats.planpro.plan_objects import PlanObject
from stellwerk.formats.planpro.sections import Sections
from stellwerk.formats.planpro.signals import Signals
from stellwerk.formats.planpro.switches import Switches
from stellwerk.formats.track_graph.network import Edge, EdgeEnd, MarkKind, Network, Point, TracksideItem
from stellwerk.model.layout import Piece
from stellwerk.model.motion.figures import Profile, Span


class Stretches:
    """The plan's sections are known by the pieces in `piece_owners`, and by the two sides of each detector.

    `posts` and `ends` have the name in the network of each signal, and of each free tip.
    """

    def __init__(
        self,
        edges: Edges,
        switches: Switches,
        sections: Sections,
        signals: Signals,
        lines: dict[str, list[Point]],
        spans: Mapping[str, Sequence[Span]],
        account: ImportLog,
    ) -> None:
        self._edges, self._switches, self._sections, self._signals = edges, switches, sections, signals
        self._spans, self._account = spans, account
        self.network = Network()
        self.piece_owners: dict[str, PlanObject | None] = {}
        self.detector_sides: list[tuple[str, bool, PlanObject | None]] = []
        """A detector, a direction, and the section that a movement enters on passing it that way."""
        self.posts: dict[PlanObject, str] = {}
        self.ends: dict[EdgeEnd, str] = {}
        self._cuts: dict[str, list[float]] = {}
        self._owners: dict[str, PlanObject | None] = {}
        crossed: dict[str, set[float]] = defaultdict(set)
        for spot in (spot for _, *spots in switches.crossings for spot in spots):
            crossed[spot.edge].add(spot.position)
        for key in (key for key in edges.by_id if key not in switches.within_slips):
            self._cut(key, crossed[key], lines.get(key, []))
        self._join()
        self._add_ends()
        self._add_derailers()
        self._add_signals()

    def _cut(self, key: str, crossings: set[float], line: list[Point]) -> None:
        """Track behind a buffer stop is left out."""
        edge, ends = self._edges.by_id[key], self._signals.ends
        first, last = (
            (ends[tip].spot if tip in ends else self._edges.spot_of(tip)).position
            for tip in (EdgeEnd(key, False), EdgeEnd(key, True))
        )
        inner = {border for border in self._sections.borders[key] if first + SAME_PLACE < border < last - SAME_PLACE}
        self._cuts[key] = [first, *sorted(inner.union(at for at in crossings if first <= at <= last)), last]
        whole = Edge("", edge.length, edge.source.location, line)
        for index, (low, high) in enumerate(pairwise(self._cuts[key])):
            owner = self._owners[f"{key} {index}"] = self._sections.owner_at(Spot(key, (low + high) / 2))
            title = owner.name if owner else f"edge {edge.number}"
            title += " track" * (title in self._switches.names)
            places = [place for position in (low, high) if (place := whole.place_at(position))]
            spans = list(Profile(edge.length, tuple(self._spans.get(key, ()))).part(low, high).spans)
            self.network.add_edge(f"{key} {index}", Edge(title, high - low, whole.location, places, spans=spans))

    def _is_on_track(self, item: PlanObject | Piece, *spots: Spot) -> bool:
        cuts = [self._cuts.get(spot.edge) for spot in spots]
        if all(at and at[0] <= spot.position <= at[-1] for at, spot in zip(cuts, spots, strict=True)):
            return True
        self._account.skip("things behind a buffer stop or within a slip", item.name, item.location, "warning")
        return False

    def _tip(self, tip: EdgeEnd) -> EdgeEnd:
        return EdgeEnd(f"{tip.edge} {(len(self._cuts[tip.edge]) - 2) * tip.is_far}", tip.is_far)

    def _around(self, edge: str, position: float) -> tuple[EdgeEnd, EdgeEnd]:
        index = self._cuts[edge].index(position, 1)
        return EdgeEnd(f"{edge} {index - 1}", True), EdgeEnd(f"{edge} {index}", False)

    def _join(self) -> None:
        for points in self._switches.points:
            self._add_switch(points.piece, {leg: self._tip(tip) for leg, tip in points.tips.items()})
        for piece, *spots in self._switches.crossings:
            if self._is_on_track(piece, *spots):
                tips = (tip for spot in spots for tip in self._around(spot.edge, spot.position))
                self._add_switch(piece, dict(zip("abcd", tips, strict=True)))
        pairs = [self._around(key, position) for key, cuts in self._cuts.items() for position in cuts[1:-1]]
        pairs += [(self._tip(one), self._tip(other)) for one, other in self._edges.links.items() if one < other]
        for one, other in (pair for pair in pairs if pair[0] not in self.network.joined):
            self.network.add_link(one.edge, one, other, self.network.edges[one.edge].location)
            for tip in (one, other) if self._owners[one.edge] is not self._owners[other.edge] else ():
                self._add_detector(tip.edge, self.network.edges[tip.edge].length * tip.is_far)

    def _add_switch(self, piece: Piece, tips: dict[str, EdgeEnd]) -> None:
        """It lies in the section of most of its legs."""
        self.network.add_switch(piece, tips)
        owner = Counter(self._owners[tip.edge] for tip in reversed(tips.values())).most_common(1)[0][0]
        self.piece_owners[piece.name] = owner
        for tip in (tip for tip in tips.values() if self._owners[tip.edge] is not owner):
            self._add_detector(tip.edge, self.network.edges[tip.edge].length * tip.is_far)

    def _add_detector(self, key: str, position: float) -> None:
        stretch, name = self.network.edges[key], f"detector {len(self.detector_sides)}"
        sides = [up for up, has_track in ((True, position < stretch.length), (False, position > 0)) if has_track]
        self.detector_sides += [(name, up, self._owners[key]) for up in sides]
        stretch.marks.append(TracksideItem("detector", name, position, stretch.location))

    def _add_mark(
        self, kind: MarkKind, name: str, spot: Spot, source: PlanObject, piece: Piece | None = None
    ) -> tuple[str, float]:
        """Gives the stretch, and the position on it."""
        cuts = self._cuts[spot.edge]
        index = min(bisect_right(cuts, spot.position), len(cuts) - 1) - 1
        key, position = f"{spot.edge} {index}", spot.position - cuts[index]
        self.network.add_mark(key, TracksideItem(kind, name, position, source.location, spot.up is not False, piece))
        return key, position

    def _add_ends(self) -> None:
        """An end takes the name of the routes' target there."""
        targets = {goal: signal for signal, goal in reversed(self._signals.leads_to.items())}
        taken = self._switches.names | {signal.name for signal in self._signals.posts}
        for number, (tip, end) in enumerate(self._signals.ends.items(), 1):
            title = targets[tip].name if tip in targets else f"{'end' if end.is_open else 'stop'} {number}"
            self.ends[tip] = unused_name(title, taken)
            taken.add(self.ends[tip])
            stretch = self.network.edges[self._tip(tip).edge]
            kind: MarkKind = "open end" if end.is_open else "buffer stop"
            at = end.stop.location if end.stop else stretch.location
            stretch.marks.append(TracksideItem(kind, self.ends[tip], stretch.length * tip.is_far, at, not tip.is_far))

    def _add_derailers(self) -> None:
        for piece, spot in self._switches.derailers:
            if self._is_on_track(piece, spot):
                key, _ = self._add_mark("derailer", piece.name, spot, self._switches.element_of[piece.name], piece)
                self.piece_owners[piece.name] = self._owners[key]

    def _add_signals(self) -> None:
        """Signals at one place get one mark."""
        marks: dict[Spot, str] = {}
        for signal in self._signals.posts:
            spot = self._signals.place_of(signal)
            for cut in (cut for cut in self._cuts.get(spot.edge, ()) if abs(cut - spot.position) <= SAME_PLACE):
                spot = spot._replace(position=cut)
            if not self._is_on_track(signal, spot):
                continue
            if spot not in marks:
                marks[spot] = unused_name(signal.name, set(marks.values()))
                key, position = self._add_mark("signal", marks[spot], spot, signal)
                if self._sections.areas:
                    self._add_detector(key, position)
            self.posts[signal] = marks[spot]
