"""What the builders of a station with track share."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from stellwerk.apparatus.track.authorities import Authorities
from stellwerk.apparatus.track.flank_watch import FlankWatch
from stellwerk.apparatus.track.move_classes import MoveClasses
from stellwerk.apparatus.track.occupancy import Occupancy
from stellwerk.apparatus.track.points import POINTS_OBEY, Points
from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Cube, Effect, Lock
from stellwerk.model.diagnostics import Location
from stellwerk.model.layout import Layout, Port
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.station import Station
from stellwerk.model.topology import Passage, Topology


@dataclass(slots=True)
class Controls:
    """All that the trains and the hazards know of an interlocking.

    A signal that is not in `clear` stays at danger; one in `spent` has let a train by since it was cleared.
    A piece is `held` while a route is locked over it, and `secured` while nothing could be moved or set across it.
    `setting` has, for a route, actions that set it from the starting state.
    A level crossing is `closed` to the road. `keeping` gives, for a route and one of its passages, the state in which
    the interlocking holds the route there; without a passage, it is that of the overlap.
    """

    clear: dict[str, int] = field(default_factory=dict)
    spent: dict[str, int] = field(default_factory=dict)
    held: dict[str, int] = field(default_factory=dict)
    secured: dict[str, int] = field(default_factory=dict)
    setting: dict[str, tuple[int, ...]] = field(default_factory=dict)
    closed: dict[str, int] = field(default_factory=dict)
    closing: dict[str, int] = field(default_factory=dict)
    """The action that closes each level crossing on its own, if one does."""
    keeping: Callable[[str, Passage | None], list[Cube]] = lambda route, passage: []
    on_entry: dict[Port, list[Effect]] = field(default_factory=lambda: defaultdict(list))
    """When a head enters a piece by the port."""
    on_freeing: dict[Port, list[Effect]] = field(default_factory=lambda: defaultdict(list))
    """When a train leaves a piece wholly, by the port."""
    on_trailing: dict[str, list[Effect]] = field(default_factory=lambda: defaultdict(list))
    """When a train runs through the points."""
    on_start: dict[str, list[Effect]] = field(default_factory=lambda: defaultdict(list))
    """When a train starts on the piece."""
    vanishing: set[int] = field(default_factory=set)
    """The variables that say that a train has vanished. The staff acknowledge one that sets back from an overrun."""
    all_sound: Cube = ()
    """If track circuits may err: when none has yet failed outright."""
    no_start: dict[str, list[Lock]] = field(default_factory=lambda: defaultdict(list))
    """Why no train may start on the piece, beyond its being in use."""


@dataclass(frozen=True, slots=True)
class Railway:
    builder: Builder
    station: Station
    topology: Topology
    points: Points
    occupancy: Occupancy
    authorities: Authorities
    controls: Controls
    classes: MoveClasses
    flanks: FlankWatch

    @classmethod
    def lay(
        cls,
        builder: Builder,
        station: Station,
        topology: Topology,
        plans: Sequence[RoutePlan],
        reversed_levers: dict[str, int],
    ) -> "Railway":
        levers = {piece: reversed_levers[lever.name] for piece, lever in station.points_levers().items()}
        may_jam = bool(topology.drive_of) and station.sets_routes and not builder.assumes(*POINTS_OBEY)
        points = Points(builder, topology, levers, may_jam)
        occupancy = Occupancy(builder, topology, points)
        authorities = Authorities(builder, topology, points, occupancy)
        classes = MoveClasses(builder, topology, authorities, plans)
        flanks = FlankWatch(builder, topology, authorities, plans, station.requires_flank)
        return cls(builder, station, topology, points, occupancy, authorities, Controls(), classes, flanks)

    @property
    def layout(self) -> Layout:
        return self.topology.layout

    def title(self, name: str) -> str:
        return (self.layout.pieces.get(name) or self.layout.ends[name]).title

    def add_points_readings(self) -> None:
        """Call it once the interlocking has said what secures each set of points."""
        for piece in self.topology.drive_of:
            secured = self.controls.secured[piece]
            self.builder.machine.readings["points", piece] |= {"locked": secured, "free": -secured}

    def arriving_at(self, post: Port) -> list[Cube]:
        """A train that may overrun the post is rolling towards it, or is on its way there."""
        arrivals, not_shunting = self.topology.arrivals_at(post), self.classes.not_shunting(post)
        coming = [
            (self.occupancy.coming_by(step.entry), *self.points.lying([step]), *not_shunting) for step in arrivals
        ]
        return [(self.occupancy.slides[post].rolling,), *coming]

    def trusts(self, name: str, text: str, piece: str = "") -> Location | None:
        """Where the station asks for this assumption, if it does and it has not been switched off."""
        for trust in self.station.trusts:
            if (trust.name, trust.piece) == (name, piece):
                full_name = f"{name}:{piece}" if piece else name
                return trust.location if self.builder.assumes(full_name, text, trust.location) else None
        return None
