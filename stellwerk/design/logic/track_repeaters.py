"""The contacts that tell whether a section is clear: that of its track relay, and those of relays that repeat it."""

from collections import defaultdict

from stellwerk.model.relay_logic import Circuit, Contact, RelayLogic, negated


def clear_contacts(logic: RelayLogic) -> dict[str, list[Contact]]:
    """By section, with the track relay's own first. A repeater has one contact in its circuit, and no delay."""
    repeaters: dict[Circuit, list[str]] = defaultdict(list)
    for relay in (relay for relay in logic.relays if relay.delay is None and isinstance(relay.circuit, Contact)):
        repeaters[relay.circuit].append(relay.name)
    found = {wiring.section: [wiring.clear] for wiring in logic.sections}
    for contacts in found.values():
        for contact in contacts:
            contacts += [Contact(name) for name in repeaters.get(contact, ())]
            contacts += [Contact(name, False) for name in repeaters.get(negated(contact), ())]
    return found
