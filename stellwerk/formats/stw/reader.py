"""Reads a station file: the `.stw` language."""

from collections.abc import Callable
from pathlib import PurePath

from stellwerk.formats.common.input_files import too_large
from stellwerk.formats.common.lever_checks import clause_errors
from stellwerk.formats.common.station_checks import consistent
from stellwerk.formats.stw import logic_statements
from stellwerk.formats.stw.apparatus_statements import ApparatusStatements
from stellwerk.formats.stw.field_statements import block_errors, read_field
from stellwerk.formats.stw.frame_statements import FrameStatements
from stellwerk.formats.stw.hump_statements import hump_errors
from stellwerk.formats.stw.lineside_statements import LinesideStatements
from stellwerk.formats.stw.route_statements import RouteStatements
from stellwerk.formats.stw.syntax import Statement, parts, statements, text_of
from stellwerk.formats.stw.track_statements import TrackStatements
from stellwerk.model.diagnostics import Diagnostic, Finding, InputError, Location, gathered, input_error
from stellwerk.model.levers import Group
from stellwerk.model.station import NotChecked, Rule, Station

FORMAT = 2
"""Format 2 only adds statements, so a file in format 1 is read as it stands."""
MAX_CHARACTERS = 4_000_000

_Readers = dict[str, Callable[[Statement], None]]


def read_stw(text: str, file: str) -> Station:
    if len(text) > MAX_CHARACTERS:
        raise too_large("the station file", f"{MAX_CHARACTERS:,} characters", Location(file))
    errors: list[Diagnostic] = []
    titles = [PurePath(file).stem]
    rules: list[Rule] = []
    faults: list[Finding] = []
    not_checked: list[NotChecked] = []
    flank_required: list[Statement] = []
    frame, track = FrameStatements(errors), TrackStatements(errors)
    lineside, rows = LinesideStatements(track, errors), RouteStatements()
    block, fields = ApparatusStatements(errors), []
    # What stands beside the track is read last, once the track is known to be whole.
    first: _Readers = {
        "title": lambda statement: titles.append(text_of(parts(statement.tree)[0])),
        "groups": frame.read_groups,
        "levers": frame.read_levers,
        "movement": frame.read_movement,
        "claims": frame.read_claims,
        "tracks": track.read_tracks,
        "points": track.read_points,
        "crossing": track.read_crossing,
        "derailer": track.read_derailer,
        "switch": track.read_switch,
        "rule": lambda statement: rules.append(Rule(*map(text_of, parts(statement.tree)))),
        "fault": lambda statement: faults.append(_fault(statement)),
        "not_checked": lambda statement: not_checked.append(NotChecked(*map(text_of, parts(statement.tree)))),
        "require_flank": flank_required.append,
        "sequential": frame.read_sequential,
        "end": track.read_end,
        "join": track.read_join,
        "row": rows.read_row,
        "apparatus": block.read_apparatus,
        "key": block.read_key,
        "knob": block.read_knob,
    }
    logic = logic_statements.LogicStatements(file, errors)
    first |= dict.fromkeys(logic_statements.KINDS, logic.read)
    later = []
    for statement in statements(text, file, errors):
        if statement.tree.data == "format":
            _check_format(statement)
        elif statement.tree.data in first:
            with gathered(errors):
                first[statement.tree.data](statement)
        else:
            later.append(statement)
    apparatus, frame.knobs = block.apparatus(), block.knobs
    is_whole = not errors
    levers = frame.levers()
    if is_whole:
        known = len(errors)
        with gathered(errors):
            track.connect()
        for statement in later if len(errors) == known else ():
            with gathered(errors):
                if statement.tree.data == "field":
                    fields.append(read_field(statement, track))
                else:
                    lineside.read(statement)
    if errors:
        raise InputError(errors)
    if not levers and not track.pieces and not apparatus and logic.first_line is None:
        remedy = "write its locking, such as 2-4-, 3-4+, or lay its track"
        raise input_error("empty", "the file describes no station", remedy, Location(file, 1, 1))
    station = Station(
        name=titles[-1],
        file=file,
        levers=levers,
        locks=tuple(frame.locks),
        movements=tuple(frame.movements.values()),
        claims=tuple(frame.claims),
        layout=lineside.layout(),
        routes=rows.routes(),
        trusts=tuple(lineside.trusts),
        rules=tuple(rules),
        findings=(*faults, *frame.doubts()),
        apparatus=apparatus,
        fields=tuple(fields),
        sequential_locks=tuple(frame.sequential_locks),
        requires_flank=bool(flank_required),
        not_checked=tuple(not_checked),
        hump=lineside.hump,
    )
    if flank_required and not track.pieces:
        remedy = "describe the track, or leave the line out"
        raise input_error(
            "no-layout", "this line is about track, and the file has none", remedy, flank_required[0].at()
        )
    if errors := [*block_errors(station), *clause_errors(station)]:
        raise InputError(errors)
    station = consistent(station)
    if errors := list(hump_errors(station)):
        raise InputError(errors)
    return logic.onto(station)


def read_group(text: str, station: Station) -> Group:
    """One group, given as an argument, about the levers of the station."""
    errors: list[Diagnostic] = []
    frame = FrameStatements(errors)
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


def _fault(statement: Statement) -> Finding:
    code, message = map(text_of, parts(statement.tree))
    return Finding(code, "error", (), message, statement.at())


def _check_format(statement: Statement) -> None:
    if (version := parts(statement.tree)[0]) not in map(str, range(1, FORMAT + 1)):
        cause = f"the file is in format {version}, and this stellwerk reads formats 1 to {FORMAT}"
        raise input_error("format", cause, "install a newer stellwerk", statement.at(version))
