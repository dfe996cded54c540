"""railML 2's infrastructure: tracks with switches along them, joined by pairs of connections."""

from collections.abc import Callable

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.name_errors import unknown, unused_name
from stellwerk.formats.common.xml_elements import Element
from stellwerk.formats.railml import v2_figures
from stellwerk.formats.railml.both_versions import ElementNames, SplitTrack, derailer, skip_others
from stellwerk.formats.track_graph.edge_figures import figure_of
from stellwerk.formats.track_graph.network import Edge, EdgeEnd, MarkKind, Network, TracksideItem, points
from stellwerk.model.diagnostics import Diagnostic, InputError, gathered, input_error
from stellwerk.model.layout import TWO_POSITIONS, WAYS, Piece, Way
from stellwerk.model.station import Rule

ROUTES = ".//{*}routes/{*}route"
"""In any namespace, since the Norwegian extension of 2.4 has the routes that 2.5 took over."""

_OTHER_HAND = {"left": "right", "right": "left", "straight": "branch"}
_STOP_FUNCTIONS = ("exit", "home", "blocking", "intermediate")
_STOP_TYPES = ("main", "combined", "shunting")
_NO_STOP_TYPES = ("distant", "repeater")
_BOARDS = ("speed", "milepost", "catenary", "line", "braking", "trainRadio", "levelCrossing")
_NO_PROTECTION = ("none", "no", "unprotected", "passive")
_NEEDING_IDS = (
    "track",
    "switch",
    "crossing",
    "signal",
    "derailer",
    "levelCrossing",
    "trainDetector",
    "trackCircuitBorder",
)
_EITHER_SLIP = Rule("slip-sides", "a single slip that does not say which branch is passable is taken as a double slip")
_BY_MILEAGE = Rule(
    "branch-by-mileage", "a branch with no orientation leaves the switch towards the track that begins there"
)


def supply_ids(root: Element, account: ImportLog) -> None:
    """Files leave out or repeat the ids that nothing refers to. Such an element goes by its name, or by its place."""
    taken = {element.get("id") for element in root.all(".//*[@id]")}
    taken |= {element.get("name") or element.get("code") for element in root.all(".//*[@id]")}

    def supply(element: Element, name: str) -> None:
        if not element.get("id"):
            taken.add(key := unused_name(name, taken))
            element.node.set("id", key)

    for number, track in enumerate(root.all(".//tracks/track"), 1):
        supply(track, track.get("name") or track.get("code") or f"track {number}")
        for tag, word in (("trackBegin", "begin"), ("trackEnd", "end")):
            for end in track.all(f"trackTopology/{tag}"):
                supply(end, f"{track.id} {word}")
        for item in (item for item in track.all(".//*") if item.tag in _NEEDING_IDS):
            supply(item, item.get("name") or item.get("code") or f"{item.tag} {track.id} {item.get('pos')}")
    seen, routed = set[str](), _routed(root)
    for signal in (signal for signal in root.all(".//signals/signal[@id]") if signal.get("id") not in routed):
        if (key := signal.get("id")) in seen:
            signal.node.set("id", "")
            supply(signal, key)
            message = f"two signals have the id {key}, which railML does not allow; the second is called {signal.id}"
            account.warn("duplicate-id", (key,), message, signal.location)
        seen.add(key)


def _routed(root: Element) -> set[str]:
    return {route.get(key) for route in root.all(ROUTES) for key in ("entryRef", "exitRef")}


def railml2_network(root: Element, names: ElementNames, account: ImportLog) -> Network:
    reader, errors = _Reader(root, names, account), list[Diagnostic]()
    for track in root.all(".//tracks/track"):
        with gathered(errors):
            reader.add_track(track)
    for key in () if errors else reader.tips:
        with gathered(errors):
            reader.connect(key)
    if errors:
        raise InputError(errors)
    routes = [container.tag for container in root.all(".//{*}routes")]
    skip_others(account, root.all("infrastructure/*" if root.tag != "infrastructure" else "*"), ("tracks", *routes))
    skip_others(account, root.all("*") if root.tag != "infrastructure" else [], ("infrastructure", "metadata"))
    return reader.network


