"""railML 2's changes of speed, gradient and radius. Each holds as far as the next, or to the end of its track."""

from collections.abc import Callable, Iterator

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.xml_elements import Element
from stellwerk.formats.railml.both_versions import ElementNames
from stellwerk.formats.track_graph.edge_figures import add_branch_speed, figure_of, spans_of
from stellwerk.model.layout import Layout
from stellwerk.model.motion.figures import Span, SpanKind
from stellwerk.model.motion.trains import KMH

READ = ("speedChanges", "gradientChanges", "radiusChanges")

_GEOMETRY: dict[str, tuple[SpanKind, str]] = {
    "gradientChange": ("gradient", "slope"),
    "radiusChange": ("curve", "radius"),
}
_Along = Callable[[Element], float]


def fastest_profile(limits: list[tuple[str, str]]) -> str:
    """Of pairs of a speed profile and a limit. The checks against braking must allow for the fastest trains."""
    numbers = [
        (float(limit), profile) for profile, limit in limits if limit.replace(".", "", 1).isdecimal() and profile
    ]
    return max(numbers, key=lambda pair: pair[0])[1] if numbers else ""


def track_spans(track: Element, along: _Along, length: float, account: ImportLog) -> Iterator[Span]:
    for tag, (kind, attribute) in _GEOMETRY.items():
        changes = track.all(f"trackElements/*/{tag}")
        for change in (change for change in changes if change.get("dir") == "down"):
            account.skip("gradients and radii that are given downwards", change.get("id", tag), change.location)
        for change, start, end in _ranges([c for c in changes if c.get("dir") != "down"], along, length, True, account):
            with figure_of(account, change.get("id", tag), change.location):
                change.need(attribute)
                yield from spans_of(kind, change.number(attribute) or 0, start, end, change.location)
    changes = track.all("trackElements/*/speedChange")
    profile = fastest_profile([(change.get("profileRef"), change.get("vMax")) for change in changes])
    for change in (change for change in changes if change.get("profileRef") not in ("", profile)):
        account.skip("limits of slower speed profiles", change.get("id", "speedChange"), change.location)
    for word, other, direction in (("up", "down", 1), ("down", "up", -1)):
        own = [c for c in changes if c.get("profileRef") in ("", profile) and c.get("dir") != other]
        limits: list[float] = []
        for change, start, end in _ranges(own, along, length, word == "up", account):
            with figure_of(account, change.get("id", "speedChange"), change.location):
                # The end of a restriction brings back the limit before it.
                limits = limits[:-1] if change.need("vMax") in ("end", "999") else [*limits, change.number("vMax") or 0]
                yield from spans_of("speed", limits[-1] * KMH, start, end, change.location, direction) if limits else ()


def _ranges(
    changes: list[Element], along: _Along, length: float, up: bool, account: ImportLog
) -> list[tuple[Element, float, float]]:
    placed = []
    for change in changes:
        with figure_of(account, change.get("id", change.tag), change.location):
            placed.append((change, along(change)))
    placed.sort(key=lambda pair: pair[1], reverse=not up)
    ends = [*(position for _, position in placed[1:]), length if up else 0.0]
    return [(change, start, end) for (change, start), end in zip(placed, ends, strict=False)]


def add_switch_speeds(root: Element, names: ElementNames, layout: Layout, account: ImportLog) -> None:
    """The connections of a switch are its positions after the first, in their order."""
    for switch in root.all(".//connections/switch"):
        piece = layout.pieces.get(names[switch.id])
        for position, branch in zip(piece.positions[1:] if piece else (), switch.all("connection"), strict=False):
            with figure_of(account, switch.id, branch.location):
                if speed := branch.number("maxSpeed"):
                    add_branch_speed(layout, names[switch.id], position, speed * KMH, branch.location)
