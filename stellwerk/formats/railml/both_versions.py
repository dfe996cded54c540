"""What railML 2 and 3 share: names, tracks that are divided at switches, and the ends of the layout."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from stellwerk.formats.common.import_log import ImportLog, add_signal, unguarded_ends
from stellwerk.formats.common.name_errors import declared_twice
from stellwerk.formats.common.xml_elements import Element
from stellwerk.formats.track_graph.network import ROUNDING, Edge, EdgeEnd, Network, TracksideItem
from stellwerk.formats.track_graph.sectioning import SectionedLayout, divide_into_sections
from stellwerk.formats.track_graph.signal_posts import Placing
from stellwerk.model.diagnostics import InputError, Location, input_error
from stellwerk.model.layout import TWO_POSITIONS, WAYS, Piece, Port
from stellwerk.model.motion.figures import Profile
from stellwerk.model.station import Rule

OWN_REGISTER = "_stellwerk"

_NAMED = ("signal", "signalIS", "switch", "switchIS", "crossing", "derailer", "derailerIS", "bufferStop", "border")
_IDENTIFIED = (*_NAMED, "track", "netElement", "netRelation", "connection", "trainDetectionElement", "tvdSection")


class ElementNames:
    """Apparatus is known by its name or code, if that is unique. Everything else is known by its id."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        elements: dict[str, Element] = {}
        for element in (element for element in root.all(".//*[@id]") if element.get("id")):
            first = elements.setdefault(element.id, element)
            if first is not element and element.tag in _IDENTIFIED and first.tag in _IDENTIFIED:
                raise InputError([declared_twice(f"the id {element.id}", element.location, first.location)])
            # A net element takes no designator, so the writer marks its name instead.
            own = element.ref(f"designator[@register='{OWN_REGISTER}']", "entry") or element.ref(
                f"name[@description='{OWN_REGISTER}']", "name"
            )
            written = (
                element.get("name") or element.get("code") or "".join(e.get("name") for e in element.all("name")[:1])
            )
            if own:
                self._names[element.id] = own
            elif written and element.tag in _NAMED:
                self._names[element.id] = written
        named = {key: name for key, name in self._names.items() if elements[key].tag in _NAMED}
        counts = Counter(named.values())
        for key, name in named.items():
            if counts[name] > 1 or (name in elements and name != key):
                del self._names[key]

    def __getitem__(self, key: str) -> str:
        return self._names.get(key, key)


class SplitTrack:
    """A track as several edges, divided at the `cuts`, which are in order."""

    def __init__(self, network: Network, name: str, edge: Edge, cuts: Sequence[float] = ()) -> None:
        self._network, self._name, self.edge = network, name, edge
        self._starts = [0.0, *(self._on_track("a switch", cut, edge.location) for cut in cuts)]
        self._edges = [f"{name}#{number}" if number else name for number in range(len(self._starts))]
        for key, (start, stop) in zip(self._edges, pairwise([*self._starts, edge.length]), strict=True):
            line = [place for at in (start, stop) if (place := edge.place_at(at))] if cuts else edge.line
            spans = list(Profile(edge.length, tuple(edge.spans)).part(start, stop).spans)
            network.add_edge(key, replace(edge, length=stop - start, line=line, marks=[], spans=spans))

    def tip(self, is_far: bool) -> EdgeEnd:
        return EdgeEnd(self._edges[-1 if is_far else 0], is_far)

    def around(self, cut: int) -> tuple[EdgeEnd, EdgeEnd]:
        return EdgeEnd(self._edges[cut], True), EdgeEnd(self._edges[cut + 1], False)

    def add_mark(self, mark: TracksideItem) -> None:
        """A signal at the same position as a switch stands before the switch, as its trains see it."""
        position = self._on_track(f"{mark.kind} {mark.name}", mark.position, mark.location)
        index = max((bisect_left if mark.up else bisect_right)(self._starts, position) - 1, 0)
        self._network.add_mark(self._edges[index], replace(mark, position=position - self._starts[index]))

    def add_distant(self, name: str, position: float, up: bool, location: Location) -> None:
        if 0 <= position <= self.edge.length:
            index = max((bisect_left if up else bisect_right)(self._starts, position) - 1, 0)
            mark = TracksideItem("signal", name, position - self._starts[index], location, up)
            self._network.distants.append((self._edges[index], mark))

    def _on_track(self, what: str, position: float, location: Location) -> float:
        if not -ROUNDING <= position <= self.edge.length + ROUNDING:
            cause = f"{what} is at {position:g} m, and track {self._name} is {self.edge.length:g} m long"
            raise input_error("off-track", cause, "correct the position or the length", location, self.edge.location)
        return min(max(position, 0.0), self.edge.length)


def derailer(name: str, position: float, location: Location) -> TracksideItem:
    piece = Piece(name, "derailer", WAYS["derailer"], TWO_POSITIONS, location=location)
    return TracksideItem("derailer", name, position, location, piece=piece)


def is_own(element: Element) -> bool:
    """Whether stellwerk wrote the element."""
    return bool(element.all(f".//designator[@register='{OWN_REGISTER}']"))


def skip_others(account: ImportLog, containers: Sequence[Element], read: Collection[str]) -> None:
    for container in (container for container in containers if container.tag not in read):
        # The writer adds some elements only because the schema demands them.
        for item in (item for item in container.all("*") if not is_own(item)):
            what = f"<{container.tag.rpartition('}')[2]}>"
            account.skip(what, item.get("id", item.tag.rpartition("}")[2]), item.location)


def sectioned_layout(
    network: Network, account: ImportLog, has_routes: bool, placings: Mapping[str, Placing] = {}
) -> SectionedLayout:
    laid = divide_into_sections(network, account, fills_gaps=True, placings=placings)
    layout = laid.layout
    if not all(edge.line or not edge.length for edge in network.edges.values()):
        layout.places.clear()
    if unsaid := laid.loose_ends:
        text = f"trains can enter and leave where the track stops without a buffer stop: {', '.join(sorted(unsaid))}"
        account.rules.append(Rule("open-ends", text))
    if unguarded := [end for end in unguarded_ends(layout) if layout.joints[Port(end)].piece in layout.pieces]:
        text = f"where no signal guards an open end, a train enters only on a set route: {', '.join(unguarded)}"
        account.rules.append(Rule("entry-on-a-route", text))
    for end in unguarded:
        add_signal(layout, end, "marker" if has_routes else "main", layout.joints[Port(end)], layout.ends[end].location)
    return laid
