"""How fast a hump can be worked: Ammann's intervals, and Baumann's times for the whole task."""

from collections.abc import Iterator
from dataclasses import dataclass

from stellwerk.design.timing.hump_intervals import HumpIntervals, figures_lacking, hump_findings, hump_intervals
from stellwerk.dynamics.rolling import gravity_minutes, light_engine_minutes
from stellwerk.model.diagnostics import Finding, InputError
from stellwerk.model.humps import Hump
from stellwerk.model.layout import Layout
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology

_BAUMANNS_TRAIN = 50


@dataclass(frozen=True, slots=True)
class HumpTimes:
    """The minutes are for a train of that many `wagons`. Those of the pushing alone are at the hump's pushing speed."""

    station: Station
    intervals: HumpIntervals
    wagons: int
    pushing_minutes: float
    gravity_minutes: float
    engine_minutes: float
    findings: tuple[Finding, ...]

    @property
    def least_interval(self) -> float | None:
        """The seconds between two wagons at the crest. None if a wagon stops before it has cleared all its points."""
        ruling = self.intervals.ruling
        return ruling and ruling.interval

    @property
    def wagons_a_minute(self) -> float | None:
        return 60 / self.least_interval if self.least_interval else None

    @property
    def task_minutes(self) -> float:
        return self.gravity_minutes + self.engine_minutes


def hump_times(station: Station, hump: Hump, layout: Layout) -> HumpTimes:
    topology, wagons = Topology(layout), hump.wagons or _BAUMANNS_TRAIN
    if (intervals := hump_intervals(hump, topology)) is None:
        raise InputError(figures_lacking(hump, topology))
    notes = (Finding("figure-assumed", "note", (), text, hump.location) for text in _assumed(hump))
    minutes = wagons * intervals.interval / 60, gravity_minutes(wagons), light_engine_minutes(hump.engine_run or 0)
    return HumpTimes(station, intervals, wagons, *minutes, (*hump_findings(hump, topology), *notes))


def _assumed(hump: Hump) -> Iterator[str]:
    if hump.wagons is None:
        yield f"the hump's line gives no number of wagons, so Baumann's train of {_BAUMANNS_TRAIN} was taken"
    if hump.rotating_mass is None and any(
        runner and runner.is_resistance for runner in (hump.bad_runner, hump.good_runner)
    ):
        yield "the hump's line gives no rotating mass, so none was allowed for"
