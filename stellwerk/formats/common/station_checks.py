"""What every station with a layout must satisfy, whichever format it came from."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from stellwerk.formats.common.input_files import too_large
from stellwerk.formats.common.lever_checks import lever_errors, waiver_errors, worked_together
from stellwerk.formats.common.name_errors import declared_twice, unknown
from stellwerk.model.diagnostics import Diagnostic, InputError, Location, gathered, input_error
from stellwerk.model.layout import Layout, Port, Section
from stellwerk.model.route_rows import MAX_ROUTES, Route, Setting
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology
from stellwerk.model.wording import listing

MAX_PIECES = 50_000


def consistent(station: Station) -> Station:
    """The station with a section for every piece, and its positions spelled as the layout does. Raises InputError."""
    layout = station.layout
    if layout is None:
        for at in [row.location for row in station.routes] + [
            lever.location for lever in station.levers if lever.works
        ]:
            raise input_error(
                "no-layout",
                "this line is about track, and the file has none",
                "describe the track, or leave the line out",
                at,
            )
        return station
    if len(layout.pieces) > MAX_PIECES or len(station.routes) > MAX_ROUTES:
        raise too_large("the station", f"{MAX_PIECES:,} pieces and {MAX_ROUTES:,} routes", Location(station.file))
    errors: list[Diagnostic] = []
    layout = replace(layout, sections=_all_sections(layout, not station.is_mechanical, errors))
    errors += [*_signal_errors(layout), *_fouling_errors(layout), *lever_errors(station, layout)]
    rows = _Rows(layout, station.routes, errors)
    routes = tuple(map(rows.checked, station.routes))
    if not errors:
        layout = replace(layout, coupled=tuple(dict.fromkeys((*layout.coupled, *worked_together(station)))))
        topology = Topology(layout)
        for overrun in layout.overruns:
            with gathered(errors):
                topology.overrun_paths(overrun)
            if (last := topology.overruns[topology.post_of(overrun.signal)]) is not overrun:
                errors.append(
                    declared_twice(f"the overrun at signal {overrun.signal}", last.location, overrun.location)
                )
    if errors:
        raise InputError(errors)
    return replace(station, layout=layout, routes=routes)


def spelling(positions: tuple[str, ...], word: str) -> str:
    """The position that the word means, or "". Any points with two positions lie normal in the first."""
    if word in positions:
        return word
    spellings = dict(zip(("normal", "reverse", "reversed"), (*positions, positions[-1]), strict=False))
    spellings = (spellings if len(positions) == 2 else {}) | {position.lower(): position for position in positions}
    return spellings.get(word.lower(), "")


def _all_sections(layout: Layout, detected: bool, errors: list[Diagnostic]) -> dict[str, Section]:
    """A piece in no section is a section of its own."""
    sections, home = dict(layout.sections), dict[str, Section]()
    for section in layout.sections.values():
        for piece in section.pieces:
            if (first := home.setdefault(piece, section)) is not section:
                cause = f"{layout.pieces[piece].title} is in two sections"
                errors.append(
                    Diagnostic("two-sections", cause, "leave it out of one", section.location, (first.location,))
                )
    for name, loose in layout.pieces.items():
        if name not in home and name in sections:
            errors.append(declared_twice(f"the section {name}", sections[name].location, loose.location))
        elif name not in home:
            sections[name] = Section(name, (name,), detected, None, loose.location)
    return sections


def _signal_errors(layout: Layout) -> Iterator[Diagnostic]:
    section_of = {piece: section for section in layout.sections.values() for piece in section.pieces}
    stops = {name for name, signal in layout.signals.items() if signal.into}
    for signal in layout.signals.values():
        yield from (
            unknown("stop signal", name, stops, signal.location) for name in signal.repeats if name not in stops
        )
        if signal.into is None:
            continue
        beyond, behind = signal.into.piece, layout.joints[signal.into].piece
        if (end := layout.ends.get(beyond)) and end.is_open:
            cause = f"signal {signal.name} leads straight out of the layout"
            yield Diagnostic("signal-at-end", cause, "lay a track beyond it", signal.location, (end.location,))
        elif beyond in section_of and section_of[beyond] is section_of.get(behind):
            cause = f"signal {signal.name} stands inside section {section_of[beyond].name}"
            remedy = "end the section at the signal"
            yield Diagnostic("signal-in-section", cause, remedy, signal.location, (section_of[beyond].location,))
    for overrun in layout.overruns:
        signal_ = layout.signals.get(overrun.signal)
        if signal_ is None or signal_.into is None:
            yield unknown("stop signal", overrun.signal, stops, overrun.location)
        elif signal_.into.piece in layout.ends or layout.joints[signal_.into].piece in layout.ends:
            cause = f"signal {overrun.signal} stands at an end of the layout"
            yield Diagnostic("overrun", cause, "lay track on both sides of it", overrun.location, (signal_.location,))


def _fouling_errors(layout: Layout) -> Iterator[Diagnostic]:
    for fouling in layout.foulings:
        points = layout.pieces[fouling.points]
        neighbours = {layout.joints[Port(points.name, leg)].piece for leg in points.legs if leg != "toe"}
        one, other = fouling.pieces
        if (
            points.is_plain
            or one == other
            or not all(p in neighbours and layout.pieces[p].is_plain for p in (one, other))
        ):
            cause = f"{one} and {other} are not two tracks that fork from {points.title}"
            remedy = "name the short tracks between the points and their fouling point"
            yield Diagnostic("fouling", cause, remedy, fouling.location, (points.location,))


class _Rows:
    """A row may be wrong about the track, which is a finding; but all that it names must exist."""

    def __init__(self, layout: Layout, routes: Iterable[Route], errors: list[Diagnostic]) -> None:
        self._layout = layout
        self._errors = errors
        self._stops = {name for name, signal in layout.signals.items() if signal.into}
        self._exits = self._stops | set(layout.ends)
        self._approaches = layout.approaches
        self._movable = {name: piece.positions for name, piece in layout.pieces.items() if piece.positions}
        self._routes: dict[str, Route] = {}
        for route in routes:
            if (first := self._routes.setdefault(route.name, route)) is not route:
                errors.append(declared_twice(f"route {route.name}", route.location, first.location))

    def checked(self, route: Route) -> Route:
        self._known(route, "entry", "stop signal", [route.entry], self._stops)
        self._known(route, "exit", "signal or end", [route.exit], self._exits)
        self._known(route, "flank_signals", "stop signal", route.flank_signals, self._stops)
        self._known(route, "conflicts", "route", route.conflicts or (), self._routes)
        self._known(route, "approach", "section", route.approach or (), self._approaches)
        for column in ("sections", "overlap", "release_points", "occupied"):
            self._known(route, column, "section", getattr(route, column) or (), self._layout.sections)
        self._known(route, "swinging", "points", route.swinging, self._movable)
        self._errors += waiver_errors(route.waivers, self._layout, route.place_of("waivers"))
        return replace(
            route,
            points=self._settings(route, "points"),
            overlap_points=self._settings(route, "overlap_points"),
            flank_points=self._settings(route, "flank_points"),
        )

    def _known(self, route: Route, column: str, noun: str, names: Iterable[str], known: Collection[str]) -> None:
        self._errors += [unknown(noun, name, known, route.place_of(column)) for name in names if name not in known]

    def _settings(self, route: Route, column: str) -> tuple[Setting, ...]:
        written: tuple[Setting, ...] = getattr(route, column)
        self._known(route, column, "points", [name for name, _ in written], self._movable)
        settings = []
        for name, word in written:
            positions = self._movable.get(name, (word,))
            if not (position := spelling(positions, word)):
                cause = f"{self._layout.pieces[name].title} has no position {word}"
                remedy = f"write {listing(positions, 'or')}"
                self._errors.append(Diagnostic("no-such-position", cause, remedy, route.place_of(column)))
            settings.append((name, position))
        return tuple(settings)
