"""`check`: decides each property of a station, and collects the findings."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from math import inf
from time import monotonic
from typing import Literal

from stellwerk.api.assembly import Assembly, assemble, assumption_names
from stellwerk.api.block_cycles import block_cycles, decide_cycle
from stellwerk.api.collector import collecting_seldom, make_room_for
from stellwerk.api.deadlocks import single_line_deadlocks
from stellwerk.api.findings import findings_of_locking, static_findings, trace_findings, unreachable_findings
from stellwerk.api.loading import StationOrPath, as_station
from stellwerk.api.logic.findings import left_out_of_logic, order_findings, unrest_findings
from stellwerk.api.logic.traces import RELAY_ACTORS, logic_trace
from stellwerk.api.proof_scope import assumptions_of, not_checked
from stellwerk.api.remedies import possible_remedy
from stellwerk.api.train_numbers import numbered
from stellwerk.design.frames.implication import redundant_locks
from stellwerk.design.routes.station_routes import StationRoutes
from stellwerk.formats.script.lines import FORMAT, script_line
from stellwerk.machine.transition_system import Assumption, Property
from stellwerk.model.diagnostics import FOUND, Finding, Location, Step
from stellwerk.model.station import NotChecked, Station
from stellwerk.proof.prover import PATIENCE, Outcome, Proof, Verdict, prove
from stellwerk.proof.random_filter import unrefuted_guesses
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline, OutOfTime

DEFAULT_TIMEOUT = 300.0
_EARLY_ERRORS = 3
_ROWS_OF_ONE_FAULT = 4
# The search for a remedy may take this many seconds, or as long as the check itself took if that is longer.
_SECONDS_FOR_A_REMEDY = 60.0


@dataclass(frozen=True, slots=True)
class PropertyResult:
    """The verdict on one property.

    `trace` is the moves that violate it. If the property says that something is `possible`, the moves show that it is.
    `shortest` is true if no shorter trace exists.
    """

    name: str
    kind: str
    verdict: Verdict
    possible: bool
    trace: tuple[Step, ...]
    shortest: bool
    subjects: tuple[str, ...]
    location: Location
    sort: str


@dataclass(frozen=True, slots=True)
class CheckResult:
    """What `check` found. Test its `verdict`: the result itself is always true, even for a faulty station.

    `stopped` is "timeout" or "interrupted" if the work was cut short. `without` names the assumptions switched off.
    `not_checked` lists what the file holds or needs, and no property covers.
    """

    station: Station
    properties: tuple[PropertyResult, ...]
    findings: tuple[Finding, ...]
    assumptions: tuple[Assumption, ...]
    without: tuple[str, ...]
    stopped: str
    _proof: Proof = field(repr=False, compare=False)
    not_checked: tuple[NotChecked, ...] = ()

    @property
    def verdict(self) -> Literal["proved", "faulty", "undecided"]:
        verdicts = {prop.verdict for prop in self.properties}
        if "violated" in verdicts or any(finding.severity == "error" for finding in self.findings):
            return "faulty"
        return "undecided" if "undecided" in verdicts or self.stopped else "proved"

    def _kept_proof(self) -> Proof:
        if not self._proof.outcomes:
            raise ValueError("a result of check_many does not keep its proof; use check")
        return self._proof

    def script(self, prop: PropertyResult) -> str:
        """The property's trace as a script for `stellwerk run`."""
        lines = [f"# {prop.verdict}: {' '.join(prop.name.split())}", f"format {FORMAT}"]
        if self.without:
            lines.append(script_line(("without", *self.without)))
        if self.station.layout and not self.station.is_mechanical:
            needs_order = self.station.logic and any(step.actor in RELAY_ACTORS for step in prop.trace)
            lines.append("automatic none" if needs_order else "automatic off")
        lines += [
            f"{script_line(step.command):<24} # {' '.join(f'{step.actor} {step.text}'.split())}" for step in prop.trace
        ]
        return "\n".join(lines) + "\n"


def require_result(result: object) -> None:
    if not isinstance(result, CheckResult):
        raise TypeError(f"expected the result of `check`, but got {type(result).__name__}")


@collecting_seldom()
def check(
    station: StationOrPath,
    *,
    without: Iterable[str] = (),
    timeout: float | None = DEFAULT_TIMEOUT,
    progress: Callable[[str], None] | None = None,
    thorough: bool = False,
) -> CheckResult:
    """Prove or refute the station's properties. After `timeout` seconds, or Ctrl-C, the rest stay undecided.

    Once a fault is found, the other properties get a limited amount of work, unless the check is `thorough`.
    """
    station, without, report = as_station(station), assumption_names(without), progress or (lambda _: None)
    began, deadline = monotonic(), Deadline(timeout)
    make_room_for(len(station.routes))
    assembly = assemble(station, without)
    result = _decide(station, assembly, without, deadline, report, thorough)
    is_violated = any(outcome.verdict == "violated" for outcome in result._proof.outcomes)
    if not (is_violated and station.is_mechanical and assembly.survey) or result.stopped:
        return result
    spent = monotonic() - began
    seconds = max(spent, _SECONDS_FOR_A_REMEDY)
    deadline = Deadline(seconds if timeout is None else min(seconds, timeout - spent))
    return _with_remedy(result, assembly.survey, deadline, report)


