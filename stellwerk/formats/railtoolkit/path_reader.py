"""A running path: rows of a position, a speed limit and a resistance, each of which holds as far as the next."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from stellwerk.formats.common.input_files import too_large
from stellwerk.formats.common.json_records import Record
from stellwerk.formats.railtoolkit.fields import chosen, columns, document_of, listed, name_of, number, place_of
from stellwerk.model.diagnostics import Diagnostic, Finding, InputError, Location, gathered, input_error
from stellwerk.model.motion.running_paths import STEEPEST, RunningPath, Stretch, TimingPoint
from stellwerk.model.motion.trains import KMH

MAX_ROWS = 50_000

_FARTHEST = 1e8
_MOST_ERRORS = 50
_MEASURES: dict[str, Literal["front", "middle", "rear"]] = {"front": "front", "middle": "middle", "rear": "rear"}


class _Row(NamedTuple):
    position: float
    speed: float
    resistance: float
    location: Location


def read_running_path(text: str, file: str, ids: Collection[str], notes: list[Finding]) -> RunningPath:
    document = document_of(text, file, "paths:", notes)
    if not (paths := listed(document, "paths")):
        raise input_error("empty", "the file has no path", "list one under paths:", document.location)
    path = chosen(paths, ids, "path", notes)
    rows = _rows(path)
    direction = 1 if rows[-1].position > rows[0].position else -1
    stretches = []
    for row, following in pairwise(rows):
        if (length := (following.position - row.position) * direction) < 0:
            cause = f"position {following.position:g} is out of order"
            raise input_error("bad-field", cause, "sort the rows by position", following.location, row.location)
        if length and row.speed < 0.1:
            cause, remedy = f"no train can run at a limit of {row.speed:g} km/h", "give one of 0.1 km/h or more"
            raise input_error("bad-quantity", cause, remedy, row.location)
        stretches += [Stretch(length, row.speed * KMH, row.resistance, location=row.location)] * (length > 0)
    if sum(stretch.length for stretch in stretches) < 0.001:
        raise input_error("bad-field", "the path has no length", "end it with a row at its far end", rows[-1].location)
    if direction < 0:
        message = "the positions fall, so the train runs in the order of the rows, with the resistances as they stand"
        notes.append(Finding("positions-fall", "note", (), message, rows[0].location))
    points = sorted(_timing_points(path), key=lambda point: point.position * direction)
    name, key = name_of(path), path.text("id", name_of(path))
    return RunningPath(name, tuple(stretches), tuple(points), rows[0].position, direction, path.location, key)


def _items(path: Record, key: str) -> list[Any]:
    if len(items := path.items(key)) > MAX_ROWS:
        raise too_large(key, f"{MAX_ROWS:,} rows", place_of(items, path.location))
    return items


def _rows(path: Record) -> list[_Row]:
    """A row that names its values may leave out the speed or the resistance, which then stays as it was."""
    items, rows, errors = _items(path, "characteristic_sections"), list[_Row](), list[Diagnostic]()
    if len(items) < 2:
        cause, remedy = "the path has fewer than two characteristic_sections", "give a row for its start and its end"
        raise input_error("missing-figure", cause, remedy, place_of(items, path.location))
    speed: object = None
    resistance: object = None
    for item in items:
        with gathered(errors):
            at = place_of(item, path.location)
            position, *values = columns(item, ("position", "speed", "resistance"), at)
            kept = (speed, resistance) if isinstance(item, Record) else (None, None)
            speed, resistance = (old if new is None else new for old, new in zip(kept, values, strict=True))
            figures = (
                number(position, "the position", at, -_FARTHEST, _FARTHEST),
                number(speed, "the speed limit", at, 0, 1000),
                number(resistance, "the resistance", at, -STEEPEST, STEEPEST),
            )
            rows.append(_Row(*figures, at))
        if len(errors) >= _MOST_ERRORS:
            break
    if errors:
        raise InputError(errors)
    return rows


def _timing_points(path: Record) -> Iterator[TimingPoint]:
    for item in _items(path, "points_of_interest"):
        at = place_of(item, path.location)
        position, name, measure = columns(item, ("position", "id", "measure"), at)
        if isinstance(item, Record):
            name = name or item.fields.get("label")
        if (part := _MEASURES.get(str(measure).lower())) is None:
            cause = "the point does not say which part of the train is timed"
            raise input_error("bad-field", cause, "write front, middle or rear", place_of(measure, at))
        title = str(name) if isinstance(name, str) else ""
        yield TimingPoint(title, number(position, "the position", at, -_FARTHEST, _FARTHEST), part, at)
