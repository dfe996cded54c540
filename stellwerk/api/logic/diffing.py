"""`diff` on two versions of relay logic: a proof that they are the same, or steps after which the track differs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from random import Random
from typing import Literal, NamedTuple

from stellwerk.api.assembly import Assembly
from stellwerk.api.station_digest import digest_of
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.design.logic.relay_equivalence import compare
from stellwerk.formats.stw.writer import as_stw
from stellwerk.machine.transition_system import Action, Case, Command, Cube
from stellwerk.model.diagnostics import InputError, Step
from stellwerk.model.station import Station
from stellwerk.model.wording import some_of
from stellwerk.proof.settling.planner import Planner
from stellwerk.proof.settling.stages import Staging
from stellwerk.proof.settling.variations import Variations
from stellwerk.runtime.engine import Refused
from stellwerk.runtime.settling_engine import SettlingEngine
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline, OutOfTime

_OUTPUTS = ("signal", "call-on", "points", "crossing")
_RESTING = ("danger", "dark", "normal", "closed")
_WALKS, _MOVES_IN_A_WALK = 400, 40
_MOST_DRAWS = 100
_MOST_VARIATIONS = 18
_PLANS_FOR_A_GOAL, _MOST_GOALS = 6, 60


class LogicDifference(NamedTuple):
    verdict: Literal["same", "different", "undecided"]
    remarks: tuple[str, ...] = ()
    sequence: tuple[Step, ...] = ()
    allowed_by: Literal["", "old", "new"] = ""
    refusal: tuple[str, ...] = ()


def logic_difference(
    stations: Sequence[Station], assemblies: Sequence[Assembly], deadline: Deadline
) -> LogicDifference:
    boxes = [assembly.logic for assembly in assemblies if assembly.logic]
    if len(boxes) < 2:
        return LogicDifference("undecided", ("Only one has relay logic. `check` compares logic with a control table.",))
    with suppress(OutOfTime):
        found = compare(boxes[0].room.logic, boxes[1].room.logic, deadline)
        quick = [
            {found.renamed.get(name, name) if side else name for name in box.tracks.first_to_drop}
            for side, box in enumerate(boxes)
        ]
        differing = [*found.differing, *sorted(quick[0] ^ quick[1])]
        is_alike = not differing and _are_alike_but_for_circuits(stations)
        suspects = [*differing, *found.written_out, *found.renamed]
        if not (is_alike and not found.written_out and _start_alike(boxes, found.renamed)):
            if difference := _Pair(boxes, deadline).search(suspects):
                return difference
            if not is_alike or not _start_alike(boxes, found.renamed):
                what = (
                    f"The circuits of {some_of(differing)} differ" if differing else "The track or its wiring differs"
                )
                return LogicDifference("undecided", (f"{what}, but no steps were found that show it.",))
        remarks = [f"Relay {old} is now called {new}." for new, old in found.renamed.items()]
        if found.written_out:
            remarks.append(f"This takes it that {some_of(found.written_out)}, which only one has, act at once.")
        return LogicDifference("same", tuple(remarks))
    return LogicDifference("undecided")


def _are_alike_but_for_circuits(stations: Sequence[Station]) -> bool:
    """Written out, the two may have their lines in another order, as a converted file has."""
    bare = [_without_circuits(station) for station in stations]
    if digest_of(bare[0]) == digest_of(bare[1]):
        return True
    with suppress(InputError):
        old, new = (sorted(as_stw(station).splitlines()) for station in bare)
        return old == new
    return False


def _without_circuits(station: Station) -> Station:
    assert station.logic
    signals = tuple(replace(signal, may_clear_again_with=()) for signal in station.logic.signals)
    logic = replace(station.logic, relays=(), starts_up=(), signals=signals)
    return replace(station, name="", routes=(), claims=(), rules=(), not_checked=(), logic=logic)


def _start_alike(boxes: Sequence[Installation], renamed: dict[str, str]) -> bool:
    old, new = ({n: b.builder.machine.holds_initially(x) for n, x in b.room.up.items()} for b in boxes)
    return all(old.get(renamed.get(name, name), is_up) == is_up for name, is_up in new.items())


class _Pair:
    """The two versions in two simulators, which are given the same commands."""

    def __init__(self, boxes: Sequence[Installation], deadline: Deadline) -> None:
        self._boxes = boxes
        self._deadline = deadline
        self._engines: list[SettlingEngine] = []
        self._starts: list[bytes] = []

    def search(self, suspects: Sequence[str]) -> LogicDifference | None:
        beginnings = [[], *(plan for side in (0, 1) for plan in self._plans(side, suspects))]
        self._engines = [SettlingEngine(box.builder.machine) for box in self._boxes]
        self._starts = [engine.state.save() for engine in self._engines]
        chance, near = Random(0), self._moves_near(suspects)
        for number in range(len(beginnings) + _WALKS):
            self._deadline.check()
            walk = self._walk(near, chance) if number >= len(beginnings) else ()
            if found := self._play(chain(beginnings[number % len(beginnings)], walk)):
                return self._shortened(found)
        return None

    def _walk(self, near: list[Action], chance: Random) -> Iterator[Command]:
        """Each move is chosen when its turn comes, from those that are then allowed. A walk favours one actor."""
        engine = self._engines[0]
        moves = [action for action in engine.machine.actions if not action.automatic]
        favoured = chance.choice(near or moves).actor if moves else ""
        for _ in range(_MOVES_IN_A_WALK * bool(moves)):
            pool = chance.sample(near if chance.random() < 0.4 else moves, k=min(len(near), _MOST_DRAWS))
            pool += chance.sample(moves, k=min(len(moves), _MOST_DRAWS))
            if chance.random() < 0.5:
                pool.sort(key=lambda action: action.actor != favoured)
            if action := next(filter(engine.state.allows, pool), None):
                yield action.commands[0]

    def _plans(self, side: int, suspects: Sequence[str]) -> Iterator[list[Command]]:
        """To where a circuit is closed and its twin is not, to where signals nearby are clear, and along routes."""
        box, other = self._boxes[side], self._boxes[1 - side].room.relays
        room, goals = box.room, list[Cube]()
        for name in (name for name in suspects if name in room.relays):
            twin = room.closed(other[name].circuit) if name in other else 0
            goals += [(room.coil[name], -twin), (-room.coil[name], twin)] * bool(twin) + [(room.up[name],)]
        for depth in range(1, 6):
            for signal, roads in box.roads.items():
                if not room.read_by([c.relay for c in box.aspects(signal)], depth).isdisjoint(suspects):
                    goals += [(box.lineside.proceed[signal], *box.lying(road.path)) for road in roads]
        machine = box.builder.machine
        goals += [(watch,) for watch in machine.watches if watch in machine.ghosts]
        machine.derived.clear()
        planner = Planner(machine, Staging(machine, lambda _: ()), self._deadline)
        variations, tries = Variations(machine, planner, self._deadline), iter(range(_MOST_VARIATIONS))
        for case in [Case(goal) for goal in dict.fromkeys(goals)][:_MOST_GOALS]:
            found = planner.reach(case, _PLANS_FOR_A_GOAL)
            varied = (run for turn in islice(tries, 6) for _, run in variations.runs(case, turn, [case], ()))
            if moves := found.moves if found else next(varied, None):
                yield [machine.actions[i].commands[0] for i in moves if not machine.actions[i].automatic]

    def _moves_near(self, suspects: Sequence[str]) -> list[Action]:
        """The old version's moves that change what the suspects read in either."""
        names = {name for box in self._boxes for name in box.room.read_by(suspects, 2)}
        room = self._boxes[0].room
        read = {abs(room.up[name]) for name in names if name in room.up}
        moves = (action for action in room.builder.machine.actions if not action.automatic)
        return [action for action in moves if not read.isdisjoint(abs(effect.literal) for effect in action.effects)]

    def _play(self, commands: Iterable[Command]) -> LogicDifference | None:
        """A command that either of them refuses is left out."""
        steps: list[Step] = []
        for engine, start in zip(self._engines, self._starts, strict=True):
            engine.state.load(start)
        for command in chain([None], commands):
            if command and (action := self._made_by_both(command)):
                steps.append(Step(action.actor, action.text, command))
            elif command:
                continue
            for side, thing, state, other in self._unlike():
                shown = Step(
                    thing[0], f"{thing[1]} {'are' if thing[0] == 'points' else 'is'} {state}", ("expect", *thing, state)
                )
                refusal = f"{' '.join(thing)} {'are' if thing[0] == 'points' else 'is'} {other}"
                return LogicDifference("different", (), (*steps, shown), "new" if side else "old", (refusal,))
        return None

    def _made_by_both(self, command: Command) -> Action | None:
        before = [engine.state.save() for engine in self._engines]
        try:
            self._engines[0].perform(command)
            return self._engines[1].perform(command)[0].action
        except (Refused, KeyError):
            for engine, saved in zip(self._engines, before, strict=True):
                engine.state.load(saved)
        return None

    def _unlike(self) -> Iterator[tuple[int, tuple[str, str], str, str]]:
        """Each output that differs, with the side that permits more, and its state there and on the other."""
        readings = [engine.machine.readings for engine in self._engines]
        for thing in (thing for thing in readings[0] if thing[0] in _OUTPUTS and thing in readings[1]):
            words = [_state_of(own[thing], e.state) for own, e in zip(readings, self._engines, strict=True)]
            if words[0] != words[1]:
                side = words[0] in _RESTING
                yield side, thing, words[side], words[not side]

    def _shortened(self, found: LogicDifference) -> LogicDifference:
        for size in (1, 2, 1):
            for index in reversed(range(len(found.sequence) - size)):
                commands = [step.command for step in found.sequence[:-1]]
                found = self._play([*commands[:index], *commands[index + size :]]) or found
        return found


def _state_of(states: dict[str, int], state: State) -> str:
    return next((word for word, literal in states.items() if state.holds((literal,))), "")
