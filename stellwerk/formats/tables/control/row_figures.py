"""The timers and the speed of a row."""

import re
from collections.abc import Iterable

from stellwerk.formats.common.units import RANGES, UNITS, spelled
from stellwerk.formats.tables.control.grids import Column
from stellwerk.formats.tables.control.rows import Row
from stellwerk.formats.tables.marks import is_nothing
from stellwerk.formats.tables.sheets import Cell
from stellwerk.model.diagnostics import input_error
from stellwerk.model.route_rows import Route

_KINDS = {"approach timer": "time", "overlap timer": "time", "speed": "speed"}
_HEADINGS = {
    "approach timer": r"approach( locking| lock)?( release)? timer?|time release",
    "overlap timer": r"overlap( release)? timer?",
    "speed": r"route speed",
}
_SPELLINGS = {"s": "s|secs?|seconds?", "min": "mins?|minutes?", "km/h": "km/?h|kph", "mph": "mph", "m/s": "m/s"}
_UNIT = "|".join(_SPELLINGS.values())
_FIGURE = re.compile(rf"([0-9]+(?:[.,][0-9]{{1,2}}|\.[0-9]{{4,}})?)\s*({_UNIT})?\.?", re.IGNORECASE)


def figure_cells(route: Route) -> dict[str, str]:
    """By their headings."""
    cells = {"Approach timer": ("approach timer", "s"), "Overlap timer": ("overlap timer", "s")}
    return {
        heading: _written(route.figures[figure], unit) if figure in route.figures else ""
        for heading, (figure, unit) in (cells | {"Route speed": ("speed", "km/h")}).items()
    }


def _written(value: float, unit: str) -> str:
    """Three decimals would look like thousands."""
    return re.sub(r"(\.[0-9]{3}) ", r"\g<1>0 ", spelled(value, unit))


def figure_held(column: Column, cells: Iterable[Cell]) -> str:
    """The figure that the heading names, if each cell gives it with a unit. The unit may stand in the heading."""
    words = " ".join(re.sub(rf"[(\[].*|\bin ({_UNIT})\b", "", column.heading.lower()).split())
    figure = next((figure for figure, pattern in _HEADINGS.items() if re.fullmatch(pattern, words)), "")
    return figure if figure and all(_value(figure, column, cell) is not None for cell in cells) else ""


def figures_in(row: Row) -> dict[str, float]:
    found: dict[str, tuple[float, Cell]] = {}
    for column, cell in row.cells():
        if column.meaning in _KINDS and not is_nothing(cell.text):
            if (value := _value(column.meaning, column, cell)) is None:
                cause = f"cell {cell.location.cell} holds no possible {column.meaning} with its unit"
                example = "60 km/h" if column.meaning == "speed" else "90 s"
                raise input_error("bad-quantity", cause, f"write it as in {example}", cell.location)
            if found.setdefault(column.meaning, (value, cell))[0] != value:
                cause = f"route {row.name} has two figures for its {column.meaning}"
                raise input_error("two-readings", cause, "keep one", cell.location, found[column.meaning][1].location)
    return {figure: value for figure, (value, _) in found.items()}


def _value(figure: str, column: Column, cell: Cell) -> float | None:
    if not (given := _FIGURE.fullmatch(cell.text)):
        return None
    in_heading = re.search(rf"(?:[(\[]|\bin )\s*({_UNIT})\b", column.heading, re.IGNORECASE)
    word, kind = (given[2] or (in_heading[1] if in_heading else "")).lower(), _KINDS[figure]
    for size in (UNITS[kind].get(unit) for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word)):
        if size and (value := float(given[1].replace(",", ".")) * size) <= RANGES[kind][1]:
            return value if value or kind == "time" else None
    return None
