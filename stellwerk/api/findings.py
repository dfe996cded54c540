"""The findings of `check` that need no proof, and those that put a proof's result into words."""

from collections import Counter
from collections.abc import Iterable, Iterator

from stellwerk.api.assembly import Assembly
from stellwerk.api.braking_scope import braking_review
from stellwerk.design.frames.implication import Implications
from stellwerk.design.frames.locking_checks import idle_apparatus, locking_findings
from stellwerk.design.routes.coverage_checks import (
    coverage_findings,
    idle_overruns,
    signals_without_routes,
    unprotected_ends,
)
from stellwerk.design.routes.detector_lengths import dimension_findings
from stellwerk.design.routes.flank_checks import flank_findings, waiver_findings
from stellwerk.design.routes.station_routes import StationRoutes
from stellwerk.design.routes.table_checks import table_findings
from stellwerk.design.timing.hump_intervals import hump_findings
from stellwerk.machine.transition_system import Property
from stellwerk.model.diagnostics import Finding, Location
from stellwerk.model.levers import MOVING, Group
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology
from stellwerk.model.wording import listing


def static_findings(station: Station, assembly: Assembly) -> list[Finding]:
    findings = [*station.findings, *_start_findings(assembly), *_open_line_findings(station), *idle_apparatus(station)]
    if station.hump and station.layout:
        findings += hump_findings(station.hump, Topology(station.layout))
    return findings + (list(_track_findings(station, assembly.survey)) if assembly.survey else [])


def findings_of_locking(station: Station, assembly: Assembly) -> list[Finding]:
    survey = assembly.survey
    return list(locking_findings(station, survey.topology, survey.worked)) if survey and station.is_mechanical else []


def _track_findings(station: Station, survey: StationRoutes) -> Iterator[Finding]:
    topology = survey.topology
    if station.logic and not station.logic.has_trains:
        yield from table_findings(topology, survey.table)
        return
    yield from survey.findings
    yield from unprotected_ends(topology)
    yield from table_findings(topology, survey.table)
    if station.checks_flank:
        yield from flank_findings(topology, survey.table, station.requires_flank)
        levers = {signal: lever.name for signal, lever in station.signal_levers().items()}
        yield from waiver_findings(survey.worked, levers if station.is_mechanical else {})
    yield from coverage_findings(topology, survey.worked, station.file)
    if survey.worked:
        yield from idle_overruns(topology, survey.worked)
        yield from signals_without_routes(station, topology, survey.worked)
    yield from dimension_findings(topology)
    yield from braking_review(station, survey).findings
    if not survey.table and station.sets_routes and survey.worked:
        message = "the file has no route table, so the one that `routes --generate` gives was checked"
        yield Finding("table-generated", "note", (), message, Location(station.file))


def trace_findings(violated: Iterable[Property], known: Iterable[Finding]) -> Iterator[Finding]:
    """A lever frame can fail these in ways that only a trace shows, such as by letting go too soon."""
    told = {
        (finding.code.replace("wrong-flank-position", "missing-flank"), *finding.subjects[-1:]) for finding in known
    }
    for prop in violated:
        code = {"wrong-arm": "wrong-arm", "flank": "missing-flank"}.get(prop.kind)
        if code and (code, prop.subjects[-1]) not in told:
            told.add((code, prop.subjects[-1]))
            yield Finding(
                code, "error", prop.subjects, f"the interlocking does not ensure that {prop.name}", prop.location
            )


def _open_line_findings(station: Station) -> Iterator[Finding]:
    ends = Counter(line for apparatus in station.apparatus for line in apparatus.lines)
    for apparatus in station.apparatus:
        if lines := tuple(line for line in apparatus.lines if ends[line] == 1):
            message = f"the file has no far end for {listing(lines)}, so the check assumes a magnet to earth there"
            yield Finding("open-line", "note", lines, message, apparatus.location)


def _start_findings(assembly: Assembly) -> Iterator[Finding]:
    for lock in assembly.frame.broken_at_start:
        message = f"the starting position is forbidden by {lock.group}, so that no lever can move"
        yield Finding("initial-state-forbidden", "error", lock.group.levers, message, lock.location)


def unreachable_findings(station: Station, assembly: Assembly, properties: list[Property]) -> Iterator[Finding]:
    if not properties:
        return
    implications = Implications([lock.group for lock in station.locks])
    movements = {movement.name: movement for movement in station.movements}

    def because(group: Group) -> str:
        if assembly.frame.broken_at_start:
            return "the starting position is forbidden"
        if support := implications.support(group, range(len(station.locks))):
            return f"that is forbidden by {listing(str(station.locks[index]) for index in support)}"
        return "no sequence of moves from the starting position leads there"

    for prop in properties:
        name = prop.subjects[0] if prop.subjects else ""
        if prop.kind == "lever-moves":
            message = f"lever {name} can never move: {because(Group(((name, MOVING),)))}"
            yield Finding("lever-never-moves", "error", (name,), message, prop.location)
        elif prop.kind == "route-witness" and name in movements and prop.location == movements[name].location:
            message = f"route {name} cannot be set: {because(movements[name].group)}"
            yield Finding("route-cannot-be-set", "error", (name,), message, prop.location)
