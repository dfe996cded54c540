"""The track where the file's own coordinates put it, if they are those of a schematic and not of a map."""

from itertools import pairwise
from math import dist
from statistics import median

from stellwerk.model.layout import Layout, Piece, Port
from stellwerk.views.diagram.placement.shapes import Line, Point, Shapes

_POINTS = 46
"""The length to which a typical set of points is scaled."""
_CRAMPED, _ROOMY = 32, 72
"""Tracks that lie closer than the first leave no room for signals, and are drawn as far apart as the second."""
_MOST_ENLARGED = 3
_LARGEST_SHEET = 60_000
_LONGEST_STRETCH = 110
_WIDEST_GAP = 4 * _POINTS
_SAME_PLACE = 8


def placed_by_coordinates(layout: Layout) -> Shapes | None:
    """A schematic gives points a size, draws most of its track level, and has a place of its own for each piece."""
    ports = {name: [Port(name, leg) for leg in piece.legs] for name, piece in layout.pieces.items()}
    if not all(port in layout.places for its_ports in ports.values() for port in its_ports):
        return None
    ways = [
        (layout.places[Port(name, way.one)], layout.places[Port(name, way.other)], piece)
        for name, piece in layout.pieces.items()
        for way in piece.ways
    ]
    sizes = [dist(a, b) for a, b, piece in ways if piece.positions]
    level = sum(dist(a, b) for a, b, _ in ways if a[1] == b[1])
    if not sizes or not min(sizes) > 0 or not level >= 0.5 * sum(dist(a, b) for a, b, _ in ways):
        return None
    scale, rows = _POINTS / median(sizes), sorted({a[1] for a, b, _ in ways if a[1] == b[1]})
    if rows[1:] and (spacing := median(b - a for a, b in pairwise(rows))) * scale < _CRAMPED:
        scale = min(_ROOMY / spacing, _MOST_ENLARGED * scale)
    left, top = (min(place[axis] for place in layout.places.values()) for axis in (0, 1))
    places = {port: ((x - left) * scale, (y - top) * scale) for port, (x, y) in layout.places.items()}
    if not all(x + y < _LARGEST_SHEET for x, y in places.values()):
        return None
    shapes, places = Shapes(), _drawn_together(layout, places)
    for name, piece in layout.pieces.items():
        middles = _middles(piece, {port.leg: places[port] for port in ports[name]})
        shapes.legs |= {port: [middles[port.leg], places[port]] for port in ports[name]}
    _close_gaps(layout, shapes)
    return None if _is_piled_up(layout, shapes) else shapes


def _is_piled_up(layout: Layout, shapes: Shapes) -> bool:
    """Some files give every track the same coordinates, merely because their format demands some."""
    middles = [shapes.legs[Port(name, piece.legs[0])][0] for name, piece in layout.pieces.items()]
    return len({(x // _SAME_PLACE, y // _SAME_PLACE) for x, y in middles}) < 0.9 * len(middles)


def _middles(piece: Piece, ends: dict[str, Point]) -> dict[str, Point]:
    """Two ways that cross, meet where they do. Points have their middle on the way that goes most nearly straight."""
    lines = [(ends[way.one], ends[way.other]) for way in piece.ways]
    if len(ends) == 4 and (crossing := _crossing(*lines[0], *lines[1])):
        return dict.fromkeys(ends, crossing)
    if len(ends) == 2 * len(lines):
        return {leg: _halfway(*line) for way, line in zip(piece.ways, lines, strict=True) for leg in way[:2]}
    return dict.fromkeys(ends, _halfway(*max(lines, key=lambda line: (line[0][1] == line[1][1], dist(*line)))))


def _halfway(a: Point, b: Point) -> Point:
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


def _drawn_together(layout: Layout, places: dict[Port, Point]) -> dict[Port, Point]:
    """Where all the tracks merely run level for a long way, the sheet is made shorter."""
    ends = [
        (places[Port(p.name, way.one)], places[Port(p.name, way.other)])
        for p in layout.pieces.values()
        for way in p.ways
    ]
    slanting = [sorted((a[0], b[0])) for a, b in ends if a[1] != b[1]]
    columns = sorted({x for x, _ in places.values()})
    moved = {columns[0]: 0.0}
    for left, right in pairwise(columns):
        is_kept = right - left <= _LONGEST_STRETCH or any(low < right and left < high for low, high in slanting)
        moved[right] = moved[left] + (right - left if is_kept else _LONGEST_STRETCH)
    return {port: (moved[x], y) for port, (x, y) in places.items()}


def _crossing(a: Point, b: Point, c: Point, d: Point) -> Point | None:
    across = (b[0] - a[0]) * (d[1] - c[1]) - (b[1] - a[1]) * (d[0] - c[0])
    along = ((c[0] - a[0]) * (d[1] - c[1]) - (c[1] - a[1]) * (d[0] - c[0])) / across if across else 0
    return (a[0] + along * (b[0] - a[0]), a[1] + along * (b[1] - a[1])) if 0 < along < 1 else None


def _close_gaps(layout: Layout, shapes: Shapes) -> None:
    """A file may leave room for a signal, which then belongs to the track in its rear."""
    posts = {signal.into for signal in layout.signals.values()}
    for one, other in layout.joints.items():
        if one < other and one.leg and other.leg:
            near, far = (other, one) if one in posts else (one, other)
            gap = dist(shapes.legs[near][-1], shapes.legs[far][-1])
            if gap > _WIDEST_GAP:
                shapes.breaks.append((one, other))
            elif gap:
                shapes.legs[near] = _straightened([*shapes.legs[near], shapes.legs[far][-1]])


def _straightened(line: Line) -> Line:
    first, second = (dist(a, b) for a, b in pairwise(line))
    return line[::2] if first + second - dist(line[0], line[2]) < 1e-6 else line
