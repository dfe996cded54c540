"""The statement that makes a layout a hump, and what such a layout must satisfy."""

from collections.abc import Iterator

from lark import Token

from stellwerk.formats.common.name_errors import unknown
from stellwerk.formats.stw.measures import kind_of, measure
from stellwerk.formats.stw.syntax import Statement, parts, text_of
from stellwerk.formats.stw.train_statements import by_keyword, rotating_mass
from stellwerk.model.diagnostics import Diagnostic, Location, input_error
from stellwerk.model.humps import LARGEST_STORE, MOST_HUMP_PIECES, USUAL_STORE, Hump, Runner, roads_from
from stellwerk.model.layout import Layout, Port
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology

_MOST_WAGONS = 10_000


def read_hump(statement: Statement) -> Hump:
    crest, *clauses = parts(statement.tree)
    given = by_keyword(statement, clauses)

    def figure(word: str, kind: str) -> float | None:
        return measure(statement, given[word][-1], kind) if word in given else None

    def count(word: str, least: int, most: int) -> int | None:
        if word in given and not ((token := given[word][0]).isdigit() and least <= float(token) <= most):
            cause, remedy = f"{word} cannot be {token}", f"give a whole number from {least} to {most:,}"
            raise input_error("bad-quantity", cause, remedy, statement.at(token))
        return int(given[word][0]) if word in given else None

    return Hump(
        text_of(crest),
        count("store", 2, LARGEST_STORE) or USUAL_STORE,
        "thrown" in given,
        "hand" in given,
        figure("pushing", "speed"),
        figure("wagon", "length"),
        _runner(statement, given["bad"][-1]) if "bad" in given else None,
        _runner(statement, given["good"][-1]) if "good" in given else None,
        rotating_mass(statement, given["rotating"][-1]) if "rotating" in given else None,
        count("wagons", 1, _MOST_WAGONS),
        figure("engine", "length"),
        statement.at(crest),
    )


def _runner(statement: Statement, token: Token) -> Runner:
    kind = kind_of(statement, token, "acceleration", "share")
    return Runner(measure(statement, token, kind, zero=True), kind == "share")


def hump_errors(station: Station) -> Iterator[Diagnostic]:
    hump, layout = station.hump, station.layout
    if hump is None or layout is None:
        return
    entries = [name for name, end in layout.ends.items() if end.lets_in]
    if hump.crest not in entries:
        yield unknown("open end", hump.crest, entries, hump.location)
        return
    bad, good = hump.bad_runner, hump.good_runner
    if bad and good and bad.is_resistance == good.is_resistance and _rolling(bad) > _rolling(good):
        yield Diagnostic("bad-hump", "the bad runner rolls better than the good runner", "swap them", hump.location)
    if len(layout.pieces) > MOST_HUMP_PIECES:
        cause = f"the hump is over the limit of {MOST_HUMP_PIECES} pieces"
        yield Diagnostic("too-large", cause, "describe only its automatic points", hump.location)
        return
    for what, at in _foreign(station, layout):
        remedy = "describe the rest of the yard in a file of its own"
        yield Diagnostic("bad-hump", f"a hump cannot have {what}", remedy, at, (hump.location,))
    yield from _track_errors(hump, layout)


def _rolling(runner: Runner) -> float:
    return -runner.value if runner.is_resistance else runner.value


def _foreign(station: Station, layout: Layout) -> Iterator[tuple[str, Location]]:
    yield from (("signals", signal.location) for signal in layout.signals.values())
    yield from (("levers", lever.location) for lever in station.levers)
    yield from (("block fields", field.location) for field in station.fields)
    yield from (("pressure rails", rail.location) for rail in layout.rails)
    yield from (("fouling points", fouling.location) for fouling in layout.foulings)
    yield from (("level crossings", crossing.location) for crossing in layout.level_crossings.values())
    yield from (("coupled points", layout.pieces[pieces[0]].location) for pieces in layout.coupled)


def _track_errors(hump: Hump, layout: Layout) -> Iterator[Diagnostic]:
    topology, ports = Topology(layout), [layout.joints[Port(hump.crest)]]
    for port in ports:
        piece = layout.pieces.get(port.piece)
        if piece and piece.kind != "track" and (piece.kind, port.leg) != ("points", "toe"):
            cause = f"cuts from the hump come to {piece.title}, and not at the toe of plain points"
            yield Diagnostic("bad-hump", cause, "let the track only fan out from the crest", piece.location)
            return
        ports += map(topology.ahead, topology.entering[port])
    reached = {port.piece for port in ports}
    for piece in layout.pieces.values():
        section = layout.sections[topology.section_of[piece.name]]
        if piece.name not in reached:
            remedy = "describe it in a file of its own"
            yield Diagnostic("bad-hump", f"no cut from the hump can reach {piece.title}", remedy, piece.location)
        elif piece.positions and (not section.detected or section.pieces[1:]):
            cause = f"{piece.title} have no detector of their own"
            yield Diagnostic("bad-hump", cause, "make them a section by themselves", section.location)
        elif piece.tongue and piece.tongue > (section.length or piece.length or piece.tongue):
            cause = f"the tongue of {piece.title} is longer than their detector"
            yield Diagnostic("bad-hump", cause, "correct one of the two lengths", piece.location)
    roads = list(roads_from(topology, hump.crest))
    if not roads[1:]:
        yield Diagnostic("bad-hump", "the hump has no points", "add points and sorting tracks", hump.location)
    for road in (road for road in roads if road.path and road.path[-1].position):
        cause = f"points {road.track} lead straight to {layout.ends[road.end].title}"
        yield Diagnostic("bad-hump", cause, "lay a sorting track between them", layout.ends[road.end].location)
