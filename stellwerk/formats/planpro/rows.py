"""Lays each planned route on the track. The plan gives only its path: the points and sections follow from that."""

from stellwerk.formats.common.import_log import ImportLog, add_signal
from stellwerk.formats.planpro.edges import SAME_PLACE, Edges
from stellwerk.formats.planpro.figures import row_figures
from stellwerk.formats.planpro.flank import FlankProtection
from stellwerk.formats.planpro.layout import PlanLayout
from stellwerk.formats.planpro.overlaps import Overlaps
from stellwerk.formats.planpro.plan_objects import PlanObject
from stellwerk.formats.planpro.planned_routes import PlannedRoute
from stellwerk.formats.planpro.switches import Switches
from stellwerk.model.layout import Port
from stellwerk.model.nearest_path import nearest_path
from stellwerk.model.route_plans import settings_of
from stellwerk.model.route_rows import MAIN, SHUNT, Route, Setting
from stellwerk.model.station import Rule
from stellwerk.model.topology import Path, Topology
from stellwerk.model.wording import listing

_SHUNTING = Rule(
    "shunting-on-clear-track",
    "A shunting route needs its track clear, as a train route does. "
    "Shunting into occupied track, or against another shunting move, is not part of the proof.",
)


class Rows:
    def __init__(
        self,
        edges: Edges,
        switches: Switches,
        laid: PlanLayout,
        topology: Topology,
        overlaps: Overlaps,
        flanks: FlankProtection,
        account: ImportLog,
    ) -> None:
        self._edges, self._switches, self._laid, self._topology = edges, switches, laid, topology
        self._overlaps, self._flanks, self._account = overlaps, flanks, account
        self.paths: dict[str, Path] = {}

    def row(self, route: PlannedRoute) -> Route:
        topology, laid = self._topology, self._laid
        start, goal = laid.goal(route.start), laid.goal(route.target)
        # Plans have the right edges more often than the right parts of them, so the edges choose the path.
        along, covered = (
            [setting for setting in settings(route.area) if setting[0] in topology.drive_of]
            for settings in (self._switches.settings_along, self._switches.settings_in)
        )
        path = nearest_path(topology, start, [goal], along + covered) if start and goal else ()
        exit_ = laid.names.get(route.target, route.target.name)
        if start and goal and not path and (path := nearest_path(topology, start, [topology.joints[goal]], along)):
            goal, exit_ = None, self._back_of(route, topology.ahead(path[-1]))
        self.paths[route.name], listed = path, list(settings_of(path)) if path else covered
        if path:
            self._check_path(route, listed, along, covered)
        overlap = (
            self._overlaps.of_route(route.name, route.source, goal) if goal and path and not route.is_shunting else None
        )
        own = [*listed, *(overlap.settings if overlap else ())]
        if route.is_shunting:
            self._account.rules.append(_SHUNTING)
            flank = self._flanks.of_shunting_route(route.source, own)
        else:
            beyond = [step for step in overlap.path if step.piece in overlap.flanked] if overlap else []
            flank = self._flanks.of_train_route((*path, *beyond), own)
        derailers = [setting for setting in listed if laid.layout.pieces[setting[0]].kind == "derailer"]
        return Route(
            route.name,
            laid.names.get(route.start, route.start.name),
            exit_,
            points=tuple(setting for setting in listed if setting not in derailers),
            sections=topology.sections_needed(path),
            overlap=overlap.sections if overlap else (),
            overlap_points=overlap.settings if overlap else (),
            flank_points=(*derailers, *flank.points),
            flank_signals=tuple(flank.signals),
            location=route.source.location,
            move_class=SHUNT if route.is_shunting else MAIN,
            waivers=flank.all_waivers(),
            figures=row_figures(route.source, overlap.source if overlap else None, self._account),
        )

    def _back_of(self, route: PlannedRoute, port: Port) -> str:
        """The route is wrong. It is kept, with an exit at which its movements stop, so that the proof can go on."""
        target, layout = route.target, self._laid.layout
        message = f"route {route.name} ends at {target.name}, which faces the other way"
        self._account.fault("broken-path", (route.name, target.name), message, route.source.location)
        if port.piece in layout.ends:
            return port.piece
        return add_signal(layout, f"back of {target.name}", "marker", port, target.location, target.name)

    def _check_path(
        self, route: PlannedRoute, needed: list[Setting], along: list[Setting], covered: list[Setting]
    ) -> None:
        account, at, pieces = self._account, route.source.location, self._laid.layout.pieces
        for name, position in needed:
            if (fixed := self._switches.fixed.get(name, position)) != position:
                message = f"route {route.name} needs points {name} {position}, and they are fixed {fixed}"
                account.fault("wrong-point-position", (route.name, name), message, at)
        between = f"from {route.start.name} to {route.target.name}"
        if off := [name for name, lie in needed if (name, lie) not in along and pieces[name].kind == "points"]:
            message = (
                f"the path of route {route.name} does not lead {between}; "
                f"the nearest way that does was taken, over {listing(off)}"
            )
            account.fault("broken-path", (route.name, *off), message, at)
        elif set(needed) != set(covered) or not all(self._reaches(route, end) for end in (route.start, route.target)):
            message = f"the path of route {route.name} has the right edges, but does not run exactly {between}"
            account.warn("inexact-path", (route.name,), message, at)

    def _reaches(self, route: PlannedRoute, signal: PlanObject) -> bool:
        """A signal at the very end of an edge may have no part of the path on that edge."""
        spots = self._edges.spots(signal)
        beside = [(spot, span) for spot in spots for span in route.area if span.edge == spot.edge]
        return not beside or any(s.low - SAME_PLACE <= spot.position <= s.high + SAME_PLACE for spot, s in beside)
