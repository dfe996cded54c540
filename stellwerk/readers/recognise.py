"""Tells from its content what a file is, and hands it to its reader."""

import re
from pathlib import Path, PurePath

from stellwerk.model.levers import MAX_LEVERS
from stellwerk.model.source import InputError, Location, input_error
from stellwerk.model.station import Station
from stellwerk.readers import sheets
from stellwerk.readers.files import decode, read_bytes, too_large
from stellwerk.readers.locking_columns import find_header, no_header
from stellwerk.readers.locking_table import read_locking_table


def is_station_folder(path: Path) -> bool:
    """Whether the folder is one station, as SWTbahn keeps it."""
    return path.is_dir() and (path / "config.bahn").is_file()


def read_station(path: Path, layout: Path | None = None) -> Station:
    if is_station_folder(path):
        from stellwerk.readers.swtbahn import read_swtbahn

        return read_swtbahn(path / "config.bahn", path / "interlocking_table.yml")
    data, file = read_bytes(path), str(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old or an encrypted Office file"
        raise input_error("unsupported", cause, "save it as XLSX without a password, or as CSV", Location(file, 1, 1))
    if data.startswith(b"PK\x03\x04"):
        return _within_limits(read_locking_table(sheets.from_workbook(data, file)))
    return read_text(decode(data, file), file)


def _read_json(text: str, file: str) -> Station:
    from stellwerk.readers.records import json_document

    document = json_document(text, file)
    if "track_sections" in document.fields:
        from stellwerk.readers.railjson import read_railjson

        return read_railjson(document)
    if "trackItems" in document.fields:
        from stellwerk.readers.ts2 import read_ts2

        return read_ts2(document)
    cause = "this JSON is neither RailJSON, which has track_sections, nor a TS2 simulation, which has trackItems"
    raise input_error("unsupported", cause, "give one of those", document.location)


def read_text(text: str, file: str) -> Station:
    if re.match(r'\s*\{\s*["}]', text):
        return _read_json(text, file)
    separator = next((s for s in sheets.SEPARATORS if find_header(sheets.head_of_text(text, file, s))), None)
    if separator:
        return _within_limits(read_locking_table([sheets.from_text(text, file, separator)]))
    from stellwerk.readers.notes import read_notes

    try:
        return _within_limits(read_notes(text, file))
    except InputError as error:
        # A table whose header was not known would otherwise get a syntax error for every row.
        if PurePath(file).suffix.lower() in (".csv", ".tsv") and error.diagnostics[0].code == "syntax":
            raise no_header(Location(file, 1, 1, text=text.partition("\n")[0])) from None
        raise


def _within_limits(station: Station) -> Station:
    if len(station.levers) > MAX_LEVERS:
        raise too_large("the frame", f"{MAX_LEVERS:,} levers", station.levers[MAX_LEVERS].location)
    return station
