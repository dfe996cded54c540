"""Reads a control table: finds its columns, gathers its rows, and makes a route of each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.tables.column_choices import IGNORE, ColumnChoices
from stellwerk.formats.tables.control.cells import CellReader
from stellwerk.formats.tables.control.columns import KINDS_IN, MEANINGS, NAME_OF
from stellwerk.formats.tables.control.ends import Ends
from stellwerk.formats.tables.control.grids import Column, Grid, GridFinder, Line, joined
from stellwerk.formats.tables.control.list_columns import UNSURE, ListColumns, learn_spelling
from stellwerk.formats.tables.control.route_builder import RouteBuilder
from stellwerk.formats.tables.control.route_columns import RouteColumns, Sample, known_meaning, two_readings
from stellwerk.formats.tables.control.route_names import learn_routes, name_rows
from stellwerk.formats.tables.control.row_figures import figure_held
from stellwerk.formats.tables.control.row_paths import RowPaths
from stellwerk.formats.tables.control.rows import Row, RowReader
from stellwerk.formats.tables.control.ticks import Ticks
from stellwerk.formats.tables.control.vocabulary import EXIT, ROUTE, SIGNAL, Vocabulary
from stellwerk.formats.tables.marks import is_nothing
from stellwerk.formats.tables.sequential_column import sequential_locks_in
from stellwerk.formats.tables.sheets import Cell, Sheet
from stellwerk.model.diagnostics import Finding, Location, input_error
from stellwerk.model.levers import LeverLock
from stellwerk.model.route_rows import Route
from stellwerk.model.station import ColumnReading, Station
from stellwerk.model.topology import Path


def read_control_table(
    sheets: Sequence[Sheet], station: Station, account: ImportLog, choices: ColumnChoices
) -> Station | None:
    """None if the sheets hold no control table. Without a layout in `station`, the rows can only be listed."""
    for sheet in (sheet for sheet in sheets if _is_locking(sheet, station)):
        station = replace(station, locks=_locks(sheet))
    table = _Table([sheet for sheet in sheets if not _is_locking(sheet, station)], station, account, choices)
    if not table.grids:
        return None
    rows, routes = table.read()
    cells = (cell for row in rows for column, cell in row.cells() if column.meaning == "sequential")
    station = replace(
        station, sequential_locks=sequential_locks_in(cells) or station.sequential_locks, columns=table.readings()
    )
    if station.layout is None:
        return replace(station, routes=tuple(routes), findings=account.all_findings())
    return account.onto(station, routes)


def _is_locking(sheet: Sheet, station: Station) -> bool:
    return sheet.rows[:1] == [["Group"]] and station.is_mechanical


def _locks(sheet: Sheet) -> tuple[LeverLock, ...]:
    """The sheet of groups that `routes` writes for a lever frame."""
    from stellwerk.formats.stw.reader import read_stw

    cells = [sheet.cell(row, 0) for row in range(1, len(sheet.rows))]
    frames = ((cell, read_stw("\n" * (cell.location.line - 1) + cell.text, sheet.file)) for cell in cells if cell.text)
    return tuple(LeverLock(lock.group, cell.location) for cell, frame in frames for lock in frame.locks)


class _Table:
    def __init__(self, sheets: Sequence[Sheet], station: Station, account: ImportLog, choices: ColumnChoices) -> None:
        self._sheets, self._account, self._file = sheets, account, station.file
        self._vocabulary = vocabulary = Vocabulary(station)
        self._paths = RowPaths(station.layout) if station.layout else None
        self._ends, self._cells, self._ticks = Ends(vocabulary, self._paths), CellReader(vocabulary), Ticks(vocabulary)
        finder = GridFinder(vocabulary, self._ends, choices)
        found = joined([grid for sheet in sheets for grid in finder.grids(sheet) if self._is_wanted(grid)])
        columns = [column for grid in found for column in grid.columns]
        chosen = choices.meanings([(c.heading, c.letter) for c in columns], MEANINGS) if columns else []
        for column, meaning in zip(columns, chosen, strict=True):
            column.meaning, column.basis = meaning, "option" if meaning else "heading"
        self._others: list[Grid] = []
        self.grids = [grid for grid in found if self._holds_routes(grid)]

    def _is_wanted(self, grid: Grid) -> bool:
        """A cover sheet may look like a form, but it names nothing that is in the layout."""
        texts = (cell.text for line in grid.lines for cell in line.cells)
        is_headed = {"entry", "exit"} <= set(map(known_meaning, grid.columns))
        return not grid.is_form or is_headed or any(map(self._ends.signal_in_name, texts))

    def _holds_routes(self, grid: Grid) -> bool:
        sample = Sample(grid, self._vocabulary)
        learn_spelling(sample, self._cells)
        (columns := RouteColumns(sample, self._vocabulary, self._ends, self._paths)).decide()
        has = {column.meaning for column in grid.columns}
        if columns.refusal and (
            has & {"entry", "exit"}
            or {"entry", "exit"} <= set(map(known_meaning, grid.columns))
            or len(self._sheets) == 1
        ):
            raise columns.refusal
        if "ends" in has or {"entry", "exit"} <= has:
            return True
        names = sample.meaning("name")[:1]
        is_titled = any(self._ends.signal_in_title(title) for line in grid.lines for title in line.titles)
        has_entry = "entry" in has or is_titled or any(sample.share(c, self._ends.signal_in_name) > 0.5 for c in names)
        lists = (cell for c in sample.open() for cell in sample.filled(c))
        says_where = (
            "exit" in has
            or any(c.meaning in KINDS_IN for c in grid.columns)
            or any(self._vocabulary.is_name(c.own) for c in sample.open() if not self._ends.signal_in_name(c.own))
            or any(map(self._names_track, lists))
        )
        if self._paths and has_entry and says_where:
            return True
        self._others.append(grid)
        return False

    def _names_track(self, cell: Cell) -> bool:
        listings = (self._cells.listing(cell, meaning) for meaning in ("points", "sections"))
        return any(found.known and not found.unknown for found in listings)

    def read(self) -> tuple[list[Row], list[Route]]:
        reader, rows, more = RowReader(self._vocabulary, self._ends, self._account), list[Row](), defaultdict(list)
        self.grids.sort(key=lambda grid: not any(column.meaning in ("entry", "ends") for column in grid.columns))
        for grid in self.grids:
            found = reader.rows(grid)
            name_rows(found, grid.is_form)
            # A further table without signals adds to the routes that are known already.
            known = {row.name for row in rows}
            if not any(c.meaning in ("entry", "exit", "ends") for c in grid.columns) and all(
                r.name in known for r in found
            ):
                for row in found:
                    more[row.name].append(row)
            else:
                rows += found
        if not rows:
            raise input_error(
                "empty", "the table has no routes", "add a row for each route", Location(self._file, 1, 1)
            )
        learn_routes(rows, self._vocabulary)
        self._cells = CellReader(self._vocabulary)
        for grid in self._others:
            for row in self._additions(grid):
                more[row.name].append(row)
        for grid in self.grids:
            self._decide_lists(grid, rows)
        self._report_what_is_passed_over()
        return rows, RouteBuilder(self._cells, self._ticks, self._ends, self._paths, self._account).routes(rows, more)

    def _additions(self, grid: Grid) -> list[Row]:
        """The rows of a table whose first column names the routes of another, such as a matrix of conflicts."""
        routes, sample = self._vocabulary.names[ROUTE], Sample(grid, self._vocabulary)
        if not self._paths or not grid.columns or sample.share(grid.columns[0], routes.get) < 1:
            return []
        for column in grid.columns:
            column.meaning = "name" if column is grid.columns[0] else column.meaning * (column.basis == "option")
        self.grids.append(grid)
        return [Row(grid.columns, [line], name=name) for line in grid.lines if (name := routes.get(line.cells[0].text))]

    def _decide_lists(self, grid: Grid, rows: Sequence[Row]) -> None:
        sample = Sample(grid, self._vocabulary)
        own = {id(line): row for row in rows if row.columns is grid.columns for line in row.lines}
        sample.lines = [line for line in sample.lines if id(line) in own] or sample.lines
        for column in sample.open():
            column.meaning = figure_held(column, sample.filled(column))
        if self._paths is None:
            for column in sample.open():
                column.meaning = (
                    meaning if (meaning := known_meaning(column)) not in ("name", "entry", "exit", "move_class") else ""
                )
            return
        ListColumns(sample, self._cells, self._ticks, self._paths, partial(self._path_of, own)).decide()
        for column in (c for c in grid.columns if c.meaning in (UNSURE, "compatible") and c.basis != "option"):
            if self._lists_rivals(column, sample, own, rows) != (column.meaning == UNSURE):
                raise two_readings(column, ["conflicts", "compatible routes"])
            column.meaning = "conflicts" if column.meaning == UNSURE else column.meaning
        self._refuse_half_a_matrix(sample)

    def _path_of(self, rows: dict[int, Row], line: Line) -> Path:
        if (row := rows.get(id(line))) is None or self._paths is None:
            return ()
        entry, exit_ = self._ends.pair_in(row.text("ends") or row.name) or (
            next(iter(row.entries), "") or self._ends.signal_in_name(row.name),
            "",
        )
        ends = [
            self._ends.readings(row.text("entry") or entry, SIGNAL),
            self._ends.readings(row.text("exit") or exit_, EXIT),
        ]
        return self._paths.of(Route("", ends[0][0], ends[1][0])) if all(ends) else ()

    def _lists_rivals(self, column: Column, sample: Sample, own: dict[int, Row], rows: Sequence[Row]) -> bool:
        """Whether most of the routes that the column lists share track with their row."""
        by_name = {id(row.lines[0]): row for row in rows}
        track: dict[str, set[str]] = defaultdict(set)
        for row in rows:
            path = self._path_of(by_name, row.lines[0])
            for key in (row.name, *(self._ends.readings(row.text("entry"), SIGNAL))):
                track[key] |= {step.piece for step in path}
        shares = [
            not track[item.name].isdisjoint(track[own[id(line)].name])
            for line, cell in zip(sample.lines, sample.cells(column), strict=True)
            for item in (self._cells.listing(cell, "conflicts").items if id(line) in own and not column.subject else ())
        ]
        return 2 * sum(shares) > len(shares)

    def _refuse_half_a_matrix(self, sample: Sample) -> None:
        columns = [column for column in sample.meaning("conflicts") if column.subject]
        names = [cell.text for column in sample.meaning("name")[:1] for cell in sample.cells(column)]
        sides = [
            names.index(column.subject) > row
            for column in columns
            if column.subject in names
            for row, cell in enumerate(sample.cells(column))
            if self._ticks.entry(column, cell)[1].text and names[row] != column.subject
        ]
        if len(sides) > 2 and len(set(sides)) == 1:
            cause = "only one half of the matrix of conflicts is filled in, so each mark may hold one way or both ways"
            raise input_error("two-readings", cause, "fill in the other half", columns[0].cell.location)

    def _is_empty(self, grid: Grid, index: int) -> bool:
        return all(is_nothing(line.cells[index].text) for line in Sample(grid, self._vocabulary).lines)

    def _report_what_is_passed_over(self) -> None:
        account = self._account
        for grid in self.grids:
            for index, column in enumerate(grid.columns):
                if column.meaning in ("", IGNORE) and not self._is_empty(grid, index):
                    why = "as you asked" if column.basis == "option" else "because it holds nothing that is checked"
                    message = f"column '{column.heading or column.cell.location.cell}' was not read, {why}"
                    account.findings.append(Finding("column-ignored", "warning", (), message, column.cell.location))
            for cell in grid.passed_over:
                account.skip("rows above a header", cell.text, cell.location, "warning")
        used = {cell.location.sheet for grid in self.grids for line in grid.lines for cell in line.cells[:1]}
        lines = {(c.location.sheet, c.location.line) for grid in self.grids for line in grid.lines for c in line.cells}
        for sheet in (sheet for sheet in self._sheets if sheet.has_text):
            if not any((sheet.name, line) in lines for line in sheet.lines or range(1, len(sheet.rows) + 1)):
                at = Location(sheet.file, sheet=sheet.name)
                account.skip(
                    "sheets without a control table's header", sheet.name or sheet.cell(0, 0).text, at, "warning"
                )
                used.discard(sheet.name)
        for grid in (grid for grid in self._others if not any(grid is other for other in self.grids)):
            if (heading := grid.columns[0].cell).location.sheet in used:
                account.skip("tables that hold no routes", heading.text, heading.location, "warning")

    def readings(self) -> tuple[ColumnReading, ...]:
        return tuple(
            ColumnReading(
                c.heading,
                NAME_OF.get(c.meaning, c.meaning) or IGNORE,
                c.basis,
                c.cell.location,
                c.remark or self._respelled(grid, c),
            )
            for grid in self.grids
            for index, c in enumerate(grid.columns)
            if c.own or not self._is_empty(grid, index)
        )

    def _respelled(self, grid: Grid, column: Column) -> str:
        """An example of a name that the table spells otherwise than the layout."""
        meaning = {"entry": "flank_signals", "exit": "flank_signals"}.get(column.meaning, column.meaning)
        for cell in Sample(grid, self._vocabulary).filled(column)[:20] if meaning in KINDS_IN else ():
            for token in self._cells.listing(cell, meaning).known:
                if (found := min(token.found.values(), key=lambda found: found.distance)).distance:
                    return f"{token.text} is read as {' and '.join(found.readings[0])}"
        return ""
