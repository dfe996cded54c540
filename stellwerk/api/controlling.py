"""`control`: the interlocking at work, with every event kept in a journal."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from math import inf
from os import PathLike
from pathlib import Path
from typing import Self

from stellwerk.api.assembly import refuse_bare_table
from stellwerk.api.collector import collecting_seldom
from stellwerk.api.commands import Name, command_of, unknown_command
from stellwerk.api.loading import StationOrPath, as_station
from stellwerk.api.old_journals import Format1Replay
from stellwerk.api.station_digest import digest_of
from stellwerk.api.timer_lengths import USUAL_TIME, timer_lengths
from stellwerk.apparatus.controller.controller_machine import RESTART, ControllerMachine, controller_machine
from stellwerk.apparatus.controller.timers import RUN_OUT, Timer
from stellwerk.design.circuits.contacts import wired_apparatus
from stellwerk.design.routes.station_routes import station_routes
from stellwerk.machine.transition_system import Action, Command
from stellwerk.model.diagnostics import InputError, Location, input_error
from stellwerk.model.station import Station
from stellwerk.runtime.engine import Event, Refused
from stellwerk.runtime.journal import FORMAT, Journal, Record
from stellwerk.runtime.settling_engine import Unsettled, engine_for
from stellwerk.runtime.watch import Reading, Watch, readings_of

_NOT_FOR_CLIENTS = (RESTART[0], RUN_OUT)
_RECORDS_BETWEEN_CHECKPOINTS = 2_000
_SEALS_KEPT = 100


@dataclass(frozen=True, slots=True)
class Answer:
    """An accepted event: its `number` in the journal, each output that it changed, and what happened, in words."""

    number: int
    changes: tuple[Reading, ...]
    log: tuple[str, ...]
    alarms: tuple[str, ...]


class Controller:
    """Works a station whose trains are known by detectors. An event is on disk before `do` returns.

    A journal that holds events is played again, and then every signal is put to danger. Times are in the seconds
    of `clock`. If the journal cannot be written, every signal goes to danger and each further call raises InputError.
    With `points_detection`, a signal clears only while `detected` reports its points in position.
    The timers are the station's own, unless `approach_time` or `overlap_time` is given.
    """

    @collecting_seldom()
    def __init__(
        self,
        station: StationOrPath,
        journal: str | PathLike[str],
        *,
        approach_time: float = USUAL_TIME,
        overlap_time: float = USUAL_TIME,
        clock: Callable[[], float] = time.monotonic,
        points_detection: bool = False,
        throw_time: float = 15,
    ) -> None:
        station = as_station(station)
        if not all(0 <= seconds < inf for seconds in (approach_time, overlap_time, throw_time)):
            cause = "the time of a timer is negative or not a finite number"
            raise input_error("bad-time", cause, "give 0 seconds or more", Location(station.file))
        refuse_bare_table(station)
        self.station = station
        self.notes: list[str] = []
        """Remarks about the timers, and about the journal as it was found, such as that its last record was torn."""
        self.seals_broken = 0
        survey = station_routes(station) if station.is_signalled else None
        built = controller_machine(station, wired_apparatus(station), survey, points_detection)
        self._engine = engine_for(built.machine)
        self._outputs = Watch(self._engine.state, readings_of(built.machine))
        self._timers = Watch(self._engine.state, {timer: timer.running for timer in built.timers})
        given = {"approach": approach_time, "overlap": overlap_time, "throw": throw_time}
        self._seconds, self._clock = timer_lengths(station, survey, built.timers, given, self.notes), clock
        self._seals: deque[Record] = deque(maxlen=_SEALS_KEPT)
        self._due: dict[Timer, float] = {}
        self._stopped: InputError | None = None
        self._journal = Journal(Path(journal), station.name, digest_of(station), _is_imported(station))
        try:
            self._take_up(built)
            if self._journal.count:
                self._accept(RESTART)
        except BaseException:
            self.close()
            raise
        self._wind([(timer, True) for timer in self._due])  # after a restart, each timer runs its full time

    def do(self, *words: Name) -> Answer:
        """Take a command or a detector's report: ``do("set", "A1")`` or ``do("set A1")``.

        It raises Refused if the command is not allowed, and InputError if it is unknown. Then nothing changes.
        """
        command = command_of(words)
        if command not in self._engine.by_command or command[0] in _NOT_FOR_CLIENTS:
            known = [other for other in self._engine.by_command if other[0] not in _NOT_FOR_CLIENTS]
            raise unknown_command(command, known, Location(self.station.file))
        return self._accept(command)

    def poll(self) -> list[Answer]:
        """Let the timers that are due run out. Call it when `wait` has passed, and before `do`."""
        answers = []
        while self.wait() == 0:
            answers.append(self._accept(min(self._due, key=self._due.__getitem__).command))
        return answers

    def wait(self) -> float | None:
        """The seconds until the next timer is due, or None if none runs."""
        return max(0, min(self._due.values()) - self._clock()) if self._due else None

    def outputs(self) -> list[Reading]:
        """How everything stands, each as a noun, a name and a state."""
        return self._outputs.holding()

    @property
    def events(self) -> int:
        """The number of the journal's last record."""
        return self._journal.count

    def close(self) -> None:
        at = Location(str(self._journal.path))
        self._stopped = self._stopped or input_error("closed", "the controller is closed", "open a new one", at)
        self._journal.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _accept(self, command: Command) -> Answer:
        if self._stopped:
            raise InputError(self._stopped.diagnostics)
        before = self._engine.state.save()
        try:
            if self._journal.since_checkpoint >= _RECORDS_BETWEEN_CHECKPOINTS:
                self._shorten_journal()
            events = self._engine.perform(command)
            changes, moment = self._observe(events), datetime.now(UTC).isoformat(timespec="milliseconds")
            self._journal.append({"time": moment, "do": command, "changes": changes})
        except Unsettled as error:
            stop = input_error("relays-never-settle", error.message, "mend the logic", Location(self.station.file))
            self._stop(before, stop)
            raise stop from None
        except Refused:
            raise
        except BaseException as error:
            self._stop(before, error)
            raise
        self._count_seal(events[0].action, {"n": self.events, "time": moment, "do": command})
        log = tuple(line for event in events for line in event.told)
        return Answer(self.events, changes, log, tuple(dict.fromkeys(a for event in events for a in event.alarms)))

    def _stop(self, before: bytes, error: BaseException) -> None:
        """A full disk or an interrupt may have kept the event out of the journal, so nothing may follow it."""
        at = Location(str(self._journal.path))
        interrupted = input_error("closed", "the controller was interrupted", "close it, and open a new one", at)
        self._stopped = error if isinstance(error, InputError) else interrupted
        self._engine.state.load(before)
        self._engine.perform(RESTART)
        self._outputs.update(range(len(self._engine.machine.names)))
        self._due.clear()

    def _observe(self, events: Sequence[Event]) -> tuple[Reading, ...]:
        changed = [literal for event in events for literal in event.changed]
        self._wind(self._timers.update(changed))
        return tuple(reading for reading, holds in self._outputs.update(changed) if holds)

    def _wind(self, timers: Sequence[tuple[Timer, bool]]) -> None:
        for timer, runs in timers:
            if runs:
                self._due[timer] = self._clock() + self._seconds[timer]
            else:
                self._due.pop(timer, None)

    def _count_seal(self, action: Action | None, record: Record) -> None:
        if action and action.sealed:
            self.seals_broken += 1
            self._seals.append({key: record.get(key) for key in ("n", "time", "do")})

    def _shorten_journal(self) -> None:
        """If no checkpoint can be written, the journal is still whole, and only grows longer."""
        try:
            self._journal.checkpoint(self._checkpoint())
        except InputError:
            self._journal.since_checkpoint = 0

    def _checkpoint(self) -> Record:
        machine, holds = self._engine.machine, self._engine.state.holds
        names, ghosts = machine.distinct_names(), machine.ghosts
        state = [
            names[variable] for variable in machine.state_variables() if holds((variable,)) and variable not in ghosts
        ]
        return {
            "state": state,
            "outputs": self.outputs(),
            "seals_broken": self.seals_broken,
            "seals": list(self._seals),
        }

    def _take_up(self, built: ControllerMachine) -> None:
        old = None
        for record in self._journal.records(self.notes.append):
            try:
                if self._journal.format < FORMAT:
                    old = old or Format1Replay(built, self._engine)
                    self._count_seal(old.play(record), record)
                elif not (self._restore(record["checkpoint"]) if "checkpoint" in record else self._replay(record)):
                    raise ValueError
            except (Refused, LookupError, TypeError, ValueError):
                cause = f"record {record['n']} now has a different effect from the one in the journal"
                remedy = (
                    "use the stellwerk and the options that wrote it, or start a new journal when no train is moving"
                )
                raise input_error("journal-differs", cause, remedy, self._journal.place) from None
        if self._journal.format < FORMAT:
            self._observe_all()
            self.notes.append(
                f"{self._journal.path}: the journal was in format {self._journal.format}; a copy is kept beside it"
            )
            if self._journal.is_known_by_name:
                self.notes.append(
                    f"{self._journal.path}: the station differs from the one that the journal was written for. That is "
                    "expected if its format is now read more fully. If the file was changed, start a new journal."
                )
            self._journal.checkpoint(self._checkpoint())

    def _observe_all(self) -> None:
        everything = range(len(self._engine.machine.names))
        self._outputs.update(everything)
        self._wind(self._timers.update(everything))

    def _restore(self, checkpoint: Record) -> bool:
        machine, true = self._engine.machine, set(checkpoint["state"])
        names = machine.distinct_names()
        self._engine.state.assign(v if names[v] in true else -v for v in machine.state_variables())
        self._observe_all()
        self.seals_broken = int(checkpoint["seals_broken"])
        self._seals.extend(checkpoint["seals"])
        return _lasting(self.outputs()) == _lasting(checkpoint["outputs"])

    def _replay(self, record: Record) -> bool:
        """Whether the record does now what it did then."""
        command = tuple(record["do"])
        if command not in self._engine.by_command and (command[0] == "detected" or command[:2] == (RUN_OUT, "throw")):
            return True
        events = self._engine.perform(command)
        self._count_seal(events[0].action, record)
        return _lasting(self._observe(events)) == _lasting(record["changes"])


def _is_imported(station: Station) -> bool:
    return bool(station.rules) and Path(station.file).suffix.lower() in (".xml", ".railml", ".json", ".yml", ".bahn")


def _lasting(outputs: Iterable[Sequence[str]]) -> set[tuple[str, ...]]:
    """The outputs that a restart keeps. The others depend on whether points detection is asked for."""
    return {
        tuple(output) for output in outputs if output[0] not in ("signal", "detection", "timer", "warning", "call-on")
    }