class _Reader:
    def __init__(self, root: Element, names: ElementNames, account: ImportLog) -> None:
        self.network, self._names, self._account = Network(), names, account
        self.tips: dict[str, tuple[EdgeEnd, Element]] = {}
        self._beginnings = set(root.refs(".//trackBegin/connection", "id"))
        self._endings = set(root.refs(".//trackEnd/connection", "id"))
        self._crossing_of = {
            key: c.id for c in root.all(".//connections/crossing") for key in c.refs("connection", "id")
        }
        self._routed = _routed(root)
        self._halves: dict[str, tuple[EdgeEnd, EdgeEnd]] = {}

    def add_track(self, track: Element) -> None:
        ends = [*track.all("trackTopology/trackBegin")[:1], *track.all("trackTopology/trackEnd")[:1]]
        if len(ends) < 2:
            raise input_error("bad-field", f"track {track.id} lacks its begin or its end", "add it", track.location)
        begin, end = (_position(element) for element in ends)

        def along(element: Element) -> float:
            return (_position(element) - begin) * (1 if end >= begin else -1)

        switches = sorted(track.all("trackTopology/connections/*[@pos]"), key=along)
        for element in track.all("trackTopology/connections/*"):
            element.need("pos")
        edge = Edge(track.id, abs(end - begin), track.location, [point for tip in ends for point in _place(tip)])
        edge.spans += v2_figures.track_spans(track, along, edge.length, self._account)
        parted = SplitTrack(self.network, track.id, edge, list(map(along, switches)))
        for is_far, element in zip((False, True), ends, strict=True):
            self._add_end(parted, is_far, element)
        for index, switch in enumerate(switches):
            (self._add_crossing if switch.tag == "crossing" else self._add_switch)(switch, *parted.around(index))
        for signal in track.all("ocsElements/signals/signal"):
            self._add_signal(parted, signal, along)
        for detector in track.all("ocsElements/trainDetectionElements/*"):
            parted.add_mark(TracksideItem("detector", detector.id, along(detector), detector.location))
        for item in track.all("ocsElements/derailers/derailer"):
            parted.add_mark(derailer(self._names[item.id], along(item), item.location))
        for road in track.all("trackElements/levelCrossings/levelCrossing"):
            if road.get("protection").lower() in _NO_PROTECTION:
                self._account.skip("level crossings that cannot be closed to the road", road.id, road.location)
            elif road.get("pos") and 0 <= along(road) <= edge.length:
                parted.add_mark(TracksideItem("level crossing", road.id, along(road), road.location))
            else:
                self._account.skip("level crossings whose place is not clear", road.id, road.location, "warning")
        others = [*track.all("ocsElements/*"), *track.all("trackElements/*"), *track.all("trackTopology/*")]
        read = (
            "signals",
            "trainDetectionElements",
            "derailers",
            "levelCrossings",
            "trackBegin",
            "trackEnd",
            "connections",
        )
        skip_others(self._account, others, (*read, *v2_figures.READ))

    def _add_end(self, parted: SplitTrack, is_far: bool, element: Element) -> None:
        tip = parted.tip(is_far)
        for child in element.all("*"):
            if child.tag == "connection":
                self.tips[child.id] = tip, child
            elif child.tag in ("bufferStop", "openEnd", "macroscopicNode"):
                kind: MarkKind = "buffer stop" if child.tag == "bufferStop" else "open end"
                name, length = self._names[child.get("id") or element.id], self.network.edges[tip.edge].length
                self.network.add_mark(
                    tip.edge, TracksideItem(kind, name, length * is_far, child.location, up=not is_far)
                )

    def _add_signal(self, parted: SplitTrack, signal: Element, along: Callable[[Element], float]) -> None:
        name, kind, function = self._names[signal.id], signal.get("type").lower(), signal.get("function")
        is_board = any(child.tag in _BOARDS for child in signal.all("*"))
        stops = kind in _STOP_TYPES if kind else function in _STOP_FUNCTIONS or not (function or is_board)
        if kind == "distant" and signal.get("dir") in ("up", "down"):
            with figure_of(self._account, name, signal.location):
                parted.add_distant(name, along(signal), signal.get("dir") == "up", signal.location)
        if not stops and signal.id not in self._routed:
            if kind in _NO_STOP_TYPES or is_board:
                self._account.skip("signals at which no route ends", name, signal.location)
            else:
                self._account.skip_signal("signals of a type that is not known", name, signal.location)
        elif signal.get("dir") not in ("up", "down"):
            self._account.skip_signal("stop signals whose direction is not clear", name, signal.location)
        else:
            noun: MarkKind = "shunt signal" if kind == "shunting" else "signal"
            parted.add_mark(TracksideItem(noun, name, along(signal), signal.location, signal.get("dir") == "up"))

    def _branch(self, connection: Element, owner: Element) -> EdgeEnd:
        """Track of no length, since a branch may lead straight into another switch."""
        self.network.add_edge(key := f"{connection.id}#", Edge(owner.id, 0.0, connection.location))
        self.tips[connection.id] = EdgeEnd(key, True), connection
        return EdgeEnd(key, False)

    def _is_outgoing(self, connection: Element) -> bool:
        if (orientation := connection.get("orientation")) in ("incoming", "outgoing"):
            return orientation == "outgoing"
        if connection.get("ref") not in self._beginnings and connection.get("ref") not in self._endings:
            cause = f"connection {connection.id} does not say which way it branches"
            raise input_error("bad-field", cause, "give its orientation as incoming or outgoing", connection.location)
        self._account.rules.append(_BY_MILEAGE)
        return connection.get("ref") in self._beginnings

    def _add_switch(self, switch: Element, lower: EdgeEnd, upper: EdgeEnd) -> None:
        name, branches = self._names[switch.id], switch.all("connection")
        if len({self._is_outgoing(branch) for branch in branches}) != 1:
            cause = f"switch {name} has no branch, or branches both ways"
            raise input_error("bad-field", cause, "give it connections of one orientation", switch.location)
        toe, onward = (lower, upper) if self._is_outgoing(branches[0]) else (upper, lower)
        courses = [branch.get("course") for branch in branches]
        words = [
            switch.get("trackContinueCourse") or ("straight" if courses[1:] else _OTHER_HAND.get(courses[0], "")),
            *courses,
        ]
        if not all(words) or len(set(words)) < len(words):
            words = [*TWO_POSITIONS, *(f"branch {number}" for number in range(2, len(words)))]
        legs = ["normal", "reverse", *words[2:]]
        piece = points(name, (words[0], words[1]), switch.location)
        if branches[1:]:
            ways = tuple(Way("toe", leg, word) for leg, word in zip(legs, words, strict=True))
            piece = Piece(name, "switch", ways, tuple(words), location=switch.location)
        tips = [onward, *(self._branch(branch, switch) for branch in branches)]
        self.network.add_switch(piece, {"toe": toe} | dict(zip(legs, tips, strict=True)))

    def _add_crossing(self, crossing: Element, lower: EdgeEnd, upper: EdgeEnd) -> None:
        name, branches, kind = self._names[crossing.id], crossing.all("connection"), crossing.get("type")
        twins = {self._crossing_of.get(branch.get("ref"), "") for branch in branches}
        if len(twins) == 1 and (twin := twins.pop()):  # it is given once on each of its two tracks
            if twin not in self._halves:
                self._halves[crossing.id] = lower, upper
                return
            sides = self._halves.pop(twin)
        elif len(branches) == 2:
            if "Switch" in kind:
                branches.sort(key=self._is_outgoing)
            sides = self._branch(branches[0], crossing), self._branch(branches[1], crossing)
        else:
            cause = f"crossing {name} has {len(branches)} connections"
            raise input_error("bad-field", cause, "give it one incoming and one outgoing", crossing.location)
        title = {"doubleSwitchCrossing": "double slip", "simpleSwitchCrossing": "single slip"}.get(kind, "crossing")
        tips = {"a": lower, "b": upper, "c": sides[0], "d": sides[1]}
        passable = [branch.flag("passable") for branch in branches]
        if title == "single slip" and passable == [True, False]:
            tips = {"a": sides[0], "b": sides[1], "c": lower, "d": upper}
        elif title == "single slip" and passable != [False, True]:
            title = "double slip"
            self._account.rules.append(_EITHER_SLIP)
        positions = () if title == "crossing" else TWO_POSITIONS
        self.network.add_switch(Piece(name, title, WAYS[title], positions, location=crossing.location), tips)

    def connect(self, key: str) -> None:
        tip, connection = self.tips[key]
        if (other := connection.need("ref")) not in self.tips:
            raise InputError([unknown("connection", other, self.tips, connection.location)])
        other_tip, back = self.tips[other]
        if back.get("ref") != key or other == key:
            cause = f"connection {key} is joined to {other}, which is joined to {back.get('ref')}"
            raise input_error(
                "joined-one-way",
                cause,
                "make the two connections refer to each other",
                connection.location,
                back.location,
            )
        if key < other:
            self.network.add_link(key, tip, other_tip, connection.location)


def _position(element: Element) -> float:
    if element.tag != "trackBegin":
        element.need("pos")
    return element.number("pos") or 0.0


def _place(end: Element) -> list[tuple[float, float]]:
    """geoCoord has the latitude first."""
    try:
        north, east = map(float, "".join(place.get("coord") for place in end.all("geoCoord")[:1]).split()[:2])
    except ValueError:
        return []
    return [(east, -north)] if abs(north) + abs(east) < 1e15 else []
