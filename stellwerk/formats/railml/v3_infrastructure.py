"""railML 3's infrastructure: net elements, and what is located on them."""

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.name_errors import unknown
from stellwerk.formats.common.xml_elements import Element
from stellwerk.formats.railml.both_versions import ElementNames, SplitTrack, derailer, skip_others
from stellwerk.formats.railml.v3_figures import add_spans
from stellwerk.formats.railml.v3_junctions import Branches, Junctions
from stellwerk.formats.track_graph.edge_figures import figure_of
from stellwerk.formats.track_graph.network import Edge, MarkKind, Network, TracksideItem
from stellwerk.model.diagnostics import Diagnostic, InputError, gathered, input_error

_READ = (
    "bufferStops",
    "borders",
    "crossings",
    "derailersIS",
    "levelCrossingsIS",
    "signalsIS",
    "switchesIS",
    "trainDetectionElements",
)
_STOPS: dict[str, MarkKind] = {"bufferStop": "buffer stop", "derailerIS": "derailer"}
_NO_STOP = ("distant", "repeater")
_NO_BORDER = ("clearancePoint", "virtualClearancePoint")
_CIRCUITS = ("trackCircuit", "axleCountingCircuit")

Spot = tuple[str, float, str]
"""A net element, a position on it, and a direction."""


def railml3_network(root: Element, names: ElementNames, account: ImportLog) -> tuple[Network, Branches]:
    reader, errors = _Reader(root, names, account), list[Diagnostic]()
    reader.add_spans(root)
    crossings = {crossing.id: reader.spots(crossing) for crossing in root.all(".//crossings/crossing")}
    nodes = Junctions(root, reader.network, reader.part(crossings), names, account)
    branches = nodes.add_all(crossings, {s.id: reader.spots(s) for s in root.all(".//switchesIS/switchIS")})
    for container in root.all(".//functionalInfrastructure/*"):
        for element in container.all("*") if container.tag in _READ else ():
            with gathered(errors):
                reader.add(element)
    if errors:
        raise InputError(errors)
    skip_others(account, root.all(".//functionalInfrastructure/*"), (*_READ, "keyLocksIS", "speeds"))
    return reader.network, branches


