"""`export`: the station's machine for other model checkers, or its proof for other solvers."""

from collections.abc import Iterable
from typing import Literal

from stellwerk.api.assembly import assemble
from stellwerk.evidence.aiger import as_aiger
from stellwerk.evidence.smtlib import as_smtlib
from stellwerk.model.station import Station

_SECONDS = 300


def export(station: Station, format: Literal["aiger", "smtlib"], *, without: Iterable[str] = ()) -> bytes:
    """Binary AIGER of the machine; or the obligations of its invariant, of which some fail if it is not proved."""
    machine = assemble(station, without).machine
    if format == "aiger":
        return as_aiger(machine)
    if format != "smtlib":
        raise ValueError(f"{format!r} is neither 'aiger' nor 'smtlib'")
    from stellwerk.proof.prover import prove
    from stellwerk.solver.sat import Deadline

    proof = prove(machine, Deadline(_SECONDS), first_fault=True)
    if proof.stopped == "interrupted":
        raise KeyboardInterrupt
    return as_smtlib(machine, proof.invariant).encode()
