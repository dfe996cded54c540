"""The desk of a simulation, whose moves can be taken back and saved."""

from collections.abc import Sequence
from pathlib import Path

from stellwerk.api.loading import shipped_stations
from stellwerk.api.simulation import Simulation, Snapshot
from stellwerk.machine.transition_system import Command
from stellwerk.model.station import Station
from stellwerk.runtime.engine import Refused
from stellwerk.server.desk import LOG_LINES, Desk
from stellwerk.views.diagram.scenes import visible
from stellwerk.views.diagram.track_drawing import key
from stellwerk.views.files.saved_moves import Move, Session


class SimulatorDesk(Desk):
    def __init__(self, station: Station, without: Sequence[str] = ()) -> None:
        self._box, self._without = Simulation(station, without=without), tuple(without)
        self._made: list[tuple[Move, Snapshot]] = []
        self.mode = "This is a simulation." + f" It does not assume {', '.join(without)}." * bool(without)
        super().__init__(station, self._box._engine, visible(self._box._assembly))
        self._at_first = set(self._holding())

    def undo(self) -> None:
        """A refused move changed nothing, so it goes together with the move before it."""
        while self._made:
            move, before = self._made.pop()
            if not move.refused:
                self._box.rewind(before)
                self.say("done", [f"Undone: {' '.join(move.command)}"])
                return
        self.say("done", ["There is nothing to undo."])

    def session(self) -> Session:
        path, readings = Path(self.station.file).resolve(), self._engine.machine.readings
        is_shipped = path in (shipped.resolve() for shipped in shipped_stations().values())
        facts = [r for r in self._holding() if r not in self._at_first and r[2] in readings.get(r[:2], ())]
        return Session(path.name if is_shipped else str(path), self._without, [m for m, _ in self._made], facts)

    def _carry_out(self, command: Command) -> None:
        before, breached = self._box.snapshot(), {prop.name for prop in self._engine.breached()}
        try:
            events = self._box._perform([command])
        except Refused:
            self._made.append((Move(command, refused=True), before))
            raise
        taken = events[0].action.commands[0] if command[0] == "move" else command
        caused = [prop for event in events for prop in event.violated]
        violated = caused + [prop for prop in self._engine.breached() if prop.name not in breached]
        is_accident = any(prop.kind != "claim" for prop in caused)
        self._made.append(
            (Move(taken, violated=tuple(prop.name for prop in violated), is_accident=is_accident), before)
        )
        told = "; ".join(line for event in events for line in event.told)
        alarms = ["; ".join(event.alarms) for event in events if event.alarms]
        if violated:
            lines = [f"{'Accident' if is_accident else 'Unsafe'}: {told}", *(f"violated: {p.name}" for p in violated)]
            places = [key("track", name) for prop in violated if prop.kind != "claim" for name in prop.subjects]
            self.say("accident", [*lines, *alarms], places)
        else:
            self.say("done", [told, *alarms])

    def _record(self) -> tuple[Sequence[str], int, int]:
        log = self._box.log
        return log[-LOG_LINES:], len(log), self._box.seals_broken
