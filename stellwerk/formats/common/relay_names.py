"""The warnings about relays that are defined twice, or used and never defined."""

from collections.abc import Collection, Iterable, Iterator
from difflib import SequenceMatcher
from string import ascii_letters

from stellwerk.model.diagnostics import Finding
from stellwerk.model.relay_logic import Contact, Relay, RelayLogic, contacts_of

_MOST_SUGGESTIONS = 300


def last_definitions(relays: Iterable[Relay], findings: list[Finding]) -> tuple[Relay, ...]:
    kept: dict[str, Relay] = {}
    for relay in relays:
        if first := kept.get(relay.name):
            message = f"relay {relay.name} is also defined at {first.location.short}, and this later definition counts"
            findings.append(Finding("relay-defined-twice", "warning", (relay.name,), message, relay.location))
        kept[relay.name] = relay
    return tuple(kept.values())


def undefined_relays(logic: RelayLogic, also_known: Collection[str] = ()) -> Iterator[Finding]:
    known = dict.fromkeys((*(relay.name for relay in logic.relays), *logic.inputs(), *logic.starts_up))
    first_use: dict[str, Contact] = {}
    for contact in (*(c for relay in logic.relays for c in contacts_of(relay.circuit)), *logic.outputs()):
        if contact.relay not in known and contact.relay not in also_known:
            first_use.setdefault(contact.relay, contact)
    for number, (name, contact) in enumerate(first_use.items()):
        near = nearest_name(name, known) if number < _MOST_SUGGESTIONS else ""
        message = f"relay {name} is used but never defined, so it stays down"
        message += f"; the nearest name is {near}" if near else ""
        yield Finding("relay-undefined", "warning", (name,), message, contact.location)


def nearest_name(name: str, known: Iterable[str]) -> str:
    """Of names that are equally near, one with the same number is taken, since it is of the same signal or switch."""
    matcher, number = SequenceMatcher(b=name.upper()), name.rstrip(ascii_letters)
    best, nearest = (0.5, False), ""
    for other in known:
        matcher.set_seq1(other.upper())
        if matcher.real_quick_ratio() >= best[0] and matcher.quick_ratio() >= best[0]:
            score = matcher.ratio(), other.rstrip(ascii_letters) == number
            best, nearest = (score, other) if score > best else (best, nearest)
    return nearest
