"""Results as JSON documents. Fields are added in later releases, and none is taken away."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from stellwerk.model.diagnostics import Finding, InputError, Location, Step
from stellwerk.model.levers import Group, LeverLock, SequentialLock
from stellwerk.model.route_plans import class_of
from stellwerk.model.route_rows import MAIN
from stellwerk.model.station import Station

if TYPE_CHECKING:
    from stellwerk.api.checking import CheckResult, PropertyResult
    from stellwerk.api.deriving import Derivation, Explanation
    from stellwerk.api.lock_tests import LockTestPlan
    from stellwerk.api.repairing.repair import Repair
    from stellwerk.api.routing import RouteTable
    from stellwerk.api.scripts import Reply
    from stellwerk.design.frames.closure import Derived

Document = dict[str, object]


def error_document(error: InputError) -> Document:
    return {
        "errors": [
            {
                "code": item.code,
                "message": item.cause,
                "remedy": item.remedy,
                "location": _location(item.location),
                "others": list(map(_location, item.others)),
            }
            for item in error.diagnostics
        ]
    }


def check_document(result: CheckResult) -> Document:
    return {
        "station": result.station.name,
        "verdict": result.verdict,
        "properties": list(map(_property, result.properties)),
        "findings": list(map(finding_document, result.findings)),
        "assumptions": [{"name": item.name, "text": item.text} for item in result.assumptions],
        "not_checked": [{"name": item.name, "text": item.text} for item in result.not_checked],
        "columns": _columns(result.station),
        "without": result.without,
        "stopped": result.stopped or None,
    }


def repair_document(repair: Repair, output: str | None) -> Document:
    """`output` is the file that was written, if one was."""
    proof = check_document(repair.check) if repair.check else {}
    return {
        "station": repair.station.name,
        "verdict": repair.verdict,
        "changes": [
            {
                "change": change.change,
                "route": change.route or None,
                "column": change.column or None,
                "old": change.old or None,
                "new": change.new or None,
                "text": change.text,
                "location": _location(change.location),
                "prevents": change.prevents,
                "error": change.error or None,
                "property": change.property or None,
                "trace": _steps(change.trace),
            }
            for change in repair.changes
        ],
        "fewest": repair.is_fewest,
        "reasons": repair.reasons,
        "output": output,
        "format": repair.format or None,
        "assumptions": proof.get("assumptions", []),
        "not_checked": proof.get("not_checked", []),
    }


def derive_document(derivation: Derivation) -> Document:
    return {
        "station": derivation.station.name,
        "groups": list(map(_derived, derivation.groups)),
        "complete": derivation.complete,
        "size_limit": derivation.size_limit,
        "merged": list(map(_group, derivation.merged)),
        "not_merged": list(map(_group, derivation.not_merged)),
        "order": derivation.order,
        "absorbed": list(map(_lock, derivation.absorbed)),
        "findings": list(map(finding_document, derivation.station.findings)),
        "columns": _columns(derivation.station),
        "not_composed": list(map(_sequential, derivation.station.sequential_locks)),
    }


def explain_document(explanation: Explanation) -> Document:
    return _group(explanation.group) | {
        "follows": explanation.follows,
        "locks": list(map(_lock, explanation.locks)),
        "chain": list(map(_derived, explanation.chain)),
    }


def routes_document(table: RouteTable) -> Document:
    layout = table.station.layout
    labels = layout.labels if layout else {}
    return {
        "station": table.station.name,
        "generated": table.generated,
        "routes": [
            {
                "name": route.name,
                "entry": labels.get(route.entry, route.entry),
                "exit": labels.get(route.exit, route.exit),
                "points": dict(route.points),
                "sections": route.sections,
                "conflicts": route.conflicts,
                "overlap": {"sections": route.overlap, "points": dict(route.overlap_points)},
                "flank": {"points": dict(route.flank_points), "signals": route.flank_signals},
                "approach": route.approach,
                "approach_timer": route.figures.get("approach timer"),
                "overlap_timer": route.figures.get("overlap timer"),
                "class": class_of(layout, route.entry, route.move_class) if layout else route.move_class or MAIN,
                "occupied": route.occupied,
                "swinging": route.swinging,
                "waivers": dict(route.waivers),
                "release_points": route.sections if route.release_points is None else route.release_points,
            }
            for route in table.routes
        ],
        "locking": [_group(lock.group) for lock in table.station.locks],
        "sequential_locks": list(map(_sequential, table.station.sequential_locks)),
        "findings": list(map(finding_document, table.findings or (() if layout else table.station.findings))),
        "columns": _columns(table.station),
        "movements": [
            {
                "name": row.name,
                "permitting": dict(row.permitting.positions),
                "locked_normal": row.locked_normal,
                "locked_reversed": row.locked_reversed,
                "held_both_ways": row.held_both_ways,
                "free": row.free,
                "pulls": row.pulls,
                "can_be_set": row.can_be_set,
            }
            for row in table.movements
        ],
    }


def plan_document(plan: LockTestPlan) -> Document:
    return {
        "station": plan.station.name,
        "tests": [
            {"lock": _lock(test.lock), "moves": test.moves, "refused": test.refused, "reversed": test.reversed_levers}
            for test in plan.tests
        ],
        "untestable": list(map(_lock, plan.untestable)),
        "undecided": list(map(_lock, plan.undecided)),
        "findings": list(map(finding_document, plan.station.findings)),
        "columns": _columns(plan.station),
    }


def _columns(station: Station) -> list[Document]:
    return [column._asdict() | {"location": _location(column.location)} for column in station.columns]


def _location(at: Location) -> Document:
    return {"file": at.file, "line": at.line or None, "column": at.column or None, "sheet": at.sheet or None}


def _group(group: Group) -> Document:
    return {"levers": dict(group.positions), "text": str(group)}


def _lock(lock: LeverLock) -> Document:
    return _group(lock.group) | {"location": _location(lock.location)}


def _sequential(lock: SequentialLock) -> Document:
    return {"lever": lock.lever, "while": _group(lock.group)}


def _derived(item: Derived) -> Document:
    return _group(item.group) | {
        "origin": "original" if item.lock else "derived",
        "generation": item.generation,
        "from": [str(parent.group) for parent in item.parents],
    }


def finding_document(finding: Finding) -> Document:
    return {
        "code": finding.code,
        "severity": finding.severity,
        "subjects": finding.subjects,
        "message": finding.message,
        "location": _location(finding.location),
        "trace": _steps(finding.trace),
    }


def _steps(trace: Iterable[Step]) -> list[Document]:
    return [{"actor": step.actor, "text": step.text, "command": step.command} for step in trace]


def _property(prop: PropertyResult) -> Document:
    return {
        "name": prop.name,
        "kind": prop.kind,
        "verdict": prop.verdict,
        "subjects": prop.subjects,
        "location": _location(prop.location),
        "trace": _steps(prop.trace),
        "shortest": prop.shortest,
    }


def run_document(replies: list[Reply], failed: bool) -> Document:
    return {
        "failed": failed,
        "replies": [
            {"kind": r.kind, "actor": r.actor, "text": r.text, "location": r.location and _location(r.location)}
            for r in replies
        ],
    }
