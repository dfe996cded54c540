"""What may rightly end the approach locking of a signal: time, or a train that shows further on."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from stellwerk.design.logic.track_repeaters import clear_contacts
from stellwerk.model.relay_logic import Circuit, Contact, Network, Relay, RelayLogic, SignalWiring, contacts_of, negated

_MOST_SPLITS = 2
_MOST_BRANCHES = 64


class Releases(NamedTuple):
    """They belong to a signal while all of `shown_by` are closed, as each of its routes may have its own.

    The `implied` contacts are then closed too.
    `timers` stand for the time that a train needs to stop. Those `in_doubt` may be running while it is clear.
    Those `freeing` it have a contact in one of its stick relays.
    `sections` are read as occupied by a stick relay that must be down for the signal to clear.
    """

    shown_by: tuple[Circuit, ...]
    implied: list[Contact]
    timers: list[str]
    in_doubt: list[str]
    freeing: list[str]
    sections: set[str]


def releases_of_signals(logic: RelayLogic) -> dict[str, list[Releases]]:
    """Whenever a signal shows an aspect, one of its entries applies."""
    reasoning = _Reasoning(logic)
    return {signal.signal: reasoning.of_signal(signal) for signal in logic.signals}


def time_releases(releases: Iterable[Releases]) -> list[str]:
    return sorted({timer for each in releases for timer in each.timers})


def quickest_releases(logic: RelayLogic) -> dict[str, Relay]:
    """For each signal that has a time release, the one with the least delay."""
    relays = {relay.name: relay for relay in logic.relays}
    timers = {s: [t for each in releases for t in each.freeing] for s, releases in releases_of_signals(logic).items()}
    return {s: min(map(relays.__getitem__, its), key=lambda r: r.delay or 0) for s, its in timers.items() if its}


def timers_of_occupation(logic: RelayLogic, sections: Collection[str]) -> list[str]:
    """Those that run only while one of the sections is occupied, as a timer that releases an overlap does."""
    reasoning, occupied = _Reasoning(logic), (negated(w.clear) for w in logic.sections if w.section in sections)
    return sorted({timer for contact in occupied for timer in reasoning.needing.get(contact, ())})


class _Reasoning:
    """A contact stands for the fact that it is closed."""

    def __init__(self, logic: RelayLogic) -> None:
        self._relays = {relay.name: relay for relay in logic.relays}
        self._occupied = {negated(c): section for section, contacts in clear_contacts(logic).items() for c in contacts}
        self.needing: dict[Circuit, set[str]] = defaultdict(set)
        for timer in (relay.name for relay in logic.relays if relay.delay is not None):
            for fact in self._consequences([Contact(timer)]):
                self.needing[fact].add(timer)

    def of_signal(self, signal: SignalWiring) -> list[Releases]:
        found = self._releases((signal.clear,), _MOST_SPLITS)
        if signal.call_on and len(found) == 1:
            return [found[0]._replace(shown_by=(Network(False, (signal.clear, signal.call_on)),), implied=[])]
        return found + (self._releases((signal.call_on,), _MOST_SPLITS) if signal.call_on else [])

    def _releases(self, branches: tuple[Circuit, ...], splits: int) -> list[Releases]:
        """If no timer serves them all, the branches of a circuit behind these are looked at one by one."""
        shown = self._consequences(branches)
        best = [self._of(branches, shown)]
        for fork in self._forks(branches, shown) if splits and not best[0].timers else ():
            split = [each for branch in fork for each in self._releases((*branches, branch), 0)]
            if _share_with_timers(split) > _share_with_timers(best):
                best = split
        if len(best) == 1 or all(each.timers for each in best):
            return best
        return [found for each in best for found in self._releases(each.shown_by, splits - 1)]

    def _of(self, branches: tuple[Circuit, ...], shown: list[Contact]) -> Releases:
        stopped = {timer for fact in shown for timer in self.needing.get(negated(fact), ())}
        read = {fact: set(contacts_of(relay.circuit)) for fact in shown if (relay := self._relays.get(fact.relay))}
        sticks = {fact: contacts for fact, contacts in read.items() if Contact(fact.relay) in contacts}
        turning = {
            (fact, c.relay) for fact, contacts in sticks.items() for c in contacts if c.is_front != fact.is_front
        }
        own = {timer for fact, timer in turning if timer in self.needing.get(fact, ())}
        freeing = (stopped | own) & {timer for _, timer in turning}
        dropped = (contacts for fact, contacts in sticks.items() if not fact.is_front)
        sections = {self._occupied[c] for contacts in dropped for c in contacts if c in self._occupied}
        if branches[1:]:
            # Any branch of any circuit might stop some timer, so here it must also be one that frees a stick.
            stopped, own = stopped & freeing, set()
        return Releases(branches, shown, sorted(stopped | own), sorted(own - stopped), sorted(freeing), sections)

    def _forks(self, branches: tuple[Circuit, ...], shown: list[Contact]) -> Iterator[tuple[Circuit, ...]]:
        """Circuits in parallel, of which one must be closed."""
        for circuit in (*branches, *filter(None, map(self._behind, shown))):
            for part in circuit.parts if isinstance(circuit, Network) and circuit.in_series else (circuit,):
                if isinstance(part, Network) and not part.in_series and 1 < len(part.parts) <= _MOST_BRANCHES:
                    yield part.parts

    def _behind(self, fact: Contact) -> Circuit | None:
        """What is closed if this contact is, once the relays have settled."""
        relay = self._relays.get(fact.relay)
        if not relay or (relay.delay is not None and not fact.is_front):
            return None
        return relay.circuit if fact.is_front else negated(relay.circuit)

    def _consequences(self, closed: Iterable[Circuit]) -> list[Contact]:
        known = dict.fromkeys(contact for circuit in closed for contact in _needs(circuit))
        found = list(known)
        for circuit in filter(None, map(self._behind, found)):
            found += (new := [contact for contact in _needs(circuit) if contact not in known])
            known |= dict.fromkeys(new)
        return found


def _share_with_timers(releases: list[Releases]) -> float:
    return sum(bool(each.timers) for each in releases) / len(releases)


def _needs(circuit: Circuit) -> dict[Contact, None]:
    """The contacts that every path through the circuit has."""
    if isinstance(circuit, Contact):
        return {circuit: None}
    needs = [_needs(part) for part in circuit.parts]
    return {c: None for own in needs for c in own if circuit.in_series or all(c in other for other in needs)}
