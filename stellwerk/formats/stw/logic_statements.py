"""The statements of relay logic: equations, buttons, and the file that holds more of them."""

import re
from dataclasses import replace

from lark import Token, Tree

from stellwerk.formats.common.included_files import included_path, included_text
from stellwerk.formats.common.input_files import too_large
from stellwerk.formats.common.name_errors import declared_twice
from stellwerk.formats.common.relay_names import last_definitions, undefined_relays
from stellwerk.formats.stw.logic_wiring import wired_logic
from stellwerk.formats.stw.syntax import Statement, parts, statements, text_of
from stellwerk.model.diagnostics import Diagnostic, Finding, InputError, Location, gathered, input_error
from stellwerk.model.relay_logic import (
    BREAK,
    MAX_CONTACTS,
    MAX_DEPTH,
    MAX_RELAYS,
    WIRE,
    Button,
    Circuit,
    Contact,
    Relay,
    RelayLogic,
    joined,
    negated,
)
from stellwerk.model.station import Station

CONSTANTS = {"true": WIRE, "1": WIRE, "false": BREAK, "0": BREAK}
KINDS = ("equation", "starts_up", "start_pulse", "buttons", "wire", "side_file", "without_trains")
_MOST_CHARACTERS = 4_000_000
_SECONDS_IN = {"ms": 0.001, "s": 1, "min": 60}


class LogicStatements:
    def __init__(self, root: str, errors: list[Diagnostic]) -> None:
        self._root = root
        self._errors = errors
        self._logic = RelayLogic(())
        self._relays: list[Relay] = []
        self._buttons: dict[str, Button] = {}
        self._wires: list[Statement] = []
        self._contacts = 0
        self.first_line: Location | None = None

    def read(self, statement: Statement) -> None:
        self.first_line = self.first_line or statement.at()
        logic, children = self._logic, parts(statement.tree)
        match statement.tree.data:
            case "equation":
                self._read_equation(statement)
            case "buttons":
                self._read_buttons(statement)
            case "wire":
                self._wires.append(statement)
            case "side_file":
                self._read_side_file(statement)
            case "starts_up":
                self._logic = replace(logic, starts_up=(*logic.starts_up, text_of(children[0])))
            case "start_pulse":
                self._logic = replace(logic, start_pulses=(*logic.start_pulses, text_of(children[0])))
            case _:
                self._logic = replace(logic, has_trains=False)

    def onto(self, station: Station) -> Station:
        """The station with its logic, if it has any. Its sections must be complete."""
        if self.first_line is None:
            return station
        if station.layout is None:
            remedy = "describe the track, or check the station file that names this one"
            raise input_error("no-layout", "relay logic works a track, and the file has none", remedy, self.first_line)
        if others := [lever.location for lever in station.levers if lever.works] + [f.location for f in station.fields]:
            cause = "the track cannot be worked by relay logic, and also by levers or block fields"
            remedy = "take out what the lever works, and wire the lever to the logic"
            raise input_error("mixed-working", cause, remedy, others[0], self.first_line)
        if station.hump:
            cause, remedy = "a hump has its own apparatus, so relay logic cannot work it", "take out one of the two"
            raise input_error("mixed-working", cause, remedy, station.hump.location, self.first_line)
        findings: list[Finding] = []
        logic = replace(
            self._logic, relays=last_definitions(self._relays, findings), buttons=tuple(self._buttons.values())
        )
        logic = wired_logic(station, logic, self._wires, findings)
        findings += undefined_relays(logic, logic.start_pulses)
        return replace(station, logic=logic, findings=(*station.findings, *findings))

    def _read_equation(self, statement: Statement) -> None:
        name, time, circuit = parts(statement.tree)
        if len(self._relays) >= MAX_RELAYS:
            raise too_large("the logic", f"{MAX_RELAYS:,} relays", statement.at())
        if name.type == "RELAY" and name.lower() in CONSTANTS:
            raise input_error(
                "syntax", f"{name} is a constant, and no relay", "give it another name", statement.at(name)
            )
        number, unit = re.findall(r"([0-9.]+)\s*(\w+)", time)[0] if time else ("", "")
        delay = float(number) * _SECONDS_IN[unit.lower()] if time else None
        self._relays.append(Relay(text_of(name), self._circuit(statement, circuit, 0), delay, statement.at(name)))

    def _circuit(self, statement: Statement, tree: Tree[Token], depth: int) -> Circuit:
        if depth > MAX_DEPTH:
            cause = f"the circuit nests past the limit of {MAX_DEPTH}"
            raise input_error("too-large", cause, "give a part of it a relay of its own", statement.at())
        if tree.data == "back":
            return negated(self._circuit(statement, parts(tree)[0], depth + 1))
        if tree.data != "front":
            return joined(tree.data == "series", [self._circuit(statement, part, depth + 1) for part in parts(tree)])
        (token,) = parts(tree)
        self._contacts += 1
        if self._contacts > MAX_CONTACTS:
            raise too_large("the logic", f"{MAX_CONTACTS:,} contacts", statement.at(token))
        return CONSTANTS.get(token.lower()) or Contact(text_of(token), True, statement.at(token))

    def _read_buttons(self, statement: Statement) -> None:
        kind, *items = parts(statement.tree)
        for tokens in (list(filter(None, parts(item))) for item in items):
            for token, other in zip(tokens, tokens[::-1], strict=True):
                opposite = "" if other is token else text_of(other)
                button = Button(text_of(token), parts(kind)[0].lower().startswith("t"), opposite, statement.at(token))
                if (first := self._buttons.setdefault(button.name, button)) is not button:
                    raise InputError([declared_twice(f"the button {button.name}", button.location, first.location)])

    def _read_side_file(self, statement: Statement) -> None:
        if statement.file != self._root:
            cause = "a file of logic cannot name another"
            raise input_error("include", cause, "name both in the station file", statement.at())
        path = included_path(text_of(parts(statement.tree)[0]), statement.at(), self._root)
        if str(path) in self._logic.files:
            raise input_error("include", f"{path.name} is named twice", "take this line out", statement.at())
        if len(text := included_text(path)) > _MOST_CHARACTERS:
            raise too_large("the file of logic", f"{_MOST_CHARACTERS:,} characters", Location(str(path)))
        self._logic = replace(self._logic, files=(*self._logic.files, str(path)))
        for line in statements(text, str(path), self._errors):
            with gathered(self._errors):
                if line.tree.data not in KINDS:
                    cause = "this line is not about relay logic"
                    raise input_error("syntax", cause, "move it into the station file", line.at())
                self.read(line)
