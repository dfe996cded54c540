"""The statements that give speeds, gradients, curves, times and trains."""

from collections.abc import Iterator
from math import inf
from typing import cast

from lark import Token, Tree

from stellwerk.formats.common.name_errors import declared_twice, unknown
from stellwerk.formats.stw.measures import measure
from stellwerk.formats.stw.syntax import Statement, parts, text_of
from stellwerk.formats.stw.track_statements import Link, TrackStatements
from stellwerk.formats.stw.train_statements import add_train, by_keyword
from stellwerk.model.diagnostics import InputError, Location, input_error
from stellwerk.model.layout import Piece, Port
from stellwerk.model.motion.figures import AT_SIGNALS, Figures, Profile, Span, SpanKind, Stated
from stellwerk.model.motion.running_paths import TIGHTEST_CURVE
from stellwerk.model.motion.trains import Train
from stellwerk.model.wording import listing

_MEASURES = {"speed": "speed", "distance": "length", "time": "time", "timer": "time"}
_ROUNDING = 0.01


class FigureStatements:
    def __init__(self, track: TrackStatements) -> None:
        self.any_train: Train | None = None
        self._track = track
        self._trains: dict[str, Train] = {}
        self._stated: dict[tuple[str, str], Stated] = {}
        self._lengths: dict[Port, Stated] = {}
        self._spans: list[tuple[Port, Span, bool]] = []
        """Each with whether it is measured against its profile."""

    def read_train(self, statement: Statement) -> None:
        add_train(self._trains, statement)

    def read_figure(self, statement: Statement) -> None:
        words, value, signals = parts(statement.tree)
        name = " ".join(" ".join(parts(words)).lower().split())
        if signals and name not in AT_SIGNALS:
            cause = f"the {name} holds for the whole station"
            raise input_error("syntax", cause, "leave out the colon and the names", statement.at(signals))
        if not signals and name == "distant distance":
            cause, remedy = "the line names no signal", f"name the stop signals, as in: distant distance {value}: A B"
            raise input_error("syntax", cause, remedy, statement.at(value))
        kind = _MEASURES[name.split()[1]]
        for signal in parts(signals) if signals else [None]:
            stated = Stated(measure(statement, value, kind, zero=kind == "time"), statement.at(signal))
            self._state(name, text_of(signal) if signal else "", stated)

    def read_leg_length(self, statement: Statement) -> None:
        value, *links = parts(statement.tree)
        for link in (Link.read(statement, link) for link in links):
            if self._piece(link).kind == "track" or not link.leg:
                remedy = "name a leg, as in 1.toe; the length of a whole piece stands in its own line"
                raise input_error("syntax", f"{link.name} is not a leg of points", remedy, link.location)
            [port], stated = self._ports(link), Stated(measure(statement, value, "length", zero=True), link.location)
            if (first := self._lengths.setdefault(port, stated)) is not stated:
                raise InputError(
                    [declared_twice(f"the length of {link.name}.{link.leg}", link.location, first.location)]
                )

    def read_span(self, statement: Statement) -> None:
        word, token, *rest = parts(statement.tree)
        kind = cast(SpanKind, parts(word)[0].lower())
        value, links = _value(statement, kind, token), [Link.read(statement, x) for x in rest if x.data == "link"]
        given = by_keyword(statement, (clause for clause in rest if clause.data == "extent"))
        if not links and kind == "speed":
            self._state("speed", "", Stated(value, statement.at()))
            return
        if not links:
            remedy = f"name its track, as in: {kind} {token}: West" + ", towards A" * (kind == "gradient")
            raise input_error("syntax", f"the {kind} has no place", remedy, statement.at())
        if "one" in given and kind != "speed":
            raise input_error("syntax", "only a speed can hold one way", "leave out 'one way'", statement.at())
        if "towards" not in given and (kind == "gradient" or given):
            remedy = "add ', towards' and the name of a piece or an end that lies ahead"
            raise input_error("missing-figure", f"the {kind} has no direction", remedy, statement.at())
        start, end = _range(statement, given["from"], links) if "from" in given else (0.0, inf)
        span = Span(kind, value, start, end, int("one" in given), statement.at())
        goal = Link.read(statement, cast(Tree[Token], given["towards"][0])) if "towards" in given else None
        for link in links:
            ahead = self._legs_towards(self._piece(link), goal) if goal else None
            self._spans += [(port, span, ahead is not None and port.leg not in ahead) for port in self._ports(link)]

    def figures(self, stop_signals: set[str]) -> Figures:
        if wrong := [
            unknown("stop signal", signal, stop_signals, stated.location)
            for (_, signal), stated in self._stated.items()
            if signal and signal not in stop_signals
        ]:
            raise InputError(wrong)
        spans: dict[Port, list[Span]] = {port: [] for port in self._lengths}
        for port, span, is_against in self._spans:
            length, own = self._length(port, span), spans.setdefault(port, [])
            own += Profile(length, (span,)).turned().spans if is_against else (span,)
        for port, own in spans.items():
            _refuse_overlapping(port, own)
        profiles: dict[tuple[str, str], Profile] = {
            port: Profile(self._lengths[port].value if port in self._lengths else None, tuple(own))
            for port, own in spans.items()
        }
        return Figures(profiles, self._stated, tuple(self._trains.values()), self.any_train)

    def _state(self, figure: str, signal: str, stated: Stated) -> None:
        if (first := self._stated.setdefault((figure, signal), stated)) is not stated:
            what = f"the {figure}" + f" at {signal}" * bool(signal)
            raise InputError([declared_twice(what, stated.location, first.location)])

    def _piece(self, link: Link) -> Piece:
        if link.name not in self._track.pieces:
            raise InputError([unknown("track", link.name, self._track.pieces, link.location)])
        return self._track.pieces[link.name]

    def _ports(self, link: Link) -> list[Port]:
        """Those under which the profiles of the piece, or of that leg, are kept."""
        piece = self._piece(link)
        ports = [port for leg in piece.legs if link.fits(port := Port(piece.name, leg))]
        if not ports:
            remedy = "write the name alone" if piece.kind == "track" else f"write {listing(piece.legs, 'or')}"
            raise input_error("no-such-leg", f"{piece.title} has no leg {link.leg}", remedy, link.location)
        return [Port(piece.name, "b")] if piece.kind == "track" else ports[:1] if link.leg else ports

    def _length(self, port: Port, span: Span) -> float | None:
        piece = self._track.pieces[port.piece]
        length = piece.length if piece.kind == "track" else self._lengths[port].value if port in self._lengths else None
        if span.end < inf and (length is None or span.end > length + _ROUNDING):
            place = piece.title if piece.kind == "track" else f"the leg {port.piece}.{port.leg}"
            cause = f"{place} has no length" if length is None else f"{place} is only {length:g} m long"
            remedy = "correct its length, or leave out 'from' and 'to'"
            raise input_error("off-track", cause, remedy, span.location, piece.location)
        return length

    def _legs_towards(self, piece: Piece, goal: Link) -> set[str]:
        """The legs on that side of the piece from which a train comes soonest to the goal."""
        if goal.name not in self._track.pieces and goal.name not in self._track.ends:
            raise InputError([unknown("track", goal.name, [*self._track.pieces, *self._track.ends], goal.location)])
        if goal.name == piece.name:
            nearest = [leg for leg in piece.legs if goal.fits(Port(piece.name, leg))]
        else:
            steps = {leg: next(self._steps_to(Port(piece.name, leg), goal), inf) for leg in piece.legs}
            nearest = [leg for leg in steps if steps[leg] == min(steps.values()) < inf]
        behind = {other for way in piece.ways for leg, other in (way[:2], way[1::-1]) if leg in nearest}
        if not nearest or behind.intersection(nearest):
            cause = f"it is not clear which way {goal.name} lies from {piece.title}"
            remedy = f"name a piece next to it, or its own leg, as in {piece.name}.{piece.legs[-1]}"
            raise input_error("ambiguous-joint", cause, remedy, goal.location, piece.location)
        ahead = {other for way in piece.ways for leg, other in (way[:2], way[1::-1]) if leg in behind}
        # The other road of a crossing runs the same way as this one.
        twins = {"a": "c", "c": "a", "b": "d", "d": "b"} if piece.legs == tuple("abcd") else {}
        return ahead | {twins[leg] for leg in ahead if leg in twins and twins[leg] not in behind}

    def _steps_to(self, exit_: Port, goal: Link) -> Iterator[float]:
        joints, pieces = self._track.joints, self._track.pieces
        steps = {joints[exit_]: 0}
        for port in (waiting := list(steps)):
            if port.piece == goal.name and (goal.fits(port) or steps[port]):
                yield steps[port]
            ways = pieces[port.piece].ways if port.piece in pieces else ()
            for leg in (other for way in ways for one, other in (way[:2], way[1::-1]) if one == port.leg):
                if (onward := joints[Port(port.piece, leg)]) not in steps:
                    steps[onward] = steps[port] + 1
                    waiting.append(onward)


