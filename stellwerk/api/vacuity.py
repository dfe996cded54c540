"""`check --vacuity`: proofs that say less than they seem to."""

from collections.abc import Iterator
from dataclasses import replace

from stellwerk.api.checking import DEFAULT_TIMEOUT, CheckResult, require_result
from stellwerk.api.first_fault import verdict_of
from stellwerk.apparatus.logic.railway_link import NO_FAILURES
from stellwerk.apparatus.track.detector_errors import NO_FLICKER, NO_LOST_SHUNT, NO_LOST_TAIL, PROMPT
from stellwerk.apparatus.track.points import POINTS_OBEY
from stellwerk.apparatus.track.track_circuits import FAULTS_STAY
from stellwerk.machine.transition_system import Case, Machine, Property
from stellwerk.model.diagnostics import Finding, Location
from stellwerk.model.wording import listing
from stellwerk.proof.prover import Proof, prove
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline

_SITUATIONS = {
    "collision": ("track", "occupied"),
    "points-moved-under-train": ("track", "occupied"),
    "run-through": ("track", "occupied"),
    "route-released-early": ("track", "occupied"),
    "flank": ("track", "occupied"),
    "facing-point-lock": ("track", "occupied"),
    "wrong-arm": ("signal", "clear"),
    "signal-unlocked": ("signal", "clear"),
    "signal-into-occupied": ("signal", "clear"),
    "opposing-signals": ("signal", "clear"),
}


# These keep out a fault of the apparatus. That a station would survive one is a merit, and nothing to warn of.
_FAULTS = {name for name, _ in (FAULTS_STAY, NO_FAILURES, PROMPT, NO_FLICKER, NO_LOST_SHUNT, NO_LOST_TAIL, POINTS_OBEY)}


def with_vacuity(result: CheckResult, *, timeout: float | None = DEFAULT_TIMEOUT) -> CheckResult:
    """Add warnings to a proved result: for properties whose situation never arises, and for needless assumptions.

    It costs one more proof for each assumption.
    """
    require_result(result)
    if result.verdict != "proved":
        return result
    findings = (
        *result.findings,
        *_vacuous_properties(result._kept_proof(), timeout),
        *_needless_assumptions(result, timeout),
    )
    return replace(result, findings=findings)


def _situations(machine: Machine, prop: Property, told: dict[int, str]) -> list[int]:
    """What must be able to happen for the property to say anything: each part of a claim, a train at a place."""
    if prop.kind == "claim":
        parts = dict.fromkeys(literal for case in prop.cases for literal in case.cube if literal in told)
        return list(parts) if len(parts) > 1 or any(case.action is not None for case in prop.cases) else []
    noun, state = _SITUATIONS.get(prop.kind, ("", ""))
    return [machine.readings[noun, name][state] for name in prop.subjects if (noun, name) in machine.readings]


def _vacuous_properties(proof: Proof, timeout: float | None) -> Iterator[Finding]:
    machine = proof.machine
    readings = [
        (noun, name, state, lit) for (noun, name), states in machine.readings.items() for state, lit in states.items()
    ]
    told = {literal: f"{noun} {name} is never {state}" for noun, name, state, literal in reversed(readings)}
    needs = [(prop, _situations(machine, prop, told)) for prop in machine.properties if not prop.possible]
    wanted = {literal for _, literals in needs for literal in literals}
    # The witnesses have shown nearly all of them already.
    state = State(machine)
    start = state.save()
    for outcome in proof.outcomes:
        state.load(start)
        for action in (machine.actions[index] for index in outcome.run or ()):
            wanted.difference_update(state.apply(action))
        wanted -= {literal for literal in wanted if state.holds((literal,))} if outcome.run else set()
    asked = [Property(str(literal), "situation", True, [Case((literal,))]) for literal in sorted(wanted)]
    answers = prove(replace(machine, properties=asked, guesses=proof.invariant), Deadline(timeout))
    if answers.stopped == "interrupted":
        raise KeyboardInterrupt
    verdicts = dict(zip(sorted(wanted), (outcome.verdict for outcome in answers.outcomes), strict=True))
    for prop, literals in needs:
        if never := [told[literal] for literal in literals if verdicts.get(literal) == "violated"]:
            message = f"'{prop.name}' says nothing: {listing(never)}"
            yield Finding("vacuous-property", "warning", prop.subjects, message, prop.location)
        elif any(verdicts.get(literal) == "undecided" for literal in literals):
            message = f"whether '{prop.name}' says anything was not settled in time"
            yield Finding("vacuity-undecided", "warning", prop.subjects, message, prop.location)


def _needless_assumptions(result: CheckResult, timeout: float | None) -> Iterator[Finding]:
    station = result.station
    for name, assumption in result._proof.machine.assumptions.items():
        if name in _FAULTS:
            continue
        at = assumption.location if assumption.location.file else Location(station.file)
        verdict = verdict_of(station, (*result.without, name), timeout)[0]
        if verdict == "proved":
            message = f"no proof needs the assumption {name}, as long as the others hold"
            yield Finding("needless-assumption", "warning", (name,), message, at)
        elif verdict == "undecided":
            message = f"whether a proof needs the assumption {name} was not settled in time"
            yield Finding("vacuity-undecided", "warning", (name,), message, at)
