"""What the readers of other tools' formats share: the rules that fill a gap, and the account of what was left out."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import PurePath

from stellwerk.formats.common.input_files import too_large
from stellwerk.formats.common.name_errors import unknown, unused_name
from stellwerk.formats.common.station_checks import consistent, spelling
from stellwerk.model.diagnostics import Finding, Location, Severity
from stellwerk.model.layout import Layout, Port, Signal
from stellwerk.model.motion.figures import APPROACH_LOCKING, BRAKING
from stellwerk.model.route_rows import MAX_ROUTES, Route, Setting
from stellwerk.model.station import FLANK, NotChecked, Rule, Station
from stellwerk.model.topology import Topology
from stellwerk.model.wording import listing

CONFLICTS = Rule(
    "conflicts-by-track", "The file lists no conflicts, so routes that share a section exclude each other."
)
SECTIONS = Rule("path-clear", "A route that lists no sections needs every section on its path clear, and locks them.")
RELEASE = Rule(
    "sectional-release", "If a route does not say how it is released, each section is released behind the train."
)
NO_OVERRUN = Rule("no-overruns", "The file names no overrun, so every train stops short of a signal at danger.")
NO_FLANK = NotChecked(FLANK, "The file's format cannot state flank protection, so its routes were not checked for it.")
NO_BRAKING = NotChecked(
    BRAKING,
    "The file's format cannot say how trains brake. So a distance is an error only if no train could stop in it, "
    "and a timer is never one.",
)
NO_APPROACHES = NotChecked(
    APPROACH_LOCKING,
    "Where a row lists no approach, the proof takes the section before the signal, whatever its length.",
)

_MOST_NAMED = 8
_MOST_SUGGESTIONS = 100


class ImportLog:
    def __init__(self, file: str, *rules: Rule) -> None:
        self.file = file
        self.rules = list(rules)
        self.findings: list[Finding] = []
        self.lost_signals: list[str] = []
        """The signals that may stop trains, and that were skipped."""
        self._skipped: dict[tuple[str, Severity], list[tuple[str, Location]]] = defaultdict(list)

    def skip(self, what: str, name: str, location: Location, severity: Severity = "note") -> None:
        """`what` is a plural, such as "signals that end no route"."""
        self._skipped[what, severity].append((name, location))

    def skip_signal(self, what: str, name: str, location: Location, severity: Severity = "warning") -> None:
        """For a signal that may stop trains."""
        self.lost_signals.append(name)
        self.skip(what, name, location, severity)

    def warn(self, code: str, subjects: tuple[str, ...], message: str, location: Location) -> None:
        self.findings.append(Finding(code, "warning", subjects, message, location))

    def fault(self, code: str, subjects: tuple[str, ...], message: str, location: Location) -> None:
        self.findings.append(Finding(code, "error", subjects, message, location))

    def unknown(self, route: str, noun: str, name: str, known: Collection[str], location: Location) -> None:
        remedy = unknown(noun, name, known if len(self.findings) < _MOST_SUGGESTIONS else (), location).remedy
        message = f"route {route} names {noun} {name}, which does not exist"
        self.fault("unknown-name", (route, name), message + f"; {remedy}" * remedy.endswith("?"), location)

    def drop(self, route: str, why: str, location: Location) -> None:
        self.fault("broken-path", (route,), f"route {route} {why}, so it is left out of the proof", location)

    def known_settings(
        self, layout: Layout, route: str, written: Iterable[Setting], at: Location
    ) -> tuple[Setting, ...]:
        settings = []
        for name, word in written:
            piece = layout.pieces.get(name)
            if piece is None or not piece.positions:
                self.unknown(route, "points", name, layout.pieces if piece is None else (), at)
            elif position := spelling(piece.positions, word):
                settings.append((name, position))
            else:
                message = f"route {route} sets {piece.title} {word}; they lie {listing(piece.positions, 'or')}"
                self.fault("wrong-point-position", (route, name), message, at)
        return tuple(dict.fromkeys(settings))

    def station(self, layout: Layout, routes: Collection[Route], name: str = "", states_flank: bool = False) -> Station:
        not_checked: tuple[NotChecked, ...] = (NO_FLANK,) if routes and not states_flank else ()
        not_checked += (NO_BRAKING,) * (layout.figures.has_speeds or any(route.figures for route in routes))
        station = Station(name or PurePath(self.file).stem, self.file, layout=layout, not_checked=not_checked)
        return self.onto(station, routes)

    def onto(self, station: Station, routes: Collection[Route]) -> Station:
        """The station with these rows. A name in them that means nothing is a finding, and is taken out."""
        assert station.layout is not None
        if len(routes) > MAX_ROUTES:
            raise too_large("the table", f"{MAX_ROUTES:,} routes", Location(self.file))
        rows: dict[str, Route] = {}
        for route in routes:
            if first := rows.get(route.name):
                message = f"route {route.name} is also in {first.location.in_file}"
                self.fault("duplicate-route", (route.name,), message, route.location)
                route = replace(route, name=unused_name(route.name, rows))
            if self._has_ends(station.layout, route):
                rows[route.name] = route
        dropped = {finding.subjects[0] for finding in self.findings if finding.code == "broken-path"} - rows.keys()
        table = tuple(self._known(station.layout, row, rows, dropped) for row in rows.values())
        has_speeds = station.layout.stock.fastest or station.layout.figures.has_speeds
        if has_speeds and any(row.approach is None for row in table) and not station.is_mechanical:
            station = replace(station, not_checked=tuple(dict.fromkeys((*station.not_checked, NO_APPROACHES))))
        rules = tuple(dict.fromkeys((*station.rules, *self.rules)))
        return consistent(replace(station, routes=table, rules=rules, findings=station.findings + self.all_findings()))

    def all_findings(self) -> tuple[Finding, ...]:
        findings = list(self.findings)
        for (what, severity), items in self._skipped.items():
            names = tuple(name for name, _ in items)
            shown = ", ".join(names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)
            findings.append(
                Finding("skipped", severity, names, f"skipped {what} ({len(names):,}): {shown}", items[0][1])
            )
        return tuple(findings)

    def _has_ends(self, layout: Layout, route: Route) -> bool:
        for column, name in (("entry", route.entry), ("exit", route.exit)):
            signal = layout.signals.get(name)
            if not (signal and signal.into) and (column == "entry" or name not in layout.ends):
                why = (
                    f"has {name or 'nothing'} as its {column}, which is no stop signal{' or end' * (column == 'exit')}"
                )
                self.drop(route.name, why, route.place_of(column))
                return False
        return True

    def _known(self, layout: Layout, route: Route, routes: Collection[str], dropped: Collection[str]) -> Route:
        def known(column: str, noun: str, existing: Collection[str]) -> tuple[str, ...]:
            names = dict.fromkeys(getattr(route, column) or ())
            for name in (n for n in names if n not in existing and (column != "conflicts" or n not in dropped)):
                self.unknown(route.name, noun, name, existing, route.place_of(column))
            return tuple(name for name in names if name in existing)

        def settings(column: str) -> tuple[Setting, ...]:
            return self.known_settings(layout, route.name, getattr(route, column), route.place_of(column))

        stops = [name for name in route.flank_signals if name in layout.signals and layout.signals[name].into]
        return replace(
            route,
            points=settings("points"),
            overlap_points=settings("overlap_points"),
            flank_points=settings("flank_points"),
            sections=known("sections", "section", layout.sections),
            overlap=known("overlap", "section", layout.sections),
            occupied=known("occupied", "section", layout.sections),
            swinging=known("swinging", "points", [name for name in route.swinging if _is_movable(layout, name)]),
            flank_signals=known("flank_signals", "stop signal", stops),
            conflicts=route.conflicts and known("conflicts", "route", routes),
            approach=route.approach and known("approach", "section", layout.approaches),
            release_points=route.release_points and known("release_points", "section", layout.sections),
        )


def _is_movable(layout: Layout, name: str) -> bool:
    return name in layout.pieces and bool(layout.pieces[name].positions)


def add_signal(layout: Layout, name: str, kind: str, into: Port, location: Location, label: str = "") -> str:
    """Gives the name under which it was added, which is never that of another signal or of an end."""
    free = unused_name(f"from {name}" if name in layout.ends else name, layout.signals)
    layout.signals[free] = Signal(free, kind, into, location=location)
    if free != (label or name):
        layout.labels[free] = label or name
    return free


def unguarded_ends(layout: Layout) -> list[str]:
    """The open ends at which a train cannot simply run in up to a signal.

    Before it met one, it would reach points, a crossing, a road, or track beyond a signal that faces the other way.
    """
    topology = Topology(layout)
    return [
        name
        for name, run in topology.entry_runs().items()
        if not run
        or topology.ahead(run[-1]) not in topology.posts
        or topology.crossings_over(run)
        or any(step.exit in topology.posts for step in run[:-1])
    ]
