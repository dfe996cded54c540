"""What an alteration changes, item by item."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from stellwerk.design.alterations.figure_changes import fields_of, figure_items
from stellwerk.model.layout import Layout, Port
from stellwerk.model.motion.figures import figure_text
from stellwerk.model.relay_logic import written
from stellwerk.model.route_rows import Route
from stellwerk.model.station import Station

_Fields = dict[str, list[str]]


@dataclass(frozen=True, slots=True)
class Change:
    """`noun` is such as "route", "lock" or "signal". `details` say what a changed one gains or loses."""

    noun: str
    name: str
    change: Literal["added", "removed", "changed"]
    details: tuple[str, ...] = ()


def changes(old: Station, new: Station) -> Iterator[Change]:
    before, after = _items(old), _items(new)
    for noun in dict.fromkeys((*before, *after)):
        yield from _compared(noun, before.get(noun, {}), after.get(noun, {}))


def _compared(noun: str, old: Mapping[str, _Fields], new: Mapping[str, _Fields]) -> Iterator[Change]:
    for name in {**old, **new}:
        if name not in new or name not in old:
            yield Change(noun, name, "added" if name in new else "removed")
        elif details := tuple(_details(old[name], new[name])):
            yield Change(noun, name, "changed", details)


def _details(old: _Fields, new: _Fields) -> Iterator[str]:
    for column in {**old, **new}:
        before, after = dict.fromkeys(old.get(column, ())), dict.fromkeys(new.get(column, ()))
        lost, gained = ", ".join(x for x in before if x not in after), ", ".join(x for x in after if x not in before)
        if lost or gained:
            yield f"{column}: " + (
                f"{lost} becomes {gained}" if lost and gained else f"loses {lost}" if lost else f"gains {gained}"
            )


def _items(station: Station) -> dict[str, dict[str, _Fields]]:
    movements = {
        movement.name: {"levers": list(map("".join, movement.group.positions))} for movement in station.movements
    }
    levers = {
        lever.name: {
            "kind": [lever.kind] * bool(lever.kind),
            "works": list(lever.works),
            "starts": ["reversed" if lever.starts_reversed else "normal"],
            "released by": ["office"] * lever.needs_office_release,
            "class": [lever.move_class] * bool(lever.move_class),
            "waives flank": [waiver.protection for waiver in lever.waivers],
        }
        for lever in station.levers
    }
    items: dict[str, dict[str, _Fields]] = {
        "route": movements | {route.name: _route(route) | movements.get(route.name, {}) for route in station.routes},
        "lock": {str(lock.group.by_number()): {} for lock in station.locks},
        "sequential lock": {str(lock): {} for lock in station.sequential_locks},
        "requirement": {"flank": {}} if station.requires_flank else {},
        "lever": levers,
        "relay": {
            relay.name: {
                "circuit": [written(relay.circuit)],
                "delay": [] if relay.delay is None else [f"{relay.delay:g} s"],
            }
            for relay in (station.logic.relays if station.logic else ())
        },
        "assumption": {f"{trust.name} {trust.piece}".strip(): {} for trust in station.trusts},
    }
    items["hump"] = {station.hump.crest: fields_of(station.hump)} if station.hump else {}
    return items | (_track(station.layout) | figure_items(station.layout) if station.layout else {})


def _route(route: Route) -> _Fields:
    return {
        "entry": [route.entry],
        "exit": [route.exit],
        "points": list(map(" ".join, route.points)),
        "class": [route.move_class] * bool(route.move_class),
        "track clear": list(route.sections),
        "track occupied": list(route.occupied),
        "swinging": list(route.swinging),
        "waives flank": [waiver.protection for waiver in route.waivers],
        "overlap": [*route.overlap, *map(" ".join, route.overlap_points)],
        "flank": [*map(" ".join, route.flank_points), *route.flank_signals],
        "approach": ["the section before the signal"] if route.approach is None else list(route.approach),
        "release after": list(route.sections if route.release_points is None else route.release_points),
        "conflicts": ["those that share track"] if route.conflicts is None else list(route.conflicts),
        **{figure: [figure_text(figure, value)] for figure, value in route.figures.items()},
    }


def _track(layout: Layout) -> dict[str, dict[str, _Fields]]:
    coupled = {name: list(pieces) for pieces in layout.coupled for name in pieces}
    overruns = {overrun.signal: [overrun.limit or f"{overrun.distance:g} m"] for overrun in layout.overruns}
    return {
        "track": {
            name: {
                "kind": [piece.kind],
                "joins": [
                    f"{'' if piece.is_plain else f'{leg} to '}{layout.joints[Port(name, leg)].piece}"
                    for leg in piece.legs
                ],
                "coupled": coupled.get(name, []),
            }
            for name, piece in layout.pieces.items()
        },
        "end": {
            name: {
                "kind": ["open end" if end.is_open else "buffer stop"],
                "direction": [f"{end.only} only"] * bool(end.only),
            }
            for name, end in layout.ends.items()
        },
        "level crossing": {name: {"on": list(crossing.pieces)} for name, crossing in layout.level_crossings.items()},
        "signal": {
            name: {
                "kind": [signal.kind],
                "stands": [f"{layout.joints[signal.into].piece} to {signal.into.piece}"] if signal.into else [],
                "for": [*signal.reads_to, *signal.repeats],
                "overrun": overruns.get(name, []),
            }
            for name, signal in layout.signals.items()
        },
        "section": {
            name: {"pieces": list(section.pieces), "is": ["detected" if section.detected else "undetected"]}
            for name, section in layout.sections.items()
        },
        "pressure rail": {
            rail.name: {"releases": list(rail.releases), "holds": list(rail.holds)} for rail in layout.rails
        },
    }
