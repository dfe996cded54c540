"""Where a control table is given too, the logic clears a signal only as one of its rows allows."""

from collections.abc import Iterator, Sequence
from itertools import product

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.design.logic.signal_roads import Road
from stellwerk.machine.transition_system import Cube
from stellwerk.model.relay_logic import Contact
from stellwerk.model.route_plans import RoutePlan, signals_run_past
from stellwerk.model.route_rows import CALL_ON

_Breach = tuple[Cube, str]
"""A situation that a row forbids, and the words for it."""


def add_table_hazards(box: Installation, table: Sequence[RoutePlan]) -> None:
    plans = [plan for plan in table if plan.path]
    for plan in (plan for plan in plans if plan.route.entry in box.signals):
        signal, name = plan.route.entry, plan.route.name
        prop = box.of_signal(signal, "signal-witness", f"signal {signal} can clear for route {name}", name)
        prop.possible = True
        box.forbid(prop, (box.room.closed(_aspect_for(box, plan)), *box.lying(plan.path)))
    for name, roads in box.roads.items() if plans else ():
        if box.signals[name].automatic and all(plan.route.entry != name for plan in plans):
            continue
        prop = box.of_signal(name, "beyond-table", f"signal {name} clears only as the control table allows")
        for road, aspect in product(roads, box.aspects(name)):
            for cube, words in _breaches_of_all(box, _rows_for(box, plans, road, aspect), plans, road):
                situation = tuple(dict.fromkeys((box.room.closed(aspect), *box.lying(road.path), *cube)))
                box.forbid(prop, situation, aspect)
                box.remarks[situation] = words


def _aspect_for(box: Installation, plan: RoutePlan) -> Contact:
    signal = box.signals[plan.route.entry]
    return signal.call_on if signal.call_on and plan.move_class == CALL_ON else signal.clear


def _rows_for(box: Installation, plans: Sequence[RoutePlan], road: Road, aspect: Contact) -> list[RoutePlan]:
    """The signal's own rows over the road, and those of a signal in rear that run past it."""
    own = [plan for plan in plans if plan.route.entry == road.signal and _aspect_for(box, plan) == aspect]
    past = [plan for plan in plans if road.signal in signals_run_past(box.topology, plan.path).values()]
    rows = [plan for plan in own if all(a == b for a, b in zip(plan.path, road.path, strict=False))]
    return [
        variant for plan in (*rows, *(p for p in past if set(road.path) <= set(p.path))) for variant in plan.as_set()
    ]


def _breaches_of_all(box: Installation, rows: list[RoutePlan], plans: Sequence[RoutePlan], road: Road) -> list[_Breach]:
    each = [list(_breaches(box, row, plans, road)) for row in rows]
    if len(each) == 1:
        return each[0]
    words = f"none of the routes {', '.join(row.route.name for row in rows)} has all that its row asks for"
    gates = tuple(box.builder.gate(cube for cube, _ in breaches) for breaches in each)
    return [(gates, words if rows else f"the table has no such route from {road.name}")]


def _breaches(box: Installation, plan: RoutePlan, plans: Sequence[RoutePlan], road: Road) -> Iterator[_Breach]:
    route, lineside, tracks = plan.route, box.lineside, box.tracks.of
    needs = f"route {route.name} needs"
    if route.entry != road.signal:
        ahead = [section for section in box.detected_sections(road.path) if section in route.sections]
        yield from (((-tracks[section].clear,), f"{needs} section {section} clear") for section in ahead)
        return
    for piece, position in route.settings:
        title = box.topology.layout.pieces[piece].title
        yield (-lineside.detected[piece, position],), f"{needs} {title} {position}"
        if free := lineside.free(piece):
            yield (free,), f"{needs} {title} locked"
    for section in (section for section in (*route.sections, *route.overlap) if section in tracks):
        yield (-tracks[section].clear,), f"{needs} section {section} clear"
    for section in (section for section in route.occupied if section in tracks):
        yield (tracks[section].clear,), f"{needs} section {section} occupied"
    for signal in (signal for signal in route.flank_signals if signal in box.signals):
        yield (lineside.proceed[signal],), f"{needs} signal {signal} at danger"
    for other in (other for other in plans if other.route.name in (route.conflicts or ())):
        if other.route.entry in box.signals and (other.route.entry, other.path) != (route.entry, plan.path):
            shown = box.room.closed(_aspect_for(box, other))
            yield (*box.lying(other.path), shown), f"route {route.name} conflicts with route {other.route.name}"
