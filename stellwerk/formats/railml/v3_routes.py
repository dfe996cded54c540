"""railML 3's interlocking: routes with their sections, flank protection and conflicts."""

from collections import defaultdict
from dataclasses import replace

from stellwerk.formats.common.import_log import CONFLICTS, RELEASE, SECTIONS, ImportLog
from stellwerk.formats.common.xml_elements import Element
from stellwerk.formats.railml.both_versions import ElementNames, is_own, skip_others
from stellwerk.formats.railml.route_paths import RoutePaths
from stellwerk.formats.railml.v3_conditions import Assets, Conditions
from stellwerk.formats.railml.v3_figures import add_signal_speeds, timer_of
from stellwerk.formats.railml.v3_junctions import Branches
from stellwerk.formats.railml.v3_linkages import Linkages
from stellwerk.formats.railml.v3_overlaps import Overlaps
from stellwerk.formats.railml.v3_sections import name_sections
from stellwerk.formats.track_graph.sectioning import SectionedLayout
from stellwerk.model.route_rows import CALL_ON, Route
from stellwerk.model.station import Rule
from stellwerk.model.topology import Path

_READ = ("tvdSections", "switchesIL", "derailersIL", "signalsIL", "routes", "conflictingRoutes", "routeRelations")
_ALSO_READ = ("overlaps", "destinationPoints", "routeReleaseGroupsRear", "keyLocksIL", "designator")
_GAPS = Rule(
    "detection-gaps", "track that is in no TVD section has train detection, and must be clear for a route over it"
)


