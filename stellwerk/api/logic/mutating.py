"""`mutate` on relay logic. Large logic is seldom proved whole, so only what is proved counts against a change."""

from dataclasses import replace

from stellwerk.api.assembly import Assembly, assemble
from stellwerk.api.collector import collecting_seldom
from stellwerk.api.logic.findings import is_plain_buzz
from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.station import Station
from stellwerk.proof.prover import Proof, Verdict, prove
from stellwerk.solver.sat import Deadline

_NEVER_SETTLES = "the relays settle"


def unproved_names(station: Station, without: tuple[str, ...], timeout: float | None) -> frozenset[str]:
    """The properties that do not count against a change, since the logic does not have them as it stands."""
    assembly = assemble(station, without)
    proof = prove(assembly.machine, Deadline(timeout))
    if proof.stopped:
        _pass_on_interrupt(proof)
        raise input_error("not-proved", "time ran out on the logic as it stands", "allow more", Location(station.file))
    names = [outcome.property.name for outcome in proof.outcomes if outcome.verdict != "proved"]
    return frozenset(names + [_NEVER_SETTLES] * _never_settles(assembly, proof))


@collecting_seldom()
def verdict_of_logic(
    unproved: frozenset[str], station: Station, without: tuple[str, ...], timeout: float | None
) -> tuple[Verdict, str]:
    assembly = assemble(station, without)
    machine = assembly.machine
    machine = replace(machine, properties=[prop for prop in machine.properties if prop.name not in unproved])
    proof = prove(machine, Deadline(timeout), first_fault=True)
    _pass_on_interrupt(proof)
    for outcome in sorted(proof.outcomes, key=lambda outcome: outcome.property.possible):
        if outcome.verdict == "violated":
            return "violated", outcome.property.name
    if _never_settles(assembly, proof) and _NEVER_SETTLES not in unproved:
        return "violated", _NEVER_SETTLES
    is_proved = not proof.stopped and all(outcome.verdict == "proved" for outcome in proof.outcomes)
    return ("proved" if is_proved else "undecided"), ""


def _never_settles(assembly: Assembly, proof: Proof) -> bool:
    return any(assembly.logic and is_plain_buzz(assembly.logic, unrest) for unrest in proof.unrest)


def _pass_on_interrupt(proof: Proof) -> None:
    if proof.stopped == "interrupted":
        raise KeyboardInterrupt
