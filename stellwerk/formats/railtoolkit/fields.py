"""What the two kinds of railtoolkit file share: how they are told, and their numbers."""

import re
from collections.abc import Collection, Sequence
from math import inf
from typing import Any

from stellwerk.formats.common.input_files import too_large
from stellwerk.formats.common.json_records import Record
from stellwerk.model.diagnostics import Finding, Location, input_error
from stellwerk.model.wording import listing

MAX_CHARACTERS = 4_000_000

_VERSIONS = ("2022.04", "2022.05", "2024.07")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_MARKS = {
    "running path": r"characteristic_sections|running-path\.json",
    "rolling stock": r"vehicle_type|formation|simplified_characteristics|rolling-stock\.json",
}


def kind_of(text: str) -> str:
    """ "running path", "rolling stock", or nothing."""
    if not re.search(r"""^[ \t{]*["']?(schema|paths?|vehicles?)["']?[ \t]*:""", text[:MAX_CHARACTERS], re.MULTILINE):
        return ""
    return next((kind for kind, mark in _MARKS.items() if re.search(mark, text)), "")


def document_of(text: str, file: str, begins: str, notes: list[Finding]) -> Record:
    from stellwerk.formats.common.yaml_records import yaml_document

    if len(text) > MAX_CHARACTERS:
        raise too_large("the file", f"{MAX_CHARACTERS:,} characters", Location(file))
    document = yaml_document(text, file, begins, placed=True)
    if (version := document.fields.get("schema_version")) is not None and version not in _VERSIONS:
        message = f"version {version} of the schema is not known, and was read like {listing(_VERSIONS, 'or')}"
        notes.append(Finding("unknown-version", "warning", (), message, place_of(version, document.location)))
    return document


def place_of(value: object, around: Location) -> Location:
    return getattr(value, "location", around)


def number(value: object, what: str, around: Location, least: float = -inf, most: float = inf) -> float:
    at = place_of(value, around)
    if value is None:
        raise input_error("missing-figure", f"{what} is missing", "add it", at)
    if not isinstance(value, str) or not _NUMBER.fullmatch(text := value.strip().replace("−", "-")):
        raise input_error("bad-field", f"{what} is not a number", "write it as in 1250.5, without a unit", at)
    if not least <= float(text) <= most:
        raise input_error("bad-quantity", f"{what} cannot be {text}", f"give one from {least:,g} to {most:,g}", at)
    return float(text)


def figure(record: Record, key: str, least: float, most: float) -> float | None:
    value = record.fields.get(key)
    return None if value is None else number(value, key, record.location, least, most)


def needed(record: Record, key: str, least: float, most: float) -> float:
    return number(record.fields.get(key), key, record.location, least, most)


def listed(document: Record, key: str) -> list[Record]:
    """The first version of the schema has one item, under the singular of the key."""
    single = document.fields.get(key.removesuffix("s"))
    return document.records(key) or ([single] if isinstance(single, Record) else [])


def columns(row: object, keys: Sequence[str], around: Location) -> list[Any]:
    """Version 2024.07 names the values of a row. The earlier versions list them."""
    if isinstance(row, Record):
        return [row.fields.get(key) for key in keys]
    if not isinstance(row, list) or len(row) != len(keys):
        remedy = f"write it as [{', '.join(keys)}], with a full stop in decimals"
        raise input_error("bad-field", f"this row does not have {len(keys)} values", remedy, place_of(row, around))
    return row


def name_of(record: Record) -> str:
    names = (record.fields.get(key) for key in ("name", "description", "id"))
    return next((str(name) for name in names if isinstance(name, str) and name), "without a name")


def chosen(items: Sequence[Record], ids: Collection[str], noun: str, notes: list[Finding]) -> Record:
    """The first that has one of the ids, or else the first of all."""
    known = [item.text("id", name_of(item)) for item in items]
    if found := [item for item, key in zip(items, known, strict=True) if key in ids]:
        return found[0]
    if items[1:]:
        message = f"the first {noun} of the file was taken; --id chooses {listing(known[:12], 'or')}"
        notes.append(Finding("first-taken", "note", (known[0],), message, items[0].location))
    return items[0]
