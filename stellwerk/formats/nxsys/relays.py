"""The forms that define relays: RELAY, TIMER and MENU."""

from collections.abc import Sequence

from stellwerk.formats.common.input_files import too_large
from stellwerk.formats.common.name_errors import declared_twice, unknown
from stellwerk.formats.nxsys.forms import Form
from stellwerk.formats.nxsys.macros import Macros
from stellwerk.model.diagnostics import InputError, Location
from stellwerk.model.relay_logic import BREAK, MAX_RELAYS, WIRE, Button, Circuit, Contact, Relay, joined, negated

_CONSTANTS = {"T": WIRE, "1": WIRE, "NIL": BREAK, "0": BREAK}


class RelayForms:
    def __init__(self, macros: Macros) -> None:
        self.relays: list[Relay] = []
        self.menu_buttons: list[Button] = []
        self._macros = macros
        self._labels: dict[str, tuple[Circuit, Location]] = {}

    def read(self, form: Form) -> None:
        if not form.rest:
            raise form.error(f"this {form.head} has no name", "write one such as 4H")
        if len(self.relays) >= MAX_RELAYS:
            raise too_large("the logic", f"{MAX_RELAYS:,} relays", form.location)
        name, terms, delay = _name(form.rest[0]), form.rest[1:], None
        if form.head == "TIMER":
            if not terms or (delay := terms[0].number) is None or delay < 0:
                raise form.error(f"timer {name} has no time", "write its whole seconds after its name")
            terms = terms[1:]
        elif form.head == "MENU":
            entries = terms[3].items or () if len(terms) > 3 else ()
            self.menu_buttons += [Button(_name(e.rest[0]), location=e.location) for e in entries if e.rest]
            terms = terms[:1]
        self.relays.append(Relay(name, self._joined(True, terms, 0), delay, form.location))

    def _joined(self, in_series: bool, terms: Sequence[Form], depth: int) -> Circuit:
        return joined(in_series, [self._circuit(term, depth + 1) for term in terms])

    def _circuit(self, form: Form, depth: int) -> Circuit:
        self._macros.spend(form.location, depth)
        if form.relay:
            return Contact(_name(form), True, form.location)
        if form.word in _CONSTANTS or form.items == ():
            return _CONSTANTS.get(form.word, BREAK)
        if form.word in self._labels:
            return self._counted(self._labels[form.word][0], form.location, depth)
        if form.word and form.number is None:
            raise InputError([unknown("label", form.word, self._labels, form.location)])
        if form.head in ("AND", "OR"):
            return self._joined(form.head == "AND", form.rest, depth)
        if form.head == "NOT" and len(form.rest) == 1:
            return negated(self._circuit(form.rest[0], depth + 1))
        if form.head == "LABEL" and len(form.rest) > 1 and (label := form.rest[0].word):
            circuit = self._joined(True, form.rest[1:], depth)
            if label in self._labels:
                raise InputError([declared_twice(f"the label {label}", form.location, self._labels[label][1])])
            self._labels[label] = circuit, form.location
            return circuit
        if (expansion := self._macros.expansion(form)) is None:
            raise form.error(f"{form} is no contact", "write a relay, AND, OR, LABEL, or a macro that is defined above")
        return self._circuit(expansion, depth + 1)

    def _counted(self, circuit: Circuit, at: Location, depth: int) -> Circuit:
        """Labels that use labels can grow as fast as macros."""
        self._macros.spend(at, depth)
        for part in () if isinstance(circuit, Contact) else circuit.parts:
            self._counted(part, at, depth + 1)
        return circuit


def _name(form: Form) -> str:
    if not (relay := form.relay):
        raise form.error(f"{form} is not a relay's name", "write a number and then letters, such as 4H")
    return f"{relay[0]}{relay[1]}"
