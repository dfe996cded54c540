"""The layout of a plan, with the plan's own names for its sections and signals."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from stellwerk.formats.common.import_log import ImportLog, add_signal
from stellwerk.formats.common.name_errors import unused_name
from stellwerk.formats.planpro.edges import SAME_PLACE, Edges
from stellwerk.formats.planpro.plan_objects import PlanObject
from stellwerk.formats.planpro.signals import Signals
from stellwerk.formats.planpro.stretches import Stretches
from stellwerk.formats.track_graph.coverage import check_coverage
from stellwerk.formats.track_graph.edge_figures import FARTHEST_DISTANT
from stellwerk.formats.track_graph.network import EdgeEnd
from stellwerk.formats.track_graph.sectioning import SectionedLayout, divide_into_sections
from stellwerk.model.layout import Layout, Port, Signal
from stellwerk.model.motion.figures import Profile, Stated
from stellwerk.model.station import Rule
from stellwerk.model.topology import Topology

_ENDS = Rule(
    "track-ends",
    "Track that ends without a buffer stop is open. "
    "Trains come in there only if a signal faces them before any points.",
)
_KIND_ORDER = ("main", "shunt", "marker")


@dataclass(slots=True)
class PlanLayout:
    """`names` has the signal or end that each signal of the plan became. `owners` has the plan's section by name."""

    layout: Layout
    names: dict[PlanObject, str] = field(default_factory=dict)
    owners: dict[str, PlanObject | None] = field(default_factory=dict)

    def goal(self, signal: PlanObject) -> Port | None:
        """The port that a movement enters on passing the signal."""
        if (name := self.names.get(signal)) is None:
            return None
        return self.layout.signals[name].into if name in self.layout.signals else Port(name)


def plan_layout(stretches: Stretches, signals: Signals, has_routes: bool, account: ImportLog) -> PlanLayout:
    sectioned = divide_into_sections(stretches.network, account, fills_gaps=True)
    if not has_routes:
        check_coverage(sectioned, (), account)
    laid = PlanLayout(sectioned.layout)
    _name_sections(laid, sectioned, stretches)
    _join_switches(laid.layout)
    posts = {mark: laid.layout.signals[name].into for mark, name in sectioned.signals.items()}
    laid.layout.signals.clear()
    laid.layout.labels.clear()
    for signal in sorted(stretches.posts, key=lambda signal: _KIND_ORDER.index(signals.posts[signal].kind)):
        if post := posts.get(stretches.posts[signal]):
            laid.names[signal] = add_signal(laid.layout, signal.name, signals.posts[signal].kind, post, signal.location)
    for signal, goal in signals.leads_to.items():
        found = sectioned.stops.get(stretches.ends[goal], []) if isinstance(goal, EdgeEnd) else [laid.names.get(goal)]
        if found and found[0]:
            laid.names[signal] = found[0]
    return laid


def _name_sections(laid: PlanLayout, sectioned: SectionedLayout, stretches: Stretches) -> None:
    layout, owners = laid.layout, dict(stretches.piece_owners)
    for detector, up, owner in stretches.detector_sides:
        for port in sectioned.detectors.get(detector, ())[not up :][:1]:
            owners.setdefault(port.piece, owner)
    sections = list(layout.sections.values())
    layout.sections.clear()
    for section in sections:
        owner = next((owners[piece] for piece in section.pieces if piece in owners), None)
        name = unused_name(owner.name if owner else section.name, layout.sections)
        layout.sections[name] = replace(section, name=name, location=owner.location if owner else section.location)
        laid.owners[name] = owner


def _join_switches(layout: Layout) -> None:
    """The track between two switches of one section becomes a part of them. That leaves less to prove."""
    for name, section in layout.sections.items():
        for piece in (piece for piece in section.pieces if layout.pieces[piece].is_plain):
            one, other = (layout.joints[Port(piece, leg)] for leg in "ab")
            if any(port.piece not in section.pieces or layout.pieces[port.piece].is_plain for port in (one, other)):
                continue
            beside = {layout.joints[Port(one.piece, leg)].piece for leg in layout.pieces[one.piece].legs}
            if other.piece not in (one.piece, *beside):
                profiles = layout.figures.profiles
                between = profiles.pop((piece, "b"), Profile())._replace(length=layout.pieces[piece].length or 0.0)
                profiles[one] = profiles.get(one, Profile(0.0)).followed_by(between)
                del layout.pieces[piece], layout.joints[Port(piece, "a")], layout.joints[Port(piece, "b")]
                layout.joints.update({one: other, other: one})
        layout.sections[name] = replace(section, pieces=tuple(p for p in section.pieces if p in layout.pieces))
    for port in layout.places.keys() - layout.joints.keys():
        del layout.places[port]


def settle_ends(layout: Layout, exits: Collection[str], account: ImportLog) -> None:
    """`exits` are those of the plan's routes. An end that neither they nor a signal serve is merely broken off."""
    topology = Topology(layout)
    for name, end in [(name, end) for name, end in layout.ends.items() if end.is_open]:
        account.rules.append(_ENDS)
        run = topology.plain_run(layout.joints[Port(name)])
        if layout.joints[Port(name)] in topology.posts or (run and topology.ahead(run[-1]) in topology.posts):
            layout.ends[name] = replace(end, only="")
        elif name in exits or not exits:
            layout.ends[name] = replace(end, only="exit")
        else:
            layout.ends[name] = replace(end, is_open=False, is_bare=True, only="")


def add_distants(laid: PlanLayout, signals: Signals, edges: Edges, account: ImportLog) -> None:
    """A distant signal repeats the next main signal on each way ahead."""
    mains: dict[tuple[str, bool | None], list[tuple[float, str]]] = {}
    for signal, (kind, spot) in signals.posts.items():
        if kind == "main" and signal in laid.names:
            mains.setdefault((spot.edge, spot.up), []).append((spot.position, laid.names[signal]))
    for distant, start in signals.distants.items():
        waiting, repeats, run = [start], dict[str, float](), {start: 0.0}
        for spot in waiting:
            distances = ((spot.metres_to(at), name) for at, name in mains.get((spot.edge, spot.up), ()))
            if ahead := [(metres, name) for metres, name in distances if metres >= 0]:
                repeats.setdefault(min(ahead)[1], run[spot] + min(ahead)[0])
                continue
            tip = EdgeEnd(spot.edge, bool(spot.up))
            for onward in (each for each in edges.beyond(tip) if each not in run):
                run[onward] = run[spot] + edges.distance(spot, tip)
                waiting.append(onward)
        for main, metres in repeats.items() if "wiederholer" not in distant.word("Signal_Art") else ():
            if max(laid.layout.figures.value("distant distance", main) or 0, SAME_PLACE) < metres <= FARTHEST_DISTANT:
                laid.layout.figures.stated["distant distance", main] = Stated(metres, distant.location)
        if repeats:
            name = unused_name(distant.name, laid.layout.signals.keys() | laid.layout.ends.keys())
            laid.layout.signals[name] = Signal(name, "distant", None, repeats=tuple(repeats), location=distant.location)
        else:
            account.skip("distant signals with no main signal ahead", distant.name, distant.location)
