"""The tractive effort of a railtoolkit vehicle, as a table of speeds in m/s and efforts in N."""

from collections.abc import Sequence
from itertools import pairwise

from stellwerk.formats.common.json_records import Record
from stellwerk.formats.railtoolkit.fields import columns, needed, number, place_of
from stellwerk.model.diagnostics import Finding, input_error
from stellwerk.model.motion.trains import KMH, EffortTable, effort_at

# No engine has so many kilonewtons, and none that runs on a railway has so few newtons.
_NEWTONS_FROM = 2_000
_STEPS_OF_A_HYPERBOLA, _RATIO = 400, 1.01


def effort_table(vehicle: Record, notes: list[Finding]) -> EffortTable:
    traction, name = vehicle.record("traction"), vehicle.text("id")
    rows = vehicle.items("tractive_effort") or traction.items("tractive_effort")
    if traction.fields.get("model_fidelity") == "calculated" or (not rows and "rated_power" in traction.fields):
        start, watts = (1000 * needed(traction, key, 0.1, 1e5) for key in ("initial_tractive_force", "rated_power"))
        speeds = (watts / start * _RATIO**step for step in range(_STEPS_OF_A_HYPERBOLA))
        return tuple((speed, watts / speed) for speed in speeds)
    if not rows:
        remedy = "list pairs of a speed in km/h and a force in N"
        raise input_error("missing-figure", f"vehicle {name} has no tractive_effort", remedy, vehicle.location)
    table = []
    for row in rows:
        at = place_of(row, vehicle.location)
        speed, force = columns(row, ("speed", "force"), at)
        table.append((number(speed, "the speed", at, 0, 1000) * KMH, number(force, "the effort", at, 0, 1e8), at))
    table.sort(key=lambda row: row[0])
    for before, after in (pair for pair in pairwise(table) if pair[0][0] == pair[1][0] and pair[0][1] != pair[1][1]):
        cause = f"there are two efforts for {after[0] / KMH:g} km/h"
        raise input_error("bad-field", cause, "put one at a slightly higher speed", after[2], before[2])
    in_kilonewtons = isinstance(rows[0], Record) and max(force for _, force, _ in table) < _NEWTONS_FROM
    if isinstance(rows[0], Record) and in_kilonewtons == ("tractive_effort" in vehicle.fields):
        message = f"by their size, the efforts of vehicle {name} were read as {'kN' if in_kilonewtons else 'N'}"
        notes.append(Finding("figure-assumed", "note", (name,), message, table[0][2]))
    return tuple({speed: force * (1000 if in_kilonewtons else 1) for speed, force, _ in table}.items())


def summed(engines: Sequence[tuple[int, EffortTable]]) -> EffortTable:
    """Of engines that pull together, each with how many there are."""
    speeds = sorted({speed for _, table in engines for speed, _ in table})
    return tuple((speed, sum(count * effort_at(table, speed) for count, table in engines)) for speed in speeds)