def _value(statement: Statement, kind: SpanKind, token: Token) -> float:
    if kind == "gradient":
        return measure(statement, token, "share", signed=True)
    value = measure(statement, token, "speed" if kind == "speed" else "length")
    if kind == "curve" and value <= TIGHTEST_CURVE:
        cause = f"the resistance of a curve of {token} is not known"
        raise input_error("bad-quantity", cause, f"give a radius above {TIGHTEST_CURVE:g} m", statement.at(token))
    return value


def _range(statement: Statement, tokens: list[Token], links: list[Link]) -> tuple[float, float]:
    start, end = (measure(statement, token, "length", zero=True) for token in tokens[::2])
    if start >= end:
        raise input_error("bad-quantity", "the range is empty", "give the lower figure first", statement.at(tokens[0]))
    if links[1:]:
        raise input_error("syntax", "a range lies on one piece", "write a line for each", links[1].location)
    return start, end


def _refuse_overlapping(port: Port, spans: list[Span]) -> None:
    """Of two speeds the lower holds, but a place has only one gradient and one curve."""
    last: dict[str, tuple[float, Location]] = {}
    for span in sorted((span for span in spans if span.kind != "speed"), key=lambda span: span.start):
        end, place = last.get(span.kind, (0.0, span.location))
        if span.start < end - _ROUNDING:
            raise InputError([declared_twice(f"the {span.kind} of {port.piece}", span.location, place)])
        last[span.kind] = span.end, span.location
