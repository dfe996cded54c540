"""Accidents that are known from one form of a station, and tried again on another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from stellwerk.api.assembly import assemble
from stellwerk.api.first_fault import first_fault
from stellwerk.api.train_numbers import numbered
from stellwerk.design.repair.faults import Fault
from stellwerk.machine.transition_system import Action, Command, Machine
from stellwerk.model.diagnostics import InputError
from stellwerk.model.station import Station
from stellwerk.proof.prover import Proof, prove
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline


class KnownFault(NamedTuple):
    """`moves` has the commands of each action in the trace, since its number differs from one machine to the next."""

    fault: Fault
    moves: tuple[tuple[Command, ...], ...]


class Effect(NamedTuple):
    """What it does to leave a change out. If there is no `fault` and it is not `harmless`, that is not known."""

    fault: Fault | None = None
    harmless: bool = False


def faults_in(proof: Proof) -> list[KnownFault]:
    """The accidents first, and of those the shortest first."""
    if proof.stopped == "interrupted":
        raise KeyboardInterrupt
    violated = [outcome for outcome in proof.outcomes if outcome.verdict == "violated"]
    violated.sort(key=lambda o: (o.property.possible, o.property.kind != "collision", len(o.trace)))
    return [
        KnownFault(
            Fault(o.property.name, o.property.kind, o.property.subjects, not o.property.possible, o.trace),
            tuple(proof.machine.actions[index].commands for index in o.run or ()),
        )
        for o in violated
    ]


def still_happening(known: Iterable[KnownFault], machine: Machine) -> Iterator[KnownFault]:
    actions: dict[tuple[Command, ...], list[Action]] = defaultdict(list)
    for action in machine.actions:
        actions[action.commands].append(action)
    for accident in (each for each in known if each.fault.is_accident):
        state = State(machine)
        for move in accident.moves:
            if (allowed := next(filter(state.allows, actions[move]), None)) is None:
                break
            state.apply(allowed)
        else:
            cases = (case for prop in machine.properties if prop.name == accident.fault.name for case in prop.cases)
            if any(map(state.reaches, cases)):
                yield accident


def effect_in(
    station: Station, without: tuple[str, ...], known: Sequence[KnownFault], routes: set[str], deadline: Deadline
) -> Effect:
    """A fault is looked for among the `known` ones, then with only these `routes`, then anywhere."""
    assembly = assemble(station, without)
    found = next(still_happening(known, assembly.machine), None)
    if found is None and routes and not station.is_mechanical:
        rows = tuple(
            replace(row, conflicts=row.conflicts and tuple(name for name in row.conflicts if name in routes))
            for row in station.routes
            if row.name in routes
        )
        with suppress(InputError):  # `without` may name an assumption that only the whole station has
            part = assemble(replace(station, routes=rows, claims=()), without).machine
            found = next(still_happening(faults_in(prove(part, deadline, first_fault=True)), assembly.machine), None)
    if found is None:
        proof = first_fault(station, assembly, deadline)
        if (found := next(iter(faults_in(proof)), None)) is None:
            return Effect(harmless=all(outcome.verdict == "proved" for outcome in proof.outcomes))
    trace = numbered(found.fault.trace, assembly.survey.topology) if assembly.survey else found.fault.trace
    return Effect(found.fault._replace(trace=trace))
