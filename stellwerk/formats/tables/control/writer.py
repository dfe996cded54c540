"""Routes as a control table that reads back the same."""

import re
from collections.abc import Iterable

from stellwerk.formats.tables.control.row_figures import figure_cells
from stellwerk.formats.tables.marks import is_ditto, is_nothing
from stellwerk.formats.tables.writer import Table
from stellwerk.model.layout import TWO_POSITIONS, Layout
from stellwerk.model.route_rows import Route, Setting

_ONLY_IF_USED: tuple[str, ...] = ("Class", "Other points", "Track occupied", "Swinging points", "Flank waivers")
_ONLY_IF_USED += tuple(figure_cells(Route("", "", "")))


def control_table(routes: Iterable[Route], layout: Layout | None) -> Table:
    rows = [_cells(route, layout) for route in routes]
    header = list(_cells(Route("", "", ""), layout))
    header = [column for column in header if column not in _ONLY_IF_USED or any(row[column] for row in rows)]
    return Table("Routes", header, [[row[column] for column in header] for row in rows])


def in_quotes(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _quoted(name: str) -> str:
    return in_quotes(name) if re.search(r'[,;"\n、，；]|^\s|\s$', name) or is_nothing(name) or is_ditto(name) else name


def cell_of(names: Iterable[str]) -> str:
    return ", ".join(map(_quoted, names))


def _cells(route: Route, layout: Layout | None) -> dict[str, str]:
    def lying(index: int) -> list[Setting]:
        """0 and 1 are the two positions of ordinary points, and 2 any position of points that have more."""
        positions = {piece: layout.pieces[piece].positions if layout else TWO_POSITIONS for piece, _ in route.points}
        usual = {(p, at): n for p, both in positions.items() if len(both) == 2 for n, at in enumerate(both)}
        return [setting for setting in route.points if usual.get(setting, 2) == index]

    def settings(listed: Iterable[Setting]) -> str:
        return ", ".join(f"{_quoted(piece)} {position}" for piece, position in listed)

    return {
        "Route": route.name,
        "Entry": route.entry,
        "Exit": route.exit,
        "Class": route.move_class,
        "Points normal": cell_of(piece for piece, _ in lying(0)),
        "Points reversed": cell_of(piece for piece, _ in lying(1)),
        "Other points": settings(lying(2)),
        "Track clear": cell_of(route.sections),
        "Track occupied": cell_of(route.occupied),
        "Overlap": cell_of(route.overlap),
        "Overlap points": settings(route.overlap_points),
        "Swinging points": cell_of(route.swinging),
        "Flank points": settings(route.flank_points),
        "Flank signals": cell_of(route.flank_signals),
        "Flank waivers": "; ".join(
            f"{in_quotes(name) if ':' in name else _quoted(name)}: {in_quotes(reason)}"
            for name, reason in route.waivers
        ),
        "Approach": "" if route.approach is None else cell_of(route.approach) or "none",
        **figure_cells(route),
        "Release after": "" if route.release_points is None else cell_of(route.release_points) or "none",
        "Conflicts": cell_of(route.conflicts or ()),
    }
