"""A signal box to work from Python."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from stellwerk.api.assembly import assemble
from stellwerk.api.commands import Name, command_of, unknown_command
from stellwerk.api.loading import StationOrPath, as_station
from stellwerk.apparatus.frame.claims import literal_of
from stellwerk.machine.transition_system import Command
from stellwerk.model.diagnostics import InputError, Location
from stellwerk.model.station import Fact
from stellwerk.runtime.engine import Engine, Event, Refused
from stellwerk.runtime.settling_engine import engine_for


class Accident(Exception):
    """A move was allowed, was made, and ended in an accident. `kinds` and `properties` say what it violated."""

    def __init__(self, message: str, kinds: Sequence[str] = (), properties: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.kinds = tuple(kinds)
        self.properties = tuple(properties)


@dataclass(frozen=True, slots=True)
class Snapshot:
    _values: bytes
    _history: "_History | None"
    _owner: Engine


@dataclass(slots=True)
class _History:
    """The newest events, and a link to those before, so that a snapshot copies none of them."""

    events: list[Event]
    earlier: "_History | None"


class Simulation:
    """Runs the same machine that `check` proves. A refused call raises `Refused` and changes nothing."""

    def __init__(self, station: StationOrPath, *, without: Iterable[str] = ()) -> None:
        self.station = as_station(station)
        self._assembly = assemble(self.station, without)
        self._engine = engine_for(self._assembly.machine)
        self._history: _History | None = None

    def pull(self, *levers: Name) -> None:
        """Reverse the levers in turn."""
        self._do_all([("pull", str(lever)) for lever in levers])

    def restore(self, *levers: Name) -> None:
        """Put the levers normal in turn."""
        self._do_all([("restore", str(lever)) for lever in levers])

    def move(self, *levers: Name) -> None:
        """Move each lever over, whichever way it stands."""
        self._do_all([("move", str(lever)) for lever in levers])

    def do(self, *words: Name) -> None:
        """Carry out one command of the script language: ``do("pull", 4)`` or ``do("pull 4")``.

        In a single string, put a name that holds a space in double quotes, as in a script.
        """
        self._do_all([command_of(words)])

    def drive(self, start: str, to: str, *, tail: bool = True) -> None:
        """Run the train whose head is on `start`, or which waits at that open end, until its head is on `to`.

        It goes where the points lie. Its tail follows as closely as it can, unless `tail` is false.
        A call-on move that joins a train goes on as part of it.
        """
        engine, before, here = self._engine, self.snapshot(), start
        try:
            for _ in engine.machine.names:
                if here == to:
                    return
                if here != start and (ahead := self._covered_ahead(here)):
                    behind, here = here, ahead
                else:
                    command = self._known(("enter" if ("enter", here) in engine.by_command else "advance", here))
                    behind, here = here, engine.machine.actions[engine.choose(command)].commands[1][-1]
                    self.do(*command)
                if tail:
                    self._draw_tail(behind)
            raise Refused(f"the train never reaches {to}: it runs in a ring")
        except (Refused, InputError):
            self.rewind(before)
            raise

    def _covered_ahead(self, piece: str) -> str | None:
        """The next piece towards the head of the train on this one, if its head is not here."""
        railway = self._assembly.railway
        if railway is None or piece not in railway.layout.pieces:
            return None
        spans, holds = railway.occupancy.running.span, self._engine.state.holds
        ports = (port for port in railway.occupancy.ports(piece) if port in spans and holds((spans[port],)))
        return next((railway.layout.joints[port].piece for port in ports), None)

    def _draw_tail(self, piece: str) -> None:
        """Clear the piece, and first all that the train covers behind it. Each refusal names the next of those."""
        covered = [piece]
        while (refusal := self.refusal("vacate", covered[-1])) and refusal.locks and not refusal.locks[0].assumption:
            covered.append(refusal.locks[0].name)
        for here in reversed(covered):
            self.do("vacate", here)

    def refusal(self, *words: Name) -> Refused | None:
        """Why that command would be refused now, or None if it would not. Nothing changes."""
        try:
            self._engine.choose(self._known(command_of(words)))
        except Refused as refusal:
            return refusal
        return None

    def allowed(self) -> list[Command]:
        """Every command that would be carried out now."""
        allows = self._engine.state.allows
        return list(dict.fromkeys(action.commands[0] for action in self._engine.machine.actions if allows(action)))

    def state(self, noun: str, name: Name) -> str:
        """How something stands: ``state("lever", 4)`` is "normal" or "reversed"."""
        states = self._engine.machine.readings.get((noun, str(name)))
        if states is None:
            literal_of(self._engine.machine, Fact(noun, str(name), "", Location(self.station.file)))
        return next(word for word, literal in (states or {}).items() if self._engine.state.holds((literal,)))

    def holds(self, noun: str, name: Name, state: str) -> bool:
        """Whether something is in that state, which may be one of several: ``holds("points", 1, "locked")``."""
        fact = Fact(noun, str(name), state, Location(self.station.file))
        return self._engine.state.holds((literal_of(self._engine.machine, fact),))

    @property
    def seals_broken(self) -> int:
        """The count of emergency releases. Each is in the log as well."""
        return sum(event.action.sealed for event in self._events())

    @property
    def log(self) -> list[str]:
        """All that has happened, a line each."""
        return [line for event in self._events() for line in (*event.told, *event.alarms)]

    @property
    def violations(self) -> list[str]:
        """The properties that a move has violated, and those that the present state does."""
        violated = [prop for event in self._events() for prop in event.violated] + self._engine.breached()
        return list(dict.fromkeys(prop.name for prop in violated))

    def snapshot(self) -> Snapshot:
        return Snapshot(self._engine.state.save(), self._history, self._engine)

    def rewind(self, snapshot: Snapshot) -> None:
        """Go back, or forward, to a snapshot of this simulation."""
        if snapshot._owner is not self._engine:
            raise ValueError("the snapshot is of another simulation")
        self._engine.state.load(snapshot._values)
        self._history = snapshot._history

    def _events(self) -> list[Event]:
        batches, history = [], self._history
        while history:
            batches.append(history.events)
            history = history.earlier
        return [event for batch in reversed(batches) for event in batch]

    def _do_all(self, commands: Sequence[Command]) -> None:
        for event in self._perform(commands):
            if event.violated and (accidents := [prop for prop in event.violated if prop.kind != "claim"]):
                names = [prop.name for prop in accidents]
                message = f"{event.action.actor} {event.action.text}, which violates: {'; '.join(names)}"
                raise Accident(message, [prop.kind for prop in accidents], names)

    def _perform(self, commands: Sequence[Command]) -> list[Event]:
        engine = self._engine
        if len(commands) == 1:
            events = engine.perform(self._known(commands[0]))
        else:
            before, known = engine.state.save(), list(map(self._known, commands))
            try:
                events = [event for command in known for event in engine.perform(command)]
            except Refused:
                engine.state.load(before)
                raise
        self._history = _History(events, self._history)
        return events

    def _known(self, command: Command, location: Location | None = None) -> Command:
        if command in self._engine.by_command:
            return command
        raise unknown_command(command, self._engine.by_command, location or Location(self.station.file))
