"""The `wire` statements, which tie the names in the logic to sections, points, signals, levers and crossings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from lark import Token

from stellwerk.formats.common.name_errors import declared_twice, unknown
from stellwerk.formats.stw.syntax import Statement, parts, text_of
from stellwerk.model.diagnostics import NOWHERE, Diagnostic, Finding, InputError, Location, gathered, input_error
from stellwerk.model.layout import TWO_POSITIONS
from stellwerk.model.relay_logic import (
    Contact,
    CrossingWiring,
    LeverWiring,
    PointsWiring,
    RelayLogic,
    SectionWiring,
    SignalWiring,
    TrainStop,
)
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology
from stellwerk.model.wording import counted, listing

_ANY_NUMBER = -1
_ROLES = {
    "section": {"clear": 1, "occupied": 1},
    "points": {
        "call normal": 1,
        "call reverse": 1,
        "detect normal": 1,
        "detect reverse": 1,
        "free": 1,
        "keys": 2,
        "hand key": 0,
    },
    "signal": {
        "clear": 1,
        "call-on": 1,
        "on sight": 0,
        "automatic": 0,
        "fleeting": _ANY_NUMBER,
        "cancel": _ANY_NUMBER,
        "train stop": 3,
    },
    "lever": {"reversed": 1, "free": 1},
    "level crossing": {"closed": 1},
}
"""For each noun, how many relays each of its ties names."""


@dataclass(slots=True)
class _Ties:
    noun: str
    name: str
    location: Location
    of: dict[str, list[Contact]] = field(default_factory=dict)

    def one(self, role: str) -> Contact | None:
        return next(iter(self.of.get(role, ())), None)

    def needed(self, role: str, or_opposite_of: str = "") -> Contact:
        if other := self.one(or_opposite_of):
            other = replace(other, is_front=not other.is_front)
        if not (contact := self.one(role) or other):
            cause = f"the wiring of {self.noun} {self.name} has no '{role}'"
            raise input_error("wiring", cause, f"add '{role}' and a relay's name", self.location)
        return contact

    def names(self, role: str) -> tuple[str, ...]:
        for contact in (contact for contact in self.of.get(role, ()) if not contact.is_front):
            raise input_error("wiring", f"'{role}' takes no back contact", "take out the '!'", contact.location)
        return tuple(contact.relay for contact in self.of.get(role, ()))


def wired_logic(station: Station, logic: RelayLogic, wires: Sequence[Statement], findings: list[Finding]) -> RelayLogic:
    assert station.layout
    layout, drives = station.layout, Topology(station.layout).drive_of
    known = {
        "section": {name: name for name, section in layout.sections.items() if section.detected},
        "points": {name: drive[0] for name, drive in drives.items()},
        "signal": {name: name for name in layout.signals},
        "lever": {lever.name: lever.name for lever in station.levers},
        "level crossing": {name: name for name in layout.level_crossings},
    }
    errors: list[Diagnostic] = []
    tied = _ties(wires, known, errors)
    with gathered(errors):
        logic = replace(
            logic,
            sections=tuple(SectionWiring(t.name, t.needed("clear", "occupied"), t.location) for t in tied["section"]),
            points=tuple(_points(ties, drives[ties.name]) for ties in tied["points"]),
            signals=tuple(_signal(ties) for ties in tied["signal"] if ties.of.keys() != {"train stop"}),
            stops=tuple(TrainStop(t.name, *t.names("train stop")) for t in tied["signal"] if "train stop" in t.of),
            levers=tuple(LeverWiring(t.name, t.needed("reversed"), t.one("free"), t.location) for t in tied["lever"]),
            crossings=tuple(CrossingWiring(t.name, t.needed("closed"), t.location) for t in tied["level crossing"]),
        )
        errors += [*_unworked(station, logic), *_input_errors(logic, tied)]
    if errors:
        raise InputError(errors)
    worked = {signal.signal for signal in logic.signals}
    for signal in (signal for signal in layout.signals.values() if signal.name not in worked):
        message = f"no relay is wired to signal {signal.name}, so it stays at danger"
        findings.append(Finding("signal-without-route", "warning", (signal.name,), message, signal.location))
    return logic


def _ties(
    wires: Sequence[Statement], known: dict[str, dict[str, str]], errors: list[Diagnostic]
) -> dict[str, list[_Ties]]:
    """A line for one thing adds to the line for every such thing, and overrules it."""
    tied: dict[tuple[str, str], _Ties] = {}
    stated: dict[tuple[str, str, str], Location] = {}
    for wire in sorted(wires, key=lambda wire: parts(wire.tree)[0].data != "every"):
        (subject, *ties), at = parts(wire.tree), wire.at()
        noun_words, *named = parts(subject)
        noun = " ".join(parts(noun_words)).lower().replace("derailer", "points")
        if named and text_of(named[0]) not in known[noun]:
            errors.append(unknown(noun, text_of(named[0]), known[noun], wire.at(named[0])))
            continue
        names = [known[noun][text_of(named[0])]] if named else list(dict.fromkeys(known[noun].values()))
        for role_words, *contacts in map(parts, ties):
            role = re.sub(r"^call.on$", "call-on", " ".join(parts(role_words)).lower())
            with gathered(errors):
                _require_role(noun, role, len(contacts), wire.at(role_words))
                place = wire.at(role_words)
                if (first := stated.setdefault((noun, names[0] if named else "*", role), place)) is not place:
                    raise InputError([declared_twice(f"'{role}'", place, first)])
                for name in names:
                    own = tied.setdefault((noun, name), _Ties(noun, name, at))
                    own.of.pop({"clear": "occupied", "occupied": "clear"}.get(role, ""), None)
                    own.of[role] = [
                        Contact(_filled(token, name), back is None, wire.at(token))
                        for back, token in map(parts, contacts)
                    ]
    return {noun: [tied[noun, name] for name in known[noun] if (noun, name) in tied] for noun in _ROLES}


def _filled(token: Token, name: str) -> str:
    return text_of(token) if token.type == "STRING" else token.replace("*", re.sub(r"[^\w'′]", "_", name))


def _require_role(noun: str, role: str, count: int, at: Location) -> None:
    if role not in _ROLES[noun]:
        raise input_error("wiring", f"'{role}' is no tie of a {noun}", f"write {listing(_ROLES[noun], 'or')}", at)
    if (wanted := _ROLES[noun][role]) not in (count, _ANY_NUMBER):
        raise input_error("wiring", f"'{role}' takes {counted(wanted, 'name')}", "part the ties with commas", at)


def _points(ties: _Ties, pieces: tuple[str, ...]) -> PointsWiring:
    normal, reverse = ((*ties.names(f"detect {word}"), f"{ties.name} detected {word}")[0] for word in TWO_POSITIONS)
    calls = ties.needed("call normal", "call reverse"), ties.needed("call reverse", "call normal")
    free = ties.needed("free") if "hand key" in ties.of else ties.one("free")
    keys, has_hand_key = ties.names("keys"), "hand key" in ties.of
    return PointsWiring(ties.name, pieces, calls, (normal, reverse), free, keys, has_hand_key, ties.location)


def _signal(ties: _Ties) -> SignalWiring:
    flags = "on sight" in ties.of, "automatic" in ties.of
    names = ties.names("fleeting"), ties.names("cancel")
    return SignalWiring(ties.name, ties.needed("clear"), ties.one("call-on"), *flags, *names, ties.location)


def _unworked(station: Station, logic: RelayLogic) -> Iterator[Diagnostic]:
    assert station.layout
    worked = {piece for points in logic.points for piece in points.pieces}
    for name, piece in station.layout.pieces.items():
        if len(piece.positions) > 2:
            cause = f"{piece.title} has more than two positions, so relay logic cannot work it"
            yield Diagnostic("wiring", cause, "lay it as several sets of points", piece.location)
        elif piece.positions and name not in worked:
            remedy = f"add a line such as `wire points {name}: call normal {name}NWZ, call reverse {name}RWZ`"
            yield Diagnostic("wiring", f"no relay is wired to {piece.title}", remedy, piece.location)
    for name in station.layout.level_crossings.keys() - {wiring.crossing for wiring in logic.crossings}:
        crossing, remedy = station.layout.level_crossings[name], f"add `wire level crossing {name}: closed RELAY`"
        yield Diagnostic("wiring", f"no relay is wired to {crossing.title}", remedy, crossing.location)


def _input_errors(logic: RelayLogic, tied: dict[str, list[_Ties]]) -> Iterator[Diagnostic]:
    """An input has one source, and no equation."""
    places = {c.relay: c.location for some in tied.values() for t in some for found in t.of.values() for c in found}
    places |= {button.name: button.location for button in logic.buttons if button.name not in places}
    relays, seen = {relay.name: relay for relay in logic.relays}, set[str]()
    for name in logic.inputs():
        at = places.get(name, NOWHERE)
        if name in seen:
            yield Diagnostic("wiring", f"the input {name} is wired twice", "give each source a name of its own", at)
        elif name in relays:
            cause = f"{name} is an input, so it cannot have an equation"
            yield Diagnostic("wiring", cause, "rename the relay or the input", relays[name].location, (at,))
        seen.add(name)
    buttons, variables = {button.name for button in logic.buttons}, seen | relays.keys() | set(logic.starts_up)
    for points in logic.points:
        yield from (unknown("button", key, buttons, places[key]) for key in points.keys if key not in buttons)
    for signal in logic.signals:
        named = (*signal.may_clear_again_with, *signal.cancel)
        yield from (unknown("relay", name, variables, places[name]) for name in named if name not in variables)
        for name in (name for name in signal.cancel if name in seen - buttons):
            yield Diagnostic("wiring", f"the input {name} cannot be cancelled", "name a stick relay", places[name])
    for name in (name for name in (*logic.starts_up, *logic.start_pulses) if name in seen - buttons):
        yield Diagnostic("wiring", f"the track sets how the input {name} starts", "take out that line", places[name])
