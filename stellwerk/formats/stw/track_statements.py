"""The statements that lay track, and the joints that follow from the neighbours that they name."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from lark import Token, Tree

from stellwerk.formats.common.name_errors import declared_twice, unknown
from stellwerk.formats.common.units import UNITS
from stellwerk.formats.stw.syntax import Statement, parts, text_of
from stellwerk.model.diagnostics import Diagnostic, InputError, Location, input_error
from stellwerk.model.layout import TWO_POSITIONS, WAYS, End, Piece, Port, Way
from stellwerk.model.wording import listing

_UNITS = UNITS | {"time": {"s": 1}}


def quantity(statement: Statement, token: Token, of: str = "length") -> float:
    """In metres and seconds."""
    number, unit = re.split(r"(?<=[0-9])\s*(?=[a-z])", token.lower())
    if unit not in _UNITS[of] or not 0 < float(number) < 1e9:
        remedy = f"give a number above 0, in {listing(_UNITS[of], 'or')}"
        raise input_error("bad-quantity", f"{token} is no {of}", remedy, statement.at(token))
    return float(number) * _UNITS[of][unit]


@dataclass(frozen=True, slots=True)
class Link:
    """A neighbour's name, with its leg if that is given."""

    name: str
    leg: str
    location: Location

    @classmethod
    def read(cls, statement: Statement, tree: Tree[Token]) -> "Link":
        name, *leg = parts(tree)
        return cls(text_of(name), text_of(leg[0]) if leg else "", statement.at(name))

    def fits(self, port: Port) -> bool:
        return port.piece == self.name and (self.leg in ("", port.leg) or self.leg.lower() == port.leg)


