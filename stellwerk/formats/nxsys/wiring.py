"""What the simulator does with relays of certain names: they are its inputs, or they work the track."""

import re
from dataclasses import replace

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.nxsys.layout import SignalPost, TrackLayout
from stellwerk.model.diagnostics import Location
from stellwerk.model.relay_logic import (
    Button,
    Contact,
    PointsWiring,
    Relay,
    RelayLogic,
    SectionWiring,
    SignalWiring,
    TrainStop,
    contacts_of,
    joined,
)

RELEASE_ALL, CANCEL_ALL, AUTOMATIC_WORKING, POWER_DIP = "0RAS", "0CPB", "0AZ", "0BRGP"
_REQUEST = re.compile(r"\d+([AB]?PBS|XS)")
_OF_A_SWITCH = re.compile(r"\d+([NR]W[KCZ]|[NR]LP|LS?)")
_FIRST_OF_A_LEVER = 7000
"""Signals 7236 and 8236 are A236 and B236, on one lever. Only the last of them is put back for good by a train."""


class Wiring:
    """A button is there only if the panel has it and some circuit reads it."""

    def __init__(
        self, track: TrackLayout, relays: tuple[Relay, ...], has_tristate_levers: bool, log: ImportLog
    ) -> None:
        self._track = track
        self._log = log
        self._used = {contact.relay for relay in relays for contact in contacts_of(relay.circuit)}
        self._relays = {relay.name: relay for relay in relays}
        for timer in (relay for relay in relays if relay.delay is not None and f"{relay.name}Z" in self._used):
            self._relays.setdefault(f"{timer.name}Z", Relay(f"{timer.name}Z", timer.circuit, None, timer.location))
        self._has_tristate_levers = has_tristate_levers
        self._numbers = {post.number for post in track.posts if post.is_controlled}
        self._requests = [name for name in self._relays if _REQUEST.fullmatch(name)]
        self._buttons: dict[str, Button] = {}
        self._starts_up: list[str] = []
        self._pulses = [RELEASE_ALL]

    def logic(self, menu_buttons: list[Button]) -> RelayLogic:
        track = self._track
        self._button(CANCEL_ALL, Location(self._log.file))
        self._button(AUTOMATIC_WORKING, Location(self._log.file), stays=True)
        for button in menu_buttons:
            self._button(button.name, button.location)
        self._add_panel()
        signals = tuple(filter(None, map(self._signal, track.posts)))
        points = tuple(self._points(number, followers) for number, followers in self._drives().items())
        numbers = {post.number: post for post in reversed(track.posts) if post.has_stop}
        stops = [TrainStop(post.name, f"{n}V", f"{n}NVP", f"{n}RVP") for n, post in numbers.items()]
        logic = RelayLogic(
            (),
            tuple(self._buttons.values()),
            tuple(SectionWiring(f"{circuit}T", Contact(f"{circuit}T")) for circuit in track.circuits),
            points,
            signals,
            tuple(stop for stop in reversed(stops) if stop.tripping in self._used or stop.cleared in self._used),
            starts_up=tuple(self._starts_up),
            start_pulses=tuple(name for name in self._pulses if name in self._used),
            has_trains=False,
        )
        for relay in filter(None, (self._relays.pop(name, None) for name in logic.inputs())):
            message = f"{relay.name} is an input that the simulator works, so this definition of it does not count"
            self._log.warn("relay-defined-twice", (relay.name,), message, relay.location)
        return replace(logic, relays=tuple(self._relays.values()))

    def _button(self, name: str, at: Location, stays: bool = False, opposite: str = "") -> str:
        """A relay that has a circuit and a button too is picked by either."""
        if name not in self._used:
            return ""
        if (relay := self._relays.get(name)) and not stays:
            name = f"{name}/button"
            self._relays[relay.name] = replace(relay, circuit=joined(False, [relay.circuit, Contact(name, True, at)]))
        self._buttons[name] = Button(name, stays, opposite if opposite in self._used else "", at)
        return name

    def _key(self, number: int, at: Location, stays: bool = False) -> tuple[str, ...]:
        normal, reverse = f"{number}NL", f"{number}RL"
        return self._button(normal, at, stays, reverse), self._button(reverse, at, stays, normal)

    def _add_panel(self) -> None:
        for form in self._track.panel:
            index = 0 if form.head == "EXITLIGHT" else 1
            if len(form.rest) <= index or (number := form.rest[index].number) is None:
                raise form.error(f"{form} lacks its number", "save the layout again in TLEdit")
            if form.head == "EXITLIGHT":
                self._button(f"{number}XPB", form.location)
            elif form.head == "PANELSWITCH":
                self._button(f"{number}{form.rest[-1].word}", form.location, stays=True)
            elif normal := self._key(number, form.location, not self._has_tristate_levers)[0]:
                (self._pulses if self._has_tristate_levers else self._starts_up).append(normal)

    def _defined(self, number: int, at: Location, *letters: str) -> Contact | None:
        names = (f"{number}{each}" for each in letters)
        return next((Contact(name, True, at) for name in names if name in self._relays), None)

    def _signal(self, post: SignalPost) -> SignalWiring | None:
        number, at = post.number, post.location
        fleeting: list[str] = []
        if post.is_controlled:
            self._button(f"{number}PB", at)
            fleeting += filter(None, [self._button(f"{number}FL", at, stays=True)])
        if post.is_home:
            self._button(f"{number}COPB", at)
            self._button(f"{number}VPB", at)
        if (clear := self._defined(number, at, "HV", "H")) is None:
            if set(post.heads[0]) & set("GY"):
                self._log.skip("signals that have no H relay, and so stay at danger", post.name, at, "warning")
            return None
        stick = self._defined(number, at, "PBS", "BPBS") if post.is_controlled else None
        return SignalWiring(
            post.name,
            clear,
            self._defined(number, at, "CO") if post.is_home else None,
            post.is_dwarf,
            not post.is_controlled or (number >= _FIRST_OF_A_LEVER and number + 1000 in self._numbers),
            (
                *fleeting,
                *self._shared_fleeting(number) * post.is_controlled,
                *(name for name in [AUTOMATIC_WORKING] if name in self._buttons),
                *self._other_requests(clear) * post.is_controlled,
            ),
            (*fleeting, stick.relay) if stick else (),
            at,
        )

    def _shared_fleeting(self, number: int) -> list[str]:
        """The keys of the other signals on the same lever."""
        others = (other for other in sorted(self._numbers) if other != number and other % 1000 == number % 1000)
        return [f"{other}FL" for other in others if f"{other}FL" in self._used]

    def _other_requests(self, clear: Contact) -> list[str]:
        """The entrance and exit sticks that the signal does not need. Through routing may call it again for those."""
        needed = [clear.relay]
        for name in needed:
            if name in self._relays and not _REQUEST.fullmatch(name) and not _OF_A_SWITCH.fullmatch(name):
                fronts = dict.fromkeys(c.relay for c in contacts_of(self._relays[name].circuit) if c.is_front)
                needed += [other for other in fronts if other not in needed]
        own = {*needed, *(other for name in needed if _REQUEST.fullmatch(name) for other in self._of_lever(name))}
        return [name for name in self._requests if name not in own]

    def _of_lever(self, request: str) -> list[str]:
        """A lever with several signals has a stick for each, and one for them all."""
        number = int(re.findall(r"\d+", request)[0]) % 1000
        return [name for name in self._requests if "PBS" in name and int(re.findall(r"\d+", name)[0]) % 1000 == number]

    def _drives(self) -> dict[int, list[int]]:
        """A switch whose control relays only repeat those of another is one more end of that switch."""
        drives: dict[int, list[int]] = {number: [] for number in self._track.switches}
        for number in self._track.switches:
            normal, reverse = (self._relays.get(f"{number}{letters}") for letters in ("NWZ", "RWZ"))
            circuits = normal and reverse and (normal.circuit, reverse.circuit)
            for lead in drives if circuits and isinstance(circuits[0], Contact) and not drives[number] else ():
                if lead != number and circuits == (Contact(f"{lead}NWZ"), Contact(f"{lead}RWZ")):
                    drives[lead].append(number)
                    del drives[number]
                    break
        return drives

    def _points(self, number: int, followers: list[int]) -> PointsWiring:
        pieces = tuple(name for each in (number, *followers) for name in sorted(self._track.switches[each]))
        for name, letters in ((f"{each}{letters}", letters) for each in followers for letters in ("NWP", "RWP")):
            if name in self._used:
                self._relays[name] = Relay(name, Contact(f"{number}{letters}"))
        at = self._track.layout.pieces[pieces[0]].location
        keys, free = self._key(number, at), self._defined(number, at, "LS")
        self._starts_up += [f"{number}NWZ", *(name for name in [f"{number}NWC"] if name in self._relays)]
        return PointsWiring(
            str(number),
            pieces,
            (Contact(f"{number}NWZ", True, at), Contact(f"{number}RWZ", True, at)),
            (f"{number}NWP", f"{number}RWP"),
            free,
            keys if all(keys) else (),
            not all(keys) and free is not None,
            at,
        )
