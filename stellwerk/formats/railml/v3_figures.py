"""railML 3's speed sections, gradients and curves, the speeds at its switches and signals, and its timers."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.xml_elements import Element
from stellwerk.formats.railml.v2_figures import fastest_profile
from stellwerk.formats.railml.v3_junctions import Branches
from stellwerk.formats.track_graph.edge_figures import add_branch_speed, figure_of, spans_of
from stellwerk.formats.track_graph.network import Edge
from stellwerk.model.diagnostics import input_error
from stellwerk.model.layout import Layout
from stellwerk.model.motion.figures import SpanKind, Stated
from stellwerk.model.motion.trains import KMH
from stellwerk.model.route_rows import Route

_LOCATED: dict[str, tuple[SpanKind, str, float]] = {
    "speedSection": ("speed", "maxSpeed", KMH),
    "gradientCurve": ("gradient", "gradient", 1),
    "horizontalCurve": ("curve", "radius", 1),
}
_DURATION = re.compile(r"PT(?=.)(?:([0-9]{1,2})H)?(?:([0-9]{1,4})M)?(?:([0-9]{1,5}(?:\.[0-9]+)?)S)?")

ShareOf = Callable[[str, Element], float | None]
"""How far along a net element a linear coordinate lies, from 0 to 1."""


def add_spans(root: Element, edges: Mapping[str, Edge], share_of: ShareOf, account: ImportLog) -> None:
    sections = root.all(".//speedSection")
    profile = fastest_profile(
        [(p.get("ref"), s.get("maxSpeed")) for s in sections for p in s.all("validForSpeedProfile")]
    )
    for item in (item for tag in _LOCATED for item in root.all(f".//{tag}")):
        name, (kind, attribute, unit) = item.get("id", item.tag), _LOCATED[item.tag]
        profiles = [each.get("ref") for each in item.all("validForSpeedProfile")]
        if item.flag("isTemporary") or (profiles and profile not in profiles):
            account.skip("temporary limits, and those of slower speed profiles", name, item.location)
            continue
        with figure_of(account, name, item.location):
            if (value := item.number(attribute)) is None and kind == "curve":
                continue
            item.need(attribute)
            for key, start, end, direction in _ranges(item, edges, share_of):
                along = (value or 0) * unit * (-1 if kind == "gradient" and direction[1] < 0 else 1)
                edges[key].spans += spans_of(kind, along, start, end, item.location, direction[0] * (kind == "speed"))


def _ranges(
    item: Element, edges: Mapping[str, Edge], share_of: ShareOf
) -> Iterator[tuple[str, float, float, tuple[int, int]]]:
    """Each with the direction in which it applies, or 0 for both, and the direction in which it is measured."""
    for location in item.all("linearLocation"):
        applies = {"normal": 1, "reverse": -1}.get(location.get("applicationDirection"), 0)
        for part in location.all("associatedNetElement"):
            if (edge := edges.get(key := part.get("netElementRef"))) is None or not edge.measured:
                continue
            ends = []
            for side, whole in (("Begin", 0.0), ("End", 1.0)):
                shares = [
                    part.number(f"intrinsicCoord{side}"),
                    *(share_of(key, c) for c in part.all(f"linearCoordinate{side}")),
                ]
                share, position = (
                    next((share for share in shares if share is not None), None),
                    part.number(f"pos{side}"),
                )
                if position is None and share is None and shares[1:]:
                    raise input_error("bad-field", f"its place on {key} is not clear", "give pos", part.location)
                ends.append(edge.length * (whole if share is None else share) if position is None else position)
            turned = -1 if part.get("keepsOrientation") in ("false", "0") else 1
            yield key, ends[0], ends[1], (applies * turned, (applies or 1) * turned)


def add_switch_speeds(root: Element, branches: Branches, layout: Layout, account: ImportLog) -> None:
    for switch in root.all(".//switchesIS/switchIS"):
        for hand, branch in ((side, each) for side in ("left", "right") for each in switch.all(f"{side}Branch")):
            with figure_of(account, switch.id, branch.location):
                speeds = {1: branch.number("branchingSpeed"), -1: branch.number("joiningSpeed")}
                for direction, speed in ({0: speeds[1]} if speeds[1] == speeds[-1] else speeds).items():
                    if speed and (setting := branches.get((switch.id, hand))):
                        add_branch_speed(layout, *setting, speed * KMH, branch.location, direction)


def add_signal_speeds(
    root: Element, name_of: Callable[[str], str], routes: Sequence[Route], layout: Layout, account: ImportLog
) -> None:
    """Files write 0 where they give no speed. A release speed counts where there is an overlap to take it."""
    overlapped = {route.exit for route in routes if route.overlap}
    for signal in root.all(".//signalsIL/signalIL[@id]"):
        name = name_of(signal.get("id"))
        for figure, attribute in (("approach speed", "approachSpeed"), ("overrun speed", "releaseSpeed")):
            with figure_of(account, signal.get("id"), signal.location):
                is_wanted = name in (overlapped if figure == "overrun speed" else layout.signals)
                if is_wanted and (speed := signal.number(attribute)):
                    [span] = spans_of("speed", speed * KMH, 0, 1, signal.location)
                    layout.figures.stated[figure, name] = Stated(span.value, signal.location)


def timer_of(kind: str, elements: Sequence[Element], attribute: str, account: ImportLog) -> dict[str, float]:
    """As the figures of a row. Of several timers, the first that is given counts."""
    for element in (element for element in elements if element.get(attribute)):
        with figure_of(account, element.get("id", element.tag), element.location):
            parts = _DURATION.fullmatch(element.get(attribute))
            seconds = (
                sum(float(part or 0) * size for part, size in zip(parts.groups(), (3600, 60, 1), strict=True))
                if parts
                else -1
            )
            if not 0 <= seconds <= 86_400:
                raise input_error("bad-field", f"{attribute} is no time such as PT90S", "correct it", element.location)
            return {kind: seconds} if seconds else {}
    return {}
