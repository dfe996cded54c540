"""The results of `timing` as text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import inf, isfinite
from typing import TYPE_CHECKING

from stellwerk.formats.tables.writer import Table
from stellwerk.model.motion.trains import KMH
from stellwerk.model.wording import counted, listing, some_of
from stellwerk.views.terminal.check_text import finding_lines
from stellwerk.views.terminal.text_table import as_lines
from stellwerk.views.timing.tables import hump_tables, run_tables, station_tables

if TYPE_CHECKING:
    from stellwerk.api.timing.hump_times import HumpTimes
    from stellwerk.api.timing.running_times import RunningTime
    from stellwerk.api.timing.station_times import StationTimes
    from stellwerk.model.diagnostics import Finding

_MOST_ROWS = 40


def run_lines(run: RunningTime, everything: bool) -> Iterator[str]:
    tables = run_tables(run)
    for key in ("course", "points", "steady")[not everything :]:
        yield from _table_lines(tables[key], everything)
    if run.balancing_speeds:
        for gradient, speed in run.balancing_speeds.items():
            place = f"the ruling gradient of {gradient:g} ‰" if gradient else "the level"
            yield f"balancing speed on {place}: {_balancing(speed, run.train.fastest)}"
        if not run.balancing_speeds[run.ruling_gradient] and run.course:
            yield "the train takes the ruling gradient with its momentum, and could not start on it"
        yield ""
    yield from _finding_lines(run.findings, everything)
    title = f"{run.train.name} over {run.path.name}"
    if run.seconds is None:
        yield f"no running time: {title}"
    else:
        minutes, seconds = divmod(round(run.seconds), 60)
        mean, by = run.path.length / run.seconds / KMH, ", by Müller's steps" * (run.method == "mueller")
        yield f"{title}: {run.path.length:,.0f} m at a mean of {mean:.1f} km/h"
        yield f"running time: {run.seconds:.1f} s ({minutes} min {seconds} s){by}"


def _balancing(speed: float, fastest: float | None) -> str:
    """A train's figures seldom reach beyond its top speed."""
    if fastest and speed > fastest:
        return f"above its top speed of {fastest / KMH:.4g} km/h"
    return f"{speed / KMH:.1f} km/h" if 0 < speed < inf else "none"


def station_lines(times: StationTimes, everything: bool) -> Iterator[str]:
    tables = station_tables(times)
    for key in ("occupations", "headways", *["braking"] * everything):
        yield from _table_lines(tables[key], everything)
    yield from _finding_lines(times.findings, everything)
    yield from station_summary(times)
    if times.braking and not everything:
        outcomes = Counter(each.outcome for each in times.braking)
        counts = ", ".join(f"{count:,} {word}" for word, count in outcomes.items())
        yield f"checks against braking: {counts}; --all lists them"


def station_summary(times: StationTimes) -> Iterator[str]:
    trains = times.train.title + f", followed by {times.follower.title}" * (times.follower != times.train)
    yield f"timed: {counted(len(times.occupations), 'route')} and {counted(len(times.headways), 'pair')}, for {trains}"
    if not all(isfinite(each.seconds) for each in times.headways):
        yield "no headway is given where the leader stays at a buffer stop"
    if times.stairway and isfinite(times.stairway.headway.seconds):
        headway, routes = times.stairway.headway, listing(each.route for each in times.stairway.leader.occupations)
        yield f"headway over {routes}: {headway.seconds:.1f} s, set by section {headway.set_by}"


def hump_lines(times: HumpTimes, everything: bool) -> Iterator[str]:
    tables = hump_tables(times)
    for key in ("points", *["tracks"] * everything):
        yield from _table_lines(tables[key], everything)
    yield from _finding_lines(times.findings, everything)
    yield from hump_summary(times)


def hump_summary(times: HumpTimes) -> Iterator[str]:
    intervals, least = times.intervals, times.least_interval
    if least is None:
        yield "no least interval: a wagon stops before it has cleared its points"
    else:
        ruling = [each.points for each in intervals.partings if each.interval and least - each.interval < 0.005]
        yield f"least interval at the crest: {least:.2f} s, set by points {some_of(ruling)}"
        yield f"wagons a minute: {times.wagons_a_minute:.1f} at most"
    yield f"as pushed: a wagon every {intervals.interval:.2f} s, or {60 / intervals.interval:.1f} a minute"
    met = {run.road.track: run.catching_up for run in intervals.runs if run.catching_up is not None}
    if met:
        nearest = min(met.values())
        alike = [track for track, metres in met.items() if metres - nearest < 0.05]
        tracks = "any track" if len(alike) == len(intervals.runs) else some_of(alike, "or")
        yield f"a good runner catches a bad one {nearest:,.1f} m from the crest, on the way to {tracks}"
    else:
        yield "a good runner does not catch a bad one before the end of any track"
    task = f"{times.gravity_minutes:.1f} min over the hump, pauses included"
    if times.engine_minutes:
        task = f"{times.task_minutes:.1f} min, with {task}, and {times.engine_minutes:.1f} min for the light engine"
    yield f"{counted(times.wagons, 'wagon')}: {times.pushing_minutes:.1f} min of pushing"
    yield f"the whole task, after Baumann: {task}"


def _table_lines(table: Table, everything: bool) -> Iterator[str]:
    rows = table.rows if everything else table.rows[:_MOST_ROWS]
    if rows:
        yield from as_lines(Table(table.title, table.header, rows))
        yield from [f"and {len(table.rows) - len(rows):,} more; --all, --json and -o give them"] * (rows != table.rows)
        yield ""


def _finding_lines(findings: tuple[Finding, ...], everything: bool) -> Iterator[str]:
    """No figure is assumed in silence, so those notes are never cut short."""
    assumed = [finding for finding in findings if finding.code == "figure-assumed"]
    yield from finding_lines([finding for finding in findings if finding.code != "figure-assumed"], everything)
    yield from finding_lines(assumed, everything=True)
    yield from [""] * bool(findings)
