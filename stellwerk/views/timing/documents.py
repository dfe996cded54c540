"""The results of `timing` as JSON. Each key names its unit, and a time that has no end is null."""

from __future__ import annotations

from math import isfinite
from typing import TYPE_CHECKING

from stellwerk.model.motion.trains import KMH
from stellwerk.views.json_documents import Document, finding_document
from stellwerk.views.timing.tables import SECONDS_BETWEEN_ROWS

if TYPE_CHECKING:
    from stellwerk.api.timing.hump_times import HumpTimes
    from stellwerk.api.timing.running_times import RunningTime
    from stellwerk.api.timing.station_times import StationTimes
    from stellwerk.design.timing.headways import Headway


def rounded(value: float | None) -> float | None:
    return round(value, 3) if value is not None and isfinite(value) else None


def run_document(run: RunningTime) -> Document:
    return {
        "path": run.path.name,
        "train": run.train.name,
        "method": run.method,
        "seconds": rounded(run.seconds),
        "metres": rounded(run.path.length),
        "points_of_interest": [
            {
                "name": point.name,
                "position": point.position,
                "measure": point.measure,
                "seconds": rounded(at and at.seconds),
                "kmh": rounded(at and at.speed / KMH),
            }
            for point, at in run.passings
        ],
        "ruling_gradient": run.ruling_gradient,
        "balancing_speeds": [
            {"gradient": gradient, "kmh": rounded(speed / KMH)} for gradient, speed in run.balancing_speeds.items()
        ],
        "steady_running": [
            {
                "kmh": rounded(speed / KMH),
                "kilonewtons": rounded(effort / 1000),
                "balancing_gradient": rounded(gradient),
                "greatest_load_tonnes": rounded(load),
            }
            for speed, effort, gradient, load in run.steady_running
        ],
        "course": [
            {
                "seconds": rounded(at.seconds),
                "position": rounded(run.path.position(at.metres)),
                "kmh": rounded(at.speed / KMH),
                "driving": at.driving,
            }
            for at in (run.course.every(SECONDS_BETWEEN_ROWS) if run.course else ())
        ],
        "findings": list(map(finding_document, run.findings)),
    }


def station_document(times: StationTimes) -> Document:
    parts, stairway = ("seconds", "setting", "sighting", "approach", "running", "clearing", "release"), times.stairway
    return {
        "station": times.station.name,
        "train": times.train.name or None,
        "follower": times.follower.name or None,
        "routes": [
            {
                "name": each.route,
                **{part: rounded(getattr(each, part)) for part in parts},
                "sections": {b.what: rounded(b.end - each.start) for b in each.blockings if b.metres},
            }
            for each in times.occupations
        ],
        "headways": list(map(_headway, times.headways)),
        "stairway": stairway
        and {
            "routes": [each.route for each in stairway.leader.occupations],
            "seconds": rounded(stairway.headway.seconds),
            "set_by": stairway.headway.set_by,
        },
        "braking": [
            {
                "check": each.check,
                "subject": each.subject,
                "result": each.outcome,
                "needed": rounded(each.need.needed or None),
                "given": None if each.gap else rounded(each.need.given),
                "unit": each.unit,
                "train": each.need.train.name or None,
                "reason": each.gap or None,
            }
            for each in times.braking
        ],
        "findings": list(map(finding_document, times.findings)),
    }


def _headway(headway: Headway) -> Document:
    return headway._asdict() | {"seconds": rounded(headway.seconds)}


def hump_document(times: HumpTimes) -> Document:
    intervals = times.intervals
    return {
        "station": times.station.name,
        "seconds": rounded(times.least_interval),
        "set_by": intervals.ruling and intervals.ruling.points,
        "wagons_a_minute": rounded(times.wagons_a_minute),
        "seconds_as_pushed": rounded(intervals.interval),
        "points": [
            {
                "name": each.points,
                "rank": each.rank,
                "toe_metres": rounded(each.detector.toe),
                "good_runner_metres_a_second": rounded(each.speed),
                "detector_metres": each.detector.length,
                "detector_needed_metres": rounded(each.detector_needed),
                "seconds": rounded(each.interval),
                "ammanns_seconds": rounded(each.ammanns_interval),
                "per_cent_of_partings": rounded(100 * each.share),
            }
            for each in intervals.partings
        ],
        "tracks": [{"name": run.road.track, "caught_up_metres": rounded(run.catching_up)} for run in intervals.runs],
        "task": {
            "wagons": times.wagons,
            "pushing_minutes": rounded(times.pushing_minutes),
            "gravity_minutes": rounded(times.gravity_minutes),
            "engine_minutes": rounded(times.engine_minutes),
            "minutes": rounded(times.task_minutes),
        },
        "findings": list(map(finding_document, times.findings)),
    }
