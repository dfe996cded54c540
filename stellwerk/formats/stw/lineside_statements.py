"""The statements about what stands beside the track, and about what is taken on trust there."""

from collections.abc import Callable, Iterable

from lark import Token, Tree

from stellwerk.formats.common.name_errors import declared_twice, unknown
from stellwerk.formats.stw.figure_statements import FigureStatements
from stellwerk.formats.stw.hump_statements import read_hump
from stellwerk.formats.stw.syntax import Statement, parts, text_of
from stellwerk.formats.stw.track_statements import Link, TrackStatements, quantity
from stellwerk.formats.stw.train_statements import train_of
from stellwerk.model.diagnostics import Diagnostic, InputError, input_error
from stellwerk.model.humps import Hump
from stellwerk.model.layout import (
    Fouling,
    Layout,
    LevelCrossing,
    Overrun,
    Port,
    PressureRail,
    RollingStock,
    Section,
    Signal,
)
from stellwerk.model.station import StatedAssumption


class LinesideStatements:
    def __init__(self, track: TrackStatements, errors: list[Diagnostic]) -> None:
        self.trusts: list[StatedAssumption] = []
        self.hump: Hump | None = None
        self._figures = FigureStatements(track)
        self._track = track
        self._errors = errors
        self._signals: dict[str, Signal] = {}
        self._sections: list[Section] = []
        self._foulings: list[Fouling] = []
        self._rails: dict[str, PressureRail] = {}
        self._overruns: list[Overrun] = []
        self._coupled: list[tuple[str, ...]] = []
        self._level_crossings: dict[str, LevelCrossing] = {}
        self._stock = RollingStock()
        self._locks_points = True
        self._detects_points = False

    def read(self, statement: Statement) -> None:
        readers: dict[str, Callable[[Statement], None]] = {
            "signal": self._read_signal,
            "distant": self._read_distant,
            "circuit": self._read_circuit,
            "undetected": self._read_undetected,
            "fouling": self._read_fouling,
            "rail": self._read_rail,
            "overrun": self._read_overrun,
            "coupled": self._read_coupled,
            "level_crossing": self._read_level_crossing,
            "stock": self._read_stock,
            "unlocked": self._read_unlocked,
            "trust": self._read_trust,
            "train": self._figures.read_train,
            "figure": self._figures.read_figure,
            "span": self._figures.read_span,
            "leg_length": self._figures.read_leg_length,
            "hump": self._read_hump,
        }
        if not self._track.pieces:
            raise input_error(
                "no-layout",
                "this line is about track, and the file has none",
                "describe the track, or leave the line out",
                statement.at(),
            )
        readers[statement.tree.data](statement)

    def layout(self) -> Layout | None:
        track, sections = self._track, dict[str, Section]()
        for section in self._sections:
            if (first := sections.setdefault(section.name, section)) is not section:
                raise InputError([declared_twice(f"section {section.name}", section.location, first.location)])
        if not track.pieces:
            return None
        lineside = tuple(self._foulings), tuple(self._rails.values()), tuple(self._overruns), tuple(self._coupled)
        return Layout(
            track.pieces,
            track.ends,
            track.joints,
            self._signals,
            sections,
            *lineside,
            self._stock,
            locks_points=self._locks_points,
            detects_points=self._detects_points,
            level_crossings=self._level_crossings,
            figures=self._figures.figures({name for name, signal in self._signals.items() if signal.into}),
        )

    def _pieces(self, statement: Statement, tokens: Iterable[Token]) -> tuple[str, ...]:
        known, names = self._track.pieces, {text_of(token): token for token in tokens}
        if wrong := [unknown("track", name, known, statement.at(names[name])) for name in names if name not in known]:
            raise InputError(wrong)
        return tuple(names)

    def _port(self, statement: Statement, joint: Tree[Token]) -> Port:
        return self._track.port_into(*(Link.read(statement, link) for link in parts(joint)))

    def _add_signal(self, signal: Signal) -> None:
        if (first := self._signals.setdefault(signal.name, signal)) is not signal:
            self._errors.append(declared_twice(f"signal {signal.name}", signal.location, first.location))

    def _read_signal(self, statement: Statement) -> None:
        kind, name, joint, reads_to = parts(statement.tree)
        pieces = self._pieces(statement, parts(reads_to)) if reads_to else ()
        word = parts(kind)[0].lower().replace("signal", "main")
        self._add_signal(Signal(text_of(name), word, self._port(statement, joint), pieces, (), statement.at(name)))

    def _read_distant(self, statement: Statement) -> None:
        name, repeats = parts(statement.tree)
        self._add_signal(
            Signal(text_of(name), "distant", None, (), tuple(map(text_of, parts(repeats))), statement.at(name))
        )

    def _read_circuit(self, statement: Statement) -> None:
        name, length, pieces = parts(statement.tree)
        metres = quantity(statement, length) if length else None
        self._sections.append(
            Section(text_of(name), self._pieces(statement, parts(pieces)), True, metres, statement.at(name))
        )

    def _read_undetected(self, statement: Statement) -> None:
        pieces = self._pieces(statement, parts(parts(statement.tree)[0]))
        self._sections += [Section(piece, (piece,), False, None, statement.at()) for piece in pieces]

    def _read_fouling(self, statement: Statement) -> None:
        points, one, other = (self._pieces(statement, [token])[0] for token in parts(statement.tree))
        self._foulings.append(Fouling(points, (one, other), statement.at()))

    def _read_rail(self, statement: Statement) -> None:
        name, length, joint, *clauses = parts(statement.tree)
        releases, holds = (
            tuple(str(lever) for clause in clauses if clause.data == word for lever in parts(clause))
            for word in ("releases", "holds")
        )
        metres = quantity(statement, length) if length else None
        rail = PressureRail(text_of(name), self._port(statement, joint), metres, releases, holds, statement.at(name))
        if (first := self._rails.setdefault(rail.name, rail)) is not rail:
            self._errors.append(declared_twice(f"pressure rail {rail.name}", rail.location, first.location))

    def _read_level_crossing(self, statement: Statement) -> None:
        name, pieces = parts(statement.tree)
        crossing = LevelCrossing(text_of(name), self._pieces(statement, parts(pieces)), statement.at(name))
        if (first := self._level_crossings.setdefault(crossing.name, crossing)) is not crossing:
            self._errors.append(declared_twice(crossing.title, crossing.location, first.location))

    def _read_overrun(self, statement: Statement) -> None:
        signals, extent = parts(statement.tree)
        is_distance = extent.type == "QUANTITY"
        limit = "" if is_distance else self._pieces(statement, [extent])[0]
        distance = quantity(statement, extent) if is_distance else 0
        self._overruns += [Overrun(text_of(name), limit, distance, statement.at(name)) for name in parts(signals)]

    def _read_coupled(self, statement: Statement) -> None:
        self._coupled.append(pieces := self._pieces(statement, parts(statement.tree)))
        for piece in (self._track.pieces[name] for name in pieces):
            if not piece.positions:
                cause = f"{piece.title} cannot be moved"
                raise input_error(
                    "not-movable", cause, "couple points, slips and derailers", statement.at(), piece.location
                )

    def _read_stock(self, statement: Statement) -> None:
        if self._stock.location.line:
            raise InputError([declared_twice("trains", statement.at(), self._stock.location)])
        figures = {parts(figure)[0].lower(): parts(figure)[-1] for figure in parts(statement.tree)}
        if motion := [clause for clause in parts(statement.tree) if clause.data == "motion"]:
            self._figures.any_train = train_of(statement, "", motion)

        def figure(word: str, of: str) -> float | None:
            return quantity(statement, figures[word], of) if word in figures else None

        lengths = figure("axle", "length"), figure("wheelbase", "length")
        self._stock = RollingStock(*lengths, figure("slowest", "speed"), figure("fastest", "speed"), statement.at())

    def _read_hump(self, statement: Statement) -> None:
        if self.hump:
            raise InputError([declared_twice("the hump", statement.at(), self.hump.location)])
        self.hump = read_hump(statement)

    def _read_unlocked(self, statement: Statement) -> None:
        if parts(statement.tree)[-1].lower() == "detected":
            self._detects_points = True
        else:
            self._locks_points = False

    def _read_trust(self, statement: Statement) -> None:
        [what] = parts(statement.tree)
        pieces = self._pieces(statement, parts(parts(what)[0])) if parts(what) else ("",)
        self.trusts += [StatedAssumption(what.data.replace("_", "-"), piece, statement.at()) for piece in pieces]
