"""Relay logic as lines of a station file."""

import re
from collections.abc import Iterable, Iterator

from stellwerk.formats.stw.logic_statements import CONSTANTS
from stellwerk.formats.stw.quoting import quoted
from stellwerk.formats.stw.syntax import keywords
from stellwerk.model.layout import TWO_POSITIONS
from stellwerk.model.relay_logic import Contact, RelayLogic, SignalWiring, written


def logic_paragraphs(logic: RelayLogic) -> Iterator[Iterable[str]]:
    yield ["logic without trains"] * (not logic.has_trains)
    yield _button_lines(logic)
    yield (f"wire section {_name(w.section)}: clear {_contact(w.clear)}" for w in logic.sections)
    yield (
        _wire(
            f"points {_name(w.pieces[0])}",
            *((f"call {word}", [call]) for word, call in zip(TWO_POSITIONS, w.calls, strict=True)),
            *((f"detect {word}", [Contact(name)]) for word, name in zip(TWO_POSITIONS, w.detection, strict=True)),
            ("free", [w.free]),
            ("keys", map(Contact, w.keys)),
            flags=["hand key"] * w.is_keyed_directly,
        )
        for w in logic.points
    )
    yield map(_signal_line, logic.signals)
    yield (
        _wire(f"signal {_name(s.signal)}", ("train stop", map(Contact, (s.drive, s.tripping, s.cleared))))
        for s in logic.stops
    )
    yield (_wire(f"lever {_name(w.lever)}", ("reversed", [w.reversed_]), ("free", [w.free])) for w in logic.levers)
    yield (_wire(f"level crossing {_name(w.crossing)}", ("closed", [w.closed])) for w in logic.crossings)
    yield [
        *(f"relay {_name(name)} starts up" for name in logic.starts_up),
        *(f"relay {_name(name)} picks once at the start" for name in logic.start_pulses),
    ]
    yield (
        f"relay {_name(relay.name)}{'' if relay.delay is None else f' after {_seconds(relay.delay)} s'}"
        f" = {written(relay.circuit, _name)}"
        for relay in logic.relays
    )


def _seconds(delay: float) -> str:
    return f"{delay:.6f}".rstrip("0").rstrip(".")


def _button_lines(logic: RelayLogic) -> Iterator[str]:
    opposites = set[str]()
    for button in (button for button in logic.buttons if button.name not in opposites):
        opposites.add(button.opposite)
        pair = " or ".join(map(_name, filter(None, (button.name, button.opposite))))
        yield f"{'toggle' if button.stays else 'button'} {pair}"


def _signal_line(signal: SignalWiring) -> str:
    return _wire(
        f"signal {_name(signal.signal)}",
        ("clear", [signal.clear]),
        ("call-on", [signal.call_on]),
        ("cancel", map(Contact, signal.cancel)),
        ("fleeting", map(Contact, signal.may_clear_again_with)),
        flags=["on sight"] * signal.on_sight + ["automatic"] * signal.automatic,
    )


def _wire(subject: str, *ties: tuple[str, Iterable[Contact | None]], flags: Iterable[str] = ()) -> str:
    named = ((role, " ".join(map(_contact, filter(None, contacts)))) for role, contacts in ties)
    return f"wire {subject}: {', '.join([*(f'{role} {names}' for role, names in named if names), *flags])}"


def _contact(contact: Contact) -> str:
    return written(contact, _name)


def _name(text: str) -> str:
    is_reserved = text.lower() in {*keywords("logic"), *CONSTANTS, "and", "or", "not", "call_on"}
    return text if re.fullmatch(r"\w+", text) and not is_reserved else quoted(text)
