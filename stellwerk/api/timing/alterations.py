"""What an alteration does to the times for which routes are occupied, and to the headways."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from stellwerk.api.loading import FilePath
from stellwerk.api.timing.hump_times import HumpTimes
from stellwerk.api.timing.station_times import StationTimes
from stellwerk.api.timing.timing import can_be_timed, timing
from stellwerk.design.timing.station_trains import trains_of
from stellwerk.model.diagnostics import InputError
from stellwerk.model.station import Station

_LEAST_CHANGE = 0.05


class TimeChange(NamedTuple):
    """In seconds, each with what sets it. A pair has None where its routes share nothing, or cannot be timed.

    `what` is "occupation", with one route, "headway", with the leader's and the follower's, or "interval" at a hump.
    """

    what: str
    routes: tuple[str, ...]
    train: str
    old: float | None
    new: float | None
    old_set_by: str = ""
    new_set_by: str = ""


@dataclass(frozen=True, slots=True)
class TimeChanges:
    """`compared` is false if either station describes no train. `not_compared` says what else was lacking."""

    changes: tuple[TimeChange, ...] = ()
    compared: bool = False
    not_compared: tuple[str, ...] = ()


_Times = Mapping[tuple[str, tuple[str, ...]], tuple[float | None, str]]


def time_changes(old: Station, new: Station, train: FilePath | None) -> TimeChanges:
    if train is None and not (can_be_timed(old) and can_be_timed(new)):
        lacking = [f"{s.file} describes no train" for s in (old, new) if not can_be_timed(s)]
        return TimeChanges(not_compared=tuple(lacking) if len(lacking) == 1 else ())
    before, after = (
        [each.name for each in trains_of(s.layout)] if s.layout and not s.hump else [""] for s in (old, new)
    )
    wanted = [train] if train else [name or None for name in before if name in after] or [None]
    changes, lacking, compared = list[TimeChange](), list[str](), False
    for each in wanted:
        try:
            results = timing(old, train=each), timing(new, train=each)
        except InputError as error:
            if train:
                raise
            lacking.append(f"{error.diagnostics[0].location.short}: {error.diagnostics[0].cause}")
            continue
        compared = True
        name = results[1].train.name if isinstance(results[1], StationTimes) else ""
        changes += _compared(name, *map(_times, results))
        untimed = (f for result in results for f in result.findings if f.code in ("route-not-timed", "train-stalls"))
        lacking += [finding.message for finding in untimed]
    return TimeChanges(tuple(changes), compared, tuple(dict.fromkeys(lacking)))


def _times(result: object) -> _Times:
    if isinstance(result, HumpTimes):
        ruling = result.intervals.ruling
        return {("interval", ()): (result.least_interval, f"points {ruling.points}" if ruling else "")}
    assert isinstance(result, StationTimes)
    return {
        **{("occupation", (each.route,)): (each.seconds, "") for each in result.occupations},
        **{("headway", (each.leader, each.follower)): (each.seconds, each.set_by) for each in result.headways},
    }


def _compared(train: str, old: _Times, new: _Times) -> Iterator[TimeChange]:
    """A route that only one station has is among the other changes already."""
    for what, routes in {**old, **new}:
        if all(("occupation", (route,)) in times for route in routes for times in (old, new)):
            (before, was_by), (after, is_by) = (times.get((what, routes), (None, "")) for times in (old, new))
            if before != after and (before is None or after is None or abs(before - after) >= _LEAST_CHANGE):
                yield TimeChange(what, routes, train, before, after, was_by, is_by)
