"""OSRD's RailJSON infrastructure."""

from math import cos, radians

from stellwerk.formats.common.import_log import CONFLICTS, NO_OVERRUN, SECTIONS, ImportLog
from stellwerk.formats.common.json_records import Record, by_id, coordinates
from stellwerk.formats.railjson.figures import add_figures
from stellwerk.formats.railjson.route_rows import DOWN, UP, Rows
from stellwerk.formats.railjson.switch_types import add_switches
from stellwerk.formats.track_graph.coverage import check_coverage
from stellwerk.formats.track_graph.network import Edge, Network, TracksideItem
from stellwerk.formats.track_graph.sectioning import divide_into_sections
from stellwerk.model.diagnostics import Diagnostic, InputError, gathered
from stellwerk.model.station import Station

_READ = (
    "track_sections",
    "switches",
    "extended_switch_types",
    "switch_types",
    "track_section_links",
    "routes",
    "speed_sections",
)
_MARKS = ("buffer_stops", "detectors", "signals")
_HAIR = 0.001


def read_railjson(document: Record) -> Station:
    account = ImportLog(document.location.file, CONFLICTS, SECTIONS, NO_OVERRUN)
    network, errors = Network(), list[Diagnostic]()
    _add_tracks(network, document)
    fixed = add_switches(network, document, errors)
    for key in _MARKS:
        for name, record in by_id(document.records(key), key.replace("_", " ").removesuffix("s")).items():
            with gathered(errors):
                _add_mark(network, account, key, name, record)
    if errors:
        raise InputError(errors)
    add_figures(network, document, account)
    for key, value in document.fields.items():
        for item in value if isinstance(value, list) and key not in (*_READ, *_MARKS) else ():
            if isinstance(item, Record):
                account.skip(key.replace("_", " "), str(item.fields.get("id", "?")), item.location)
    laid = divide_into_sections(network, account, fills_gaps=False)
    for end in (end for end in laid.layout.ends.values() if end.is_bare):
        message = f"the track breaks off without a buffer stop at {end.name}; no train enters or leaves there"
        account.warn("no-buffer-stop", (end.name,), message, end.location)
    rows = Rows(laid, account, fixed).read(document.records("routes"))
    check_coverage(laid, rows, account)
    return account.station(laid.layout, rows)


def _add_tracks(network: Network, document: Record) -> None:
    squeeze = 0.0
    for record in document.records("track_sections"):
        line = [point for pair in record.record("geo").items("coordinates") if (point := coordinates(pair))]
        squeeze = squeeze or (line and max(abs(cos(radians(line[0][1]))), 0.1)) or 0.0
        line = [(x * squeeze, -y) for x, y in line]
        network.add_edge(name := record.text("id"), Edge(name, record.number("length"), record.location, line))


def _add_mark(network: Network, account: ImportLog, key: str, name: str, record: Record) -> None:
    track, position, at = record.text("track"), record.number("position"), record.location
    if key == "buffer_stops":
        network.add_mark(track, TracksideItem("buffer stop", name, position, at))
        return
    edge = network.edge(track, at)
    # A route may run from a buffer stop to a detector that is level with it, so there must be track between them.
    if any(mark.kind == "buffer stop" and mark.position == position for mark in edge.marks[:4]):
        position += min(_HAIR, edge.length / 4) * (1 if position * 2 < edge.length else -1)
    if key == "detectors":
        network.add_mark(track, TracksideItem("detector", name, position, at))
    elif any(str(s.record("settings").fields.get("Nf")).lower() == "true" for s in record.records("logical_signals")):
        network.add_mark(
            track, TracksideItem("signal", name, position, at, record.choice("direction", (UP, DOWN)) == UP)
        )
    elif not record.records("logical_signals"):
        account.skip_signal("signals that have no logical signal", name, at)
    else:
        account.skip("signals at which no route ends", name, at)
