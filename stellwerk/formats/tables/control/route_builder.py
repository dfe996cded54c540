"""Makes a route of each row, once the meaning of each column is known."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from stellwerk.formats.common.import_log import CONFLICTS, RELEASE, SECTIONS, ImportLog
from stellwerk.formats.common.name_errors import unused_name
from stellwerk.formats.tables.control.cells import CellReader, Item
from stellwerk.formats.tables.control.classes import class_named, classes_in_names
from stellwerk.formats.tables.control.ends import Ends, is_prose
from stellwerk.formats.tables.control.exclusions import Exclusions
from stellwerk.formats.tables.control.overlaps import Overlaps
from stellwerk.formats.tables.control.row_figures import figures_in
from stellwerk.formats.tables.control.row_lists import EXCLUDING, Lists, RowLists, field_of
from stellwerk.formats.tables.control.row_paths import RowPaths
from stellwerk.formats.tables.control.rows import Row
from stellwerk.formats.tables.control.ticks import Ticks
from stellwerk.formats.tables.control.vocabulary import POINTS, SECTION
from stellwerk.formats.tables.control.waivers import waivers_in
from stellwerk.formats.tables.marks import is_nothing
from stellwerk.model.diagnostics import Diagnostic, InputError, Location, gathered, input_error
from stellwerk.model.route_plans import class_of, on_sight_part, sections_to_be_clear
from stellwerk.model.route_rows import CALL_ON, MAIN, Route
from stellwerk.model.station import Rule
from stellwerk.model.topology import Path

EXIT_BY_TRACK = Rule(
    "exit-by-track", "A row that names no exit ends at the signal or end to which its points and sections lead."
)
CLASS_BY_NAME = Rule(
    "class-by-name", "A route whose name ends in (C) is a call-on route, and one in (S) a shunting move."
)


class RouteBuilder:
    def __init__(self, cells: CellReader, ticks: Ticks, ends: Ends, paths: RowPaths | None, account: ImportLog) -> None:
        self._ends, self._paths, self._account = ends, paths, account
        self._lists = RowLists(cells, ticks, account)
        self._overlaps = Overlaps(paths, account) if paths else None
        self._classes: dict[str, str] = {}

    def routes(self, rows: Sequence[Row], more: dict[str, list[Row]]) -> list[Route]:
        """`more` has the rows of other tables that add to a route, such as a matrix of conflicts."""
        errors, read = list[Diagnostic](), list[tuple[Row, Lists]]()
        for row in rows:
            with gathered(errors):
                read += [
                    (each, self._lists.of([each, *more.get(row.name, ())]))
                    for each in self._lists.one_for_each_overlap(row)
                ]
        self._classes = classes_in_names(row.name for row in rows)
        self._lists.learn_marking(read)
        built = []
        for row, lists in read:
            with gathered(errors):
                built.append((self._route(row, lists), lists))
        routes, twins = _with_twins_named([route for route, _ in built])
        exclusions = Exclusions(routes, twins, self._overlaps)
        for index, (_, lists) in enumerate(built):
            with gathered(errors):
                if not lists.keys().isdisjoint(EXCLUDING):
                    listed = [*lists.get("conflicts", ()), *lists.get("conflicting_signals", ())]
                    routes[index] = exclusions.added(routes[index], listed, lists.get("compatible"))
        if errors:
            raise InputError(errors)
        return routes

    def _route(self, row: Row, lists: Lists) -> Route:
        fields, conditional = self._lists.fields(row, lists)
        places = self._places(row, lists)
        given = {
            m: ()
            for m in ("approach", "release_points")
            if any(c.meaning == m and (lists[m] or is_nothing(cell.text)) and cell.text for c, cell in row.cells())
        }
        pair = self._ends.pair_in(row.text("ends") or ("" if row.cell("exit") else row.name)) or ("", "")
        route = Route(
            row.name,
            row.text("entry") or pair[0] or row.text("ends"),
            row.text("exit") or pair[1],
            location=places.get("name") or places.get("entry") or row.lines[0].cells[0].location,
            cells=places,
            figures=figures_in(row),
            waivers=tuple(waiver for c, cell in row.cells() if c.meaning == "waivers" for waiver in waivers_in(cell)),
            **(given | {name: tuple(values) for name, values in fields.items() if values}),  # type: ignore[arg-type]
        )
        route = replace(route, move_class=self._class_of(row))
        self._account.rules += [CONFLICTS] * lists.keys().isdisjoint(EXCLUDING) + [RELEASE] * (
            "release_points" not in lists
        )
        if self._paths is None:
            return replace(route, entry=next(iter(row.entries), ""))
        return self._on_the_track(route, row, lists, conditional)

    def _class_of(self, row: Row) -> str:
        text, cell = row.text("move_class"), row.cell("move_class")
        if cell and not is_nothing(text) and not class_named(text):
            raise input_error(
                "syntax", f"'{text}' is not a class of route", "write main, shunt or call-on", cell.location
            )
        by_name = "" if class_named(text) else self._classes.get(row.name, "")
        self._account.rules += [CLASS_BY_NAME] * (by_name not in ("", MAIN))
        return class_named(text) or (by_name if by_name != MAIN else "")

    def _on_the_track(self, route: Route, row: Row, lists: Lists, conditional: Sequence[tuple[str, Item]]) -> Route:
        assert self._paths is not None
        assert self._overlaps is not None
        entries = [route.entry] if route.entry else [*row.entries, self._ends.signal_in_name(row.name)]
        route, is_found = self._ends.resolved(route, entries)
        self._account.rules += [EXIT_BY_TRACK] * is_found
        if is_found and is_prose(row.text("exit")):
            self._account.skip(
                "exits that the layout does not name", row.text("exit"), route.place_of("exit"), "warning"
            )
        layout = self._paths.topology.layout
        if route.entry in layout.signals and route.move_class == class_of(layout, route.entry, ""):
            route = replace(route, move_class="")
        listed = lists.get("sections")
        is_plain = listed is not None and not conditional and not any(i.range_from or i.is_bracketed for i in listed)
        if is_plain and (route.overlap or not layout.overruns):
            return route
        path = self._paths.of(route)
        if listed is None:
            self._account.rules.append(SECTIONS)
            needed = sections_to_be_clear(
                self._paths.topology,
                path,
                on_sight_part(self._paths.topology, path) if route.move_class == CALL_ON else (),
            )
            route = replace(route, sections=tuple(section for section in needed if section not in route.occupied))
        if not path:
            return route
        self._refuse_ranges(route, path, listed or ())
        marked = [item.name for item in listed or () if item.is_bracketed or conditional]
        route = self._overlaps.with_listed_overlap(route, path, marked) if listed else route
        return self._overlaps.with_conditional(route, path, conditional)

    def _refuse_ranges(self, route: Route, path: Path, items: Sequence[Item]) -> None:
        assert self._paths is not None
        along = self._paths.topology.sections_over(path)
        for item in (item for item in items if item.kind == SECTION and {item.range_from, item.name} <= set(along)):
            first, last = sorted((along.index(item.range_from), along.index(item.name)))
            if between := [section for section in along[first + 1 : last] if section not in route.sections]:
                at = item.location
                cause = (
                    f"{item.range_from} to {item.name}, in cell {at.cell}, may be two sections, or may "
                    f"include {between[0]}"
                )
                raise input_error("two-readings", cause, "list each section", at)

    def _places(self, row: Row, lists: Lists) -> dict[str, Location]:
        """Also the cell of each set of points, since they are spread over columns."""
        places = {field_of(c.meaning): cell.location for c, cell in reversed(list(row.cells())) if c.meaning}
        places |= {end: places["ends"] for end in ("entry", "exit") if "ends" in places}
        return places | {f"points {i.name}": i.location for items in lists.values() for i in items if i.kind == POINTS}


def _with_twins_named(routes: Sequence[Route]) -> tuple[list[Route], dict[str, list[str]]]:
    """Rows of one name whose overlaps lie different ways are no duplicates."""
    taken = dict.fromkeys(route.name for route in routes)
    same: dict[str, list[Route]] = defaultdict(list)
    named, twins = [], defaultdict(list)
    for route in routes:
        earlier = same[route.name]
        lies = dict(route.overlap_points)
        is_twin = bool(earlier) and all(
            (other.entry, other.exit) == (route.entry, route.exit)
            and any(lies.get(p, at) != at for p, at in other.overlap_points)
            for other in earlier
        )
        earlier.append(route)
        if is_twin:
            twins[route.name].append(name := unused_name(route.name, taken))
            taken[name] = None
            route = replace(route, name=name)
        named.append(route)
    return named, twins
