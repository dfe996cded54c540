"""A layout with its generated routes as railML 3.2."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from stellwerk.formats.common.writing import Converted, RouteGenerator, layout_of, remarks_on_losses
from stellwerk.formats.railml.both_versions import OWN_REGISTER
from stellwerk.formats.railml.interlocking_writer import (
    Ids,
    add_interlocking,
    branch_tracks,
    designate,
    left_and_right,
    related_pairs,
)
from stellwerk.formats.track_graph.export_graph import ExportGraph
from stellwerk.formats.track_graph.network import EdgeEnd
from stellwerk.model.layout import Piece, Port
from stellwerk.model.motion.trains import KMH
from stellwerk.model.station import Station

_CONTAINERS = (
    "borders",
    "bufferStops",
    "crossings",
    "derailersIS",
    "levelCrossingsIS",
    "signalsIS",
    "speeds",
    "switchesIS",
    "tracks",
    "trainDetectionElements",
)


def as_railml(graph: ExportGraph) -> str:
    root, ids = Element("railML", xmlns="https://www.railml.org/schemas/3.2", version="3.2"), Ids()
    _Infrastructure(SubElement(root, "infrastructure", id="infrastructure"), graph, ids)
    add_interlocking(root, graph, ids)
    indent(root)
    text = re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "?", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _decimal(number: float) -> str:
    """The schema allows no exponent."""
    return format(Decimal(repr(number)), "f")


class _Infrastructure:
    def __init__(self, root: Element, graph: ExportGraph, ids: Ids) -> None:
        self._skeleton, self._ids = graph, ids
        topology, functional = SubElement(root, "topology"), SubElement(root, "functionalInfrastructure")
        elements, self._relations = SubElement(topology, "netElements"), SubElement(topology, "netRelations")
        self._containers = {name: Element(name) for name in _CONTAINERS}
        for name, track in graph.tracks.items():
            element = SubElement(elements, "netElement", id=ids["netElement", name], length=_decimal(track.length))
            SubElement(element, "name", name=name, language="en", description=OWN_REGISTER)
            system = SubElement(element, "associatedPositioningSystem", id=ids.new("system"))
            for share in "01":
                SubElement(system, "intrinsicCoordinate", id=ids.new("share"), intrinsicCoord=share)
        for one, other in graph.links:
            self._relation(graph.outer[one], graph.outer[other], "Both")
        for piece in graph.switches:
            self._add_switch(piece)
        self._add_lineside()
        if len(geometry := self._add_spans()):
            root.insert(1, geometry)
        network = SubElement(SubElement(topology, "networks"), "network", id="network")
        level = SubElement(network, "level", id="micro", descriptionLevel="Micro")
        for resource in (*elements, *self._relations):
            SubElement(level, "networkResource", ref=resource.attrib["id"])
        if not len(self._relations):
            topology.remove(self._relations)
        functional.extend(container for container in self._containers.values() if len(container))

    def _relation(self, one: EdgeEnd, other: EdgeEnd, navigability: str) -> str:
        ends = {"positionOnA": str(int(one.is_far)), "positionOnB": str(int(other.is_far))}
        key = self._ids.new("relation")
        relation = SubElement(self._relations, "netRelation", ends, id=key, navigability=navigability)
        for side, tip in zip("AB", (one, other), strict=True):
            SubElement(relation, f"element{side}", ref=self._ids["netElement", tip.edge])
        return key

    def _located(self, container: str, tag: str, name: str, *spots: tuple[str, float, bool], **more: str) -> Element:
        element = SubElement(self._containers[container], tag, {"id": self._ids[tag, name]} | more)
        if tag in ("signalIS", "switchIS"):
            SubElement(element, "name", name=name, language="en")
        for track, position, up in spots:
            direction = "both" if tag in ("trainDetectionElement", "levelCrossingIS") else "normal" if up else "reverse"
            place = {"netElementRef": self._ids["netElement", track], "applicationDirection": direction}
            SubElement(element, "spotLocation", place, id=self._ids.new("spot"), pos=_decimal(position))
        designate(element, name)
        return element

    def _add_spans(self) -> Element:
        """Gives the geometry. The speeds belong to the functional infrastructure."""
        geometry, curves, gradients = map(Element, ("geometry", "horizontalCurves", "gradientCurves"))
        for name, span in ((name, span) for name, track in self._skeleton.tracks.items() for span in track.spans):
            container, tag, figures = {
                "speed": (
                    self._containers["speeds"],
                    "speedSection",
                    {"maxSpeed": _decimal(round(span.value / KMH, 6))},
                ),
                "gradient": (gradients, "gradientCurve", {"curveType": "straight", "gradient": _decimal(span.value)}),
                "curve": (curves, "horizontalCurve", {"curveType": "arc", "radius": _decimal(span.value)}),
            }[span.kind]
            item = SubElement(container, tag, figures, id=self._ids.new(span.kind))
            direction = ("both", "normal", "reverse")[span.direction] if span.kind == "speed" else "normal"
            place = SubElement(item, "linearLocation", id=self._ids.new("line"), applicationDirection=direction)
            ends = {"posBegin": _decimal(span.start), "posEnd": _decimal(span.end), "keepsOrientation": "true"}
            SubElement(place, "associatedNetElement", ends, netElementRef=self._ids["netElement", name])
        geometry.extend(container for container in (curves, gradients) if len(container))
        return geometry

    def _add_track(self, name: str) -> None:
        """A switch of the interlocking must name a track on each of its branches."""
        track = SubElement(self._containers["tracks"], "track", id=self._ids["track", name], type="mainTrack")
        place = SubElement(track, "linearLocation", id=self._ids.new("line"), applicationDirection="both")
        SubElement(place, "associatedNetElement", netElementRef=self._ids["netElement", name], keepsOrientation="true")
        designate(track, name)
        SubElement(track, "length", type="physical", value=_decimal(self._skeleton.tracks[name].length))

    def _add_switch(self, piece: Piece) -> None:
        tips = {leg: self._skeleton.inner[Port(piece.name, leg)] for leg in piece.legs}
        ways = {frozenset(way[:2]) for way in piece.ways}
        relations = {
            frozenset(pair): self._relation(tips[pair[0]], tips[pair[1]], "Both" if frozenset(pair) in ways else "None")
            for pair in combinations(tips, 2)
        }
        spot, keys = (tips[piece.legs[0]].edge, 0.0, False), [relations[frozenset(way[:2])] for way in piece.ways]
        if not piece.positions:
            element, branches = self._located("crossings", "crossing", piece.name, spot), ["straightBranch"] * 2
        elif left_and_right(piece):
            more = {"type": "ordinarySwitch", "continueCourse": "left", "branchCourse": "right"}
            more |= {"continueCourse": "right", "branchCourse": "left"} if piece.positions[0] == "right" else {}
            element = self._located("switchesIS", "switchIS", piece.name, spot, **more)
            by_hand = {left_and_right(piece)[way.position]: key for way, key in zip(piece.ways, keys, strict=True)}
            for track in branch_tracks(self._skeleton, piece).values():
                self._add_track(track)
            branches, keys = ["leftBranch", "rightBranch"], [by_hand["left"], by_hand["right"]]
        elif piece.kind.endswith("slip"):
            kind = f"{piece.kind.split()[0]}SwitchCrossing"
            element = self._located("switchesIS", "switchIS", piece.name, spot, type=kind)
            branches = ["straightBranch"] * 2 + ["turningBranch"] * 2
            keys = [key for pair in ("ab", "cd", "ad", "cb") if (key := relations[frozenset(pair)]) in keys]
        else:
            element, branches = self._located("switchesIS", "switchIS", piece.name, spot), []
        for tag, key in zip(branches, keys, strict=False):
            SubElement(element, tag, netRelationRef=key)

    def _add_lineside(self) -> None:
        graph, layout = self._skeleton, self._skeleton.layout
        for name, end in layout.ends.items():
            if end.is_open:
                self._located("borders", "border", name, graph.spot(Port(name)), type="area", isOpenEnd="true")
            else:
                self._located("bufferStops", "bufferStop", name, graph.spot(Port(name)))
        for name in (name for name, piece in layout.pieces.items() if piece.kind == "derailer"):
            self._located("derailersIS", "derailerIS", name, (name, graph.tracks[name].length / 2, True))
        for name, crossing in layout.level_crossings.items():
            firsts = (Port(piece, layout.pieces[piece].legs[0]) for piece in crossing.pieces)
            tracks = [graph.outer[port].edge for port in firsts]
            spots = [(track, graph.tracks[track].length / 2, True) for track in tracks]
            self._located("levelCrossingsIS", "levelCrossingIS", name, *spots)
        for name, signal in layout.signals.items():
            if signal.into and signal.kind != "marker":
                element = self._located("signalsIS", "signalIS", name, graph.spot(signal.into), isSwitchable="true")
                SubElement(element, "isTrainMovementSignal")
        for port, _ in graph.borders:
            self._located("trainDetectionElements", "trainDetectionElement", ".".join(port), graph.spot(port))


def write_railml(station: Station, generate: RouteGenerator) -> Converted:
    layout = layout_of(station)
    signals = {name: signal for name, signal in layout.signals.items() if signal.kind != "marker"}
    graph = ExportGraph(replace(layout, signals=signals), generate, plain_kinds=("derailer",))
    slips = {piece.name for piece in graph.switches if not left_and_right(piece)}
    routes = [plan.route for plan in graph.plans]
    lost = {
        "level crossings not written": [],
        "coupled points, written as single": [
            " with ".join(pieces) for pieces in layout.coupled if pieces not in related_pairs(layout)
        ],
        "signals not written": [name for name in layout.signals if name not in signals],
        "flank signals not written": [route.name for route in routes if route.flank_signals],
        "slips in overlaps and flanks not written": [
            route.name for route in routes if slips & {piece for piece, _ in route.overlap_points + route.flank_points}
        ],
    }
    return Converted(as_railml(graph), remarks_on_losses(station, layout, lost) + graph.left_out)
