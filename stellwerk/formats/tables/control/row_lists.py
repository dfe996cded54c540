"""Reads the lists of a row, and says which field of a route each entry is for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.tables.control.cells import CellReader, Item
from stellwerk.formats.tables.control.columns import KINDS_IN, implied_lie
from stellwerk.formats.tables.control.rows import Row
from stellwerk.formats.tables.control.ticks import Ticks
from stellwerk.formats.tables.control.unchecked_lists import items_as_written, names_as_written
from stellwerk.formats.tables.control.vocabulary import POINTS, ROUTE, SIGNAL
from stellwerk.formats.tables.sheets import Cell
from stellwerk.model.diagnostics import InputError, input_error
from stellwerk.model.route_rows import Setting

EXCLUDING = ("conflicts", "conflicting_signals", "compatible")
# The order in which the lists of one field are joined is part of a station's digest.
_ORDER = {"normal": 0, "reversed": 1, "overlap_points": 2, "flank_points": 2, "points": 2}

Lists = dict[str, list[Item]]


def field_of(meaning: str) -> str:
    return {"normal": "points", "reversed": "points", "conflicting_signals": "conflicts"}.get(
        meaning, meaning if meaning.endswith("timer") else meaning.split()[0]
    )


class RowLists:
    def __init__(self, cells: CellReader, ticks: Ticks, account: ImportLog) -> None:
        self._cells, self._ticks, self._account, self._vocabulary = cells, ticks, account, cells.vocabulary
        self._brackets_reverse = self._bare_is_normal = False

    def fields(self, row: Row, lists: Lists) -> tuple[dict[str, list[str | Setting]], list[tuple[str, Item]]]:
        """The entries of each field, and those that hold only under a condition, each with its field."""
        fields: dict[str, list[str | Setting]] = defaultdict(list)
        conditional: list[tuple[str, Item]] = []
        for meaning in sorted(lists.keys() - set(EXCLUDING), key=lambda m: (_ORDER.get(m.split()[-1], 3), m)):
            for item in self._with_plain_brackets(meaning, lists[meaning]):
                self._place(row.name, meaning, item, fields, conditional)
        # The same points under both N and R in the overlap may lie either way.
        for name, at in [s for s in fields["overlap_points"] if isinstance(s, tuple)]:
            if (
                (other := self._vocabulary.other_way((name, at))) in fields["overlap_points"]
                and other
                and self._is_in_both(lists, name)
            ):
                fields["overlap_points"] = [s for s in fields["overlap_points"] if s[0] != name]
                fields["swinging"].append(name)
        return fields, conditional

    def _entries(self, row: Row) -> Iterator[tuple[str, Cell]]:
        for column, cell in row.cells():
            yield self._ticks.entry(column, cell) if column.subject else (column.meaning, cell)

    def of(self, rows: Sequence[Row]) -> Lists:
        lists: Lists = {}
        for meaning, cell in (entry for row in rows for entry in self._entries(row) if entry[0] in KINDS_IN):
            lists.setdefault(meaning, [])
            if self._vocabulary.layout is None and ROUTE not in KINDS_IN[meaning]:
                lists[meaning] += items_as_written(cell, meaning, self._vocabulary)
                continue
            if meaning == "approach" and self._has_an_open_end(cell):
                lists[meaning] += items_as_written(cell, meaning, self._vocabulary)
                continue
            found = self._cells.listing(cell, meaning)
            if meaning == "approach" and (found.problem or (found.unknown and not found.known and " " in cell.text)):
                self._account.skip(
                    "entries for approach locking that are not lists of sections", cell.text, cell.location, "warning"
                )
                continue
            if found.problem:
                raise InputError([found.problem])
            for note in found.notes:
                self._account.skip(
                    "footnotes and times in cells", f"{note} in {cell.location.cell}", cell.location, "warning"
                )
            lists[meaning] += found.items
        return lists

    def _has_an_open_end(self, cell: Cell) -> bool:
        """Whether it is a plain list of sections and of the open ends from which a train may come unseen."""
        layout = self._vocabulary.layout
        names = set(names_as_written(cell)) if isinstance(cell.value, str) else set()
        return layout is not None and not names <= layout.sections.keys() and names <= layout.approaches

    def one_for_each_overlap(self, row: Row) -> list[Row]:
        """Lines of one route that need the overlap's points opposite ways are alternatives."""
        if not row.lines[1:] or self._vocabulary.layout is None:
            return [row]
        lies = [
            {
                s
                for m, items in self.of([replace(row, lines=[line])]).items()
                if m.startswith("overlap")
                for item in items
                for s in self._settings(m, item)
            }
            for line in row.lines
        ]
        if not all(any(self._vocabulary.other_way(s) in lies[0] for s in other) for other in lies[1:]):
            return [row]
        first = row.lines[0].cells
        return [
            replace(
                row,
                lines=[
                    replace(
                        line,
                        cells=[
                            own if own.text or c.meaning.startswith("overlap") else above
                            for c, own, above in zip(row.columns, line.cells, first, strict=True)
                        ],
                    )
                ],
            )
            for line in row.lines
        ]

    def learn_marking(self, read: Sequence[tuple[Row, Lists]]) -> None:
        """Some tables mark only the points that lie reversed: with an R, or with brackets in place of a ring."""
        items = [
            item
            for _, lists in read
            for m in ("points", "overlap_points", "flank_points")
            for item in lists.get(m, ())
            if item.kind == POINTS
        ]
        given = [(item.name, at) for item in items for at in item.positions]
        is_ringed = any(item.is_bracketed for item in items) and not given
        only_reversed = bool(given) and all(setting == self._vocabulary.lying(setting[0], 1) for setting in given)
        self._bare_is_normal = is_ringed or (only_reversed and sum(not item.positions for item in items) > 1)
        self._brackets_reverse = is_ringed
        for column in (c for row, _ in read for c in row.columns if self._bare_is_normal and c.meaning == "points"):
            column.remark = "points lie normal, unless they are " + ("in brackets" if is_ringed else "marked reversed")

    def _settings(self, meaning: str, item: Item) -> list[Setting]:
        if item.kind != POINTS:
            return []
        lie = implied_lie(meaning)
        if lie is None and self._bare_is_normal and meaning != "swinging" and not item.positions:
            lie = int(item.is_bracketed and self._brackets_reverse)
        implied = [] if lie is None else [self._vocabulary.lying(item.name, lie)]
        given = [(item.name, position) for position in item.positions]
        if implied and given and implied[0] not in given:
            at = item.location
            cause = f"points {item.name} lie {given[0][1]} by cell {at.cell}, and {implied[0][1]} by its heading"
            raise input_error("two-readings", cause, "move them to the other column, or leave out the position", at)
        return given or implied

    def _is_in_both(self, lists: Lists, name: str) -> bool:
        return all(
            any(item.name == name for item in lists.get(f"overlap_points {lie}", ())) for lie in ("normal", "reversed")
        )

    def _with_plain_brackets(self, meaning: str, items: list[Item]) -> list[Item]:
        """Under Overlap, "C (7N)" also sets the points, unless the cell has their other position too."""
        conditions = {setting: item for item in items for setting in item.conditions if item.may_set_points}
        alone = (
            [s for s in conditions if self._vocabulary.other_way(s) not in conditions] if meaning == "overlap" else []
        )
        return [*items, *(Item(POINTS, name, conditions[name, at].location, (at,)) for name, at in alone)]

    def _place(
        self,
        route: str,
        meaning: str,
        item: Item,
        fields: dict[str, list[str | Setting]],
        conditional: list[tuple[str, Item]],
    ) -> None:
        field, settings = field_of(meaning), self._settings(meaning, item)
        if item.kind == POINTS and (settings[1:] or meaning == "swinging"):
            fields["swinging"].append(item.name)
            return
        if item.kind == POINTS and not settings:
            if meaning in ("overlap", "flank_points") and (
                meaning == "overlap" or item.name not in self._vocabulary.positions
            ):
                fields["overlap" if meaning == "overlap" else "flank_signals"].append(item.name)
            else:
                message = f"route {route} lists {item.name} among its points, and gives no position"
                self._account.fault("missing-point", (route, item.name), message, item.location)
            return
        if item.kind == POINTS and POINTS not in KINDS_IN[meaning]:
            at = item.location
            cause = (
                f"{item.name} {item.positions[0]}, in cell {at.cell}, may be points that the route sets, or a condition"
            )
            raise input_error("two-readings", cause, "move it to a column of points, or write it as (C w 7N)", at)
        if item.kind == POINTS:
            field = "overlap_points" if field == "overlap" or item.is_overlap else field
        elif item.kind == SIGNAL:
            field = "flank_signals"
        elif field == "sections":
            field = "occupied" if item.is_occupied else "overlap" if item.is_overlap else field
        elif item.is_occupied and field == "overlap":
            field = "occupied"
        if (item.conditions or item.rivals) and field not in ("approach", "release_points"):
            conditional.append((field, replace(item, positions=tuple(at for _, at in settings))))
        else:
            fields[field].append(settings[0] if settings else item.name)
