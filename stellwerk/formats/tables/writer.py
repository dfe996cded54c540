"""A table, and the ways to write one."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from stellwerk.model.wording import printable

NOTHING = "—"
_LONGEST_CELL = 32_767


class Number(str):
    """A cell that a spreadsheet should hold as a number."""


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def as_csv(table: Table) -> bytes:
    """With a byte-order mark, without which Excel misreads ±. An apostrophe keeps text from becoming a formula."""
    page = io.StringIO()
    csv.writer(page).writerows(
        [cell if isinstance(cell, Number) else re.sub(r"^(?='*[=+\-@\t\r])", "'", cell) for cell in row]
        for row in (table.header, *table.rows)
    )
    return page.getvalue().encode("utf-8-sig", errors="replace")


def as_xlsx(tables: Sequence[Table]) -> bytes:
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1, "num_format": "@"})
        text = workbook.add_format({"text_wrap": True, "valign": "top", "num_format": "@"})
        figure = workbook.add_format({"valign": "top"})
        for table in tables:
            sheet = workbook.add_worksheet(table.title[:31])
            sheet.freeze_panes(1, 0)
            rows = [part for row in (table.header, *table.rows) for part in _fitting_cells(row)]
            for column in range(len(table.header)):
                sheet.set_column(column, column, min(60, 2 + max(len(row[column]) for row in rows)), text)
                for number, row in enumerate(rows):
                    if isinstance(row[column], Number):
                        sheet.write_number(number, column, float(row[column]), figure)
                    else:
                        sheet.write_string(number, column, row[column], text if number else heading)
    return file.getvalue()


def _fitting_cells(row: Sequence[str]) -> Iterator[Sequence[str]]:
    """A cell that is longer than a spreadsheet allows goes on in further rows, under the same first cell."""
    while any(len(cell) > _LONGEST_CELL for cell in row[1:]):
        cuts = [
            len(cell) if len(cell) <= _LONGEST_CELL else cell.rfind(" ", 0, _LONGEST_CELL) + 1 or _LONGEST_CELL
            for cell in row[1:]
        ]
        yield [row[0], *(cell[:cut] for cell, cut in zip(row[1:], cuts, strict=True))]
        row = [row[0], *(cell[cut:] for cell, cut in zip(row[1:], cuts, strict=True))]
    yield row


def as_markdown(tables: Sequence[Table]) -> str:
    def line(cells: Sequence[str]) -> str:
        escaped = (re.sub(r"([\\`*_\[\]<>|&~$!])", r"\\\1", printable(" ".join(cell.split()))) for cell in cells)
        return f"| {' | '.join(escaped)} |"

    return "\n".join(
        "\n".join(
            [f"## {table.title}", "", line(table.header), "|---" * len(table.header) + "|", *map(line, table.rows), ""]
        )
        for table in tables
    )