class _Reader:
    def __init__(self, root: Element, names: ElementNames, account: ImportLog) -> None:
        self.network, self._names, self._account = Network(), names, account
        every = {element.id: element for element in root.all(".//netElements/netElement")}
        micro = set(root.refs(".//level[@descriptionLevel='Micro']/networkResource")) & every.keys()
        coarse = set(root.refs(".//level[@descriptionLevel]/networkResource")) - micro if micro else set()
        self._all = every.keys()
        self._elements = {key: e for key, e in every.items() if key not in coarse and not e.all("*/elementPart")}
        self._functions = {il.ref("refersTo"): il.get("function") for il in root.all(".//signalsIL/signalIL")}
        self._routed = set(root.refs(".//routeEntry/refersTo") + root.refs(".//routeExit/refersTo"))
        self._demarcating = set(root.refs(".//tvdSection/hasDemarcatingTraindetector"))
        lines = {p.get("refersToElement"): p.all("coordinate") for p in root.all(".//linearElementProjection")}
        self._edges: dict[str, Edge] = {}
        self._parted: dict[str, SplitTrack] = {}
        reach: dict[str, float] = {}
        for spot in root.all(".//spotLocation[@pos]"):
            reach[spot.get("netElementRef")] = max(reach.get(spot.get("netElementRef"), 1), spot.number("pos") or 0)
        for key, element in self._elements.items():
            spans = [abs(m[-1][1] - m[0][1]) for m in _mileages(element).values() if m[-1][0] - m[0][0] == 1]
            length = next((n for n in (element.number("length"), *spans) if n is not None), None)
            line = [(c.number("x") or 0, c.number("y") or 0) for c in lines.get(key, ())]
            size = reach.get(key, 1.0) if length is None else length
            self._edges[key] = Edge(names[key], size, element.location, line, measured=length is not None)

    def part(self, crossings: dict[str, list[Spot]]) -> dict[str, tuple[SplitTrack, list[float]]]:
        """A crossing may lie in the middle of a net element."""
        cuts: dict[str, list[float]] = {key: [] for key in self._edges}
        for key, position, _ in (spot for spots in crossings.values() for spot in spots):
            cuts[key] += [position] * (0 < position < self._edges[key].length)
        self._parted = {
            key: SplitTrack(self.network, key, edge, sorted(cuts[key])) for key, edge in self._edges.items()
        }
        return {key: (parted, sorted(cuts[key])) for key, parted in self._parted.items()}

    def spots(self, element: Element) -> list[Spot]:
        found = []
        for spot in element.all("spotLocation"):
            if (key := spot.need("netElementRef")) not in self._all:
                raise InputError([unknown("net element", key, self._all, spot.location)])
            if key in self._elements and (position := self._position(spot, key)) is not None:
                found.append((key, position, spot.get("applicationDirection")))
        return found

    def _position(self, spot: Element, key: str) -> float | None:
        position, share, length = spot.number("pos"), spot.number("intrinsicCoord"), self._edges[key].length
        if position is not None and (share is None or self._edges[key].measured):
            return position
        for given in spot.all("linearCoordinate") if share is None else ():
            share = found if (found := self._share_of(key, given)) is not None else share
        return None if share is None else round(share * length, 6)

    def _share_of(self, key: str, coordinate: Element) -> float | None:
        known = _mileages(self._elements[key]).get(coordinate.get("positioningSystemRef"))
        if (measure := coordinate.number("measure")) is None or not known or known[0][1] == known[-1][1]:
            return None
        (first, start), (last, stop) = known[0], known[-1]
        return first + (last - first) * (measure - start) / (stop - start)

    def add_spans(self, root: Element) -> None:
        add_spans(root, self._edges, self._share_of, self._account)

    def _add_distant(self, signal: Element) -> None:
        with figure_of(self._account, signal.id, signal.location):
            for key, position, direction in self.spots(signal)[:1]:
                if direction in ("normal", "reverse"):
                    self._parted[key].add_distant(signal.id, position, direction == "normal", signal.location)

    def add(self, element: Element) -> None:
        if element.tag in ("switchIS", "crossing"):
            return
        if element.tag == "levelCrossingIS":
            self._add_level_crossing(element)
            return
        name, at, kind = self._names[element.id], element.location, self._kind(element)
        if kind is None and element.tag == "signalIS":
            types = [part.get("type") for part in element.all("isTrainMovementSignal")]
            if "distant" in (*types[:1], self._functions.get(element.id)):
                self._add_distant(element)
            may_stop = types and types[0] not in _NO_STOP and element.id not in self._functions
            skip = self._account.skip_signal if may_stop else self._account.skip
            skip("signals at which no route ends", name, at, "note")
            return
        if kind is None:
            self._account.skip(f"<{element.tag}> elements that do not divide the track", name, at)
            return
        spots = self.spots(element)
        if not spots and kind in ("buffer stop", "derailer"):
            cause = f"{kind} {name} has no place on a net element"
            raise input_error("bad-field", cause, "give it a spotLocation with pos or intrinsicCoord", at)
        if not spots or (kind.endswith("signal") and spots[0][2] not in ("normal", "reverse")):
            skip = self._account.skip_signal if kind.endswith("signal") else self._account.skip
            skip(f"{kind}s whose place or direction is not clear", name, at, "warning")
            return
        key, position, direction = spots[0]
        up = direction == "normal" or not kind.endswith("signal")
        mark = derailer(name, position, at) if kind == "derailer" else TracksideItem(kind, name, position, at, up)
        self._parted[key].add_mark(mark)

    def _add_level_crossing(self, element: Element) -> None:
        """It has a spot on each track that the road crosses."""
        name, at = self._names[element.id], element.location
        guards = {part.get(key) for part in element.all("protection") for key in ("barriers", "lights", "acoustic")}
        if element.get("activation") == "none" or guards == {"none"}:
            self._account.skip("level crossings that cannot be closed to the road", name, at)
            return
        spots = [spot for spot in self.spots(element) if 0 <= spot[1] <= self._edges[spot[0]].length]
        if not spots:
            self._account.skip("level crossings whose place is not clear", name, at, "warning")
        for key, position, _ in spots:
            self._parted[key].add_mark(TracksideItem("level crossing", name, position, at))

    def _kind(self, element: Element) -> MarkKind | None:
        if element.tag == "trainDetectionElement":
            is_circuit = element.get("type") in _CIRCUITS and element.id not in self._demarcating
            return None if is_circuit or element.get("type") in _NO_BORDER else "detector"
        if element.tag == "border":
            return "open end" if element.flag("isOpenEnd") else None
        if element.tag != "signalIS":
            return _STOPS.get(element.tag)
        movement = element.all("isTrainMovementSignal")
        function = self._functions.get(element.id) or "".join(part.get("type") for part in movement[:1])
        if self._functions:
            stops = element.id in self._functions
        else:
            stops = bool(movement) or not any(child.tag.startswith("is") for child in element.all("*"))
        if element.id not in self._routed and (not stops or function in _NO_STOP):
            return None
        return "shunt signal" if function == "shunting" else "signal"


def _mileages(element: Element) -> dict[str, list[tuple[float, float]]]:
    """For each positioning system, pairs of a share of the element's length and its mileage."""
    found: dict[str, list[tuple[float, float]]] = {}
    for point in element.all("associatedPositioningSystem/intrinsicCoordinate"):
        for linear in point.all("linearCoordinate[@measure]"):
            pair = point.number("intrinsicCoord") or 0, linear.number("measure") or 0
            found.setdefault(linear.get("positioningSystemRef"), []).append(pair)
    return {system: sorted(pairs) for system, pairs in found.items()}
