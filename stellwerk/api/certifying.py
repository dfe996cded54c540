"""`check --certificate` and `certify`: saves a proof, and checks a saved proof without the prover."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from stellwerk.api.assembly import assemble
from stellwerk.api.loading import FilePath, StationOrPath, as_station
from stellwerk.api.proof_scope import assumptions_of
from stellwerk.evidence.certificates import FORMAT, Certificate, Mismatch
from stellwerk.formats.common.input_files import decode, read_bytes
from stellwerk.machine.transition_system import Machine
from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.station import Station

if TYPE_CHECKING:
    from stellwerk.api.checking import CheckResult

_MOST_OBJECTIONS = 10
_SECONDS_TO_MIGRATE = 300


@dataclass(frozen=True, slots=True)
class Certification:
    """A certificate is accepted if there are no `objections`. It then proves this many `properties`.

    It is `migrated` if an earlier release wrote it for a machine that has changed since, so that it was proved afresh.
    """

    objections: tuple[str, ...]
    properties: int = 0
    assumptions: tuple[str, ...] = ()
    migrated: bool = False

    @property
    def accepted(self) -> bool:
        return not self.objections

    def require(self, certificate_path: FilePath) -> None:
        """Raises InputError unless the certificate is accepted."""
        if self.objections:
            cause = f"the certificate does not prove this station: {self.objections[0]}"
            remedy = "write a new one with `stellwerk check --certificate`"
            raise input_error("not-certified", cause, remedy, Location(str(certificate_path)))


def certificate(result: CheckResult, layout: FilePath | None = None) -> str:
    """The text of a certificate for a proved station.

    The station must have been read from a file. If it was read with a `layout`, give the same file here.
    """
    from stellwerk.api.checking import require_result

    require_result(result)
    if result.verdict != "proved":
        raise ValueError("only a station that is proved has a certificate")
    proof = result._kept_proof()
    runs = {index: outcome.run or () for index, outcome in enumerate(proof.outcomes) if outcome.property.possible}
    about = result.station.name, _digest(result.station, layout)
    return Certificate.of(proof.machine, proof.invariant, runs, about, result.without).text()


def certify(path: StationOrPath, certificate_path: FilePath, layout: FilePath | None = None) -> Certification:
    """Check a certificate against a station, without the prover and without z3, unless it must be migrated.

    A certificate names the files that it was made from. So a Station must have been read from a file that is still
    there, and `layout` must be the file that it was read with, if there was one.
    """
    from stellwerk.evidence.checker import objections

    station = path if isinstance(path, Station) else as_station(path, layout)
    found = Certificate.read(decode(read_bytes(Path(certificate_path)), str(certificate_path)), str(certificate_path))
    if found.sha256 != _digest(station, layout):
        return Certification(
            (f"the certificate is of another station, or of another version of this one ({found.station})",)
        )
    machine = assemble(station, found.without).machine
    try:
        reasons = tuple(islice(objections(machine, *found.applied_to(machine)), _MOST_OBJECTIONS))
    except Mismatch as mismatch:
        reasons = (str(mismatch),)
    if migrated := bool(reasons) and found.format < FORMAT:
        reasons = tuple(islice(_objections_after_migration(station, machine, found), _MOST_OBJECTIONS))
    assumptions = tuple(assumption.name for assumption in assumptions_of(station, machine))
    return Certification(reasons, len(machine.properties), assumptions, migrated)


def _objections_after_migration(station: Station, machine: Machine, old: Certificate) -> Iterator[str]:
    """The old invariant seeds a new proof. The checker then checks that, and takes nothing from the prover on trust."""
    from stellwerk.evidence.checker import objections
    from stellwerk.proof.prover import prove
    from stellwerk.proof.random_filter import unrefuted_guesses
    from stellwerk.solver.sat import Deadline

    guesses = [*old.clauses_known_to(machine), *(unrefuted_guesses(machine) if station.fields else machine.guesses)]
    proof = prove(replace(machine, guesses=guesses), Deadline(_SECONDS_TO_MIGRATE), first_fault=True)
    if proof.stopped == "interrupted":
        raise KeyboardInterrupt
    if violated := [outcome.property.name for outcome in proof.outcomes if outcome.verdict == "violated"]:
        yield from (f"today's checks find that this does not hold: {name}" for name in violated)
    else:
        runs = {index: o.run for index, o in enumerate(proof.outcomes) if o.property.possible and o.run is not None}
        yield from objections(machine, proof.invariant, runs)


def _digest(station: Station, layout: FilePath | None) -> str:
    """A hash of the files. Line ends do not count, because a checkout may change them."""
    digest, paths = hashlib.sha256(), (station.file, layout, *(station.logic.files if station.logic else ()))
    for path in map(Path, filter(None, paths)):
        folder = path if path.is_dir() else path.parent if path.suffix in (".bahn", ".yml") else None
        for file in sorted([*folder.glob("*.bahn"), *folder.glob("*.yml")]) if folder else [path]:
            digest.update(hashlib.sha256(read_bytes(file).replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()
