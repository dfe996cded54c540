"""Overlaps and danger-point distances (Fstr_DWeg): what a row locks, and how far a train may slide."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.planpro.edges import SAME_PLACE, Edges, Span
from stellwerk.formats.planpro.figures import add_governing_gradient
from stellwerk.formats.planpro.layout import PlanLayout
from stellwerk.formats.planpro.plan_objects import Plan, PlanObject
from stellwerk.formats.planpro.sections import Sections
from stellwerk.formats.planpro.switches import Switches
from stellwerk.model.diagnostics import InputError
from stellwerk.model.layout import Overrun, Port
from stellwerk.model.route_plans import settings_of
from stellwerk.model.route_rows import Setting
from stellwerk.model.station import NotChecked, Rule
from stellwerk.model.topology import Passage, Path, Topology
from stellwerk.model.wording import listing

_UNPROVED_END = 15.0
"""Metres. An overlap often ends at a fouling point, about ten metres beyond the last axle counter before it."""

_SECTIONS = Rule(
    "overlap-sections",
    "An overlap needs every section clear as far as the last one that the plan names for it. "
    f"No train slides into a further section in which the overlap has {_UNPROVED_END:g} m or less.",
)
_SHORTEST = Rule(
    "shortest-overlap",
    "A train may overrun a signal as far as the shortest overlap of the routes to it, "
    "and at most one piece of track beyond facing points.",
)
_DANGER_POINT = Rule(
    "danger-point", "A train route that names no overlap takes the danger-point distance of its target."
)


@dataclass(frozen=True, slots=True)
class Overlap:
    """`flanked` are the points in it that ask for flank protection."""

    title: str
    source: PlanObject
    signal: PlanObject
    path: Path
    sections: tuple[str, ...]
    flanked: tuple[str, ...]

    @property
    def settings(self) -> tuple[Setting, ...]:
        return settings_of(self.path)


class Overlaps:
    """A fault in an overlap is a finding, and the row then gets the overlap as it should be."""

    def __init__(
        self,
        plan: Plan,
        edges: Edges,
        switches: Switches,
        sections: Sections,
        laid: PlanLayout,
        topology: Topology,
        account: ImportLog,
    ) -> None:
        self._plan, self._edges, self._switches, self._sections = plan, edges, switches, sections
        self._laid, self._topology, self._account = laid, topology, account
        self._points = plan.grouped("Fstr_DWeg_W_Kr", "ID_Fstr_DWeg")
        self._left_unlocked: list[str] = []
        self._used: dict[Port, dict[str, Overlap]] = defaultdict(dict)
        self._by_id = {each.id: overlap for each in plan.all("Fstr_DWeg") if (overlap := self._read(each))}
        self._danger_points = {
            laid.goal(overlap.signal): overlap
            for overlap in self._by_id.values()
            if not overlap.source.has("Fstr_DWeg_Spezifisch")
        }

    def of_route(self, route: str, source: PlanObject, exit_: Port) -> Overlap | None:
        """The overlap that a train route names, or else the danger-point distance beyond its exit."""
        key = source.word("ID_Fstr_DWeg")
        overlap = self._by_id.get(key) if key else self._danger_points.get(exit_)
        if key and not self._plan.find("Fstr_DWeg", key):
            self._account.unknown(route, "overlap", key, (), source.location)
        elif overlap and self._laid.goal(overlap.signal) != exit_:
            message = f"route {route} names {overlap.title}, and does not end at that signal"
            self._account.fault("wrong-overlap", (route, overlap.signal.name), message, source.location)
        elif overlap:
            self._account.rules += [] if key else [_DANGER_POINT]
            self._used[exit_][overlap.source.id] = overlap
            return overlap
        return None

    def overruns(self) -> tuple[list[Overrun], list[NotChecked]]:
        """Call it after `of_route`. It also says which overlaps no train slides through."""
        topology, overruns, longer = self._topology, list[Overrun](), list[str]()
        unsignalled = {topology.ahead(run[-1]) for run in topology.entry_runs().values() if run}
        for post, overlaps in self._used.items():
            overrun, depth = (None, 0) if post in unsignalled else self._overrun(post, overlaps.values())
            overruns += [overrun] if overrun else []
            longer += [overlap.title for overlap in overlaps.values() if len(overlap.path) > depth]
        used = {key for overlaps in self._used.values() for key in overlaps}
        idle = [overlap.title for key, overlap in self._by_id.items() if key not in used and overlap.path]
        self._account.rules += [_SHORTEST] * bool(overruns)
        gaps = {
            "longer-overlaps": (longer, "These were locked in the proof, but no train slid to their end: {}."),
            "overlaps-without-route": (idle, "No route in the plan holds these, so no train slid into them: {}."),
            "unlocked-overlap-points": (
                list(dict.fromkeys(self._left_unlocked)),
                "The plan leaves these points unlocked in some overlaps, and the proof takes them as locked: {}.",
            ),
        }
        return overruns, [NotChecked(key, text.format(listing(names))) for key, (names, text) in gaps.items() if names]

    def _overrun(self, post: Port, overlaps: Collection[Overlap]) -> tuple[Overrun | None, int]:
        """As many pieces as all the overlaps have, or fewer if some other way would then pass the next signal."""
        shortest = min(overlaps, key=lambda overlap: len(overlap.path))
        if post not in self._topology.posts or self._topology.joints[post].piece in self._laid.layout.ends:
            return None, 0
        # On a longer slide, the proof would confuse the train with one that stands where the points led before.
        facing = [index for index, step in enumerate(shortest.path) if self._topology.is_facing(step)]
        for last in reversed(shortest.path[: facing[0] + 2] if facing else shortest.path):
            overrun = Overrun(self._topology.posts[post][0].name, last.piece, location=shortest.source.location)
            with suppress(InputError):
                return overrun, max(map(len, self._topology.overrun_paths(overrun)))
        return None, 0

    def _read(self, source: PlanObject) -> Overlap | None:
        way = self._plan.find("Fstr_Fahrweg", source.word("ID_Fstr_Fahrweg"))
        signal = way and self._plan.find("Signal", way.word("ID_Start"))
        if not way or not signal or not (post := self._laid.goal(signal)):
            message = f"the overlap {source.name} has no path that starts at a signal of the plan"
            self._account.fault("wrong-overlap", (source.name,), message, source.location)
            return None
        title = f"the danger-point distance of {signal.name}"
        if source.has("Fstr_DWeg_Spezifisch"):
            title = " ".join(filter(None, ("overlap", source.text("Bezeichnung_Fstr_DWeg"), "of", signal.name)))
        area = self._edges.area(way)
        length = sum(span.high - span.low for span in area)
        needed = source.metres("Laenge_Soll") if source.text("Laenge_Soll") else length
        if length + SAME_PLACE < needed:
            message = f"{title} is {length:.0f} m long, and the plan requires {needed:g} m"
            self._account.fault("overlap-too-short", (signal.name,), message, source.location)
        path = self._path(post, area)
        sections = self._proved_sections(source, title, signal, area, post, path, needed)
        path = tuple(step for step in path if self._topology.section_of[step.piece] in sections)
        flanked = self._check_points(source, title, signal, path)
        self._account.rules += [_SECTIONS] * bool(sections)
        add_governing_gradient(self._laid.layout, source, path, self._account)
        return Overlap(title, source, signal, path, sections, flanked)

    def _path(self, post: Port, area: list[Span]) -> Path:
        """From the signal, over the points and through the sections that the area covers."""
        topology, covered = self._topology, self._sections.metres_in(area)
        lies = {topology.drive_of[p]: at for p, at in self._switches.settings_in(area) if p in topology.drive_of}
        path, port = dict[str, Passage](), post
        while port.piece not in path and not (path and port in topology.posts):
            ways = [
                way
                for way in topology.entering[port]
                if way.position == lies.get(topology.drive_of.get(port.piece, ()), "")
            ]
            if not ways or not covered[self._laid.owners[topology.section_of[port.piece]]]:
                break
            path[port.piece], port = ways[0], topology.ahead(ways[0])
        return tuple(path.values())

    def _proved_sections(
        self,
        source: PlanObject,
        title: str,
        signal: PlanObject,
        area: list[Span],
        post: Port,
        path: Path,
        needed: float,
    ) -> tuple[str, ...]:
        """Those as far as the last that the plan names, and any further ones that the required length takes in."""
        topology, owners, covered = self._topology, self._laid.owners, self._sections.metres_in(area)
        order = list(topology.sections_over(path))
        # An overlap that ends at the toe of points has entered their section.
        beyond = topology.section_of.get((topology.ahead(path[-1]) if path else post).piece)
        order += [beyond] if beyond and beyond not in order and covered[owners[beyond]] else []
        named = [self._sections.detected_by(key) for key in source.texts("ID_FMA_Anlage_Freimeldung")]
        proved = self._sections.metres_in(
            _common(area, (s for each in named if each for s in self._sections.areas[each]))
        )
        count = max((index + 1 for index, name in enumerate(order) if proved[owners[name]]), default=0)
        required, metres = 0, 0
        for index, name in enumerate(order):
            if min(covered[owners[name]], needed - metres) > _UNPROVED_END or (not index and needed > 0):
                required = index + 1
            metres += covered[owners[name]] * all(owners[name] is not owners[other] for other in order[:index])
        if named and count < required:
            proves = listing(each.name if each else "a section that the plan does not have" for each in named)
            message = f"{title} needs {listing(order[count:required])} clear, and the plan proves {proves} clear for it"
            self._account.fault("missing-section", (signal.name, *order[count:required]), message, source.location)
        return tuple(order[: max(count, required)])

    def _check_points(self, source: PlanObject, title: str, signal: PlanObject, path: Path) -> tuple[str, ...]:
        """Only trailing points may stay unlocked. Gives the points that ask for flank protection."""
        steps, facing, flanked = {step.piece: step for step in path}, list[str](), list[str]()
        for entry in self._points[source.id]:
            for name in (n for n in self._switches.pieces_of[entry.word("ID_W_Kr_Gsp_Element")] if n in steps):
                flanked += [name] * entry.is_true("Element_Flankenschutz")
                if (
                    steps[name].position
                    and entry.text("Element_Verschluss")
                    and not entry.is_true("Element_Verschluss")
                ):
                    self._left_unlocked.append(name)
                    facing += [name] * self._topology.is_facing(steps[name])
        if facing:
            message = f"{title} runs over the facing points {listing(facing)}, and the plan leaves them unlocked"
            self._account.fault("missing-point", (signal.name, *facing), message, source.location)
        return tuple(flanked)


def _common(area: list[Span], others: Iterable[Span]) -> list[Span]:
    return [
        Span(span.edge, max(span.low, other.low), min(span.high, other.high))
        for other in others
        for span in area
        if span.shared_with(other)
    ]
