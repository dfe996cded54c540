"""What a verdict covers: what it takes on trust, and what it leaves out."""

from collections.abc import Iterable, Iterator

from stellwerk.api.braking_scope import bears_on_a_check, braking_gaps, with_braking
from stellwerk.design.routes.station_routes import StationRoutes
from stellwerk.machine.transition_system import Assumption, Machine
from stellwerk.model.diagnostics import Finding
from stellwerk.model.motion.figures import APPROACH_LOCKING, BRAKING
from stellwerk.model.station import FLANK, NotChecked, Station
from stellwerk.model.wording import sentence, some_of

# Findings that say that some part of the file played no part in the proof.
_PASSED_OVER = (
    "skipped",
    "column-ignored",
    "sheet-ignored",
    "row-ignored",
    "flank-waived",
    "lever-works-nothing",
    "crossing-without-gates",
)


def assumptions_of(station: Station, machine: Machine) -> tuple[Assumption, ...]:
    own = with_braking(station, (*machine.assumptions.values(), *machine.premises.values()))
    return (*own, *(Assumption(*rule) for rule in station.rules))


def not_checked(station: Station, routes: StationRoutes | None, findings: Iterable[Finding]) -> Iterator[NotChecked]:
    gaps = list(braking_gaps(station, routes)) if routes else []
    # What a reader says of braking matters only where a check was made, or is said route by route.
    needless = {gap.name for gap in gaps} & {APPROACH_LOCKING} | (set() if bears_on_a_check(station) else {BRAKING})
    needless |= {FLANK} if station.checks_flank else set()
    yield from (item for item in station.not_checked if item.name not in needless)
    if routes:
        yield from _of_track(station, routes)
        yield from gaps
    elif station.levers:
        yield NotChecked("track", "The file has no track, so the locking was not checked against points or trains.")
    yield from dict.fromkeys(
        NotChecked(finding.code, sentence(finding.message)) for finding in findings if finding.code in _PASSED_OVER
    )


def _of_track(station: Station, routes: StationRoutes) -> Iterator[NotChecked]:
    topology, plans = routes.topology, [plan for plan in routes.worked if plan.path]
    if gaps := [piece for plan in plans for piece in plan.unprotected]:
        text = f"No derailer, points or signal can keep a vehicle on {_some(gaps)} away from the routes beside it."
        yield NotChecked("unguarded-track", text)
    if exits := [
        p.route.exit for p in plans if p.route.overlap and topology.ahead(p.path[-1]) not in topology.overruns
    ]:
        text = f"The file names no overrun at {_some(exits)}, so no train slides into the overlaps there."
        yield NotChecked("overlap-without-overrun", text)
    if station.is_mechanical and routes.table:
        text = (
            "Levers work this station, so its route table was compared with the track but played no part in the proof."
        )
        yield NotChecked("route-table", text)
    if station.is_mechanical:
        worked = station.signal_levers()
        if idle := [name for name, signal in topology.layout.signals.items() if signal.repeats and name not in worked]:
            yield NotChecked("distant-without-lever", f"No lever works the distant signal {_some(idle)}.")


def _some(names: Iterable[str]) -> str:
    return some_of(names, "or")
