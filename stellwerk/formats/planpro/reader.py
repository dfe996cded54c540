"""A PlanPro file as a station."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stellwerk.formats.common.import_log import CONFLICTS, NO_OVERRUN, RELEASE, SECTIONS, ImportLog
from stellwerk.formats.common.xml_elements import xml_document
from stellwerk.formats.planpro.coordinates import edge_lines
from stellwerk.formats.planpro.edges import SAME_PLACE, Edges
from stellwerk.formats.planpro.figures import add_route_speeds, add_switch_speeds, edge_spans
from stellwerk.formats.planpro.flank import FlankProtection
from stellwerk.formats.planpro.layout import PlanLayout, add_distants, plan_layout, settle_ends
from stellwerk.formats.planpro.overlaps import Overlaps
from stellwerk.formats.planpro.plan_objects import Plan
from stellwerk.formats.planpro.planned_routes import PlannedRoute, planned_routes
from stellwerk.formats.planpro.rows import Rows
from stellwerk.formats.planpro.sections import Sections
from stellwerk.formats.planpro.signals import Signals
from stellwerk.formats.planpro.stretches import Stretches
from stellwerk.formats.planpro.switches import Switches
from stellwerk.formats.planpro.unread import skip_unread
from stellwerk.model.diagnostics import input_error
from stellwerk.model.route_rows import SHUNT, Route
from stellwerk.model.station import FLANK, NotChecked, Rule, Station
from stellwerk.model.topology import Path, Topology
from stellwerk.model.wording import listing

# The flank check knows these two names, and leaves out what they stand for.
OVERLAP_FLANK, SHUNT_FLANK = "overlap-flank", "shunt-flank"
_GAPS = Rule(
    "detection-gaps",
    "Track without train detection counts as detected, unless the plan's own path of a train route runs over it. "
    "This stands in for the line block, and for shunting on sight.",
)


def read_planpro(text: str, file: str) -> Station:
    root, account = xml_document(text, file), ImportLog(file, CONFLICTS, SECTIONS, RELEASE)
    plan = Plan(root)
    if not plan.all("TOP_Kante"):
        cause = "this PlanPro file has no track: the state that it plans holds no TOP_Kante"
        raise input_error("unsupported", cause, "export the plan together with its geodata", root.location)
    edges = Edges(plan, account)
    switches, sections = Switches(plan, edges, account), Sections(plan, edges, account)
    planned = planned_routes(plan, edges, account)
    signals = Signals(plan, edges, switches, sections, planned, account)
    stretches = Stretches(
        edges, switches, sections, signals, edge_lines(plan, edges), edge_spans(plan, edges, account), account
    )
    laid = plan_layout(stretches, signals, bool(planned), account)
    coupled = (tuple(name for name in group if name in laid.layout.pieces) for group in switches.coupled())
    laid.layout = replace(laid.layout, coupled=tuple(group for group in coupled if len(group) > 1))
    settle_ends(laid.layout, {laid.names.get(route.target, "") for route in planned}, account)
    add_distants(laid, signals, edges, account)

    topology = Topology(laid.layout)
    overlaps = Overlaps(plan, edges, switches, sections, laid, topology, account)
    flanks = FlankProtection(plan, switches, laid, topology, account)
    rows = Rows(edges, switches, laid, topology, overlaps, flanks, account)
    table = [rows.row(route) for route in planned]
    flanks.skip_unused()
    add_switch_speeds(plan, switches, laid.layout, account)
    add_route_speeds(laid.layout, [(route, rows.paths[route.name]) for route in planned], account)
    overruns, not_checked = overlaps.overruns()
    account.rules += [] if overruns else [NO_OVERRUN]
    _mark_undetected(laid, sections, topology, [(route, rows.paths[route.name]) for route in planned], account)
    not_checked += _not_checked(plan, switches, signals, flanks, table)
    skip_unread(root, plan, account)
    station = account.station(replace(laid.layout, overruns=tuple(overruns)), table, states_flank=True)
    return replace(station, not_checked=(*station.not_checked, *not_checked))


def _mark_undetected(
    laid: PlanLayout,
    sections: Sections,
    topology: Topology,
    routes: Sequence[tuple[PlannedRoute, Path]],
    account: ImportLog,
) -> None:
    """A train route over track that nothing proves clear is a fault, and the proof must see it."""
    blind = {
        name for name, owner in laid.owners.items() if sections.areas and (not owner or owner in sections.undetected)
    }
    account.rules += [_GAPS] * bool(blind)
    for route, path in (pair for pair in routes if blind and not pair[0].is_shunting):
        covered = sections.metres_in(route.area)
        for name in blind.intersection(topology.sections_over(path)):
            if covered[laid.owners[name]] > SAME_PLACE:
                laid.layout.sections[name] = replace(laid.layout.sections[name], detected=False)


def _not_checked(
    plan: Plan, switches: Switches, signals: Signals, flanks: FlankProtection, table: Sequence[Route]
) -> Iterator[NotChecked]:
    if table and not plan.all("Fla_Schutz"):
        yield NotChecked(FLANK, "The plan has no flank protection at all, so its routes were not checked for it.")
    else:
        if any(row.move_class == SHUNT for row in table):
            text = "PlanPro gives shunting routes flank protection only by exception, so they were not checked for it."
            yield NotChecked(SHUNT_FLANK, text)
        if any(row.overlap for row in table):
            text = "PlanPro gives overlaps flank protection only by exception, so they were not checked for it."
            yield NotChecked(OVERLAP_FLANK, text)
    if names := flanks.dual:
        text = (
            f"The plan lets two routes need {listing(names)} opposite ways for flank protection at the same time. "
            "In the proof, such routes exclude each other."
        )
        yield NotChecked("dual-protection", text)
    if names := switches.worked_locally():
        text = f"The interlocking does not throw {listing(names)}. The proof takes them as thrown and locked by routes."
        yield NotChecked("local-points", text)
    if names := [signal.name for signal in signals.dead_ends]:
        text = f"No train goes on beyond {listing(names)}, because the line ahead has points that no route sets."
        yield NotChecked("line-beyond-target", text)