def _with_remedy(
    result: CheckResult, survey: StationRoutes, deadline: Deadline, report: Callable[[str], None]
) -> CheckResult:
    def check_altered(station: Station) -> CheckResult:
        report("looking for a remedy")
        altered = _decide(station, assemble(station, result.without), result.without, deadline)
        if altered.stopped == "interrupted":
            raise KeyboardInterrupt
        return altered

    try:
        remedy = possible_remedy(result, survey, check_altered)
    except KeyboardInterrupt:
        return replace(result, stopped="interrupted")
    return replace(result, findings=(*result.findings, remedy)) if remedy else result


def _decide(
    station: Station,
    assembly: Assembly,
    without: tuple[str, ...],
    deadline: Deadline,
    report: Callable[[str], None] = lambda _: None,
    thorough: bool = False,
) -> CheckResult:
    findings, survey = static_findings(station, assembly), assembly.survey
    of_locking = findings_of_locking(station, assembly)
    errors = [finding for finding in (*findings, *of_locking) if finding.severity == "error"]
    for error in errors[:_EARLY_ERRORS]:
        report(f"{FOUND}{error.message} [{error.code}]")
    if station.fields:
        assembly.machine.guesses = unrefuted_guesses(assembly.machine)
    patience, suspected = inf if thorough else _patience(station, without, errors), [error.subjects for error in errors]
    proof = prove(assembly.machine, deadline, _deserves_shortest, report, patience=patience, suspected=suspected)
    stopped = proof.stopped
    unreachable = [o.property for o in proof.outcomes if o.property.possible and o.verdict == "violated"]
    findings += unreachable_findings(station, assembly, unreachable)
    findings += of_locking
    if assembly.logic:
        findings += [*order_findings(assembly.logic), *unrest_findings(station, assembly.logic, proof.unrest)]
    cycles = list(block_cycles(assembly.fields))
    try:
        # In a station that is faulty already, the block cycles stay undecided.
        for outcome, start in cycles if not stopped and all(o.verdict == "proved" for o in proof.outcomes) else ():
            report(f"{len(proof.outcomes):,} settled; proving: {outcome.property.name}")
            decide_cycle(outcome, start, proof, deadline)
        violated = (outcome.property for outcome in proof.outcomes if outcome.verdict == "violated")
        findings += list(trace_findings(violated, findings))
        if (
            assembly.railway
            and not assembly.logic
            and not stopped
            and all(o.verdict == "proved" for o in proof.outcomes)
        ):
            findings += single_line_deadlocks(assembly.railway, proof, deadline)
        if station.locks and not stopped:
            findings += redundant_locks(station.locks, deadline)
    except OutOfTime:
        stopped = "timeout"
    except KeyboardInterrupt:
        stopped = "interrupted"
    findings.sort(key=lambda finding: ("error", "warning", "note").index(finding.severity))
    properties = tuple(_result(outcome, assembly) for outcome in (*proof.outcomes, *(cycle for cycle, _ in cycles)))
    assumptions, left_out = assumptions_of(station, assembly.machine), tuple(not_checked(station, survey, findings))
    left_out += tuple(left_out_of_logic(station, assembly.logic)) if assembly.logic else ()
    return CheckResult(station, properties, tuple(findings), assumptions, without, stopped, proof, left_out)


def _patience(station: Station, without: tuple[str, ...], errors: Iterable[Finding]) -> float:
    """One wrong entry is told about as fast as a proof. Many of them, or faults of other kinds, get more work."""
    wrong_rows = {error.location for error in errors}
    is_ordinary = station.layout and not (without or station.fields or station.claims)
    return max(1 if is_ordinary else PATIENCE, len(wrong_rows) / _ROWS_OF_ONE_FAULT)


def _deserves_shortest(prop: Property) -> bool:
    return prop.kind == "claim"


def _readable_trace(outcome: Outcome, assembly: Assembly) -> tuple[Step, ...]:
    """The trace, with its trains numbered, or with the path of the current that went wrong."""
    trace = outcome.trace
    if assembly.logic and trace:
        trace = logic_trace(assembly.logic, outcome.property, outcome.run or ())
        return numbered(trace, assembly.railway.topology) if assembly.railway else trace
    if outcome.property.possible or not trace:
        return trace
    state = State(assembly.machine)
    state.play(outcome.run or ())
    if path := assembly.circuits.explanation(outcome.property, state.holds):
        trace = (*trace[:-1], replace(trace[-1], remark=path))
    return numbered(trace, assembly.survey.topology) if assembly.survey else trace


def _result(outcome: Outcome, assembly: Assembly) -> PropertyResult:
    prop = outcome.property
    return PropertyResult(
        prop.name,
        prop.kind,
        outcome.verdict,
        prop.possible,
        _readable_trace(outcome, assembly),
        outcome.shortest,
        prop.subjects,
        prop.location,
        prop.sort or prop.kind,
    )
