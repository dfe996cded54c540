"""The inputs from the track circuits, and the relays that act at the very moment when one drops."""

from dataclasses import dataclass

from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.apparatus.track.track_circuits import TrackCircuits
from stellwerk.design.logic.track_repeaters import clear_contacts
from stellwerk.machine.transition_system import Action, Cube, Effect
from stellwerk.model.layout import Layout
from stellwerk.model.relay_logic import BREAK, WIRE, Circuit, Contact, Network, Relay

ORDER = (
    "relay-order",
    "When a section becomes occupied, a stick relay that this cuts off drops first, if it is defined before the "
    "relays that repeat the section and would feed it again.",
)
REPEATERS = "track-repeaters", "A relay that does nothing but repeat a track relay acts together with it."
_FARTHEST_REPEATER = 3


@dataclass(frozen=True, slots=True)
class TrackRelay:
    """Whatever makes the section occupied or clear has these effects. `repeating` are true whenever `clear` is."""

    clear: int
    occupying: list[Effect]
    clearing: list[Effect]
    repeating: Cube = ()

    def on_occupying(self, literal: int, when: Cube = ()) -> None:
        self.occupying.append(Effect(literal, (self.clear, *when)))

    def on_clearing(self, literal: int) -> None:
        self.clearing.append(Effect(literal))


class TrackRelays:
    """If there are `circuits`, the trains make the reports. Otherwise a section may change at any time."""

    def __init__(self, room: RelayRoom, layout: Layout, circuits: TrackCircuits | None) -> None:
        self._room = room
        builder, wired = room.builder, clear_contacts(room.logic)
        if any(contacts[1:] for contacts in wired.values()) and not builder.assumes(*REPEATERS):
            wired = {name: contacts[:1] for name, contacts in wired.items()}
        self.of: dict[str, TrackRelay] = {}
        self.first_to_drop: dict[str, str] = {}
        """Each relay that relies on the order, with the section that cuts it off."""
        for name in (name for name, section in layout.sections.items() if section.detected):
            clear, *repeating = [*map(room.closed, wired.get(name, ()))] or [builder.variable(f"section {name} clear")]
            builder.machine.initially_true.update([clear] * (clear > 0))
            lists = (circuits.of[name].occupied.effects, circuits.of[name].clear.effects) if circuits else ([], [])
            track = self.of[name] = TrackRelay(clear, *lists, tuple(repeating))
            track.occupying.extend(Effect(-literal) for literal in (clear, *repeating))
            track.clearing.extend(map(Effect, (clear, *repeating)))
            for literal in repeating:
                builder.guess([clear], [literal])
                builder.guess([literal], [clear])
            if not circuits:
                self._add_reports(name, track)
        self._place = {name: number for number, name in enumerate(room.reads)}
        sections = {contact.relay: (name, contact) for name, contacts in wired.items() for contact in contacts}
        for relay in (r for r in room.logic.relays if r.delay is None and r.name in room.reads[r.name]):
            for name, contact in (sections[read] for read in sorted(room.reads[relay.name]) if read in sections):
                if self._is_cut_off_briefly(relay, contact) and builder.assumes(*ORDER):
                    self.first_to_drop[relay.name] = name
                    still_fed = room.closed(_while_open(relay.circuit, contact))
                    self.of[name].on_occupying(-room.up[relay.name], (-still_fed,))

    def _add_reports(self, name: str, track: TrackRelay) -> None:
        builder = self._room.builder
        builder.reading("section", name, -track.clear, "occupied", "clear")
        for state, verb, before, effects in (
            ("occupied", "enters", track.clear, track.occupying),
            ("clear", "clears", -track.clear, track.clearing),
        ):
            text = f"{verb} section {name}"
            refusal, otherwise = f"section {name} cannot become {state}", f"it is {state} already"
            builder.action(Action("train", text, ((state, name),), (before,), [], effects, refusal, otherwise))

    def _is_cut_off_briefly(self, relay: Relay, clear: Contact) -> bool:
        """Its track contact is in parallel with the back contact of a relay that is slower to follow the track."""
        repeaters = [
            other.relay
            for parts in _parallels(relay.circuit)
            if clear in parts
            for other in parts
            if isinstance(other, Contact) and not other.is_front and self._repeats(other.relay, clear.relay)
        ]
        return bool(repeaters) and all(
            clear.relay not in self._room.reads[name] or self._place[name] > self._place[relay.name]
            for name in repeaters
        )

    def _repeats(self, name: str, track_relay: str) -> bool:
        return name != track_relay and track_relay in self._room.read_by([name], _FARTHEST_REPEATER)


def _parallels(circuit: Circuit) -> list[tuple[Circuit, ...]]:
    if isinstance(circuit, Contact):
        return []
    return [circuit.parts] * (not circuit.in_series) + [found for part in circuit.parts for found in _parallels(part)]


def _while_open(circuit: Circuit, contact: Contact) -> Circuit:
    if isinstance(circuit, Network):
        return Network(circuit.in_series, tuple(_while_open(part, contact) for part in circuit.parts))
    return circuit if circuit.relay != contact.relay else BREAK if circuit == contact else WIRE
