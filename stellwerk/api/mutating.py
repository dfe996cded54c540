"""`mutate`: finds out which entries of a station are needed for its safety."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Final, Literal

from stellwerk.api.assembly import assemble, assumption_names
from stellwerk.api.first_fault import first_fault, verdict_in, verdict_of
from stellwerk.api.loading import StationOrPath, as_station
from stellwerk.api.logic.mutating import unproved_names, verdict_of_logic
from stellwerk.api.logic.relay_choice import relays_named
from stellwerk.api.workers import map_in_workers
from stellwerk.design.alterations.mutants import Mutant, mutants
from stellwerk.design.logic.relay_mutants import relay_mutants
from stellwerk.design.routes.station_routes import station_routes
from stellwerk.model.diagnostics import InputError, Location, input_error
from stellwerk.model.station import Claim
from stellwerk.proof.proof_in_hand import ProofInHand
from stellwerk.solver.sat import Deadline


@dataclass(frozen=True, slots=True)
class Mutation:
    """One change. If it is `caught`, `by` is a property that it violates; if `harmless`, all are still proved."""

    change: str
    location: Location
    result: Literal["caught", "harmless", "undecided"]
    by: str = ""


def mutate(
    station: StationOrPath,
    *,
    without: Iterable[str] = (),
    timeout: float | None = 120,
    jobs: int = 1,
    scheduler: str | None = None,
    relays: Iterable[str] = (),
) -> Iterator[Mutation]:
    """Remove or flip each entry in turn, in a station whose properties are proved. `timeout` is for each change.

    In relay logic the entries are the contacts. If `relays` are named, only their circuits are changed.
    """
    station, without = as_station(station), assumption_names(without)
    if (named := relays_named(station, relays)) or station.logic:
        verdict_on = partial(verdict_of_logic, unproved_names(station, without, timeout))
        changed = list(map(Mutant._make, relay_mutants(station, named)))
        return map_in_workers(partial(_judge_logic, verdict_on, without, timeout), changed, _lost, jobs, scheduler)
    if station.layout is None:
        # Without track there are no accidents, so each position that a lock forbids counts as one.
        claims = (Claim(False, lock.group, location=lock.location) for lock in station.locks)
        station = replace(station, claims=(*station.claims, *claims))
    elif not station.is_mechanical:
        station = replace(station, routes=tuple(plan.route for plan in station_routes(station).worked))
    proof = first_fault(station, assemble(station, without), Deadline(timeout))
    verdict, violated = verdict_in(proof, station, without, timeout)
    if verdict != "proved":
        cause = f"the station is not proved as it stands: {f'it violates: {violated}' if violated else 'time ran out'}"
        raise input_error("not-proved", cause, "get `stellwerk check` to prove it first", Location(station.file))
    judge = partial(_judge, without, timeout, ProofInHand.of(proof.machine, proof.invariant))
    return map_in_workers(judge, list(mutants(station)), _lost, jobs, scheduler)


def _judge(without: tuple[str, ...], timeout: float | None, in_hand: ProofInHand, mutant: Mutant) -> Mutation:
    try:
        verdict, violated = verdict_of(mutant.station, without, timeout, in_hand)
    except InputError as error:
        return Mutation(mutant.change, mutant.location, "caught", error.diagnostics[0].cause)
    if verdict == "violated":
        return Mutation(mutant.change, mutant.location, "caught", violated)
    return Mutation(mutant.change, mutant.location, "harmless" if verdict == "proved" else "undecided")


def _judge_logic(
    verdict_on: Callable[..., tuple[str, str]], without: tuple[str, ...], timeout: float | None, mutant: Mutant
) -> Mutation:
    verdict, violated = verdict_on(mutant.station, without, timeout)
    result: Final = "caught" if verdict == "violated" else "harmless" if verdict == "proved" else "undecided"
    return Mutation(mutant.change, mutant.location, result, violated)


def _lost(mutant: Mutant) -> Mutation:
    return Mutation(mutant.change, mutant.location, "undecided")
