"""Reads a station file: the `.stw` language."""

from collections.abc import Callable
from pathlib import PurePath

from stellwerk.model.levers import Group
from stellwerk.model.source import Diagnostic, InputError, Location, input_error
from stellwerk.model.station import Station
from stellwerk.readers.files import too_large
from stellwerk.readers.frame_notes import FrameNotes, parts
from stellwerk.readers.syntax import Statement, statements, text_of

FORMAT = 1
MAX_CHARACTERS = 4_000_000


def read_notes(text: str, file: str) -> Station:
    if len(text) > MAX_CHARACTERS:
        raise too_large("the station file", f"{MAX_CHARACTERS:,} characters", Location(file))
    errors: list[Diagnostic] = []
    titles = [PurePath(file).stem]
    frame = FrameNotes(errors)
    readers: dict[str, Callable[[Statement], None]] = {
        "title": lambda statement: titles.append(text_of(parts(statement.tree)[0])),
        "format": _check_format,
        "groups": frame.read_groups,
        "levers": frame.read_levers,
        "movement": frame.read_movement,
        "claims": frame.read_claims,
    }
    for statement in statements(text, file, errors):
        try:
            readers[statement.tree.data](statement)
        except InputError as error:
            if statement.tree.data == "format":
                raise
            errors += error.diagnostics
    levers = frame.levers()
    if errors:
        raise InputError(errors)
    if not levers:
        remedy = "write its locking, such as 2-4-, 3-4+"
        raise input_error("empty", "the file describes no station", remedy, Location(file, 1, 1))
    return Station(
        name=titles[-1],
        file=file,
        levers=levers,
        locks=tuple(frame.locks),
        movements=tuple(frame.movements.values()),
        claims=tuple(frame.claims),
        findings=tuple(frame.doubts()),
    )


def read_group(text: str, station: Station) -> Group:
    """One group, given as an argument, about the levers of the station."""
    errors: list[Diagnostic] = []
    frame = FrameNotes(errors)
    frame.declared = {lever.name: lever for lever in station.levers}
    for statement in statements(text, "<group>", errors):
        if statement.tree.data == "groups":
            frame.read_groups(statement)
    frame.levers()
    if errors:
        raise InputError(errors)
    if len(frame.locks) != 1:
        raise input_error(
            "syntax", "this is not one group", "write one, such as 1-4±", Location("<group>", 1, 1, text=text)
        )
    return frame.locks[0].group


def _check_format(statement: Statement) -> None:
    if (version := parts(statement.tree)[0]) != str(FORMAT):
        cause = f"the file is in format {version}, and this stellwerk reads format {FORMAT}"
        raise input_error("format", cause, "install a newer stellwerk", statement.at(version))
