"""How closely cuts can follow each other over a hump, after Ammann."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from stellwerk.design.routes.detector_lengths import dimension_findings
from stellwerk.dynamics import rolling
from stellwerk.dynamics.course import Course
from stellwerk.model.diagnostics import Diagnostic, Finding
from stellwerk.model.humps import Hump, Road, Runner, roads_from
from stellwerk.model.layout import Piece
from stellwerk.model.motion.track_profile import TrackProfile
from stellwerk.model.motion.trains import GRAVITY
from stellwerk.model.topology import Topology


class Parting(NamedTuple):
    """Points at which cuts part. The intervals are the least at the crest, and None if the bad runner stops short.

    `speed` is the good runner's at the toe, and `share` that of all partings, if the tracks are used equally.
    """

    points: str
    rank: int
    detector: rolling.Detector
    speed: float
    detector_needed: float
    interval: float | None
    ammanns_interval: float | None
    share: float


class RoadRun(NamedTuple):
    """The two runners on their way to one track. `catching_up` is where the good one meets the bad one, if it does."""

    road: Road
    bad: Course
    good: Course
    catching_up: float | None


@dataclass(frozen=True, slots=True)
class HumpIntervals:
    """`interval` is that at which the wagons are pushed over the crest."""

    interval: float
    partings: tuple[Parting, ...]
    runs: tuple[RoadRun, ...]

    @property
    def ruling(self) -> Parting | None:
        """The points that set the least interval. None if the bad runner does not clear them all."""
        intervals = [parting.interval for parting in self.partings if parting.interval is not None]
        return self.partings[intervals.index(max(intervals))] if len(intervals) == len(self.partings) else None

    @property
    def too_close(self) -> list[Parting]:
        return [each for each in self.partings if each.interval is None or round(each.interval - self.interval, 6) > 0]


def detected_length(topology: Topology, points: Piece) -> float | None:
    return topology.detected_length(topology.layout.sections[topology.section_of[points.name]])


def figures_lacking(hump: Hump, topology: Topology) -> Iterator[Diagnostic]:
    """All that keeps the hump from being timed."""
    layout = topology.layout
    clauses = {
        "pushing 1 m/s": hump.pushing_speed,
        "wagon 12 m": hump.wagon_length,
        "bad runner 6 ‰": hump.bad_runner,
        "good runner 2 ‰": hump.good_runner,
    }
    for clause in (clause for clause, given in clauses.items() if given is None):
        cause = f"the hump's line has no '{clause.rsplit(' ', 2)[0]}'"
        yield Diagnostic("missing-figure", cause, f"add it, as in: {clause}", hump.location)
    if layout.stock.wheelbase is None:
        remedy = "add a line such as: trains: wheelbase 8 m"
        yield Diagnostic("missing-figure", "the wagons have no wheelbase", remedy, hump.location)
    for piece in layout.pieces.values():
        sizes = {"length": piece.length}
        if piece.positions:
            sizes = {"length": detected_length(topology, piece), "tongue": piece.tongue, "throw": piece.throw_time}
        for word in (word for word, size in sizes.items() if size is None):
            yield Diagnostic("missing-figure", f"no {word} is given for {piece.title}", "add it", piece.location)


def hump_intervals(hump: Hump, topology: Topology) -> HumpIntervals | None:
    """None if figures are lacking."""
    if any(figures_lacking(hump, topology)):
        return None
    assert hump.pushing_speed and hump.wagon_length and hump.bad_runner and hump.good_runner
    roads, interval = list(roads_from(topology, hump.crest)), hump.wagon_length / hump.pushing_speed
    behind, profile = Counter(setting for road in roads for setting in road.settings), TrackProfile(topology.layout)
    partings: dict[str, Parting] = {}
    runs, meetings = [], dict[tuple[Course, Course], float | None]()
    for road in roads:
        ramps, detectors = _ramps(topology, profile, road)
        bad, good = (_roll(hump, runner, ramps) for runner in (hump.bad_runner, hump.good_runner))
        if (bad, good) not in meetings:
            meetings[bad, good] = rolling.catching_up(bad, good, interval, hump.wagon_length)
        runs.append(RoadRun(road, bad, good, meetings[bad, good]))
        for rank, (points, detector) in enumerate(detectors.items(), 1):
            share = rolling.share_of_partings(behind[points, "normal"], behind[points, "reverse"], len(roads))
            found = _parting(topology, points, rank, detector, bad, good, share)
            # The bad runner's last axle leaves the detector when its first is on one of the two ways beyond.
            known = partings.setdefault(points, found)
            if known.interval is not None and (found.interval is None or found.interval > known.interval):
                partings[points] = found
    return HumpIntervals(interval, tuple(sorted(partings.values(), key=lambda parting: parting.rank)), tuple(runs))


def _ramps(
    topology: Topology, profile: TrackProfile, road: Road
) -> tuple[list[tuple[float, float]], dict[str, rolling.Detector]]:
    """Lengths with the resistance of the track on them, and the detectors. Points are as long as their detector."""
    ramps, detectors = list[tuple[float, float]](), {}
    for step in road.path:
        piece, stretches = topology.layout.pieces[step.piece], profile.of(step)
        if piece.tongue and (length := detected_length(topology, piece)):
            toe = sum(metres for metres, _ in ramps) + length - piece.tongue
            detectors[piece.name] = rolling.Detector(toe, length, piece.tongue)
            ramps += [(max(length - profile.length(step), 0), stretches[0].resistance)]
        ramps += [(stretch.length, stretch.resistance) for stretch in stretches]
    return ramps, detectors


def _roll(hump: Hump, runner: Runner, ramps: list[tuple[float, float]]) -> Course:
    scale = GRAVITY / 1000 / (hump.rotating_mass or 1)
    rates = (
        (metres, -scale * (track + runner.value) if runner.is_resistance else runner.value) for metres, track in ramps
    )
    return rolling.roll(hump.pushing_speed or 0, rates)


def _parting(
    topology: Topology, points: str, rank: int, detector: rolling.Detector, bad: Course, good: Course, share: float
) -> Parting:
    stock, speed = topology.layout.stock, good.at(detector.toe).speed
    throw, wheelbase = topology.layout.pieces[points].throw_time or 0, stock.wheelbase or 0
    # Behind a steep ramp the wagon may be faster as it enters than it is at the toe.
    fastest = max(speed, good.at(detector.start).speed)
    parting = Parting(
        points, rank, detector, speed, rolling.detector_needed(detector.tongue, fastest, throw), None, None, share
    )
    if min(bad.moments[-1].metres, good.moments[-1].metres) <= detector.end + wheelbase:
        return parting
    return parting._replace(
        interval=rolling.least_interval(bad, good, detector, wheelbase),
        ammanns_interval=rolling.ammanns_interval(bad, good, detector, wheelbase),
    )


def hump_findings(hump: Hump, topology: Topology) -> list[Finding]:
    findings, found = list(dimension_findings(topology)), hump_intervals(hump, topology)
    told = {(finding.code, finding.subjects) for finding in findings}
    own = _interval_findings(hump, topology, found) if found else ()
    return findings + [finding for finding in own if (finding.code, finding.subjects) not in told]


def _interval_findings(hump: Hump, topology: Topology, found: HumpIntervals) -> Iterator[Finding]:
    for parting in found.partings:
        piece, (_, length, tongue) = topology.layout.pieces[parting.points], parting.detector
        if round(parting.detector_needed - length, 6) > 0:
            speed = (parting.detector_needed - tongue) / (piece.throw_time or 1)
            message = (
                f"the detector of {piece.title} is {length:g} m long, and needs {tongue:g} m + {speed:.2f} m/s × "
                f"{piece.throw_time:g} s = {parting.detector_needed:.2f} m for them to finish moving in time"
            )
            yield Finding("points-detector-too-short", "error", (piece.name,), message, piece.location)
    for parting in found.too_close:
        piece = topology.layout.pieces[parting.points]
        if parting.interval is None:
            runs = (run for run in found.runs if any(step.piece == piece.name for step in run.road.path))
            metres = min(course.moments[-1].metres for run in runs for course in (run.bad, run.good))
            message = f"a wagon comes to a stand {metres:,.1f} m from the crest, before it has cleared {piece.title}"
            yield Finding("wagon-stalls", "error", (piece.name,), message, piece.location)
        else:
            message = (
                f"wagons come over the crest {found.interval:.2f} s apart, and a good runner behind a bad runner "
                f"needs {parting.interval:.2f} s to be parted from it at {piece.title}"
            )
            yield Finding("cuts-too-close", "error", (piece.name,), message, hump.location)
