"""A station as a `.stw` file that reads back the same."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from stellwerk.formats.common.units import spelled
from stellwerk.formats.common.writing import Converted, RouteGenerator, layout_of
from stellwerk.formats.stw.block_writer import apparatus_lines, field_line
from stellwerk.formats.stw.figure_writer import figure_lines, hump_clauses, train_clauses
from stellwerk.formats.stw.logic_writer import logic_paragraphs
from stellwerk.formats.stw.quoting import leg_name, name, quoted
from stellwerk.formats.stw.reader import FORMAT, read_stw
from stellwerk.model.diagnostics import input_error
from stellwerk.model.layout import TWO_POSITIONS, WAYS, End, Layout, Piece, Port
from stellwerk.model.levers import Lever
from stellwerk.model.route_rows import Route, Setting, Waiver
from stellwerk.model.station import Claim, Station

_TRUSTS = {"signalman-waits": "signalman waits", "office-waits": "office waits", "short-overruns": "short overruns"}
_WIDTH = 110


def as_stw(station: Station) -> str:
    layout = station.layout
    track = _LayoutWriter(layout, detected=not station.is_mechanical) if layout else None
    paragraphs = [
        [f"format {_format_needed(station)}", f"station {quoted(station.name)}"],
        *(track.paragraphs() if track else ()),
        figure_lines(layout) if layout else (),
        [f"hump {name(station.hump.crest)}: {', '.join(hump_clauses(station.hump))}"] if station.hump else (),
        map(_lever, station.levers),
        (
            ", ".join(map(str, same))
            for _, same in groupby((lock.group for lock in station.locks), lambda g: g.levers[0])
        ),
        map(str, station.sequential_locks),
        (f"route {name(m.name)}: {' '.join(map(''.join, m.group.positions))}" for m in station.movements),
        map(_row, station.routes),
        *(logic_paragraphs(station.logic) if station.logic else ()),
        *map(apparatus_lines, station.apparatus),
        (field_line(field, map(track.joint, field.rails) if track else ()) for field in station.fields),
        (f"assume {_TRUSTS.get(t.name) or f'signalman sees {name(t.piece)} clear'}" for t in station.trusts),
        (f"assume {quoted(rule.name)}: {quoted(rule.text)}" for rule in station.rules),
        ["require flank"] * station.requires_flank,
        (f"not checked {quoted(item.name)}: {quoted(item.text)}" for item in station.not_checked),
        (f"fault {quoted(f.code)}: {quoted(f.message)}" for f in station.findings if f.severity == "error"),
        map(_claim, station.claims),
    ]
    return "\n\n".join(filter(None, map("\n".join, paragraphs))) + "\n"


def _format_needed(station: Station) -> int:
    """A station that uses nothing of format 2 is written so that release 1 can open it."""
    layout = station.layout
    stops = {name for name, signal in layout.signals.items() if signal.into} if layout else set()
    uses = (
        station.logic or station.sequential_locks or station.requires_flank or station.not_checked,
        station.bolt_levers() or station.gate_levers(),
        station.hump or (layout and (layout.figures.any_train or any(figure_lines(layout)))),
        any(row.figures or (layout and layout.ends.keys() & set(row.approach or ())) for row in station.routes),
        layout and (layout.level_crossings or layout.detects_points or any(end.only for end in layout.ends.values())),
        any(row.move_class or row.occupied or row.swinging or row.waivers for row in station.routes),
        any(lever.move_class or lever.waivers for lever in station.levers),
        any(len(stops.intersection(lever.works)) > 1 for lever in station.signal_levers().values()),
    )
    return FORMAT if any(uses) else 1


def _waivers(waivers: Iterable[Waiver]) -> list[str]:
    return [f"waive flank {name(protection)}: {quoted(reason)}" for protection, reason in waivers]


def _names(names: Iterable[str]) -> str:
    return " ".join(map(name, names))


def _number(value: float, unit: str) -> str:
    return f"{max(value, 1e-6):.6f}".rstrip("0").rstrip(".") + f" {unit}"


def _length(metres: float | None) -> str:
    return f" {_number(metres, 'm')}" if metres else ""


def _lever(lever: Lever) -> str:
    head = " ".join(filter(None, ("lever", lever.name, lever.kind, lever.description and quoted(lever.description))))
    clauses = [
        lever.works and f"{'frees' if lever.kind == 'route' else 'works'} {_names(lever.works)}",
        lever.needs_office_release and "released by office",
        lever.replaced_by_train and "replaced by train",
        {"possible": "may be trailed", "jams": "jams when trailed"}.get(lever.trailing),
        lever.starts_reversed and "starts reversed",
        lever.move_class and f"class {lever.move_class}",
        *_waivers(lever.waivers),
    ]
    return ", ".join([head, *(clause for clause in clauses if isinstance(clause, str) and clause)])


def _claim(claim: Claim) -> str:
    terms = [str(claim.group)] * bool(claim.group) + [f"{f.noun} {name(f.name)} {f.state}" for f in claim.facts]
    return f"{'possible' if claim.possible else 'never'} {' and '.join(terms)}"


def _row(route: Route) -> str:
    def settings(listed: Iterable[Setting]) -> str:
        return "  ".join(
            _names(setting) if setting[1] not in ("normal", "reverse") else f"{name(setting[0])} {setting[1]}"
            for setting in listed
        )

    on_its_own = route.release_points is None or set(route.release_points) >= set(route.sections)
    clauses = {
        "class": route.move_class,
        "points": settings(route.points),
        "clear": _names(route.sections),
        "occupied": _names(route.occupied),
        "overlap": _names(route.overlap),
        "overlap points": settings(route.overlap_points),
        "swinging": _names(route.swinging),
        "flank points": settings(route.flank_points),
        "flank signals": _names(route.flank_signals),
        "approach": "" if route.approach is None else _names(route.approach) or "none",
        **{word: spelled(value, "km/h" if word == "speed" else "s") for word, value in route.figures.items()},
        "release": "" if on_its_own else f"after {_names(route.release_points)}" if route.release_points else "whole",
        "conflicts": "" if route.conflicts is None else _names(route.conflicts) or "none",
    }
    lines = [f"route {name(route.name)}: from {name(route.entry)} to {name(route.exit)}"]
    for clause in (*(f"{word} {value}" for word, value in clauses.items() if value), *_waivers(route.waivers)):
        if len(lines[-1]) + len(clause) < _WIDTH:
            lines[-1] += f", {clause}"
        else:
            lines.append(f"  {clause}")
    return ",\n".join(lines)


def _end_kind(end: End) -> str:
    return "open end" if end.is_open else "bare end" if end.is_bare else "buffer stop"


def _is_standard(piece: Piece) -> bool:
    return piece.ways == WAYS.get(piece.kind) and piece.positions in ((), TWO_POSITIONS)


class _LayoutWriter:
    def __init__(self, layout: Layout, detected: bool) -> None:
        self._layout = layout
        self._detected = detected
        self._meetings = Counter((port.piece, other.piece) for port, other in layout.joints.items())

    def paragraphs(self) -> Iterator[Iterable[str]]:
        layout = self._layout
        tracks = {key: piece for key, piece in layout.pieces.items() if piece.kind == "track" and _is_standard(piece)}
        yield (f"track {name(key)}{_length(piece.length)}" for key, piece in tracks.items())
        yield (self._piece(piece) for key, piece in layout.pieces.items() if key not in tracks)
        joins = [
            port for port, other in layout.joints.items() if port < other and tracks.keys() >= {port.piece, other.piece}
        ]
        yield [f"join {self.joint(port)}" for port in sorted(joins)] + [
            f"{_end_kind(end)} {name(key)}: {self._beyond(Port(key))}" + f", {end.only} only" * bool(end.only)
            for key, end in layout.ends.items()
        ]
        yield self._signals()
        yield self._apparatus()

    def _link(self, port: Port) -> str:
        """With its leg, where the name alone would not tell which joint is meant."""
        is_ambiguous = port.leg and self._meetings[port.piece, self._layout.joints[port].piece] > 1
        return f"{name(port.piece)}.{leg_name(port.leg)}" if is_ambiguous else name(port.piece)

    def _beyond(self, port: Port) -> str:
        return self._link(self._layout.joints[port])

    def joint(self, into: Port) -> str:
        return f"{self._beyond(into)} to {self._link(into)}"

    def _piece(self, piece: Piece) -> str:
        to = {leg: self._beyond(Port(piece.name, leg)) for leg in piece.legs}
        kind = piece.kind if _is_standard(piece) else "switch"
        if kind == "switch":
            clauses = [f"leg {name(leg)} to {neighbour}" for leg, neighbour in to.items()]
            for position in (*piece.positions, ""):
                ways = " and ".join(f"{name(a)} to {name(b)}" for a, b, at in piece.ways if at == position)
                if position or ways:
                    clauses.append(
                        (f"position {name(position)}" if position else "always") + f" joins {ways}" * bool(ways)
                    )
        elif kind == "points":
            clauses = [f"{leg} {neighbour}" for leg, neighbour in to.items()]
        else:
            clauses = [f"{to[one]} to {to[other]}" for one, other in ("ab", "cd") if one in to]
        sizes = (("length", piece.length, "m"), ("tongue", piece.tongue, "m"), ("throw", piece.throw_time, "s"))
        clauses += [f"{word} {_number(value, unit)}" for word, value, unit in sizes if value]
        return f"{kind} {name(piece.name)}: {', '.join(clauses)}"

    def _signals(self) -> Iterator[str]:
        for key, signal in self._layout.signals.items():
            if signal.into is None:
                yield f"distant signal {name(key)}: for {_names(signal.repeats)}"
            else:
                reads_to = f", for {_names(signal.reads_to)}" if signal.reads_to else ""
                kind = f"{signal.kind} " if signal.kind in ("shunt", "marker") else ""
                yield f"{kind}signal {name(key)}: {self.joint(signal.into)}{reads_to}"
        for overrun in self._layout.overruns:
            extent = f"into {name(overrun.limit)}" if overrun.limit else _number(overrun.distance, "m")
            yield f"overrun {name(overrun.signal)}: {extent}"

    def _apparatus(self) -> Iterator[str]:
        layout, stock = self._layout, self._layout.stock
        for key, section in layout.sections.items():
            if not section.detected and self._detected:
                yield f"undetected {_names(section.pieces)}"
            elif section.detected and (section.pieces != (key,) or section.length or not self._detected):
                yield f"track circuit {name(key)}{_length(section.length)}: {_names(section.pieces)}"
        yield from (f"fouling point {name(f.points)}: {_names(f.pieces)}" for f in layout.foulings)
        yield from (f"level crossing {name(c.name)}: on {_names(c.pieces)}" for c in layout.level_crossings.values())
        yield from (f"coupled {_names(pieces)}" for pieces in layout.coupled)
        if not layout.locks_points:
            yield "interlocking: points unlocked"
        if layout.detects_points:
            yield "interlocking: points detected"
        for rail in layout.rails:
            wiring = [
                f", {word} {' '.join(levers)}"
                for word, levers in (("releases", rail.releases), ("holds", rail.holds))
                if levers
            ]
            yield f"pressure rail {name(rail.name)}{_length(rail.length)}: {self.joint(rail.port)}{''.join(wiring)}"
        figures = {
            "axle spacing": stock.axle_spacing,
            "wheelbase": stock.wheelbase,
            "slowest": stock.slowest,
            "fastest": stock.fastest,
        }
        given = [
            f"{word} {_number(value, 'm/s' if word.endswith('est') else 'm')}"
            for word, value in figures.items()
            if value
        ]
        given += train_clauses(layout.figures.any_train) if layout.figures.any_train else ()
        if given:
            yield f"trains: {', '.join(given)}"


def write_stw(station: Station, _: RouteGenerator) -> Converted:
    if station.routes:
        layout_of(station)
    text = as_stw(station)
    again = read_stw(text, station.file)
    # Anything that bears on the verdict must come back.
    faults = [finding for finding in station.findings if finding.severity == "error"]
    if faults and not any(finding.severity == "error" for finding in again.findings):
        cause = f"a .stw file cannot hold this fault, and would pass without it: {faults[0].message}"
        raise input_error("not-convertible", cause, "mend it first", faults[0].location)
    return Converted(text, [finding.message for finding in station.findings if finding.code == "skipped"])
