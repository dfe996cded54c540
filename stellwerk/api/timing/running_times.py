"""The run of one train over a running path, from rest to rest."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from stellwerk.api.loading import FilePath
from stellwerk.api.timing.trains import ready_to_run, refuse_unknown_ids, train_from
from stellwerk.dynamics.balancing import balancing_gradient, balancing_speed, greatest_load
from stellwerk.dynamics.course import Course, Moment
from stellwerk.dynamics.failures import RunFails, Stalls
from stellwerk.dynamics.forces import per_mille, tractive_effort
from stellwerk.dynamics.running import Method, fastest_run
from stellwerk.formats.railtoolkit.path_reader import read_running_path
from stellwerk.model.diagnostics import Finding, Location, input_error
from stellwerk.model.motion.running_paths import RunningPath, TimingPoint
from stellwerk.model.motion.trains import KMH, Train

_SHARE_BEHIND_THE_HEAD = {"front": 0.0, "middle": 0.5, "rear": 1.0}


class Passing(NamedTuple):
    """`moment` is None if that part of the train never comes to the point."""

    point: TimingPoint
    moment: Moment | None


class SteadyRunning(NamedTuple):
    """At a `speed` in m/s: the `effort` in N, the `gradient` in ‰ on which the train just holds that speed, and the
    `greatest_load` in tonnes on the path's ruling gradient, if the train has a load."""

    speed: float
    effort: float
    gradient: float
    greatest_load: float | None


class Failure(NamedTuple):
    """It happens that many `metres` from the start. A train that stalls has a `course` as far as that."""

    metres: float
    course: Course | None


@dataclass(frozen=True, slots=True)
class RunningTime:
    """`seconds` is None if the train stalls or cannot stop. An error among the `findings` then says where.

    `balancing_speeds` has the speed in m/s at which the train settles on each of some gradients in ‰.
    """

    path: RunningPath
    train: Train
    method: Method
    course: Course | None
    passings: tuple[Passing, ...]
    balancing_speeds: dict[float, float]
    steady_running: tuple[SteadyRunning, ...]
    findings: tuple[Finding, ...]
    failure: Failure | None = None

    @property
    def seconds(self) -> float | None:
        return self.course.seconds if self.course else None

    @property
    def ruling_gradient(self) -> float:
        return _ruling_gradient(self.path)


def running_time(
    text: str, file: str, train_file: FilePath | None, method: Method, ids: Collection[str], encoding: str | None
) -> RunningTime:
    findings: list[Finding] = []
    path = read_running_path(text, file, ids, findings)
    if train_file is None:
        remedy = "give its file with --train FILE"
        raise input_error("missing-figure", "a running path does not describe the train", remedy, Location(file))
    key, train = train_from(train_file, ids, encoding, findings)
    refuse_unknown_ids(ids, (path.id, key), Location(file))
    if not train.traction and not train.acceleration:
        remedy = "give it an acceleration, or a mass and an effort"
        raise input_error("missing-figure", f"nothing says how {train.title} gathers speed", remedy, train.location)
    train, course, failed = ready_to_run(train, findings), None, None
    try:
        course = fastest_run(train, path.stretches, method=method)
    except RunFails as failure:
        findings.append(_failure(path, train, failure))
        failed = Failure(failure.metres, Course(failure.moments) if failure.moments else None)
    findings += _steep_falls(path, train)
    passings = tuple(Passing(point, _passing(path, train, course, point)) for point in path.timing_points)
    ruling = _ruling_gradient(path)
    speeds = {gradient: balancing_speed(train, gradient) for gradient in (0.0, ruling) if train.traction}
    findings.sort(key=lambda finding: ("error", "warning", "note").index(finding.severity))
    steady = tuple(_steady(path, train))
    return RunningTime(path, train, method, course, passings, speeds, steady, tuple(findings), failed)


def _ruling_gradient(path: RunningPath) -> float:
    return max(0.0, *(stretch.resistance for stretch in path.stretches))


def _failure(path: RunningPath, train: Train, failure: RunFails) -> Finding:
    stretch, place = failure.stretch, f"{path.position(failure.metres):,.0f} m"
    if isinstance(failure, Stalls):
        verb = "stalls" if failure.metres else "cannot start"
        message = f"{train.title} {verb} at {place}, on a gradient of {stretch.resistance:g} ‰"
        return Finding("train-stalls", "error", (train.name,), message, stretch.location)
    message = (
        f"{train.title} cannot stop on the fall of {-stretch.gradient:g} ‰ at {place}; it brakes at {train.brakes}"
    )
    return Finding("cannot-stop", "error", (train.name,), message, stretch.location)


def _steep_falls(path: RunningPath, train: Train) -> Iterator[Finding]:
    """A uniform rate holds on any gradient, which is hard to believe where the gradient alone gives more."""
    if not train.brakes or train.brakes.kind != "uniform":
        return
    starts = accumulate((stretch.length for stretch in path.stretches), initial=0.0)
    for stretch, start in zip(path.stretches, starts, strict=False):
        if (pull := -stretch.gradient * per_mille(train)) >= train.brakes.rate:
            message = (
                f"{train.title} cannot stop on the fall of {-stretch.gradient:g} ‰ at {path.position(start):,.0f} m if "
                f"its {train.brakes} is a rate for level track, because the fall alone gives {pull:.3g} m/s²; "
                "the run takes that rate to hold on any gradient"
            )
            yield Finding("cannot-stop", "warning", (train.name,), message, stretch.location)


def _passing(path: RunningPath, train: Train, course: Course | None, point: TimingPoint) -> Moment | None:
    head = (point.position - path.start) * path.direction + _SHARE_BEHIND_THE_HEAD[point.measure] * (train.length or 0)
    return course.at(head) if course and -1e-6 <= head <= course.moments[-1].metres + 1e-6 else None


def _steady(path: RunningPath, train: Train) -> Iterator[SteadyRunning]:
    if train.traction is None:
        return
    top = min(train.fastest or 200, max(stretch.limit for stretch in path.stretches)) / KMH
    effort, step, ruling = tractive_effort(train.traction), 10 if top <= 120 else 20, _ruling_gradient(path)
    for speed in (kmh * KMH for kmh in range(step, round(top) + 1, step)):
        load = greatest_load(train, speed, ruling) if train.load else None
        yield SteadyRunning(speed, effort(speed), balancing_gradient(train, speed), load)
