"""A quick check for many variants of a station. It asks only whether every property holds."""

from stellwerk.api.assembly import Assembly, assemble
from stellwerk.api.checking import check
from stellwerk.api.collector import collecting_seldom
from stellwerk.api.findings import findings_of_locking, static_findings
from stellwerk.model.station import Station
from stellwerk.proof.proof_in_hand import ProofInHand
from stellwerk.proof.prover import Proof, Verdict, prove
from stellwerk.solver.sat import Deadline


def first_fault(station: Station, assembly: Assembly, deadline: Deadline, in_hand: ProofInHand | None = None) -> Proof:
    """It ends at the first trace, and looks for one where the station's errors point before it tries a proof."""
    machine = assembly.machine
    if in_hand:
        machine.guesses = in_hand.guesses_for(machine)
    findings = [*static_findings(station, assembly), *findings_of_locking(station, assembly)]
    suspected = [finding.subjects for finding in findings if finding.severity == "error"]
    return prove(machine, deadline, first_fault=True, suspected=suspected)


@collecting_seldom()
def verdict_of(
    station: Station, without: tuple[str, ...], timeout: float | None, in_hand: ProofInHand | None = None
) -> tuple[Verdict, str]:
    """The verdict on the properties, and the name of a violated one if there is one. Findings do not count."""
    proof = first_fault(station, assemble(station, without), Deadline(timeout), in_hand)
    return verdict_in(proof, station, without, timeout)


def verdict_in(proof: Proof, station: Station, without: tuple[str, ...], timeout: float | None) -> tuple[Verdict, str]:
    # An accident tells more than something that has become impossible.
    found = [(o.property.name, o.verdict) for o in sorted(proof.outcomes, key=lambda o: o.property.possible)]
    stopped: str = proof.stopped
    if station.fields and all(verdict == "proved" for _, verdict in found):
        result = check(station, without=without, timeout=timeout)  # for the block cycles
        found, stopped = [(prop.name, prop.verdict) for prop in result.properties], result.stopped
    if stopped == "interrupted":
        raise KeyboardInterrupt
    for name, verdict in found:
        if verdict == "violated":
            return verdict, name
    return ("proved" if all(verdict == "proved" for _, verdict in found) else "undecided"), ""
