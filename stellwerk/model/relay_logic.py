"""The logic that is installed: relays with their circuits, and how they are wired to the track and the panel."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Final

from stellwerk.model.diagnostics import NOWHERE, Location

MAX_RELAYS: Final = 20_000
MAX_CONTACTS: Final = 300_000
MAX_DEPTH: Final = 45


@dataclass(frozen=True, slots=True)
class Contact:
    """A front contact is closed while its relay is up, and a back contact while it is down."""

    relay: str
    is_front: bool = True
    location: Location = field(default=NOWHERE, compare=False)

    def __str__(self) -> str:
        return self.relay if self.is_front else f"!{self.relay}"


@dataclass(frozen=True, slots=True)
class Network:
    """Parts in series, or else in parallel. With no parts, a series is a plain wire, and a parallel is a break."""

    in_series: bool
    parts: tuple["Circuit", ...] = ()


Circuit = Contact | Network
WIRE: Final = Network(True)
BREAK: Final = Network(False)


def joined(in_series: bool, parts: list[Circuit]) -> Circuit:
    """Without needless brackets and wires."""
    flat: list[Circuit] = []
    for part in parts:
        flat += part.parts if isinstance(part, Network) and part.in_series == in_series else (part,)
    return flat[0] if len(flat) == 1 else Network(in_series, tuple(flat))


def negated(circuit: Circuit) -> Circuit:
    """The circuit that is closed exactly while this one is open."""
    if isinstance(circuit, Contact):
        return Contact(circuit.relay, not circuit.is_front, circuit.location)
    return Network(not circuit.in_series, tuple(map(negated, circuit.parts)))


def written(circuit: Circuit, spelled: Callable[[str], str] = str) -> str:
    """As an equation writes it: `*` is series, `+` is parallel, and `!` is a back contact."""
    if isinstance(circuit, Contact):
        return "!" * (not circuit.is_front) + spelled(circuit.relay)
    if not circuit.in_series:
        return " + ".join(written(part, spelled) for part in circuit.parts) or "false"
    terms = ((written(part, spelled), isinstance(part, Network) and bool(part.parts)) for part in circuit.parts)
    return " * ".join(f"({term})" if needs_brackets else term for term, needs_brackets in terms) or "true"


def contacts_of(circuit: Circuit) -> Iterator[Contact]:
    if isinstance(circuit, Contact):
        yield circuit
    else:
        for part in circuit.parts:
            yield from contacts_of(part)


@dataclass(frozen=True, slots=True)
class Relay:
    """It is up while its circuit is closed. A timer picks only after a `delay` in seconds, and drops at once."""

    name: str
    circuit: Circuit
    delay: float | None = None
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class Button:
    """An input that the staff work. It springs back unless it `stays`. It cannot be on while its `opposite` is."""

    name: str
    stays: bool = False
    opposite: str = ""
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class SectionWiring:
    """The contact is closed while the section is clear."""

    section: str
    clear: Contact
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class PointsWiring:
    """One drive, with each pair of names in the order normal, reverse. `free` is closed while it is not locked.

    `keys` are the buttons that throw it on its own. If it `is_keyed_directly`, its key works the `calls` themselves.
    """

    name: str
    pieces: tuple[str, ...]
    calls: tuple[Contact, Contact]
    detection: tuple[str, str]
    free: Contact | None = None
    keys: tuple[str, ...] = ()
    is_keyed_directly: bool = False
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class SignalWiring:
    """A signal that admits trains `on_sight`, and any `call_on` aspect, may be shown into occupied track.

    An `automatic` signal may clear again behind a train. So may any other while a name in `may_clear_again_with` is up,
    such as that of its fleeting key. To cancel the signal is to knock down the relays of `cancel`.
    """

    signal: str
    clear: Contact
    call_on: Contact | None = None
    on_sight: bool = False
    automatic: bool = False
    may_clear_again_with: tuple[str, ...] = ()
    cancel: tuple[str, ...] = ()
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class TrainStop:
    """It goes down while `drive` is up. `tripping` and `cleared` are the inputs that tell where its arm is."""

    signal: str
    drive: str
    tripping: str
    cleared: str


@dataclass(frozen=True, slots=True)
class LeverWiring:
    """`reversed_` is closed while the lever is reversed. If there is a `free` contact, the lever moves only with it."""

    lever: str
    reversed_: Contact
    free: Contact | None = None
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class CrossingWiring:
    crossing: str
    closed: Contact
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class RelayLogic:
    """A name that is neither a relay nor an input stays as it starts.

    When the power comes on, the names in `starts_up` are up, and each of `start_pulses` goes up and down again.
    Without `has_trains`, any section may become occupied or clear at any time. `files` are all that it was read from.
    """

    relays: tuple[Relay, ...]
    buttons: tuple[Button, ...] = ()
    sections: tuple[SectionWiring, ...] = ()
    points: tuple[PointsWiring, ...] = ()
    signals: tuple[SignalWiring, ...] = ()
    stops: tuple[TrainStop, ...] = ()
    levers: tuple[LeverWiring, ...] = ()
    crossings: tuple[CrossingWiring, ...] = ()
    starts_up: tuple[str, ...] = ()
    start_pulses: tuple[str, ...] = ()
    has_trains: bool = True
    files: tuple[str, ...] = field(default=(), compare=False)

    def inputs(self) -> list[str]:
        return [
            *(button.name for button in self.buttons),
            *(section.clear.relay for section in self.sections),
            *(name for points in self.points for name in points.detection),
            *(name for stop in self.stops for name in (stop.tripping, stop.cleared)),
            *(lever.reversed_.relay for lever in self.levers),
        ]

    def outputs(self) -> list[Contact]:
        contacts = [
            *(contact for points in self.points for contact in (*points.calls, points.free)),
            *(contact for signal in self.signals for contact in (signal.clear, signal.call_on)),
            *(lever.free for lever in self.levers),
            *(crossing.closed for crossing in self.crossings),
        ]
        return [contact for contact in contacts if contact]
