"""Makes a layout of a network: detectors become the borders of sections, and each signal stands at one."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from stellwerk.formats.common.import_log import ImportLog, add_signal
from stellwerk.formats.common.name_errors import unused_name
from stellwerk.formats.track_graph.edge_cutting import EdgeCuts
from stellwerk.formats.track_graph.edge_figures import distant_distances, tidied
from stellwerk.formats.track_graph.network import Network
from stellwerk.formats.track_graph.signal_posts import Placing, SignalPosts
from stellwerk.model.layout import Layout, LevelCrossing, Piece, Port, Section
from stellwerk.model.motion.figures import Profile
from stellwerk.model.station import Rule

_NO_DETECTORS = Rule(
    "detection-by-piece", "the file has no detectors, so each switch and each track between signals is a section"
)
_CROSSINGS = Rule(
    "routes-close-crossings",
    "a route closes the level crossings on its path and its overlap before its signal clears, "
    "however the file says that they are worked",
)


@dataclass(slots=True)
class SectionedLayout:
    """`detectors` has the ports entered on passing each, going up and going down. The others map the file's names.

    `exit_signals` has the end for each signal that leads straight out of the layout, and is therefore not in it.
    """

    layout: Layout
    detectors: dict[str, tuple[Port, Port]] = field(default_factory=dict)
    signals: dict[str, str] = field(default_factory=dict)
    stops: dict[str, list[str]] = field(default_factory=dict)
    exit_signals: dict[str, str] = field(default_factory=dict)
    left_upwards: set[str] = field(default_factory=set)

    @property
    def loose_ends(self) -> list[str]:
        """The ends at which the file's track merely stops."""
        declared = {end for ends in self.stops.values() for end in ends}
        return [end for end in self.layout.ends if end not in declared]


def divide_into_sections(
    network: Network, account: ImportLog, fills_gaps: bool, placings: Mapping[str, Placing] = {}
) -> SectionedLayout:
    """If it `fills_gaps`, track that breaks off is an open end, and a signal without a detector is given one."""
    cuts = EdgeCuts(network, account, bare_ends_are_open=fills_gaps)
    for name in [name for name in cuts.titles if cuts.pieces[name].length == 0]:
        one, other = cuts.beside(name)
        if one.piece != other.piece and not (one.piece in cuts.ends and other.piece in cuts.ends):
            cuts.dissolve(name, one)
    detectors = [mark for mark in cuts.marks if mark.kind == "detector"]
    borders = {port for mark in detectors for up in (True, False) if (port := cuts.entered(mark, up))}
    placed = SignalPosts(cuts, borders, account, fills_gaps)
    posts = placed.place_all(placings)
    if fills_gaps and not detectors:
        account.rules.append(_NO_DETECTORS)
        borders |= {p for port in cuts.joints if not cuts.is_track(port) for p in (port, cuts.joints[port])}
    placed.part_sections_around(posts)
    borders = _join_up(cuts, borders, set(posts.values()))
    names = _names(cuts)

    def final(port: Port | None) -> Port:
        assert port is not None
        piece, leg = cuts.now(port)
        return Port(names.get(piece, piece), leg)

    pieces = {names.get(key, key): _named(piece, names.get(key, key)) for key, piece in cuts.pieces.items()}
    joints = {final(one): final(other) for one, other in cuts.joints.items()}
    places = {final(port): place for port, place in cuts.places.items() if port in cuts.joints}
    layout = Layout(pieces, cuts.ends, joints, places=places if len(set(places.values())) > 2 else {})
    layout.sections.update(_sections(layout, set(map(final, borders))))
    laid = SectionedLayout(
        layout, {m.name: (final(cuts.entered(m, True)), final(cuts.entered(m, False))) for m in detectors}
    )
    laid.exit_signals, laid.left_upwards = placed.exit_signals, cuts.left_upwards
    _add_level_crossings(layout, cuts, names, account)
    for mark, end in cuts.stops:
        laid.stops.setdefault(mark.name, []).append(end)
        layout.labels.update({end: mark.name} if end != mark.name else {})
    standing: dict[Port, str] = {}
    for mark in sorted(posts, key=lambda mark: mark.kind != "signal"):
        if (post := final(posts[mark])) in standing:
            account.skip(
                "signals that share a detector with another signal, and act together with it", mark.name, mark.location
            )
        else:
            kind = "main" if mark.kind == "signal" else "shunt"
            standing[post] = add_signal(layout, mark.name, kind, post, mark.location)
        laid.signals[mark.name] = standing[post]
    _add_profiles(layout, cuts, names, all(edge.measured for edge in network.edges.values()))
    for name, stated in (pair for pair in distant_distances(network).items() if pair[0] in laid.signals):
        layout.figures.stated["distant distance", laid.signals[name]] = stated
    return laid


