"""What the page is told: the scene, the moves on offer, and the answer to the last one."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from stellwerk.design.routes.station_routes import station_routes
from stellwerk.machine.transition_system import Action, Command, Cube, Lock
from stellwerk.model.diagnostics import InputError
from stellwerk.model.route_plans import class_of
from stellwerk.model.route_rows import MAIN, Route
from stellwerk.model.station import Station
from stellwerk.runtime.engine import Engine, Refused
from stellwerk.runtime.watch import Reading
from stellwerk.views.diagram.scenes import Scene, SceneBuilder
from stellwerk.views.diagram.track_drawing import key
from stellwerk.views.report.page_templates import page

LOG_LINES = 200
_HEADINGS = ("Vanished trains", "Cuts", "Trains", "Send in a train", "Staff", "Faults", "Sealed releases")
_WITH_BUTTONS = ("move", "set", "cancel", "throw", "close", "open", "block", "press", "key", "delete", "hand")
_REPORTS = ("occupied", "clear", "loaded", "free", "detected")
_NOT_OFFERED = ("hold", "pick", "drop", "note", "try", "inspect", "restart", "timeout", "unknown")
_DETECTORS = {"occupied": ("section", ("occupied", "clear")), "loaded": ("rail", ("loaded", "free"))}


class Desk(ABC):
    """A simulation or a controller, as the page sees it."""

    mode: str

    def __init__(self, station: Station, engine: Engine, readings: Mapping[Reading, Cube]) -> None:
        self.station, self._engine, self._readings = station, engine, readings
        self._offered = [
            action
            for action in engine.machine.actions
            if action.commands and not any(c[0] in _WITH_BUTTONS + _REPORTS + _NOT_OFFERED for c in action.commands)
        ]
        self.say("ready", ["Ready."])

    @abstractmethod
    def _carry_out(self, command: Command) -> None:
        """And say what came of it."""

    @abstractmethod
    def _record(self) -> tuple[Sequence[str], int, int]:
        """The last lines of the log, the number of all its lines, and the number of seals broken."""

    def keep_time(self) -> None:  # noqa: B027 - a simulation has no clock
        """Let the timers that are due run out."""

    def close(self) -> None:  # noqa: B027 - only a layout has anything to put back
        """The server is about to stop."""

    def say(self, kind: str, lines: Sequence[str], blamed: Sequence[str] = ()) -> None:
        self._answer = {"kind": kind, "lines": lines, "blamed": blamed}
        self._mark_changed()

    def _mark_changed(self) -> None:
        self.version = secrets.token_hex(6)

    def do(self, command: Command) -> None:
        try:
            self._carry_out(command)
        except Refused as refusal:
            blamed = dict.fromkeys(its_key for lock in refusal.locks for its_key in self._keys_of(lock))
            locks = dict.fromkeys(map(_citation, refusal.locks))
            self.say("refused", [f"Refused: {refusal.message}", *["; ".join(locks)] * bool(locks)], list(blamed))
        except InputError as error:
            self.complain(error)

    def complain(self, error: InputError) -> None:
        found = error.diagnostics[0]
        self.say("stopped" if found.code == "unwritable" else "error", [f"Not done: {found.cause}", found.remedy])

    def view(self) -> dict[str, Any]:
        log, length, seals = self._record()
        moves: dict[str, list[tuple[Command, str]]] = {}
        for command, (heading, text) in self._moves().items():
            moves.setdefault(heading, []).append((command, text))
        record = {"log": list(log), "log_start": length - len(log) + 1, "seals_broken": seals}
        return {"version": self.version, "scene": self._scene(), "moves": moves, **record, **self._answer}

    def page(self, is_simulation: bool) -> str:
        commands, points = self._engine.by_command, dict[str, list[str]]()
        for command in (c for c in commands if c[0] == "throw" and ("points", c[1]) in self._engine.machine.readings):
            points.setdefault(command[1], []).append(command[2])
        detectors = [(_DETECTORS[c[0]][0], c[1], _DETECTORS[c[0]][1]) for c in commands if c[0] in _DETECTORS]
        layout = self.station.layout
        detected = dict.fromkeys(command[1] for command in commands if command[0] == "detected")
        classes = {route.name: class_of(layout, route.entry, route.move_class) for route in self._routes if layout}
        return page(
            "box.html",
            self.station,
            self._engine.machine,
            self._scene(),
            commands=commands,
            switches={
                "routes": self._routes,
                "classes": {name: move_class for name, move_class in classes.items() if move_class != MAIN},
                "points": points,
                "crossings": [command[1] for command in commands if command[0] == "close"],
                "detectors": detectors,
                "detection": {name: (*layout.pieces[name].positions, "none") for name in detected if layout},
            },
            headings=[(heading, heading in _HEADINGS[:5]) for heading in _HEADINGS if self._offered],
            mode=self.mode,
            is_simulation=is_simulation,
        )

    @cached_property
    def _routes(self) -> list[Route]:
        names = [command[1] for command in self._engine.by_command if command[0] == "set"]
        routes = {plan.route.name: plan.route for plan in station_routes(self.station).worked} if names else {}
        return [routes[name] for name in names]

    def _holding(self) -> list[Reading]:
        return [reading for reading, cube in self._readings.items() if self._engine.state.holds(cube)]

    def _scene(self) -> Scene:
        return SceneBuilder(self.station.layout).show(self._holding())

    def _moves(self) -> dict[Command, tuple[str, str]]:
        """All that is allowed; and a train may always try to go on, so that the user learns why it cannot."""
        state, moves = self._engine.state, dict[Command, tuple[str, str]]()
        for action in self._offered:
            verb, place = (*(command := action.commands[0]), "")[:2]
            if state.allows(action):
                moves[command] = _heading(action), _caption(action)
            elif verb in ("push", "roll") and state.holds(action.when):
                moves.setdefault(command, (_heading(action), f"{action.actor} tries to roll on"))
            elif (verb == "advance" or (verb == "enter" and self._lets_in(place))) and state.holds(action.when):
                text = f"train tries to come in from {place}" if verb == "enter" else f"{place}: train tries to go on"
                moves.setdefault(command, (_heading(action), text))
        return moves

    def _lets_in(self, end: str) -> bool:
        return self.station.layout is not None and self.station.layout.ends[end].only != "exit"

    def _keys_of(self, lock: Lock) -> Iterator[str]:
        """The lock itself, and whatever shows the state that it looks at."""
        support, layout = self._engine.machine.support, self.station.layout
        yield key("group", lock.name)
        holding = [(reading, self._readings[reading][0]) for reading in self._holding() if reading[2] != "held"]
        for literal in lock.cube:
            found = [reading for reading, shown in holding if shown == literal]
            if not found and not lock.assumption:
                causes = {variable for variable in support([literal]) if self._engine.state.holds((variable,))}
                found = [reading for reading, shown in holding if shown > 0 and not causes.isdisjoint(support([shown]))]
            for noun, name, _ in found:
                yield key(noun, name)
                if layout and noun in ("section", "points"):
                    pieces = layout.sections[name].pieces if noun == "section" else (name,)
                    yield from (key("track", piece) for piece in pieces)


def _citation(lock: Lock) -> str:
    name = f"assumption {lock.assumption}" if lock.assumption else lock.name
    return f"{name} ({lock.location.in_file})" if lock.location.line else name


def _heading(action: Action) -> str:
    if action.commands[0][0] == "acknowledge":
        return "Vanished trains"
    if action.sealed:
        return "Sealed releases"
    if action.commands[0][0] in ("push", "roll", "finish", "straddle"):
        return "Cuts"
    if action.commands[0][0] in ("enter", "start"):
        return "Send in a train"
    return {"train": "Trains", "driver": "Trains", "fault": "Faults", "lineman": "Faults"}.get(action.actor, "Staff")


def _caption(action: Action) -> str:
    verb, place = (*action.commands[0], "")[:2]
    return f"{place}: {action.actor} {action.text}" if verb == "advance" else f"{action.actor} {action.text}"
