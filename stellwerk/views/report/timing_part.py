"""The part of the report that is about time and distance."""

from base64 import b64encode
from typing import NamedTuple

from stellwerk.api.braking_scope import braking_review
from stellwerk.api.timing.hump_times import HumpTimes
from stellwerk.api.timing.station_times import StationTimes
from stellwerk.api.timing.timing import can_be_timed, timing
from stellwerk.formats.tables.writer import Table
from stellwerk.model.diagnostics import InputError
from stellwerk.model.station import Station
from stellwerk.model.wording import sentence
from stellwerk.views.timing.presentation import presented
from stellwerk.views.timing.tables import braking_table
from stellwerk.views.timing.text import hump_summary, station_summary

_MOST_ROWS = 1_000
_CAPTIONS = {
    "stairway": "The blocking-time stairway",
    "speed": "Speed over distance, with limits and gradients",
    "runners": "A good runner behind a bad runner, in time and distance",
}


class TimingPart(NamedTuple):
    """Each picture is a caption, and an SVG in base 64."""

    lines: list[str]
    pictures: list[tuple[str, str]]
    tables: list[Table]
    notes: list[str]


def timing_part(station: Station) -> TimingPart | None:
    """Without a train, it has only the checks against braking. None if the station has no figures at all."""
    checks, notes = [braking_table(braking_review(station).comparisons)], []
    try:
        result = timing(station) if can_be_timed(station) else None
    except InputError as error:
        result, notes = None, [sentence(f"nothing was timed, because {error.diagnostics[0].cause}")]
    if not isinstance(result, StationTimes | HumpTimes):
        return TimingPart([], [], _shortened(checks), notes) if checks[0].rows or notes else None
    from stellwerk.views.timing.plots import picture

    shown = presented(result)
    return TimingPart(
        list(map(sentence, hump_summary(result) if isinstance(result, HumpTimes) else station_summary(result))),
        [(_CAPTIONS[name], b64encode(picture(draw, "svg")).decode()) for name, draw in shown.plots().items()],
        _shortened(list(shown.tables().values())),
        [sentence(f.message) for f in result.findings if f.severity != "error" or f.code == "train-stalls"],
    )


def _shortened(tables: list[Table]) -> list[Table]:
    def title(table: Table) -> str:
        return table.title + f": the first {_MOST_ROWS:,} rows of {len(table.rows):,}" * (len(table.rows) > _MOST_ROWS)

    return [Table(title(table), table.header, table.rows[:_MOST_ROWS]) for table in tables if table.rows]
