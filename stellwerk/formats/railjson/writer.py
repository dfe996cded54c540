"""A layout with its generated routes as OSRD's RailJSON."""

import json
from dataclasses import replace

from stellwerk.formats.common.import_log import add_signal
from stellwerk.formats.common.name_errors import unused_name
from stellwerk.formats.common.writing import Converted, RouteGenerator, layout_of, remarks_on_losses
from stellwerk.formats.railjson.route_rows import DOWN, UP
from stellwerk.formats.railjson.switch_types import BUILT_IN, SwitchType
from stellwerk.formats.track_graph.export_graph import ExportGraph
from stellwerk.formats.track_graph.network import EdgeEnd
from stellwerk.model.layout import Layout, Piece, Port, Signal
from stellwerk.model.motion.figures import Span
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.station import Station

VERSION = "3.4.12"

_Object = dict[str, object]
_UNUSED = ("operational_points", "electrifications", "neutral_sections")
_ROUTE_SIGNAL = {
    "signaling_system": "BAL",
    "next_signaling_systems": [],
    "settings": {"Nf": "true"},
    "default_parameters": {"jaune_cli": "false"},
    "conditional_parameters": [],
}
_DEGREES_ACROSS = 0.1


def closed(layout: Layout) -> Layout:
    """As RailJSON has it: a buffer stop that starts routes at every end, one kind of signal, and no overruns."""
    posts: dict[Port, Signal] = {}
    for signal in layout.signals.values():
        into = signal.into
        if into and signal.kind != "marker" and not {into.piece, layout.joints[into].piece} & layout.ends.keys():
            posts.setdefault(into, replace(signal, kind="main", reads_to=()))
    ends = {name: replace(end, is_open=False, is_bare=False, only="") for name, end in layout.ends.items()}
    signals = {signal.name: signal for signal in posts.values()}
    layout = replace(
        layout, ends=ends, signals=signals, overruns=(), foulings=(), coupled=(), labels=dict(layout.labels)
    )
    for name, end in ends.items():
        add_signal(layout, name, "main", layout.joints[Port(name)], end.location)
    return layout


def as_railjson(graph: ExportGraph) -> str:
    """The layout must have been through `closed`."""
    return json.dumps(_Writer(graph).document(), indent=1) + "\n"


def _type_of(piece: Piece) -> tuple[str, SwitchType]:
    """The built-in type that has just the piece's ways, or else a type of its own."""
    ways = {frozenset(way[:2]) for way in piece.ways}
    for name, known in BUILT_IN.items():
        joined = {frozenset(known.legs[port] for port in pair) for pairs in known.groups.values() for pair in pairs}
        if joined == ways and (len(known.groups) > 1) == bool(piece.positions):
            return name, known
    groups = {
        position: [(way.one, way.other) for way in piece.ways if way.position in ("", position)]
        for position in piece.positions or ("STATIC",)
    }
    return f"{piece.kind} {piece.name}", SwitchType("switch", {leg: leg for leg in piece.legs}, groups)


def _endpoint(tip: EdgeEnd) -> _Object:
    return {"track": tip.edge, "endpoint": "END" if tip.is_far else "BEGIN"}


def _range(span: Span) -> _Object:
    return {"begin": span.start, "end": span.end}


