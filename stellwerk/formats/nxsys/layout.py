"""Turns the paths of a LAYOUT form into pieces and sections, and puts the signals at their joints."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.input_files import too_large
from stellwerk.formats.common.name_errors import unused_name
from stellwerk.formats.common.station_checks import MAX_PIECES
from stellwerk.formats.nxsys.forms import Form
from stellwerk.formats.nxsys.paths import Node, Paths, Segment
from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.layout import TWO_POSITIONS, WAYS, End, Layout, Piece, Port, Section, Signal

_PANEL = ("EXITLIGHT", "TRAFFICLEVER", "PANELSWITCH")
_PICTURE = ("VIEW-ORIGIN", "SWITCHKEY", "PANELLIGHT", "TEXT")
_DIRECTIONS = {"R": (1, 0), "L": (-1, 0), "B": (0, 1), "T": (0, -1)}


@dataclass(frozen=True, slots=True)
class SignalPost:
    """Its relays carry its `number`: that of its lever if it `is_controlled`, or else that of its plate."""

    name: str
    number: int
    is_controlled: bool
    heads: tuple[str, ...]
    has_stop: bool
    location: Location

    @property
    def is_home(self) -> bool:
        return any(len(head) > 2 for head in self.heads[1:])

    @property
    def can_show_green(self) -> bool:
        return "G" in self.heads[0]

    @property
    def is_dwarf(self) -> bool:
        """A low signal, which shows only yellow and red. It lets a train move on sight."""
        return len(self.heads) == 1 and self.heads[0] in ("YR", "RYR", "RY")


class TrackLayout:
    def __init__(self, forms: list[Form], log: ImportLog) -> None:
        self.layout = Layout({}, {}, {})
        self.posts: list[SignalPost] = []
        self.panel = [form for form in forms if form.head in _PANEL]
        self.circuits: list[int] = []
        self.switches: dict[int, list[str]] = defaultdict(list)
        self._paths = paths = Paths()
        self._ports: dict[tuple[Node, str], Port] = {}
        self._pieces_in: dict[int, list[str]] = defaultdict(list)
        self._names: Counter[str] = Counter()
        signals = [form for form in forms if form.head == "SIGNAL"]
        signalled = {form.rest[0].number or 0 for form in signals if form.rest}
        for form in forms:
            if form.head == "PATH":
                paths.read(form, signalled)
            elif form.head not in ("SIGNAL", *_PANEL, *_PICTURE):
                raise form.error(f"{form} does not belong in a layout", "save the layout again in TLEdit")
        paths.require_whole_switches()
        if len(paths.segments) > MAX_PIECES:
            raise too_large("the layout", f"{MAX_PIECES:,} pieces", Location(log.file))
        for at in paths.scenery:
            log.skip("paths with no track circuit, switch or signal, taken to be scenery", at.in_file, at)
        self._lay_track()
        self._add_sections()
        joints = {node.number: node for node in reversed(paths.nodes) if node.number is not None and node.segments}
        for form in signals:
            self._add_signal(form, joints)

    def _lay_track(self) -> None:
        layout, paths = self.layout, self._paths
        for name, node in paths.switches.items():
            layout.pieces[name] = Piece(name, "points", WAYS["points"], TWO_POSITIONS, location=node.location)
            self._pieces_in[node.segments["toe"].circuit].append(name)
            self.switches[node.number or 0].append(name)
        for segment in paths.segments:
            self._lay_segment(segment)
        for node in (node for node in paths.nodes if node.segments):
            ports = [self._ports[node, leg] for leg in node.segments]
            if len(ports) == 1:
                name = unused_name("end" if node.number is None else f"end{node.number}", layout.ends)
                layout.ends[name] = End(name, True, node.location)
                ports.append(Port(name))
            self._join(*ports)

    def _lay_segment(self, segment: Segment) -> None:
        """A segment beside a switch, and in its track circuit, is the switch's leg. Any other is plain track."""
        legs = [end for end in segment.ends if end[0].name and end[0].segments["toe"].circuit == segment.circuit]
        if len(legs) == 2:
            (x, y), (other_x, other_y) = (node.place for node, _ in legs)
            ports = [Port(node.name, leg) for node, leg in legs]
            self.layout.places.update(dict.fromkeys(ports, ((x + other_x) / 2, (y + other_y) / 2)))
            self._join(*ports)
        elif legs:
            self._arrive(Port(legs[0][0].name, legs[0][1]), *segment.far_end(*legs[0]))
        else:
            stem = f"{segment.circuit}T" if segment.circuit else "track"
            self._names[stem] += 1
            name = stem if self._names[stem] == 1 else f"{stem}/{self._names[stem]}"
            self.layout.pieces[name] = Piece(name, "track", WAYS["track"], location=segment.location)
            self._pieces_in[segment.circuit].append(name)
            for leg, end in zip("ab", segment.ends, strict=True):
                self._arrive(Port(name, leg), *end)

    def _arrive(self, port: Port, node: Node, leg: str) -> None:
        self.layout.places[port] = node.place
        if node.name:
            self.layout.places[Port(node.name, leg)] = node.place
            self._join(port, Port(node.name, leg))
        else:
            self._ports[node, leg] = port

    def _join(self, one: Port, other: Port) -> None:
        self.layout.joints.update({one: other, other: one})

    def _add_sections(self) -> None:
        pieces, sections = self.layout.pieces, self.layout.sections
        for circuit, names in self._pieces_in.items():
            if circuit:
                self.circuits.append(circuit)
                sections[f"{circuit}T"] = Section(f"{circuit}T", tuple(names), location=pieces[names[0]].location)
            else:
                sections.update({name: Section(name, (name,), False, None, pieces[name].location) for name in names})

    def _add_signal(self, form: Form, joints: dict[int, Node]) -> None:
        heads = next((index for index, item in enumerate(form.rest) if item.items), 0)
        if not heads or (joint := form.rest[0].number) is None or not all(h.word for h in form.rest[heads].items or ()):
            raise form.error("this signal is not complete", "write, for example, (SIGNAL 2707 4 R (GYR GYR Y))")
        if joint not in joints:
            raise input_error("layout", f"there is no insulated joint {joint}", "mend it in TLEdit", form.location)
        before, options = form.rest[1:heads], form.rest[heads + 1 :]
        lever = before[0].number if before else None
        plates = [value.number for key, value in pairwise(options) if key.word in ("ID", "PLATENO")]
        number = lever or next(filter(None, plates), joint)
        post = SignalPost(
            unused_name(str(number), self.layout.signals),
            number,
            bool(lever),
            tuple(head.word for head in form.rest[heads].items or ()),
            all(option.word != "NOSTOP" for option in options),
            form.location,
        )
        into = self._facing(joints[joint], before[-1].word if before else "", form)
        self.posts.append(post)
        self.layout.signals[post.name] = Signal(
            post.name, "shunt" if post.is_dwarf else "main", into, location=form.location
        )

    def _facing(self, node: Node, direction: str, form: Form) -> Port:
        """The track that leaves the joint in this direction on the panel."""
        across, down = _DIRECTIONS.get(direction, (0, 0))
        for leg, segment in node.segments.items():
            x, y = segment.far_end(node, leg)[0].place
            if len(node.segments) == 1 or (x - node.place[0]) * across + (y - node.place[1]) * down > 0:
                return self._ports[node, leg]
        cause = f"no track leaves joint {node.number} in the direction in which this signal faces"
        raise input_error("layout", cause, "give the direction as R, L, T or B", form.location, node.location)
