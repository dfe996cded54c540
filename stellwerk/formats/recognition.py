"""Tells from its content what a file is, and hands it to its reader."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePath

from stellwerk.formats.common.input_files import decode, encoding_of, read_bytes, stated_encoding, too_large
from stellwerk.formats.railtoolkit.fields import kind_of
from stellwerk.formats.registry import FORMATS, STW
from stellwerk.formats.tables import sheets, workbooks
from stellwerk.formats.tables.column_choices import ColumnChoices
from stellwerk.formats.tables.control.columns import CONTROL_TABLE
from stellwerk.formats.tables.locking.columns import no_header
from stellwerk.formats.tables.reader import is_table, read_table
from stellwerk.model.diagnostics import Finding, InputError, Location, input_error
from stellwerk.model.levers import MAX_LEVERS
from stellwerk.model.station import Station
from stellwerk.model.wording import listing

_BAHN_CONFIG, _BAHN_TABLE = "config.bahn", "interlocking_table.yml"
_IS_MARKUP = re.compile(r'\s*(\{\s*["}]|<[?!\w])')


def is_station_folder(path: Path) -> bool:
    """Whether the folder is one station, as SWTbahn keeps it."""
    return path.is_dir() and (path / _BAHN_CONFIG).is_file()


def is_only_included(path: Path) -> bool:
    """Whether it is a part of an NXSYS interlocking, and not the root file, which has the ROUTE form."""
    try:
        return path.suffix.lower() == ".trk" and not re.search(rb"(?im)^\s*\(\s*route\s", read_bytes(path))
    except InputError:
        return False


def files_of(path: Path) -> list[Path]:
    """All that may be read for the station."""
    folder = path if path.is_dir() else path.parent
    return [path, folder / _BAHN_CONFIG, folder / _BAHN_TABLE]


def read_station(
    path: Path, layout: Path | None = None, columns: Mapping[str, str] = {}, encoding: str | None = None
) -> Station:
    """`layout` is the station that a table is about, and `columns` has the meanings that the user gives to headings."""
    if is_station_folder(path):
        path = path / _BAHN_TABLE
    data, file = read_bytes(path), str(path)
    about = cache(lambda: _read_layout(layout, encoding) if layout else None)
    if data.startswith(b"PK\x03\x04"):
        from stellwerk.formats.common.archives import unpacked_member

        data = unpacked_member(data, [known.archive_member for known in FORMATS if known.archive_member], file) or data
    if data.startswith((b"PK\x03\x04", workbooks.OLD_OFFICE_MARK)):
        return _within_limits(read_table(workbooks.from_workbook(data, file), about(), columns))
    if not (encoding or stated_encoding(data)):
        encoding = next((f.code_page for f in FORMATS if f.code_page and path.suffix.lower() in f.suffixes), None)
    encoding_used, is_guess = encoding_of(
        data, file, encoding, lambda: () if path.name == _BAHN_TABLE else _names_in(about())
    )
    station = _read_decoded(decode(data, file, encoding_used), path, layout, about, columns)
    if is_guess and encoding_used != "cp1252":
        message = f"the text is not UTF-8, and was read as {encoding_used}; --encoding names another encoding"
        return replace(
            station, findings=(*station.findings, Finding("encoding-guessed", "note", (), message, Location(file)))
        )
    return station


def _read_layout(path: Path, encoding: str | None) -> Station:
    """A table in a code page may be about a layout in UTF-8."""
    is_stated = encoding is None or path.is_dir() or stated_encoding(read_bytes(path))
    return read_station(path, encoding=None if is_stated else encoding)


def _names_in(station: Station | None) -> list[str]:
    layout = station and station.layout
    return [*layout.signals, *layout.sections, *layout.pieces, *layout.ends] if layout else []


def _read_decoded(
    text: str, path: Path, layout: Path | None, about: Callable[[], Station | None], columns: Mapping[str, str]
) -> Station:
    file = str(path)
    if found := _sheets_of(text, file):
        return _within_limits(read_table(found, about(), columns))
    if path.name == _BAHN_TABLE or re.search(r"^interlocking-table *:", text, re.MULTILINE):
        from stellwerk.formats.swtbahn.reader import read_swtbahn

        ColumnChoices(columns, file).refuse_any()
        config = layout / _BAHN_CONFIG if layout and layout.is_dir() else layout or path.with_name(_BAHN_CONFIG)
        return read_swtbahn(decode(read_bytes(config), str(config)), str(config), (text, file))
    try:
        station = _read_whole(text, file)
    except InputError as error:
        return _read_strange_table(text, file, about, columns, error)
    ColumnChoices(columns, file).refuse_any()
    if layout:
        cause = "this is no control table or locking table, so a layout cannot be given with it"
        raise input_error("needless-layout", cause, "leave out --layout", Location(file))
    return station


def read_text(text: str, file: str) -> Station:
    if found := _sheets_of(text, file):
        return _within_limits(read_table(found, None, {}))
    try:
        return _read_whole(text, file)
    except InputError as error:
        return _read_strange_table(text, file, lambda: None, {}, error)


def _read_strange_table(
    text: str, file: str, about: Callable[[], Station | None], columns: Mapping[str, str], error: InputError
) -> Station:
    """Text in no known format may be a table whose headings are not known. If it is not, `error` stands."""
    code, suffix = error.diagnostics[0].code, PurePath(file).suffix.lower()
    if (
        code not in ("syntax", "no-header")
        or _IS_MARKUP.match(text)
        or any(suffix in known.suffixes for known in FORMATS)
    ):
        raise error
    try:
        found = sheets.from_markdown(text, file) or [sheets.from_text(text, file, sheets.likely_separator(text))]
        return _within_limits(read_table(found, about(), columns))
    except InputError as other:
        is_no_table = other.diagnostics[0].code == "no-header" or (
            other.diagnostics[0].code == "csv" and code == "syntax"
        )
        raise (error if is_no_table and not (suffix == ".md" or columns or about()) else other) from None


def _sheets_of(text: str, file: str) -> Sequence[sheets.Sheet]:
    if _IS_MARKUP.match(text) or any(known.begins and re.match(known.begins, text) for known in FORMATS):
        return ()
    if any(map(is_table, tables := sheets.from_markdown(text, file))):
        return tables
    separator = next((s for s in sheets.SEPARATORS if is_table(sheets.head_of_text(text, file, s))), None)
    if separator is None or _is_stw(text, file, separator):
        return ()
    return [sheets.from_text(text, file, separator)]


def _is_stw(text: str, file: str, separator: str) -> bool:
    """A line such as `track West, Entry, Exit` looks like the header of a control table."""
    header = CONTROL_TABLE.find(sheets.head_of_text(text, file, separator))
    if header is None or (all(header.columns) and len(header.columns) > 3):
        return False
    if PurePath(file).suffix.lower() == ".stw":
        return True
    try:
        STW.read(text, file)
    except InputError:
        return False
    return True


def _read_whole(text: str, file: str) -> Station:
    if re.match(r'\s*\{\s*["}]', text):
        return _read_json(text, file)
    if re.match(r"\s*<[?!\w]", text):
        return _read_xml(text, file)
    for known in FORMATS:
        if known.begins and (re.match(known.begins, text) or PurePath(file).suffix.lower() in known.suffixes):
            return known.read(text, file)
    try:
        return _within_limits(STW.read(text, file))
    except InputError as error:
        if kind := kind_of(text):
            cause, remedy = f"this is railtoolkit's {kind}, and no station", "run: stellwerk timing PATH --train TRAIN"
            raise input_error("unsupported", cause, remedy, Location(file, 1, 1)) from None
        # A table whose header was not known would otherwise get a syntax error for every row.
        if PurePath(file).suffix.lower() in (".csv", ".tsv") and error.diagnostics[0].code == "syntax":
            raise no_header(Location(file, 1, 1, text=text.partition("\n")[0])) from None
        if PurePath(file).suffix.lower() == ".json" and error.diagnostics[0].code == "syntax":
            return _read_json(text, file)
        raise


def _read_json(text: str, file: str) -> Station:
    from stellwerk.formats.common.json_records import json_document

    document = json_document(text, file)
    for known in FORMATS:
        if known.json_key and known.json_key in document.fields:
            return known.read(document)
    keys = listing((f"{known.json_key} ({known.name})" for known in FORMATS if known.json_key), "or")
    cause = f"this JSON file is in no known format, since it has no field {keys}"
    raise input_error("unsupported", cause, "give a file in one of those formats", document.location)


def _read_xml(text: str, file: str) -> Station:
    from stellwerk.formats.common.xml_elements import root_name, xml_document

    root = root_name(text)
    for known in FORMATS:
        if root.lower() in map(str.lower, known.xml_roots):
            return known.read(text, file)
    at = xml_document(text, file).location
    roots = listing((f"<{known.xml_roots[0]}>" for known in FORMATS if known.xml_roots), "or")
    cause = f"this XML file is in no known format, since its root element is <{root}> and not {roots}"
    raise input_error("unsupported", cause, "give a file in one of those formats", at)


def _within_limits(station: Station) -> Station:
    if len(station.levers) > MAX_LEVERS:
        raise too_large("the frame", f"{MAX_LEVERS:,} levers", station.levers[MAX_LEVERS].location)
    return station