class _Writer:
    def __init__(self, graph: ExportGraph) -> None:
        self._skeleton, self._layout = graph, graph.layout
        self._types = {piece.name: _type_of(piece) for piece in graph.switches}
        self._links: dict[Port, str] = {}
        self._detectors: dict[Port, str] = {}
        for number, joint in enumerate(graph.links, 1):
            self._links |= dict.fromkeys(joint, unused_name(f"link.{number}", self._types))
        taken: set[str] = set()
        for number, joint in enumerate(graph.borders, 1):
            signals = [arm.name for port in joint for arm in graph.topology.posts.get(port, ())]
            name = self._layout.labels.get(signals[0], signals[0]) if signals else f"detector.{number}"
            taken.add(name := unused_name(name, taken))
            self._detectors |= dict.fromkeys(joint, name)

    def document(self) -> _Object:
        graph, layout = self._skeleton, self._layout
        links = [
            self._switch(self._links[one], "link", {"A": graph.outer[one], "B": graph.outer[other]})
            for one, other in graph.links
        ]
        switches = [
            self._switch(piece, name, {port: graph.inner[Port(piece, leg)] for port, leg in known.legs.items()})
            for piece, (name, known) in self._types.items()
        ]
        signals = [
            self._placed(name, signal.into)
            | {"direction": self._direction(signal.into), "sight_distance": 400.0, "logical_signals": [_ROUTE_SIGNAL]}
            for name, signal in layout.signals.items()
            if signal.into and signal.into in self._detectors
        ]
        return {
            "version": VERSION,
            "track_sections": self._tracks(),
            "switches": switches + links,
            "extended_switch_types": [
                {
                    "id": name,
                    "ports": list(own.legs),
                    "groups": {g: [{"src": a, "dst": b} for a, b in pairs] for g, pairs in own.groups.items()},
                }
                for name, own in self._types.values()
                if name not in BUILT_IN
            ],
            "buffer_stops": [self._placed(name, Port(name)) for name in layout.ends],
            "detectors": [self._placed(self._detectors[port], port) for port, _ in graph.borders],
            "signals": signals,
            "routes": list(map(self._route, graph.plans)),
            "speed_sections": self._speed_sections(),
        } | {key: [] for key in _UNUSED}

    def _tracks(self) -> list[_Object]:
        """A drawing's coordinates are no places on the earth, so they are laid beside 0° N 0° E."""
        tracks, places = self._skeleton.tracks, self._layout.places.values()
        left, top = (min((place[axis] for place in places), default=0) for axis in (0, 1))
        scale = _DEGREES_ACROSS / (max((max(x - left, y - top) for x, y in places), default=0) or 1)
        return [
            {
                "id": name,
                "length": track.length,
                "geo": {
                    "type": "LineString",
                    "coordinates": [[(x - left) * scale, (top - y) * scale] for x, y in track.line]
                    or [[0, 0], [0.001, 0]],
                },
                "slopes": [{"gradient": s.value, **_range(s)} for s in track.spans if s.kind == "gradient"],
                "curves": [{"radius": s.value, **_range(s)} for s in track.spans if s.kind == "curve"],
                "loading_gauge_limits": [],
            }
            for name, track in tracks.items()
        ]

    def _speed_sections(self) -> list[_Object]:
        ranges: dict[float, list[_Object]] = {}
        for name, track in self._skeleton.tracks.items():
            for span in (span for span in track.spans if span.kind == "speed"):
                directions = ("BOTH", UP, DOWN)[span.direction]
                ranges.setdefault(span.value, []).append(
                    {"track": name, **_range(span), "applicable_directions": directions}
                )
        return [
            {
                "id": f"speed.{number}",
                "speed_limit": limit,
                "speed_limit_by_tag": {},
                "track_ranges": own,
                "on_routes": None,
            }
            for number, (limit, own) in enumerate(ranges.items(), 1)
        ]

    def _switch(self, name: str, type_name: str, tips: dict[str, EdgeEnd]) -> _Object:
        delay = self._layout.pieces[name].throw_time if name in self._types else None
        ports = {port: _endpoint(tip) for port, tip in tips.items()}
        return {"id": name, "switch_type": type_name, "group_change_delay": delay or 0.0, "ports": ports}

    def _placed(self, name: str, port: Port) -> _Object:
        track, position, _ = self._skeleton.spot(port)
        return {"id": name, "track": track, "position": position}

    def _direction(self, into: Port) -> str:
        return UP if self._skeleton.spot(into)[2] else DOWN

    def _waypoint(self, port: Port) -> _Object:
        if port in self._detectors:
            return {"type": "Detector", "id": self._detectors[port]}
        return {"type": "BufferStop", "id": self._layout.joints[port].piece}

    def _route(self, plan: RoutePlan) -> _Object:
        graph, path, groups = self._skeleton, plan.path, dict[str, str]()
        for index, step in enumerate(path):
            # A detector lies on one side of its link, so the link may be just within the route or just outside it.
            for port in (step.entry, step.exit):
                is_end = port == (path[0].entry if index == 0 else None) or port == path[-1].exit
                if port in self._links and not (is_end and graph.spot(port)[0] == graph.outer[port].edge):
                    groups[self._links[port]] = "STATIC"
            if step.piece in self._types:
                known, way = self._types[step.piece][1], {step.entry.leg, step.exit.leg}
                fitting = [
                    g for g, pairs in known.groups.items() for a, b in pairs if {known.legs[a], known.legs[b]} == way
                ]
                groups[step.piece] = step.position if step.position in fitting else fitting[0]
        return {
            "id": plan.route.name,
            "entry_point": self._waypoint(path[0].entry),
            "entry_point_direction": self._direction(path[0].entry),
            "exit_point": self._waypoint(path[-1].exit),
            "release_detectors": [self._detectors[step.entry] for step in path[1:] if step.entry in self._detectors],
            "switches_directions": groups,
        }


def write_railjson(station: Station, generate: RouteGenerator) -> Converted:
    layout = layout_of(station)
    graph = ExportGraph(closed(layout), generate)
    kept = graph.layout.signals
    lost = {
        "open ends, written as buffer stops": [name for name, end in layout.ends.items() if end.is_open],
        "shunt signals, written as route signals": [
            n for n, s in layout.signals.items() if s.kind == "shunt" and n in kept
        ],
        "signals not written": [name for name, signal in layout.signals.items() if name not in kept and signal.into],
        "flank protection not written": [
            p.route.name for p in graph.plans if p.route.flank_points or p.route.flank_signals
        ],
    }
    return Converted(as_railjson(graph), remarks_on_losses(station, layout, lost) + graph.left_out)