def _add_profiles(layout: Layout, cuts: EdgeCuts, names: dict[str, str], is_measured: bool) -> None:
    """A switch has no length of its own. Its legs are as long as the stubs that became part of it."""
    for key, piece in cuts.pieces.items():
        if key in names:
            if (profile := cuts.profiles.get(Port(key, "b"))) and (spans := tidied(profile).spans):
                layout.figures.profiles[names[key], "b"] = Profile(None, spans)
            continue
        legs = {Port(key, leg): cuts.profiles.get(Port(key, leg)) for leg in piece.legs}
        if is_measured:
            layout.figures.profiles.update({port: tidied(leg) if leg else Profile(0.0) for port, leg in legs.items()})


def _named(piece: Piece, name: str) -> Piece:
    return replace(piece, name=name, length=(piece.length and round(piece.length, 6)) or None)


def _add_level_crossings(layout: Layout, cuts: EdgeCuts, names: dict[str, str], account: ImportLog) -> None:
    for key in cuts.pieces:
        for road in cuts.roads.get(key, ()):
            known = layout.level_crossings.get(road.name) or LevelCrossing(road.name, (), road.location)
            pieces = tuple(dict.fromkeys((*known.pieces, names.get(key, key))))
            layout.level_crossings[road.name] = replace(known, pieces=pieces)
    account.rules += [_CROSSINGS] * bool(layout.level_crossings)


def _join_up(cuts: EdgeCuts, borders: set[Port], posts: set[Port]) -> set[Port]:
    """Plain track within a section becomes one piece, and the stub between a switch and its detector the switch's."""

    def dissolve(name: str, heir: Port) -> None:
        far = Port(name, "b" if cuts.joints[heir].leg == "a" else "a")
        for ports in (borders, posts):
            ports.update([heir] * (far in ports))
        cuts.dissolve(name, heir)

    for name in [name for name in cuts.titles if name in cuts.pieces][::-1]:
        heirs = [port for port in cuts.beside(name) if port not in borders and cuts.is_track(port)]
        if heirs and len({name, *(port.piece for port in cuts.beside(name))}) == 3:
            dissolve(name, heirs[0])
    for name in [name for name in cuts.titles if name in cuts.pieces]:
        for heir, beyond in (cuts.beside(name), cuts.beside(name)[::-1]):
            is_stub = heir not in borders and beyond in borders and beyond.piece in cuts.pieces
            is_stub = is_stub and beyond.piece != heir.piece
            # The track before a signal is kept, for a train to stand on.
            if is_stub and heir.piece in cuts.pieces and not cuts.is_track(heir) and beyond not in posts:
                dissolve(name, heir)
                break
    return borders & cuts.joints.keys()


def _names(cuts: EdgeCuts) -> dict[str, str]:
    titles = {key: title for key, title in cuts.titles.items() if key in cuts.pieces}
    totals, seen, names = Counter(titles.values()), Counter[str](), {}
    for key, title in titles.items():
        seen[title] += 1
        names[key] = unused_name(title if totals[title] == 1 else f"{title}/{seen[title]}", cuts.taken)
        cuts.taken.add(names[key])
    return names


def _sections(layout: Layout, borders: set[Port]) -> Iterable[tuple[str, Section]]:
    """Each is named after its first switch, or else its first track."""
    seen: set[str] = set()
    for name, piece in layout.pieces.items():
        members = [] if name in seen else [name]
        seen.add(name)
        for member in members:
            for port in (Port(member, leg) for leg in layout.pieces[member].legs):
                if port not in borders and (other := layout.joints[port].piece) in layout.pieces and other not in seen:
                    seen.add(other)
                    members.append(other)
        if members:
            yield name, Section(name, tuple(members), location=piece.location)
