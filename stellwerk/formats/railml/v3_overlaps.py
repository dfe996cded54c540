"""railML 3's overlaps. A route may have several, and is set with one of them."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.xml_elements import Element
from stellwerk.formats.railml.both_versions import ElementNames
from stellwerk.formats.railml.route_paths import RoutePaths
from stellwerk.formats.railml.v3_conditions import Assets
from stellwerk.formats.railml.v3_figures import timer_of
from stellwerk.model.route_rows import Route
from stellwerk.model.station import Rule
from stellwerk.model.topology import Path

_PREFERRED = Rule("preferred-overlaps", "the points that an overlap should have are set and locked, as if it must")


class Overlaps:
    def __init__(
        self, root: Element, names: ElementNames, assets: Assets, paths: RoutePaths, account: ImportLog
    ) -> None:
        self._names, self._assets, self._paths, self._account = names, assets, paths, account
        self._unused = {overlap.id: overlap for overlap in root.all(".//overlaps/overlap")}
        self._claimed = set(root.refs(".//routeExit/hasOverlap"))
        self._of_route: dict[str, list[str]] = defaultdict(list)
        self._of_exit: dict[str, list[str]] = defaultdict(list)
        for key, overlap in self._unused.items():
            for route in (routes := overlap.refs("activeForApproachRoute")):
                self._of_route[route].append(key)
            for asset in () if routes or key in self._claimed else overlap.refs("relatedToTrackAsset"):
                self._of_exit[assets.physical(asset)].append(key)
        self._of_destination = {
            assets.physical(point.ref("refersTo")): point.refs("hasOverlap")
            for point in root.all(".//destinationPoints/destinationPoint")
        }

    def rows(self, route: Route, path: Path, element: Element) -> list[Route]:
        """One row if the overlaps part at facing points, which then swing. Otherwise there is a row for each."""
        exit_, own = self._assets.physical(element.ref("routeExit/refersTo")), element.refs("routeExit/hasOverlap")
        # An overlap that another route's exit names is that route's own, unless this one has none.
        active = [key for key in self._of_route[element.id] if not own or key not in self._claimed]
        keys = own + active + self._of_exit[exit_] or self._of_destination.get(exit_, [])
        found = {
            self._names[overlap.id]: self._with(route, overlap)
            for overlap in self._assets.found(route.name, "overlap", keys, element)
        }
        distinct = {(row.overlap, row.overlap_points): name for name, row in reversed(found.items())}
        rows = {name: row for name, row in found.items() if name in distinct.values()}
        if len(rows) < 2:
            return list(rows.values()) or [route]
        if swinging := self._swinging(path, list(rows.values())):
            return [swinging]
        first = next(iter(rows))
        return [row if name == first else replace(row, name=f"{route.name} ({name})") for name, row in rows.items()]

    def name_unused(self) -> None:
        for key, overlap in self._unused.items():
            self._account.skip("overlaps that belong to no route", self._names[key], overlap.location, "warning")

    def _with(self, route: Route, overlap: Element) -> Route:
        self._unused.pop(overlap.id, None)
        assets, name, required = self._assets, route.name, overlap.all("requiresSwitchInPosition")
        points = tuple(setting for condition in required for setting in assets.required_settings(name, condition))
        self._account.rules += [_PREFERRED] * any(item.get("mustOrShould") == "should" for item in required)
        sections = tuple(section for ref in overlap.all("hasTvdSection") for section in assets.sections(name, ref))
        if not overlap.all("hasTvdSection") and overlap.all("isLimitedBy"):
            self._account.skip(
                "the extent of overlaps that list no sections", self._names[overlap.id], overlap.location
            )
        timer = timer_of(
            "overlap timer", overlap.all("overlapRelease/overlapReleaseTimer"), "timerValue", self._account
        )
        return replace(route, overlap=sections, overlap_points=points, figures=route.figures | timer)

    def _swinging(self, path: Path, rows: list[Route]) -> Route | None:
        """A swinging overlap stands for every way of its points, so the file must have an overlap for each."""
        topology = self._paths.topology
        settings = list(dict.fromkeys(setting for row in rows for setting in row.overlap_points))
        swinging = list(dict.fromkeys(one for (one, _), (other, _) in combinations(settings, 2) if one == other))
        sections = tuple(dict.fromkeys(section for row in rows for section in row.overlap))
        held = {piece: at for piece, at in settings if piece not in swinging}
        ways: list[Path] = [()] if path else []
        ended, trailed = 0, set[str]()
        for way in ways:
            port = topology.ahead((way or path)[-1])
            is_inside = topology.section_of.get(port.piece) in sections and all(s.piece != port.piece for s in way)
            onward = [step for step in topology.entering[port] if is_inside]
            trailed.update(step.piece for step in onward if len(onward) == 1)
            onward = [step for step in onward if held.get(step.piece, step.position) == step.position]
            ways += [(*way, step) for step in onward if ended <= len(rows)]
            ended += not onward
        if not swinging or ended != len(rows) or trailed.intersection(swinging):
            return None
        return replace(rows[0], overlap=sections, overlap_points=tuple(held.items()), swinging=tuple(swinging))
