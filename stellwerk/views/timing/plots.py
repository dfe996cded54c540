"""The plots of `timing`: speed over distance, the blocking-time stairway, and the two runners at a hump."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from math import isfinite
from typing import TYPE_CHECKING, Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from stellwerk.dynamics.speed_ceiling import limits_at_head
from stellwerk.model.motion.trains import KMH, Train
from stellwerk.views.diagram.svg_elements import spelled

if TYPE_CHECKING:
    from stellwerk.api.timing.hump_times import HumpTimes
    from stellwerk.api.timing.running_times import RunningTime
    from stellwerk.api.timing.station_times import Stairway
    from stellwerk.design.timing.blocking_times import Journey
    from stellwerk.dynamics.course import Course
    from stellwerk.model.motion.running_paths import Stretch

Drawer = Callable[[Figure], None]

_BLUE, _RED, _ORANGE, _GREY = "#1766c9", "#c8102e", "#d97a00", "#7c8696"
_MOST_LABELS = 24
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "stellwerk",
    "text.parse_math": False,
    "font.size": 9,
    "hatch.linewidth": 0.4,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
}


def picture(draw: Drawer, kind: str) -> bytes:
    """As "svg" or "png". The same figures give the same bytes."""
    file = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(figure := Figure(figsize=(10, 5.8), layout="constrained"))
        figure.savefig(file, format=kind, dpi=130, metadata={"Date": None, "Creator": None} if kind == "svg" else None)
    return file.getvalue()


def _label(text: str, most: int = 110) -> str:
    text = spelled(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def draw_run(run: RunningTime, figure: Figure) -> None:
    path, is_long = run.path, run.path.length >= 5000

    def place(metres: float) -> float:
        return path.position(metres) / (1000 if is_long else 1)

    failure = run.failure
    axes, below = _draw_speeds(figure, run.train, path.stretches, failure.course if failure else run.course, place)
    outcome = f"{run.seconds or 0:.1f} s"
    if failure:
        outcome = f"{'stalls' if failure.course else 'cannot stop'} at {path.position(failure.metres):,.0f} m"
        axes.plot([place(failure.metres)], [0], "X", color=_RED, markersize=9, clip_on=False, zorder=5)
    points = {point.position: point.name for point in path.timing_points}
    _mark(axes, [(name, position / (1000 if is_long else 1)) for position, name in points.items()])
    figure.suptitle(f"{_label(run.train.name, 60)}\n{_label(path.name, 90)}: {outcome}")
    below.set_xlabel(f"Position ({'km' if is_long else 'm'})")


def draw_journey(journey: Journey, figure: Figure) -> None:
    axes, below = _draw_speeds(figure, journey.train, journey.stretches, journey.course, lambda m: m - journey.origin)
    _mark(axes, [(name, metres - journey.origin) for name, metres in journey.signals])
    routes = ", ".join(each.route for each in journey.occupations)
    figure.suptitle(_label(f"Speed of {journey.train.title} over {routes}"))
    below.set_xlabel(_label(f"Metres beyond signal {journey.signals[0][0]}"))


def _draw_speeds(
    figure: Figure, train: Train, stretches: Sequence[Stretch], course: Course | None, place: Callable[[float], float]
) -> tuple[Axes, Axes]:
    axes, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    borders = list(map(place, accumulate((stretch.length for stretch in stretches), initial=0.0)))

    def stepped(values: Sequence[float]) -> tuple[list[float], list[float]]:
        return [x for pair in pairwise(borders) for x in pair], [v for v in values for _ in "ab"]

    limits = [(stretch.limit if isfinite(stretch.limit) else train.fastest or 0) / KMH for stretch in stretches]
    axes.plot(*stepped(limits), color=_RED, linewidth=1, label="limit")
    held = [(place(x), each.speed / KMH) for each in limits_at_head(train, stretches) for x in (each.start, each.end)]
    axes.plot(*zip(*held, strict=True), color=_RED, linewidth=0.8, linestyle=":", label="limit for this train")
    if course:
        moments = list(course.every(1))
        axes.plot([place(m.metres) for m in moments], [m.speed / KMH for m in moments], color=_BLUE, label="speed")
    axes.set(ylabel="Speed (km/h)", ylim=(0, 1.06 * max(limits)), xlim=(borders[0], borders[-1]))
    gradients = [stretch.resistance for stretch in stretches]
    below.fill_between(*stepped(gradients), color=_GREY, alpha=0.6, linewidth=0)
    below.axhline(0, color="black", linewidth=0.6)
    name = "Gradient\nand curve" if any(each.resistance != each.gradient for each in stretches) else "Gradient"
    below.set(ylabel=f"{name} (‰)", ylim=(1.15 * min(-1, *gradients), 1.15 * max(1, *gradients)))
    figure.legend(loc="outside lower center", ncols=3)
    return axes, below


def _mark(axes: Axes, marks: Sequence[tuple[str, float]]) -> None:
    """Names along the top. One that would run into the name before it has only its line."""
    left, right = axes.get_xlim()
    shown: list[tuple[str, float]] = []
    for name, x in (mark for mark in marks if min(left, right) <= mark[1] <= max(left, right)):
        if len(marks) <= 4 * _MOST_LABELS:
            axes.axvline(x, color=_GREY, linewidth=0.5, linestyle="--", zorder=0)
        if not shown or abs(x - shown[-1][1]) > abs(right - left) / (2 * _MOST_LABELS):
            shown.append((_label(name, 18), x))
    top = axes.secondary_xaxis("top")
    is_short = all(len(name) <= 4 for name, _ in shown)
    style: dict[str, Any] = {} if is_short else {"rotation": 45, "ha": "left", "rotation_mode": "anchor"}
    top.set_xticks([x for _, x in shown], [name for name, _ in shown], fontsize=8, **style)
    top.spines["top"].set_visible(False)


def draw_stairway(stairway: Stairway, figure: Figure) -> None:
    axes, leader, headway = figure.subplots(), stairway.leader, stairway.headway
    trains = [(leader, 0.0, _BLUE, "leader")]
    trains += [(stairway.follower, headway.seconds, _ORANGE, "follower")] * isfinite(headway.seconds)
    for journey, delay, colour, role in trains:
        shift, first = delay - journey.occupations[0].passing, journey.occupations[0]
        start = journey.course.at_time(first.start)
        moments = [start, *(moment for moment in journey.course.every(1) if moment.seconds > start.seconds)]
        places, times = [m.metres - journey.origin for m in moments], [m.seconds + shift for m in moments]
        axes.plot(places, times, color=colour, label=_label(f"{role}: {journey.train.title}", 60))
        axes.plot([x - (journey.train.length or 0) for x in places], times, color=colour, linewidth=0.7, linestyle="--")
        for each, (_, exit_) in zip(journey.occupations, journey.signals[1:], strict=True):
            for what, end, _, (near, far) in ((*b[:3], b.metres) for b in each.blockings if b.metres):
                size = far - near, (end if isfinite(end) else journey.course.seconds + 30) - each.start
                corner = near - journey.origin, each.start + shift
                edge = _RED if what == headway.set_by and len(trains) > 1 else colour
                is_overlap = near < far and near > exit_ - 1e-6
                fill: dict[str, Any] = {"fill": False, "hatch": "////"} if is_overlap else {"facecolor": (colour, 0.16)}
                axes.add_patch(Rectangle(corner, *size, edgecolor=edge, linewidth=0.8, **fill))
    sections = {b.what: b.metres for each in leader.occupations for b in each.blockings if b.metres}
    middles = [(name, sum(metres) / 2 - leader.origin) for name, metres in sections.items()]
    axes.plot([], [], color=_GREY, linewidth=0.7, linestyle="--", label="tail")
    if any(patch.get_hatch() for patch in axes.patches):
        axes.fill([], [], fill=False, hatch="////", edgecolor=_GREY, label="overlap")
    axes.margins(x=0.02, y=0.14)
    axes.invert_yaxis()
    _mark(axes, [(name, metres - leader.origin) for name, metres in leader.signals])
    room = (axes.get_xlim()[1] - axes.get_xlim()[0]) / 70
    for name, x in middles:
        if sections[name][1] - sections[name][0] > room or name == headway.set_by:
            style: dict[str, Any] = {"rotation": 90, "fontsize": 7, "color": _RED if name == headway.set_by else _GREY}
            axes.annotate(_label(name, 16), (x, 0.01), xycoords=("data", "axes fraction"), ha="center", **style)
    axes.set(xlabel=_label(f"Metres beyond signal {leader.signals[0][0]}"), ylabel="Time (s)")
    routes = _label(", ".join(each.route for each in leader.occupations), 70)
    outcome = f"headway {headway.seconds:.1f} s, set by section {_label(headway.set_by, 30)}"
    figure.suptitle(
        f"Blocking times over {routes}\n{outcome if len(trains) > 1 else 'the train stays at the buffer stop'}"
    )
    figure.legend(loc="outside lower center", ncols=4)


def draw_runners(times: HumpTimes, figure: Figure) -> None:
    axes, intervals, layout, hump = figure.subplots(), times.intervals, times.station.layout, times.station.hump
    assert layout and hump
    ruling = intervals.ruling or intervals.partings[0]
    run = next(run for run in intervals.runs if ruling.points in dict(run.road.settings))
    partings = [each for each in intervals.partings if each.points in dict(run.road.settings)]
    last = partings[-1].detector.end + 2 * (hump.wagon_length or 0)
    reach = min(max(1.15 * last, 1.1 * (run.catching_up or 0)), 4 * last)
    runners = (run.bad, 0.0, _BLUE, "bad runner"), (run.good, intervals.interval, _ORANGE, "good runner")
    for course, delay, colour, name in runners:
        moments = [course.at((reach + (layout.stock.wheelbase or 0)) * step / 400) for step in range(401)]
        times_, heads = [m.seconds + delay for m in moments], [m.metres for m in moments]
        axes.plot(heads, times_, color=colour, label=f"{name}, first and last axle")
        tails = [metres - (layout.stock.wheelbase or 0) for metres in heads]
        axes.plot(tails, times_, color=colour, linewidth=0.7)
        axes.fill_betweenx(times_, tails, heads, color=colour, alpha=0.16, linewidth=0)
    for each in partings:
        label = "detector" * (each is partings[0])
        axes.axvspan(each.detector.start, each.detector.end, color=_GREY, alpha=0.2, linewidth=0, label=label)
    if run.catching_up is not None and run.catching_up <= reach:
        meeting = run.good.at(run.catching_up).seconds + intervals.interval
        axes.plot([run.catching_up], [meeting], "o", color=_RED, label=f"buffers meet, {run.catching_up:.1f} m")
    axes.set(xlim=(0, reach), xlabel="Metres from the crest", ylabel="Time (s)")
    axes.set_ylim(axes.get_ylim()[1], 0)
    _mark(axes, [(each.points, each.detector.toe) for each in partings])
    least = f"; points {_label(ruling.points, 20)} need {times.least_interval:.2f} s" if times.least_interval else ""
    figure.suptitle(
        f"Two wagons on the way to {_label(run.road.track, 40)}, {intervals.interval:.2f} s apart at the crest{least}"
    )
    figure.legend(loc="outside lower center", ncols=4)
