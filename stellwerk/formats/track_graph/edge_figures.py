"""The speeds, gradients and curves of a network's edges, and where its distant signals stand."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.track_graph.network import EdgeEnd, Network, TracksideItem
from stellwerk.model.diagnostics import InputError, Location, input_error
from stellwerk.model.layout import Layout, Port
from stellwerk.model.motion.figures import Profile, Span, SpanKind, Stated
from stellwerk.model.motion.running_paths import STEEPEST, TIGHTEST_CURVE

FARTHEST_DISTANT = 3_000.0

_POSSIBLE = {"speed": (0.01, 200), "gradient": (-STEEPEST, STEEPEST), "curve": (TIGHTEST_CURVE + 0.001, 1e7)}
_SHORTEST_SPAN = 0.01


@contextmanager
def figure_of(account: ImportLog, name: str, location: Location) -> Iterator[None]:
    """A figure that cannot be used costs a warning, because the locking can be checked without it."""
    try:
        yield
    except InputError as error:
        what = "speeds, gradients, curves and times that cannot be used"
        account.skip(what, f"{name} ({error.diagnostics[0].cause})", location, "warning")


def spans_of(kind: SpanKind, value: float, one: float, other: float, at: Location, direction: int = 0) -> list[Span]:
    """Between two positions, in either order. Level and straight track needs none. Raises InputError."""
    value = abs(value) if kind == "curve" else value
    if kind != "speed" and (not value or (kind == "curve" and value > _POSSIBLE[kind][1])):
        return []
    if not _POSSIBLE[kind][0] <= value <= _POSSIBLE[kind][1]:
        raise input_error("bad-quantity", f"this is no possible {kind}", "correct it", at)
    start, end = max(min(one, other), 0.0), max(one, other)
    return [Span(kind, value, start, end, direction, at)] * (end - start >= _SHORTEST_SPAN)


def tidied(profile: Profile) -> Profile:
    """Without slivers, and with one gradient and one curve at each place: the one that begins first."""
    spans, reached = [], dict[str, float]()
    for span in sorted(profile.spans, key=lambda span: span.start):
        start = max(span.start, reached.get(span.kind, 0.0))
        if min(span.end, inf if profile.length is None else profile.length) - start >= _SHORTEST_SPAN:
            spans.append(span._replace(start=start))
            reached |= {} if span.kind == "speed" else {span.kind: span.end}
    return Profile(profile.length and round(profile.length, 6), tuple(spans))


def add_span(layout: Layout, port: Port, span: Span) -> None:
    profiles = layout.figures.profiles
    length, spans = profiles.get(port, Profile())
    profiles[port] = Profile(length, (*spans, span))


def add_branch_speed(
    layout: Layout, points: str, position: str, speed: float, at: Location, direction: int = 0
) -> None:
    """The direction is 1 for facing moves only, and -1 for trailing moves only. Raises InputError."""
    piece = layout.pieces.get(points)
    for way in (way for way in (piece.ways if piece else ()) if way.position == position and way.one == "toe"):
        for span in spans_of("speed", speed, 0, inf, at, direction):
            add_span(layout, Port(points, way.other), span)


def distant_distances(network: Network) -> dict[str, Stated]:
    """For each main signal, the farthest distant signal from which a train comes to it before any other."""
    onward: dict[EdgeEnd, list[EdgeEnd]] = defaultdict(list)
    ways = [(tips[way.one], tips[way.other]) for piece, tips in network.switches for way in piece.ways]
    for one, other in (*network.links, *ways) if network.distants else ():
        onward[one].append(other)
        onward[other].append(one)
    found: dict[str, Stated] = {}
    for key, distant in network.distants:
        for name, metres in _signals_ahead(network, onward, key, distant):
            if name not in found or metres > found[name].value:
                found[name] = Stated(metres, distant.location)
    return found


def _signals_ahead(
    network: Network, onward: dict[EdgeEnd, list[EdgeEnd]], first: str, distant: TracksideItem
) -> Iterator[tuple[str, float]]:
    waiting, entered = [(first, distant.position, distant.up, 0.0)], set[EdgeEnd]()
    for key, position, up, metres in waiting:
        edge, sign = network.edges[key], 1 if up else -1
        mains = ((sign * (m.position - position), m.name) for m in edge.marks if m.kind == "signal" and m.up == up)
        # A distant signal on the post of a main signal is for the next one.
        ahead = [(metres + gap, name) for gap, name in mains if gap >= 0 and metres + gap > 1]
        if not edge.measured or metres > FARTHEST_DISTANT:
            continue
        if ahead:
            yield from [min(ahead)[::-1]] * (min(ahead)[0] <= FARTHEST_DISTANT)
            continue
        for tip in (tip for tip in onward[EdgeEnd(key, up)] if tip not in entered):
            entered.add(tip)
            start = network.edges[tip.edge].length * tip.is_far
            waiting.append((tip.edge, start, not tip.is_far, metres + (edge.length - position if up else position)))
