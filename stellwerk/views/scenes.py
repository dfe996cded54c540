"""What a diagram or a panel shows: for each key, the words that are true of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from stellwerk.runtime.watch import Reading, readings_of
from stellwerk.views.schematic.drawing import head_key, key, way_key

if TYPE_CHECKING:
    from stellwerk.api.assembly import Assembly
    from stellwerk.machine.system import Cube
    from stellwerk.model.layout import Layout
    from stellwerk.model.plans import Plan
    from stellwerk.model.topology import Passage, Topology

Scene = dict[str, list[str]]


def visible(assembly: Assembly) -> dict[Reading, Cube]:
    """A simulation's readings, and with them where the heads of trains are, and which track is held."""
    readings = readings_of(assembly.machine)
    if railway := assembly.railway:
        occupancy = railway.occupancy
        for index, body in enumerate((occupancy.running, *(slide.body for slide in occupancy.slides.values()))):
            for port, variable in body.head.items():
                noun, _, name = head_key(port).partition(":")
                readings[noun, name, f"overrun{index}" if index else "running"] = (variable,)
        readings |= {("track", piece, "held"): (held,) for piece, held in railway.controls.held.items()}
    return readings


def scene_of(layout: Layout | None, readings: Iterable[Reading]) -> Scene:
    scene: Scene = defaultdict(list)
    for noun, name, state in readings:
        scene[key(noun, name)].append("here" if noun.startswith("head ") else state)
    for section in layout.sections.values() if layout else ():
        shown = scene.get(key("section", section.name), [])
        for name in section.pieces:
            assert layout is not None
            track, points = scene[key("track", name)], scene.get(key("points", name), [])
            # A simulation knows where the train is within a section; a controller does not.
            words = ["occupied"] * ("occupied" in (track or shown)) + ["locked"] * ("held" in track or "locked" in shown)
            track += ["bolted"] * ("locked" in points)
            for index, way in enumerate(layout.pieces[name].ways):
                scene[way_key(name, index)] = ["lies", *words] if not way.position or way.position in points else []
    return dict(scene)


def at_rest(layout: Layout) -> Scene:
    """All points lie as they do at the start."""
    return {
        way_key(name, index): ["lies"]
        for name, piece in layout.pieces.items()
        for index, way in enumerate(piece.ways)
        if way.position == (piece.positions or ("",))[0]
    }


def route_scene(topology: Topology, plan: Plan) -> Scene:
    """What differs from `at_rest` when a route's path, overlap and flank are lit."""
    layout, route = topology.layout, plan.route
    scene: Scene = {}
    for (piece, position), is_flank in [(s, s in route.flank_points) for s in route.settings]:
        for name in topology.drive_of[piece]:
            for index, way in enumerate(layout.pieces[name].ways):
                scene[way_key(name, index)] = ["lies", *["flank"] * is_flank] * (way.position in ("", position))
        scene[key("track", piece)] = ["bolted"]
    for word, passages in (("overlap", plan.overlap_path), ("path", plan.path)):
        for passage in passages:
            scene[_way_of(layout, passage)] = ["lies", word]
    scene |= {key("signal", name): ["flank"] for name in route.flank_signals}
    passed = [topology.posts[p.entry][0].name for p in plan.path[1:] if p.entry in topology.posts]
    return scene | {key("signal", name): ["clear", "path"] for name in (route.entry, *passed)}


def _way_of(layout: Layout, passage: Passage) -> str:
    legs = {passage.entry.leg, passage.exit.leg}
    ways = layout.pieces[passage.piece].ways
    index = next(i for i, way in enumerate(ways) if {way.one, way.other} == legs and way.position == passage.position)
    return way_key(passage.piece, index)