class TrackStatements:
    """Points, crossings and ends each name all their neighbours. A track names none, and is named by two."""

    def __init__(self, errors: list[Diagnostic]) -> None:
        self.pieces: dict[str, Piece] = {}
        self.ends: dict[str, End] = {}
        self.joints: dict[Port, Port] = {}
        self._errors = errors
        self._legs: dict[Port, Link] = {}
        self._joins: list[tuple[Link, Link]] = []
        self._track_ends: dict[Port, Link] = {}
        self._ports_of: dict[str, list[Port]] = defaultdict(list)

    def read_tracks(self, statement: Statement) -> None:
        for name, length in map(parts, parts(statement.tree)):
            metres = quantity(statement, length) if length else None
            self._add(Piece(text_of(name), "track", WAYS["track"], length=metres, location=statement.at(name)), {})

    def read_points(self, statement: Statement) -> None:
        name, *rest = parts(statement.tree)
        legs = {parts(leg)[0].lower(): parts(leg)[1] for leg in rest[:3]}
        if len(legs) < 3:
            raise input_error("syntax", "a leg is named twice", "name toe, normal and reverse", statement.at(rest[0]))
        self._add_special(statement, "points", name, legs, rest[3:])

    def read_crossing(self, statement: Statement) -> None:
        kind, name, first, second, *sizes = parts(statement.tree)
        legs = dict(zip("abcd", parts(first) + parts(second), strict=True))
        self._add_special(statement, " ".join(parts(kind)).lower(), name, legs, sizes)

    def read_derailer(self, statement: Statement) -> None:
        name, joint, *sizes = parts(statement.tree)
        self._add_special(statement, "derailer", name, dict(zip("ab", parts(joint), strict=True)), sizes)

    def read_switch(self, statement: Statement) -> None:
        """Any other arrangement, by its legs and the ways that each position gives."""
        name, *clauses = parts(statement.tree)
        legs = [(text_of(parts(clause)[0]), parts(clause)[1]) for clause in clauses if clause.data == "switch_leg"]
        ways, positions = list[Way](), list[str]()
        for clause in (clause for clause in clauses if clause.data in ("setting", "fixed")):
            *position, pairs = parts(clause)
            positions += map(text_of, position)
            ends = list(map(text_of, parts(pairs))) if pairs else []
            ways += [Way(*pair, *map(text_of, position)) for pair in zip(ends[::2], ends[1::2], strict=True)]
        named = [leg for leg, _ in legs]
        in_force = [[leg for way in ways if way.position in (at, "") for leg in way[:2]] for at in positions or [""]]
        if (
            {leg for way in ways for leg in way[:2]} != set(named)
            or len(positions) == 1
            or any(len(set(listed)) < len(listed) or "" in listed for listed in (named, positions, *in_force))
        ):
            remedy = "name each leg and position once, give two positions or none, and one way from a leg in each"
            raise input_error("bad-switch", "the legs and ways do not agree", remedy, statement.at(name))
        sizes = [clause for clause in clauses if clause.data == "size"]
        self._add_special(statement, "switch", name, dict(legs), sizes, (tuple(ways), tuple(positions)))

    def read_end(self, statement: Statement) -> None:
        kind, name, link, direction = parts(statement.tree)
        word, only = parts(kind)[0].lower(), parts(direction)[0].lower() if direction else ""
        end = End(text_of(name), word == "open", statement.at(name), word == "bare", only)
        self._add(end, {"": Link.read(statement, link)})
        if only and not end.is_open:
            cause = f"only an open end can be '{only} only'"
            raise input_error("syntax", cause, "write 'open end', or leave those words out", statement.at(direction))

    def read_join(self, statement: Statement) -> None:
        for one, other in pairwise(parts(statement.tree)):
            self._joins.append((Link.read(statement, one), Link.read(statement, other)))

    def connect(self) -> None:
        links = [*self._legs.values(), *(link for join in self._joins for link in join)]
        if wrong := [error for link in links if (error := self._unknown(link))]:
            raise InputError(wrong)
        # Ends that are asked for by name are given out first.
        wanted = sorted(filter(self._is_track, links), key=lambda link: not link.leg)
        ends = {id(link): self._claim(link) for link in wanted}
        for port, link in self._legs.items():
            self._join(port, ends[id(link)] if self._is_track(link) else self._answering(port, link))
        for one, other in self._joins:
            for link in (one, other):
                if not self._is_track(link):
                    cause = f"{self._title(link.name)} is no track"
                    self._error("bad-join", cause, "name its neighbours in its own line", link.location, link.name)
            self._join(ends.get(id(one)), ends.get(id(other)))
        for piece in self.pieces.values():
            taken = [self._track_ends[port] for port in self._ports_of[piece.name] if port in self._track_ends]
            if piece.kind == "track" and len(taken) < 2:
                cause = f"track {piece.name} has {'a dangling end' if taken else 'no neighbour'}"
                remedy = "join it to track or points, or give it a buffer stop or an open end"
                others = tuple(link.location for link in taken)
                self._errors.append(Diagnostic("dangling-leg", cause, remedy, piece.location, others))

    def port_into(self, one: Link, other: Link) -> Port:
        """The port by which a train from `one` enters `other`."""
        if wrong := [error for link in (one, other) if (error := self._unknown(link))]:
            raise InputError(wrong)
        found = [
            self.joints[port] for port in self._ports_of[one.name] if one.fits(port) and other.fits(self.joints[port])
        ]
        if len(found) == 1:
            return found[0]
        places = (self._location(one.name), self._location(other.name))
        if found:
            remedy = f"name the leg: {listing((f'{other.name}.{port.leg}' for port in found), 'or')}"
            raise input_error("ambiguous-joint", f"{one.name} meets {other.name} twice", remedy, one.location, *places)
        cause = f"{self._title(one.name)} does not meet {self._title(other.name)}"
        raise input_error("no-such-joint", cause, "name two pieces that are joined", one.location, *places)

    def _add_special(
        self,
        statement: Statement,
        kind: str,
        name: Token,
        legs: dict[str, Tree[Token]],
        sizes: list[Tree[Token]],
        shape: tuple[tuple[Way, ...], tuple[str, ...]] | None = None,
    ) -> None:
        size = {
            word.lower(): quantity(statement, value, "time" if word.lower() == "throw" else "length")
            for word, value in map(parts, sizes)
        }
        ways, positions = shape or (WAYS[kind], () if kind == "crossing" else TWO_POSITIONS)
        figures = size.get("length"), size.get("tongue"), size.get("throw")
        piece = Piece(text_of(name), kind, ways, positions, *figures, statement.at(name))
        self._add(piece, {leg: Link.read(statement, link) for leg, link in legs.items()})

    def _add(self, item: Piece | End, legs: dict[str, Link]) -> None:
        if item.name in self._ports_of:
            self._errors.append(declared_twice(f"the name {item.name}", item.location, self._location(item.name)))
            return
        if isinstance(item, Piece):
            self.pieces[item.name] = item
        else:
            self.ends[item.name] = item
        self._ports_of[item.name] = [Port(item.name, leg) for leg in legs or "ab"]
        self._legs |= {Port(item.name, leg): link for leg, link in legs.items()}

    def _unknown(self, link: Link) -> Diagnostic | None:
        if link.name not in self._ports_of:
            return unknown("track", link.name, self._ports_of, link.location)
        if not any(map(link.fits, self._ports_of[link.name])):
            remedy = f"write {listing((port.leg for port in self._ports_of[link.name]), 'or') or 'the name alone'}"
            return Diagnostic("no-such-leg", f"{self._title(link.name)} has no leg {link.leg}", remedy, link.location)
        return None

    def _is_track(self, link: Link) -> bool:
        return link.name in self.pieces and self.pieces[link.name].kind == "track"

    def _claim(self, link: Link) -> Port | None:
        fitting = [port for port in self._ports_of[link.name] if link.fits(port)]
        for port in fitting:
            if self._track_ends.setdefault(port, link) is link:
                return port
        cause = f"an end of track {link.name} is joined twice"
        others = tuple(self._track_ends[port].location for port in fitting)
        self._errors.append(
            Diagnostic("joined-twice", cause, "a track has two ends: add points", link.location, others)
        )
        return None

    def _answering(self, port: Port, link: Link) -> Port | None:
        """The leg of the neighbour that names this one in return."""
        legs = [other for other in self._ports_of[link.name] if link.fits(other) and other != port]
        found = [other for other in legs if self._legs[other].fits(port)]
        leg = f"the {port.leg} leg of {self._title(port.piece)}" if port.leg else self._title(port.piece)
        if not found:
            cause = f"{leg} leads to {self._title(link.name)}, which does not lead back"
            self._error("dangling-leg", cause, "make the two lines agree", link.location, link.name)
        elif len(found) > 1:
            cause = f"{leg} is joined twice, or it is not clear where"
            remedy = f"name the leg: {listing((f'{link.name}.{other.leg}' for other in found), 'or')}"
            self._error("joined-twice", cause, remedy, link.location, link.name)
        return found[0] if len(found) == 1 else None

    def _join(self, one: Port | None, other: Port | None) -> None:
        if one and other:
            self.joints[one], self.joints[other] = other, one

    def _error(self, code: str, cause: str, remedy: str, at: Location, other: str) -> None:
        self._errors.append(Diagnostic(code, cause, remedy, at, (self._location(other),)))

    def _title(self, name: str) -> str:
        return (self.pieces.get(name) or self.ends[name]).title

    def _location(self, name: str) -> Location:
        return (self.pieces.get(name) or self.ends[name]).location
