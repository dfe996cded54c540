"""`circuits`: the contacts of each block apparatus."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from stellwerk.api.loading import StationOrPath, as_station
from stellwerk.api.logic.relay_choice import relays_named
from stellwerk.design.circuits.contacts import symbols_of, wired_apparatus
from stellwerk.model.block_circuits import BLOCK_KEY, Apparatus, Contact
from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.relay_logic import Relay
from stellwerk.model.station import Station


@dataclass(frozen=True, slots=True)
class Circuit:
    """The switching symbols of one apparatus: on its block `key`, on its `other_keys` and on its `knobs`.

    `origin` is "designed" from formulas, "wired" if only symbols were given, or "both". `unsplit` has, for each knob,
    the symbols of its own formulas.
    """

    name: str
    origin: str
    key: tuple[str, ...]
    other_keys: dict[str, tuple[str, ...]]
    knobs: dict[str, tuple[str, ...]]
    unsplit: dict[str, tuple[str, ...]]
    _apparatus: Apparatus = field(repr=False)


@dataclass(frozen=True, slots=True)
class Circuits:
    station: Station
    apparatus: tuple[Circuit, ...]
    relays: tuple[Relay, ...] = ()


def circuits(station: StationOrPath, *, relays: Iterable[str] = ()) -> Circuits:
    """Design each apparatus by Boda's method, where its contacts are not given. `check` proves the result.

    For relay logic, it gives the circuits of the named `relays`, or else of them all.
    """
    station = as_station(station)
    named = relays_named(station, relays)
    if station.logic:
        known = {relay.name: relay for relay in station.logic.relays}
        return Circuits(station, (), tuple(known[name] for name in named or known))
    if not station.apparatus:
        remedy = "write `apparatus NAME`, and its formulas under it"
        raise input_error(
            "no-apparatus", "the file has no block apparatus and no relay logic", remedy, Location(station.file)
        )
    return Circuits(station, tuple(map(_circuit, station.apparatus, wired_apparatus(station))))


def _circuit(given: Apparatus, wired: Apparatus) -> Circuit:
    def symbols(contacts: Iterable[Contact]) -> tuple[str, ...]:
        return tuple(map(str, contacts))

    on_keys = {key: symbols(c for c in wired.contacts if key in c.keys and not c.knob) for key in wired.keys}
    return Circuit(
        given.name,
        "designed" if not given.wired else "both" if given.groups else "wired",
        on_keys.pop(BLOCK_KEY[0], ()),
        on_keys,
        {knob: symbols(c for c in wired.contacts if c.knob == knob) for knob in wired.knobs},
        {knob: symbols(contacts) for knobs, contacts in symbols_of(given).items() for knob in knobs},
        wired,
    )
