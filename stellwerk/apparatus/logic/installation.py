"""The logic with its panel and its lineside equipment, and what the hazards need to know of the track."""

from functools import cached_property

from stellwerk.apparatus.logic.lineside import Lineside
from stellwerk.apparatus.logic.panel import add_panel
from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.apparatus.logic.track_relays import TrackRelays
from stellwerk.design.routes.signal_roads import Oppositions, Road, roads_from
from stellwerk.machine.transition_system import Case, Cube, Property
from stellwerk.model.diagnostics import Location
from stellwerk.model.relay_logic import Contact, PointsWiring
from stellwerk.model.topology import Path, Topology


class Installation:
    def __init__(self, room: RelayRoom, topology: Topology, tracks: TrackRelays) -> None:
        self.room = room
        self.builder = room.builder
        self.topology = topology
        self.tracks = tracks
        self.lineside = Lineside(room, topology.layout)
        self.asking = add_panel(room)
        self.signals = {signal.signal: signal for signal in room.logic.signals}
        self.culprits: dict[Cube, tuple[Contact, ...]] = {}
        """For the situation of a hazard, the outputs that should have prevented it."""

    @cached_property
    def roads(self) -> dict[str, list[Road]]:
        """By their signal. A distant signal has no entry."""
        roads = {name: list[Road]() for name in self.signals if self.topology.layout.signals[name].into}
        for road in roads_from(self.topology, list(roads)):
            roads[road.signal].append(road)
        return roads

    @cached_property
    def oppositions(self) -> Oppositions:
        return Oppositions(self.topology, [road for roads in self.roads.values() for road in roads])

    def lying(self, path: Path) -> Cube:
        """The points are detected for the path."""
        return tuple(dict.fromkeys(self.lineside.detected[s.piece, s.position] for s in path if s.position))

    def drives_on(self, path: Path) -> dict[PointsWiring, int]:
        """Each with the number of the position that the path needs."""
        pieces, points_of = self.topology.layout.pieces, self.lineside.points_of
        return {points_of[s.piece]: pieces[s.piece].positions.index(s.position) for s in path if s.position}

    def detected_sections(self, path: Path) -> list[str]:
        return [name for name in self.topology.sections_over(path) if name in self.tracks.of]

    def aspects(self, signal: str) -> tuple[Contact, ...]:
        wiring = self.signals[signal]
        return (wiring.clear, wiring.call_on) if wiring.call_on else (wiring.clear,)

    def of_signal(self, signal: str, kind: str, name: str, *others: str) -> Property:
        return self._property(kind, name, (signal, *others), self.topology.layout.signals[signal].location)

    def of_points(self, points: PointsWiring, kind: str, name: str) -> Property:
        return self._property(kind, name, tuple(dict.fromkeys((points.name, *points.pieces))), points.location)

    def _property(self, kind: str, name: str, subjects: tuple[str, ...], at: Location) -> Property:
        return self.builder.property(Property(name, kind, subjects=subjects, location=at))

    def forbid(self, prop: Property, situation: Cube, *culprits: Contact | None) -> None:
        prop.cases.append(Case(situation))
        self.culprits[situation] = tuple(filter(None, culprits))
