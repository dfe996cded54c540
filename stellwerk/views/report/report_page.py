"""`report`: the result of a check as one HTML file, which needs nothing else."""

from __future__ import annotations

import re
from base64 import b64encode
from collections import Counter
from hashlib import sha256
from importlib.metadata import version
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from stellwerk.api.assembly import assemble
from stellwerk.api.circuit_design import circuits
from stellwerk.api.deriving import derive
from stellwerk.api.routing import routes
from stellwerk.formats.tables.locking.writer import british_table
from stellwerk.formats.tables.writer import Table
from stellwerk.views.diagram.conflict_matrix import matrix_svg
from stellwerk.views.diagram.dog_chart import dog_chart_svg
from stellwerk.views.diagram.locking_graph import groups_svg, locking_svg
from stellwerk.views.diagram.route_remarks import route_remarks
from stellwerk.views.diagram.scenes import at_rest, route_scene
from stellwerk.views.diagram.track_diagram import web_file
from stellwerk.views.report.page_templates import page
from stellwerk.views.report.timing_part import timing_part
from stellwerk.views.report.trace_replays import replays, shown_traces
from stellwerk.views.terminal.check_text import check_lines, repair_advice
from stellwerk.views.terminal.circuit_text import overview_tables
from stellwerk.views.terminal.locking_text import derivation_tables
from stellwerk.views.terminal.route_text import route_tables

if TYPE_CHECKING:
    from stellwerk.api.checking import CheckResult
    from stellwerk.model.diagnostics import Finding
    from stellwerk.model.station import Station

_MOST_LOCKS_TO_DERIVE_FROM = 60
_MOST_GROUPS_DRAWN = 150


def report_html(result: CheckResult) -> str:
    station = result.station
    assembly = assemble(station, result.without)
    traced = shown_traces(result)
    start, traces = replays(station, assembly, traced)
    table = routes(station) if station.layout or station.levers else None
    survey = assembly.survey
    plans = (survey.table or survey.worked) if survey else ()
    lit = [route_scene(station, survey.topology, plan) for plan in plans if survey]
    remarks = [" ".join(route_remarks(station.layout, plan)) for plan in plans if station.layout]
    rest = start | at_rest(station) if station.layout else start
    script = web_file("viewer.js") + web_file("camera.js") + web_file("report.js")
    return page(
        "report.html",
        station,
        assembly.machine,
        rest,
        result=result,
        summary=list(check_lines(result))[-1],
        repair_advice=repair_advice(result).split("`"),
        file=Path(station.file).name,
        version=version("stellwerk"),
        kinds=_kinds(result),
        findings=_findings_by_severity(result),
        traced=traced,
        route_tables=[_without_empty_columns(t) for t in route_tables(table) if t.title != "Locking" and t.rows]
        if table
        else [],
        generated=table and table.generated,
        lit=table.routes if table and lit else (),
        remarks=[(plan.route.name, text) for plan, text in zip(plans, remarks, strict=True) if text],
        matrix=Markup(matrix_svg(table.routes, result.findings)) if table and table.routes and not station.hump else "",
        locking=_locking(station),
        british=british_table(station),
        dog_chart=Markup(dog_chart_svg(station)) if station.locks or station.sequential_locks else "",
        columns=_columns(station),
        circuits=_circuits(station),
        timing=timing_part(station),
        data={"rest": rest, "start": start, "routes": lit, "remarks": remarks, "traces": traces},
        style=Markup(web_file("page.css") + web_file("diagram.css")),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        sheets=_printed_sheets,
    )


def _kinds(result: CheckResult) -> dict[str, Counter[str]]:
    kinds: dict[str, Counter[str]] = {}
    for prop in result.properties:
        kinds.setdefault(prop.kind, Counter())[prop.verdict] += 1
    return kinds


def _findings_by_severity(result: CheckResult) -> dict[str, dict[str, list[Finding]]]:
    """Within a severity they are grouped by their code."""
    groups: dict[str, dict[str, list[Finding]]] = {"error": {}, "warning": {}, "note": {}}
    for finding in result.findings:
        groups[finding.severity].setdefault(finding.code, []).append(finding)
    return groups


def _without_empty_columns(table: Table) -> Table:
    kept = [index for index in range(len(table.header)) if any(row[index] for row in table.rows)]
    return Table(table.title, [table.header[i] for i in kept], [[row[i] for i in kept] for row in table.rows])


def _columns(station: Station) -> Table:
    rows = [(c.heading, c.location.cell, c.meaning, c.basis, c.remark) for c in station.columns]
    return _without_empty_columns(Table("Columns", ("Heading", "Cell", "Read as", "Told by", "Remark"), rows))


def _locking(station: Station) -> dict[str, Any] | None:
    if not station.locks:
        return None
    if len(station.locks) <= _MOST_LOCKS_TO_DERIVE_FROM:
        derivation = derive(station)
        if len(derivation.groups) <= _MOST_GROUPS_DRAWN:
            tables = derivation_tables(derivation)
            return {"graph": Markup(locking_svg(derivation)), "tables": [tables["levers"]], "is_derived": True}
    graph = groups_svg(station, station.name, [(lock.group, True) for lock in station.locks])
    return {"graph": Markup(graph), "tables": [], "is_derived": False}


def _circuits(station: Station) -> list[tuple[Table, str]]:
    """Each drawing is an image of its own, since drawings name their parts alike."""
    if not station.apparatus:
        return []
    from stellwerk.views.diagram.circuit_diagram import circuit_svg

    found = circuits(station)
    pictures = [b64encode(circuit_svg([circuit]).encode(errors="replace")).decode() for circuit in found.apparatus]
    return list(zip(overview_tables(found), pictures, strict=True))


def _printed_sheets(svg: str, width: int = 1700, height: int = 1050) -> list[tuple[str, str]]:
    """For a diagram too large for one sheet, the view and the place of each that has a name on it. They overlap."""
    box = re.search(r'viewBox="([^"]*)"', svg)
    assert box is not None
    left, top, wide, high = map(int, box[1].split())
    across, down = ceil(wide / ceil(wide / width)), ceil(high / ceil(high / height))
    names = re.findall(r'<text [^>]*? x="([^"]*)" y="([^"]*)"', svg)
    used = sorted({(int((float(y) - top) // down), int((float(x) - left) // across)) for x, y in names})
    return [
        (f"{left + x * across - 40} {top + y * down - 20} {across + 80} {down + 40}", f"row {y + 1}, column {x + 1}")
        for y, x in used
        if used[1:]
    ]
