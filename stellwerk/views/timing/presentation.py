"""Chooses the text, the tables, the JSON and the plots that fit a result of `timing`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stellwerk.api.timing.hump_times import HumpTimes
from stellwerk.api.timing.running_times import RunningTime
from stellwerk.formats.tables.writer import Table
from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.wording import listing
from stellwerk.views.files.saving import save_by_suffix, table_writers
from stellwerk.views.json_documents import Document
from stellwerk.views.timing import documents, tables, text

if TYPE_CHECKING:
    from stellwerk.api.timing.station_times import StationTimes
    from stellwerk.views.timing.plots import Drawer


class Presentation(NamedTuple):
    """Tables and plots are by the names that `--table` and `--plot` take. Nothing is made until it is called for."""

    lines: Callable[[bool], Iterable[str]]
    document: Callable[[], Document]
    tables: Callable[[], dict[str, Table]]
    plots: Callable[[], dict[str, Drawer]]


def presented(result: RunningTime | StationTimes | HumpTimes) -> Presentation:
    plots = partial(_plots, result)
    if isinstance(result, RunningTime):
        return Presentation(
            partial(text.run_lines, result),
            partial(documents.run_document, result),
            partial(tables.run_tables, result),
            plots,
        )
    if isinstance(result, HumpTimes):
        return Presentation(
            partial(text.hump_lines, result),
            partial(documents.hump_document, result),
            partial(tables.hump_tables, result),
            plots,
        )
    return Presentation(
        partial(text.station_lines, result),
        partial(documents.station_document, result),
        partial(tables.station_tables, result),
        plots,
    )


def _plots(result: RunningTime | StationTimes | HumpTimes) -> dict[str, Drawer]:
    from stellwerk.views.timing import plots

    if isinstance(result, RunningTime):
        return {"speed": partial(plots.draw_run, result)}
    if isinstance(result, HumpTimes):
        return {"runners": partial(plots.draw_runners, result)}
    if stairway := result.stairway:
        return {
            "stairway": partial(plots.draw_stairway, stairway),
            "speed": partial(plots.draw_journey, stairway.leader),
        }
    return {}


def save_timing(path: Path, shown: Presentation, table: str | None, plot: str | None, source: str) -> list[str]:
    """Gives a note if the file holds less than there is."""

    def chosen(names: Iterable[str], wanted: str | None, noun: str) -> str:
        if (name := wanted or next(iter(names), "")) not in names:
            remedy = f"write --{noun} {listing(names, 'or')}" if names else "mend the errors first"
            raise input_error("unknown-name", f"there is no {noun} {name}".strip(), remedy, Location(str(path)))
        return name

    def drawn(kind: str) -> bytes:
        from stellwerk.views.timing.plots import picture

        return picture((drawers := shown.plots())[chosen(drawers, plot, "plot")], kind)

    every = shown.tables()
    first = chosen(every, table, "table")
    writers = table_writers([every[first]] if table else list(every.values()))
    save_by_suffix(path, writers | {".svg": partial(drawn, "svg"), ".png": partial(drawn, "png")}, source)
    others = [name for name, each in every.items() if name != first and each.rows]
    if path.suffix.lower() == ".csv" and others and not table:
        return [f"note: {path} holds the table {first}; --table writes {listing(others, 'or')}"]
    return []
