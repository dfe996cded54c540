"""The result of `routes`, as tables and as text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from stellwerk.formats.tables.control.writer import cell_of, control_table
from stellwerk.formats.tables.sequential_column import with_sequential_locks
from stellwerk.formats.tables.writer import NOTHING, Table
from stellwerk.model.motion.figures import figure_text
from stellwerk.model.route_rows import Route
from stellwerk.views.terminal.check_text import finding_lines
from stellwerk.views.terminal.column_text import column_lines
from stellwerk.views.terminal.locking_text import movement_table
from stellwerk.views.terminal.text_table import as_lines

if TYPE_CHECKING:
    from stellwerk.api.routing import RouteTable

_TIMERS = ("approach timer", "overlap timer")
_IN_THE_TERMINAL = (
    "Route",
    "Class",
    "Points normal",
    "Points reversed",
    "Other points",
    "Track clear",
    "Track occupied",
    "Overlap",
    "Swinging points",
    "Flank points",
)


def route_tables(result: RouteTable) -> list[Table]:
    """The first table carries the sequential locks, because a CSV file holds no other."""
    station, (first, *others) = result.station, _tables(result)
    worked = {signal: lever.name for signal, lever in station.signal_levers().items()}
    levers = [worked.get(route.entry, route.entry) for route in result.routes]
    return [with_sequential_locks(first, station.sequential_locks, levers), *others]


def _tables(result: RouteTable) -> list[Table]:
    station, tables = result.station, []
    if station.layout or station.routes:
        tables.append(control_table(result.routes, station.layout))
    if station.is_mechanical:
        tables.append(Table("Locking", ("Group",), [(str(lock.group),) for lock in station.locks]))
    if result.movements or not tables:
        tables.append(movement_table(result.movements))
    return tables


def route_lines(result: RouteTable, everything: bool) -> Iterator[str]:
    """The terminal has room only for the main columns. With `everything`, each route is given in full, as a list."""
    for table in _tables(result):
        if table.title == "Locking":
            yield from ("", f"Locking: {', '.join(row[0] for row in table.rows) or 'none'}")
        elif table.title != "Routes":
            yield from ([""] if result.station.layout else [])
            yield from as_lines(table)
        elif everything:
            for row in table.rows:
                yield f"route {row[0]}"
                yield from (f"  {a.lower()}: {b}" for a, b in zip(table.header[1:], row[1:], strict=True) if b)
        elif table.rows:
            yield from _main_columns(table, result)
    yield from _timer_lines(result.routes)
    if locks := result.station.sequential_locks:
        yield f"Sequential locks: {'; '.join(map(str, locks))}"
    yield from remark_lines(result, everything)


def _timer_lines(routes: Iterable[Route]) -> Iterator[str]:
    def timers(route: Route) -> list[str]:
        return [figure_text(kind, route.figures[kind]) if kind in route.figures else NOTHING for kind in _TIMERS]

    timed = [route for route in routes if not route.figures.keys().isdisjoint(_TIMERS)]
    rows = [(route.name, cell_of(route.approach or ()) or NOTHING, *timers(route)) for route in timed]
    yield from (
        ("", *as_lines(Table("Timers", ("Route", "Approach", *map(str.capitalize, _TIMERS)), rows))) if rows else ()
    )


def remark_lines(result: RouteTable, everything: bool) -> Iterator[str]:
    yield from finding_lines(result.findings or (() if result.station.layout else result.station.findings), everything)
    yield from column_lines(result.station)


def _main_columns(table: Table, result: RouteTable) -> Iterator[str]:
    shown = [i for i, column in enumerate(table.header) if column in _IN_THE_TERMINAL and any(r[i] for r in table.rows)]
    rows = [
        [*(row[index] or NOTHING for index in shown), _conflicts(route)]
        for row, route in zip(table.rows, result.routes, strict=True)
    ]
    yield from as_lines(Table(table.title, [*(table.header[index] for index in shown), "Conflicts"], rows))
    for route in result.routes:
        yield from (f"route {route.name} waives flank protection by {name}: {why}" for name, why in route.waivers)
    yield "--all, --json and -o give every column"


def _conflicts(route: Route) -> str:
    conflicts = route.conflicts or ()
    return f"{len(conflicts)} routes" if len(conflicts) > 4 else cell_of(conflicts) or NOTHING