class Interlocking:
    """A file `states_flank` if any of its routes has a condition on something beside its path."""

    def __init__(
        self, root: Element, names: ElementNames, laid: SectionedLayout, branches: Branches, account: ImportLog
    ) -> None:
        self._root, self._names, self._account = root, names, account
        tvds = name_sections(root, names, laid, account)
        self._covered = {section for sections in tvds.values() for section in sections}
        self._assets = Assets(root, names, laid, branches, tvds, account)
        self._linkages = Linkages(self._assets, laid.layout, account)
        laid.layout = replace(laid.layout, coupled=tuple(self._linkages.coupled))
        self._paths = RoutePaths(laid, account)
        self._overlaps = Overlaps(root, names, self._assets, self._paths, account)
        self._conflicts: dict[str, list[str]] = defaultdict(list)
        for conflict in root.all(".//conflictingRoutes/conflictingRoute"):
            self._conflicts[conflict.ref("refersToRoute")] += [names[k] for k in conflict.refs("conflictsWithRoute")]
        types = root.all(".//hasRouteType[@id]")
        self._call_on = {each.id for each in types if each.get("genericRouteType") in ("callOn", "occupied")}
        self.states_flank = is_own(root)
        skip_others(account, self._assets.containers, (*_READ, *_ALSO_READ))

    def routes(self) -> list[Route]:
        elements = self._root.all(".//routes/route")
        for key in sorted(self._conflicts.keys() - {element.id for element in elements}):
            self._account.fault(
                "unknown-name", (key,), f"conflicts are listed for {key}, which is not a route", self._root.location
            )
        self._account.rules += [] if self._conflicts else [CONFLICTS]
        laid = [self._on_track(element) for element in elements]
        self._paths.take_in_markers()
        found = [self._rows(element, *each) for element, each in zip(elements, laid, strict=True)]
        self._overlaps.name_unused()
        every = [row for rows in found for row in rows]
        add_signal_speeds(self._root, self._assets.name, every, self._paths.topology.layout, self._account)
        # A conflict with a route is a conflict with each of its rows.
        others = {rows[0].name: [row.name for row in rows[1:]] for rows in found}
        return [
            replace(row, conflicts=(*row.conflicts, *(more for name in row.conflicts for more in others.get(name, ()))))
            if row.conflicts
            else row
            for rows in found
            for row in rows
        ]

    def _on_track(self, element: Element) -> tuple[Route, Path, list[tuple[str, ...]], Conditions]:
        assets, name = self._assets, self._names[element.id]
        entry, exit_ = (assets.name(element.ref(f"route{end}/refersTo")) for end in ("Entry", "Exit"))
        listed = assets.settings(name, element.all("facingSwitchInPosition") + element.all("trailingSwitchInPosition"))
        tvds = [assets.sections(name, ref) for ref in element.all("hasTvdSection")]
        conditions = assets.conditions(name, element)
        # These lie in the departure track or the destination track.
        conditions.settings += assets.settings(
            name, [e for e in element.all("*") if e.tag.startswith("switchPositionIn")]
        )
        sections = tuple(section for tvd in tvds for section in tvd)
        row = Route(name, entry, exit_, tuple(listed), sections, location=element.location)
        return *self._paths.lay(row, conditions.settings), tvds, conditions

    def _rows(
        self, element: Element, route: Route, path: Path, tvds: list[tuple[str, ...]], conditions: Conditions
    ) -> list[Route]:
        topology, on_path = self._paths.topology, {step.piece for step in path}
        self.states_flank |= bool(conditions.locks or conditions.named - on_path - {route.entry, route.exit})
        needed = topology.sections_needed(path)
        for section in (section for section in conditions.vacant if section not in needed):
            what = "sections beside a route that it needs clear"
            self._account.skip(what, f"{section} of {route.name}", route.location, "warning")
        vacant = tuple(section for section in conditions.vacant if section in needed)
        held = dict.fromkeys(conditions.settings + self._linkages.under_locks(conditions.locks))
        # The file gives the hands of a slip's halves, and the path gives the position of the whole.
        slips = {piece for piece in on_path if len(topology.layout.pieces[piece].positions) > 2}
        route = replace(
            route,
            sections=self._clear(path, [*tvds, vacant] if tvds else []),
            flank_points=tuple(setting for setting in held if setting not in route.points and setting[0] not in slips),
            flank_signals=tuple(conditions.signals),
            occupied=self._occupied(path, conditions.occupied),
            move_class=CALL_ON if self._call_on.intersection(element.refs("handlesRouteType")) else "",
            conflicts=tuple(self._conflicts.get(element.id, ())) if self._conflicts else None,
            release_points=self._release_points(route.name, element, path),
            figures=timer_of("approach timer", [element], "approachReleaseDelay", self._account),
        )
        route = replace(route, sections=tuple(name for name in route.sections if name not in route.occupied))
        return [self._linkages.completed(topology, row, path) for row in self._overlaps.rows(route, path, element)]

    def _occupied(self, path: Path, sections: list[str]) -> tuple[str, ...]:
        """A TVD section with the entry signal inside it is two of ours, and the train stands in the one in rear."""
        topology = self._paths.topology
        behind = topology.section_of.get(topology.joints[path[0].entry].piece) if path else None
        beyond = topology.section_of[path[0].piece] if path and behind in sections else None
        return tuple(section for section in sections if section != beyond)

    def _clear(self, path: Path, tvds: list[tuple[str, ...]]) -> tuple[str, ...]:
        needed = self._paths.topology.sections_needed(path)
        if not tvds:
            self._account.rules.append(SECTIONS)
            return needed
        listed = [s for tvd in tvds for s in tvd if s in needed or not any(other in needed for other in tvd)]
        gaps = [section for section in needed if section not in self._covered]
        self._account.rules += [_GAPS] * bool(gaps)
        return tuple(dict.fromkeys((*(s for s in needed if s in listed or s in gaps), *listed)))

    def _release_points(self, route: str, element: Element, path: Path) -> tuple[str, ...] | None:
        groups = self._assets.found(route, "release group", element.refs("hasReleaseGroup"), element)
        if not groups:
            self._account.rules.append(RELEASE)
            return None
        order, last = self._paths.topology.sections_over(path), set[str]()
        for group in groups:
            sections = {name for ref in group.all("hasTvdSection") for name in self._assets.sections(route, ref)}
            last.update([section for section in order if section in sections][-1:])
        return tuple(section for section in order if section in last)
