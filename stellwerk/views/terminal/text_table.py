"""A table as lines for the terminal."""

import io
import shutil
import sys
from collections.abc import Iterator

from stellwerk.formats.tables.writer import Number, Table
from stellwerk.views.terminal.stand_ins import shown_on


def as_lines(table: Table) -> Iterator[str]:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    # Stand-ins may be wider than their signs, so they go in before the columns are measured.
    for index, heading in enumerate(table.header):
        has_numbers = any(isinstance(row[index], Number) for row in table.rows)
        grid.add_column(
            Text(shown_on(sys.stdout, heading)), overflow="fold", justify="right" if has_numbers else "left"
        )
    for row in table.rows:
        grid.add_row(*(Text(shown_on(sys.stdout, cell)) for cell in row))
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 120
    page = io.StringIO()
    Console(file=page, width=width, color_system=None, legacy_windows=False).print(grid)
    yield table.title
    yield from (line.rstrip() for line in page.getvalue().splitlines())
