"""Whether two versions of relay logic are the same, circuit by circuit."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from stellwerk.model.relay_logic import Circuit, Contact, Relay, RelayLogic, contacts_of, negated
from stellwerk.solver.logic import FALSE, Logic
from stellwerk.solver.sat import Deadline

_MOST_CONTACTS_WRITTEN_OUT = 5_000


class Comparison(NamedTuple):
    """If no relay is `differing`, the two are the same, provided that those `written_out` act at once.

    `renamed` has the old name for each new one.
    """

    differing: list[str]
    renamed: dict[str, str]
    written_out: list[str]


def compare(old: RelayLogic, new: RelayLogic, deadline: Deadline) -> Comparison:
    """A relay that only one version has is paired with one that does the same, or else written out where it is read."""
    relays = [_that_matter(logic) for logic in (old, new)]
    fixed = {name for logic in (old, new) for name in _wired(logic)}
    renamed = _renamed(relays[0], relays[1], fixed)
    relays[1] = {renamed.get(name, name): _with_names(relay, renamed) for name, relay in relays[1].items()}
    written_out: list[str] = []
    for own, other in (relays, relays[::-1]):
        for name in [name for name in own if name not in other and name not in fixed]:
            written_out += [name] * _write_out(own, name)
    circuits = _Circuits(old, new, deadline)
    circuits.known.update(*relays)
    differing = [
        name
        for name in {**relays[0], **relays[1]}
        if name not in relays[0] or name not in relays[1] or not circuits.are_alike(relays[0][name], relays[1][name])
    ]
    starts = [
        {renamed.get(name, name) if side else name for name in logic.starts_up} for side, logic in enumerate((old, new))
    ]
    return Comparison(list(dict.fromkeys([*differing, *sorted(starts[0] ^ starts[1])])), renamed, written_out)


def _wired(logic: RelayLogic) -> list[str]:
    named = (name for signal in logic.signals for name in signal.cancel)
    return [*(contact.relay for contact in logic.outputs()), *(stop.drive for stop in logic.stops), *named]


def _that_matter(logic: RelayLogic) -> dict[str, Relay]:
    """Those on which the track depends, and so not those that only light the panel."""
    relays, found = {relay.name: relay for relay in logic.relays}, dict.fromkeys(_wired(logic))
    waiting = list(found)
    for name in (name for name in waiting if name in relays):
        new = dict.fromkeys(c.relay for c in contacts_of(relays[name].circuit) if c.relay not in found)
        found |= new
        waiting += new
    return {name: relay for name, relay in relays.items() if name in found}


class _Circuits:
    """A name that is not `known` stays down."""

    def __init__(self, old: RelayLogic, new: RelayLogic, deadline: Deadline) -> None:
        self._logic = logic = Logic(deadline)
        self._up: dict[str, int] = defaultdict(logic.new_variable)
        self.known = {name for side in (old, new) for name in (*side.inputs(), *side.starts_up, *side.start_pulses)}
        for pair in (*(points.detection for points in old.points), *((s.tripping, s.cleared) for s in old.stops)):
            logic.add([-self._up[name] for name in pair])

    def are_alike(self, one: Relay, other: Relay) -> bool:
        first, second = self._closed(one.circuit), self._closed(other.circuit)
        may_differ = first != second and any(self._logic.solve((sign * first, -sign * second)) for sign in (1, -1))
        return one.delay == other.delay and not may_differ

    def _closed(self, circuit: Circuit) -> int:
        if isinstance(circuit, Contact):
            literal = self._up[circuit.relay] if circuit.relay in self.known else FALSE
            return literal if circuit.is_front else -literal
        parts = [self._closed(part) for part in circuit.parts]
        return self._logic.all_of(parts) if circuit.in_series else self._logic.any_of(parts)


def _renamed(old: dict[str, Relay], new: dict[str, Relay], fixed: Collection[str]) -> dict[str, str]:
    """Only a guess, by the shape of each circuit. The circuits are compared afterwards."""
    lone = [
        [name for name in own if name not in other and name not in fixed] for own, other in ((old, new), (new, old))
    ]
    blank = dict.fromkeys((*lone[0], *lone[1]), "")
    shapes: dict[object, list[str]] = defaultdict(list)
    for name in lone[0]:
        shapes[_shape(_with_names(old[name], blank))].append(name)
    pairs = ((name, shapes[_shape(_with_names(new[name], blank))]) for name in lone[1])
    return {name: alike.pop(0) for name, alike in pairs if alike}


def _shape(relay: Relay) -> object:
    return relay.delay, frozenset(contacts_of(relay.circuit))


def _with_names(relay: Relay, names: Mapping[str, str]) -> Relay:
    return replace(relay, circuit=_substituted(relay.circuit, {old: Contact(new) for old, new in names.items()}))


def _substituted(circuit: Circuit, circuits: Mapping[str, Circuit]) -> Circuit:
    if not isinstance(circuit, Contact):
        return replace(circuit, parts=tuple(_substituted(part, circuits) for part in circuit.parts))
    if circuit.relay not in circuits:
        return circuit
    return circuits[circuit.relay] if circuit.is_front else negated(circuits[circuit.relay])


def _write_out(relays: dict[str, Relay], name: str) -> bool:
    """Not a timer or a stick relay, which remember something."""
    read = [contact.relay for contact in contacts_of(relays[name].circuit)]
    if relays[name].delay is not None or name in read or len(read) > _MOST_CONTACTS_WRITTEN_OUT:
        return False
    circuit = {name: relays.pop(name).circuit}
    relays |= {other: replace(relay, circuit=_substituted(relay.circuit, circuit)) for other, relay in relays.items()}
    return True
