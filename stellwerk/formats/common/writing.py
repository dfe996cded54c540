"""What the writers share: their result, and the remarks on what a format cannot hold."""

from collections.abc import Callable
from typing import NamedTuple

from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.layout import Layout
from stellwerk.model.levers import Lever
from stellwerk.model.motion.figures import APPROACH_LOCKING, BRAKING
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import Route
from stellwerk.model.station import FLANK, Station
from stellwerk.model.topology import Topology

_MOST_NAMED = 8
_OF_FORMATS = (FLANK, BRAKING, APPROACH_LOCKING)


class Converted(NamedTuple):
    text: str
    remarks: list[str]


RouteGenerator = Callable[[Topology], tuple[list[RoutePlan], list[str]]]
"""Gives the routes that a layout needs, with their conflicts, and a message for each path that was left out."""


def layout_of(station: Station) -> Layout:
    if station.layout is None:
        remedy = "give its layout with --layout FILE" if station.routes else "write it as .stw"
        raise input_error("no-layout", "the station has no track", remedy, Location(station.file))
    return station.layout


def remarks_on_losses(station: Station, layout: Layout, lost: dict[str, list[str]]) -> list[str]:
    """`lost` has the format's own losses. An entry in it replaces the usual one of that name."""
    rows: list[Route | Lever] = [*station.routes, *station.levers]
    usual = {
        "routes of the file, set aside for the generated ones": [route.name for route in station.routes],
        "relays not written": [relay.name for relay in station.logic.relays] if station.logic else [],
        "levers not written": [lever.name for lever in station.levers],
        "bolts not written": list(station.bolt_levers()),
        "gate levers not written": list(station.gate_levers()),
        "sequential locks not written": list(map(str, station.sequential_locks)),
        "classes of move not written": [f"{row.name} ({row.move_class})" for row in rows if row.move_class],
        "waivers of flank protection not written": [
            f"{row.name} waives {waiver.protection}" for row in rows for waiver in row.waivers
        ],
        "sections that must be occupied not written": [route.name for route in station.routes if route.occupied],
        "swinging overlaps not written": [route.name for route in station.routes if route.swinging],
        "requirements not written": ["require flank"] * station.requires_flank,
        "notes on what was not checked, not written": [
            item.name for item in station.not_checked if item.name not in _OF_FORMATS
        ],
        "one-way ends, written as two-way": [
            f"{name} ({end.only} only)" for name, end in layout.ends.items() if end.only
        ],
        "level crossings not written": list(layout.level_crossings),
        "arms, written as signals for every route": [name for name, s in layout.signals.items() if s.reads_to],
        "block apparatus not written": [item.name for item in station.apparatus]
        + [item.name for item in station.fields],
        "claims not written": list(map(str, station.claims)),
        "distant signals not written": [name for name, signal in layout.signals.items() if not signal.into],
        "overruns not written": [overrun.signal for overrun in layout.overruns],
        "fouling points not written": [fouling.points for fouling in layout.foulings],
        "pressure rails not written": [rail.name for rail in layout.rails],
        "coupled points, written as single": [" with ".join(pieces) for pieces in layout.coupled],
        "undetected track, written as detected": [name for name, s in layout.sections.items() if not s.detected],
        "figures for braking and timing not written": [
            *(f"{figure} {signal}".strip() for figure, signal in layout.figures.stated if figure != "speed"),
            *(f"{figure} of {route.name}" for route in station.routes for figure in route.figures),
        ],
        "trains not written": [train.name for train in layout.figures.trains]
        + ["the trains line"] * bool(layout.figures.any_train or layout.stock.fastest),
        "the hump and its route store, not written": [station.hump.crest] if station.hump else [],
        "lengths made up": [name for name, piece in layout.pieces.items() if piece.is_plain and not piece.length],
    }
    return [
        f"{what} ({len(names):,}): {', '.join(names[:_MOST_NAMED])}{', …' * (len(names) > _MOST_NAMED)}"
        for what, names in (lost | usual | lost).items()
        if names
    ]
