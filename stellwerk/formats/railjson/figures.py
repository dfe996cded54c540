"""RailJSON's slopes, curves and speed sections."""

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.json_records import Record
from stellwerk.formats.railjson.route_rows import DOWN, UP
from stellwerk.formats.track_graph.edge_figures import figure_of, spans_of
from stellwerk.formats.track_graph.network import Network
from stellwerk.model.motion.figures import SpanKind

_ALONG_A_TRACK: dict[str, tuple[SpanKind, str]] = {"slopes": ("gradient", "gradient"), "curves": ("curve", "radius")}
_DIRECTIONS = {"BOTH": 0, UP: 1, DOWN: -1}


def add_figures(network: Network, document: Record, account: ImportLog) -> None:
    for track in document.records("track_sections"):
        for key, (kind, field) in (each for each in _ALONG_A_TRACK.items() if track.fields.get(each[0])):
            with figure_of(account, f"{key} of {track.text('id')}", track.location):
                for item in track.records(key):
                    value, begin, end = map(item.number, (field, "begin", "end"))
                    network.edges[track.text("id")].spans += spans_of(kind, value, begin, end, track.location)
    sections = document.fields.get("speed_sections")
    for section in (item for item in (sections if isinstance(sections, list) else ()) if isinstance(item, Record)):
        name, at = str(section.fields.get("id", "?")), section.location
        if section.fields.get("on_routes"):
            account.skip("speed sections that hold only on some routes", name, at)
            continue
        if section.fields.get("speed_limit_by_tag"):
            account.skip("speed limits for one kind of train", name, at)
        with figure_of(account, name, at):
            for part in section.records("track_ranges") if section.fields.get("speed_limit") is not None else ():
                direction = _DIRECTIONS[part.choice("applicable_directions", _DIRECTIONS)]
                spans = spans_of(
                    "speed", section.number("speed_limit"), part.number("begin"), part.number("end"), at, direction
                )
                network.edge(part.text("track"), at).spans += spans
