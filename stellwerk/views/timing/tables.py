"""The results of `timing` as tables. The first of each is the one that a CSV file holds."""

from __future__ import annotations

from collections.abc import Iterable
from math import isfinite
from typing import TYPE_CHECKING

from stellwerk.formats.tables.writer import NOTHING, Number, Table
from stellwerk.model.motion.trains import KMH

if TYPE_CHECKING:
    from stellwerk.api.timing.hump_times import HumpTimes
    from stellwerk.api.timing.running_times import RunningTime
    from stellwerk.api.timing.station_times import StationTimes
    from stellwerk.design.timing.braking_checks import Comparison

SECONDS_BETWEEN_ROWS = 5.0


def cell(value: float | None, places: int = 1) -> str:
    return Number(f"{round(value, places) + 0.0:.{places}f}") if value is not None and isfinite(value) else NOTHING


def run_tables(run: RunningTime) -> dict[str, Table]:
    course = [
        (cell(moment.seconds, 2), cell(run.path.position(moment.metres)), cell(moment.speed / KMH, 2), moment.driving)
        for moment in (run.course.every(SECONDS_BETWEEN_ROWS) if run.course else ())
    ]
    points = [
        (point.name, cell(point.position), point.measure, cell(at and at.seconds), cell(at and at.speed / KMH))
        for point, at in run.passings
    ]
    header = ["Speed (km/h)", "Effort (kN)", "Balancing gradient (‰)"]
    header += [f"Greatest load on {run.ruling_gradient:g} ‰ (t)"] * bool(run.train.load)
    steady = [
        (cell(speed / KMH, 0), cell(effort / 1000), cell(gradient), cell(load, 0))[: len(header)]
        for speed, effort, gradient, load in run.steady_running
    ]
    return {
        "course": Table("Course", ("Time (s)", "Position (m)", "Speed (km/h)", "Driving"), course),
        "points": Table("Points of interest", ("Point", "Position (m)", "Part", "Time (s)", "Speed (km/h)"), points),
        "steady": Table("Steady running", header, steady),
    }


def station_tables(times: StationTimes) -> dict[str, Table]:
    parts = ("setting", "sighting", "approach", "running", "clearing", "release")
    occupations = [
        (each.route, *(cell(getattr(each, part)) for part in parts), cell(each.seconds)) for each in times.occupations
    ]
    headways = [(each.leader, each.follower, cell(each.seconds), each.set_by) for each in times.headways]
    return {
        "occupations": Table("Occupation (s)", ("Route", *map(str.capitalize, parts), "Total"), occupations),
        "headways": Table("Headways", ("Leader", "Follower", "Headway (s)", "Set by"), headways),
        "braking": braking_table(times.braking),
    }


def braking_table(comparisons: Iterable[Comparison]) -> Table:
    rows = [
        (
            each.check.replace("-", " "),
            each.subject,
            cell(each.need.needed or None, 1),
            cell(None if each.outcome == "not checked" else each.need.given, 1),
            each.unit,
            each.need.train.name if each.need.needed else "",
            f"not checked: {each.gap}" if each.gap else each.outcome,
        )
        for each in comparisons
    ]
    return Table("Braking", ("Check", "For", "Needed", "Given", "Unit", "Train", "Result"), rows)


def hump_tables(times: HumpTimes) -> dict[str, Table]:
    partings = [
        (
            each.points,
            cell(each.rank, 0),
            cell(each.detector.toe),
            cell(each.speed, 2),
            cell(each.detector.length, 2),
            cell(each.detector_needed, 2),
            cell(each.interval, 2),
            cell(each.ammanns_interval, 2),
            cell(100 * each.share),
        )
        for each in times.intervals.partings
    ]
    header = ("Points", "Rank", "Toe (m)", "Speed (m/s)", "Detector (m)", "Needed (m)", "Interval (s)")
    tracks = [
        (
            run.road.track,
            cell(run.catching_up),
            *(cell(None if c.moments[-1].speed else c.moments[-1].metres) for c in (run.bad, run.good)),
        )
        for run in times.intervals.runs
    ]
    return {
        "points": Table("Points", (*header, "Ammann's (s)", "Partings (%)"), partings),
        "tracks": Table(
            "Tracks", ("Track", "Caught up at (m)", "Bad runner stops at (m)", "Good runner stops at (m)"), tracks
        ),
    }
