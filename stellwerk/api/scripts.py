"""`run`: plays lines of moves and expectations on a simulation."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

from stellwerk.api.assembly import assumption_names
from stellwerk.api.loading import StationOrPath
from stellwerk.api.simulation import Simulation, Snapshot
from stellwerk.apparatus.frame.claims import literal_of
from stellwerk.formats.common.input_files import decode, read_bytes
from stellwerk.formats.script.lines import ScriptLine, read_script, script_line
from stellwerk.machine.transition_system import Command, Lock
from stellwerk.model.diagnostics import Diagnostic, InputError, Location, gathered, input_error
from stellwerk.model.station import Fact
from stellwerk.model.wording import listing
from stellwerk.runtime.engine import Event, Refused
from stellwerk.runtime.state import State

_SYNONYMS = {"reverse": "pull", "replace": "restore", "normalise": "restore", "normalize": "restore"}


@dataclass(frozen=True, slots=True)
class Reply:
    """What the signal box answers. A `failure` is an unexpected refusal, or an expectation that is not met."""

    kind: Literal["step", "alarm", "violation", "as expected", "failure", "text"]
    text: str
    actor: str = ""
    location: Location | None = None


_Play = Callable[[], Iterator[Reply]]


class Player:
    """Plays scripts, or single lines from a prompt. It has `failed` after a failure or an unexpected violation."""

    def __init__(self, station: StationOrPath, *, without: Sequence[str] = ()) -> None:
        self._without = list(assumption_names(without))
        self._box = Simulation(station, without=self._without)
        self._undo: list[Snapshot] = []
        self._failures = self._unexpected = 0
        self._just_violated: list[str] = []
        self._lines_typed = 0

    @property
    def failed(self) -> bool:
        return bool(self._failures or self._unexpected)

    def play_file(self, path: str | PathLike[str]) -> Iterator[Reply]:
        lines = read_script(decode(read_bytes(Path(path)), str(path)), str(path))
        if not lines:
            raise input_error(
                "empty", "the script has no moves", "write some, such as: pull 2", Location(str(path), 1, 1)
            )
        return self._play(lines)

    def play(self, text: str) -> Iterator[Reply]:
        """Play up to the first failure. Raises InputError, before any move, if a line makes no sense."""
        first_line = self._lines_typed + 1
        self._lines_typed += text.rstrip("\n").count("\n") + 1
        return self._play(read_script(text, "<script>", first_line))

    def _play(self, lines: Sequence[ScriptLine]) -> Iterator[Reply]:
        plays: list[_Play] = []
        errors: list[Diagnostic] = []
        for line in lines:
            with gathered(errors):
                if line.words[0].lower() == "without":
                    self._start_without(line, started=bool(plays or self._undo))
                else:
                    plays.append(self._compile(line))
        if errors:
            raise InputError(errors)
        return self._replies(plays)

    def _replies(self, plays: Sequence[_Play]) -> Iterator[Reply]:
        for play in plays:
            for reply in play():
                self._failures += reply.kind == "failure"
                yield reply
                if reply.kind == "failure":
                    return

    def _start_without(self, line: ScriptLine, started: bool) -> None:
        if started:
            raise input_error("syntax", "'without' comes too late", "put it before the first move", line.location)
        try:
            self._box = Simulation(self._box.station, without=[*self._without, *line.words[1:]])
        except InputError as error:
            raise InputError(Diagnostic(d.code, d.cause, d.remedy, line.location) for d in error.diagnostics) from None
        self._without += line.words[1:]

    def _compile(self, line: ScriptLine) -> _Play:
        words, at = line.words, line.location
        match [word.lower() for word in words]:
            case ["show"]:
                return self._show
            case ["moves"]:
                return lambda: (Reply("text", script_line(command)) for command in self._box.allowed())
            case ["undo"]:
                return self._go_back
            case ["automatic", "on" | "off" | "none" as setting]:
                return lambda: self._set_automatic(setting)
            case ["expect", "refused", _, *_]:
                return self._compile_refusal(words[2:], at)
            case ["expect", "violated", *_]:
                return lambda: self._expect_violation(" ".join(words[2:]), at)
            case ["expect", noun, _, *_, state] if len(words) > 3:
                # A state may be a name, such as the track of a cut, and then its case matters.
                state = (
                    words[-1] if words[-1] in self._box._engine.machine.readings.get((noun, words[2]), ()) else state
                )
                facts = [Fact(noun, name, state, at) for name in words[2:-1]]
                literals = [literal_of(self._box._engine.machine, fact) for fact in facts]
                return lambda: self._expect_facts(facts, literals)
            case ["expect", *_]:
                remedy = "write, for example: expect lever 4 normal, expect refused pull 4, or expect violated"
                raise input_error("syntax", "this expectation is not understood", remedy, at)
        commands = self._commands(words, at)
        return lambda: self._carry_out(commands, at)

    def _commands(self, words: Sequence[str], at: Location) -> list[Command]:
        """One command, a verb with several names, or bare levers to be moved over."""
        known = self._box._engine.by_command
        verb = _SYNONYMS.get(words[0].lower(), words[0].lower())
        if (verb, *words[1:]) in known:
            return [(verb, *words[1:])]
        if ("move", words[0]) in known or words[0].isdigit():
            verb, words = "move", ["move", *words]
        if len(words) > 2 and any((verb, name) in known for name in words[1:]):
            return [self._box._known((verb, name), at) for name in words[1:]]
        return [self._box._known((verb, *words[1:]), at)]

    def _compile_refusal(self, words: Sequence[str], at: Location) -> _Play:
        lowered = [word.lower() for word in words]
        split = lowered.index("by", 1) if "by" in lowered[1:] else len(words)
        commands, wanted = self._commands(words[:split], at), " ".join(words[split + 1 :])

        def play() -> Iterator[Reply]:
            for command in commands:
                refusal = self._box.refusal(*command)
                if refusal is None:
                    yield Reply("failure", f"{script_line(command)} is not refused", location=at)
                elif wanted and not any(_plain(wanted) in _names_of(lock) for lock in refusal.locks):
                    yield Reply("failure", f"the refusal is not by {wanted}: {refusal}", location=at)
                else:
                    yield Reply("as expected", refusal.message)

        return play

    def _carry_out(self, commands: Sequence[Command], at: Location) -> Iterator[Reply]:
        self._undo.append(self._box.snapshot())
        self._just_violated = []
        for done, command in enumerate(commands):
            breached = self._box._engine.breached()
            try:
                events = self._box._perform([command])
            except Refused as refusal:
                if not done:
                    self._undo.pop()
                yield Reply("failure", str(refusal), location=at)
                return
            yield from self._tell(events, {prop.name for prop in breached})

    def _tell(self, events: Sequence[Event], breached_before: set[str]) -> Iterator[Reply]:
        for event in events:
            if event.told or not self._box._engine.comes_to_rest:
                yield Reply("step", event.action.text, event.action.actor)
            yield from (Reply("alarm", alarm) for alarm in event.alarms)
        violated = [prop for event in events for prop in event.violated]
        violated += [prop for prop in self._box._engine.breached() if prop.name not in breached_before]
        for prop in violated:
            self._unexpected += 1
            self._just_violated.append(f"{prop.kind} {prop.name}")
            yield Reply("violation", prop.name)

    def _expect_violation(self, wanted: str, at: Location) -> Iterator[Reply]:
        if any(wanted.lower() in name.lower() for name in self._just_violated):
            self._unexpected -= len(self._just_violated)
            self._just_violated = []
            yield Reply("as expected", f"violated {wanted}".strip())
        else:
            yield Reply("failure", f"the last move violated {f'no {wanted}' if wanted else 'nothing'}", location=at)

    def _expect_facts(self, facts: Sequence[Fact], literals: Sequence[int]) -> Iterator[Reply]:
        engine = self._box._engine
        for fact, literal in zip(facts, literals, strict=True):
            if engine.state.holds((literal,)):
                yield Reply("as expected", f"{fact.noun} {fact.name} is {fact.state}")
            else:
                states = engine.machine.readings[fact.noun, fact.name]
                found = listing(state for state in states if engine.state.holds((states[state],)))
                yield Reply("failure", f"{fact.noun} {fact.name} is {found}, not {fact.state}", location=fact.location)

    def _set_automatic(self, setting: str) -> Iterator[Reply]:
        engine = self._box._engine
        engine.settles, engine.comes_to_rest = setting == "on", setting != "none"
        try:
            events = engine.settle() if engine.settles or engine.machine.at_rest else []
        except Refused as refusal:
            yield Reply("failure", str(refusal))
            return
        yield from self._tell(events, {prop.name for prop in engine.breached()})

    def _go_back(self) -> Iterator[Reply]:
        yield Reply("text", "undone" if self._undo else "nothing to undo")
        if self._undo:
            self._box.rewind(self._undo.pop())

    def _show(self) -> Iterator[Reply]:
        """All that is not as it was at the start."""
        machine, shown = self._box._engine.machine, dict[str, list[str]]()
        start = State(machine)
        for (noun, name), states in machine.readings.items():
            for state, literal in states.items():
                if self._box._engine.state.holds((literal,)) and not start.holds((literal,)):
                    shown.setdefault(f"{noun} {state}", []).append(name)
        lines = [f"{state}: {' '.join(names)}" for state, names in shown.items()]
        lines += [f"seals broken: {count}" for count in [self._box.seals_broken] if count]
        yield Reply("text", "\n".join(lines) or "all is as it was at the start")


def _names_of(lock: Lock) -> list[str]:
    """A sequential lock may also be named by its group alone."""
    group = re.findall(r"^bar pulling \S+ while (\S+)$", lock.name)
    return [lock.assumption, *map(_plain, (lock.name, *group))]


def _plain(lock: str) -> str:
    return lock.translate({ord(mark): None for mark in "() "} | {ord(dash): "-" for dash in "−–—"}).replace("+/-", "±")
