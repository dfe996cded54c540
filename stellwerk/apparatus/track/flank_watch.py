"""Which flank protection is needed at each place, and while which routes were the last to be signalled there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stellwerk.apparatus.track.authorities import Authorities
from stellwerk.design.routes.flank_checks import needs_in_force, severity_of
from stellwerk.design.routes.row_findings import held_by_row
from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Cube, Effect
from stellwerk.model.layout import Port
from stellwerk.model.route_plans import Protection, RoutePlan
from stellwerk.model.route_rows import MAIN
from stellwerk.model.topology import Passage, Topology


class Watched(NamedTuple):
    """If only some of the routes over the place need the protection, the ghost `tag` says that one of those was set."""

    need: Protection
    exit: Port | None
    tag: Cube
    routes: frozenset[str]


class FlankWatch:
    """It has each protection whose absence is an error. `exit` is the post beyond which an overlap lies."""

    def __init__(
        self,
        builder: Builder,
        topology: Topology,
        authorities: Authorities,
        plans: Sequence[RoutePlan],
        is_required: bool,
    ) -> None:
        needing: dict[tuple[Protection, Port | None], set[str]] = defaultdict(set)
        for plan in plans:
            for need in _errors_if_missing(topology, plan, is_required):
                needing[need, topology.ahead(plan.path[-1]) if need.in_overlap else None].add(plan.route.name)
        self.routes_over: dict[Passage | Port, dict[str, None]] = defaultdict(dict)
        for plan in (plan for plan in plans if needing and plan.path):
            places: list[Passage | Port] = [*plan.path, topology.ahead(plan.path[-1])]
            for place in places:
                self.routes_over[place][plan.route.name] = None
        self.watched: list[Watched] = []
        self.tags: dict[tuple[Passage | Port, frozenset[str]], int] = {}
        self.tags_at: dict[Passage | Port, dict[int, frozenset[str]]] = defaultdict(dict)
        for (need, exit_), names in needing.items():
            key = place, routes = exit_ or need.guarded, frozenset(names)
            if len(routes) < len(self.routes_over[place]) and key not in self.tags:
                tag = self.tags[key] = builder.variable(f"flank of {place.piece} as for {min(routes)}", ghost=True)
                self.tags_at[place][tag] = routes
                for route in self.routes_over[place]:
                    authorities.on_giving[route].append(Effect(tag if route in routes else -tag))
            self.watched.append(Watched(need, exit_, (self.tags[key],) if key in self.tags else (), routes))


def _errors_if_missing(topology: Topology, plan: RoutePlan, is_required: bool) -> Iterator[Protection]:
    """Points that the row holds the wrong way are an error too, and so they get a trace."""
    held = held_by_row(topology, plan.route) if plan.protections else {}
    for need in needs_in_force(plan):
        if need.in_overlap and (plan.move_class != MAIN or topology.ahead(plan.path[-1]) not in topology.overruns):
            continue
        is_wrong = (
            bool(need.positions) and held.get(topology.drive_of[need.name], need.positions[0]) not in need.positions
        )
        if is_wrong or severity_of(topology, need, is_required) == "error":
            yield need
