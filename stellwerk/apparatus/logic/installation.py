"""The logic with its panel and its lineside equipment, and what the hazards need to know of the track."""

from functools import cached_property

from stellwerk.apparatus.logic.lineside import Lineside
from stellwerk.apparatus.logic.panel import add_panel
from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.apparatus.logic.track_relays import TrackRelays
from stellwerk.design.logic.approach_releases import Releases, releases_of_signals
from stellwerk.design.logic.signal_roads import Oppositions, Road, roads_from
from stellwerk.design.logic.track_repeaters import clear_contacts
from stellwerk.machine.transition_system import Action, Case, Cube, Effect, Property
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
        self.remarks: dict[Cube, str] = {}

    @cached_property
    def roads(self) -> dict[str, list[Road]]:
        """By their signal. A distant signal has no entry."""
        roads = {name: list[Road]() for name in self.signals if self.topology.layout.signals[name].into}
        for road in roads_from(self.topology, list(roads)):
            roads[road.signal].append(road)
        return roads

    @cached_property
    def releases(self) -> dict[str, list[Releases]]:
        return releases_of_signals(self.room.logic)

    @cached_property
    def oppositions(self) -> Oppositions:
        return Oppositions(self.topology, [road for roads in self.roads.values() for road in roads])

    @cached_property
    def not_put_back(self) -> list[str]:
        """Signals for moves on sight may stay clear under the train. These read no section that they lead over."""
        wired = clear_contacts(self.room.logic)
        return [
            name
            for name, signal in self.signals.items()
            if signal.on_sight
            and self.room.read_by([signal.clear.relay, *signal.cancel], depth=1).isdisjoint(
                contact.relay
                for road in self.roads.get(name, ())
                for section in self.topology.sections_over(road.path)
                for contact in wired.get(section, ())
            )
        ]

    @cached_property
    def _sections_read(self) -> set[str]:
        read = self.room.read_by(self.room.relays, depth=1)
        return {wiring.section for wiring in self.room.logic.sections if wiring.clear.relay in read}

    def within_limits(self, road: Road) -> Path:
        """Where a road runs to an open end or to a fixed red, its last track may be no part of the interlocking.

        That is a yard behind a signal that lets trains out on sight, or plain track that no circuit reads.
        """
        topology, path = self.topology, road.path
        ahead = topology.posts.get(topology.ahead(path[-1]), ())
        end = topology.layout.ends.get(topology.ahead(path[-1]).piece)
        if self.room.logic.has_trains or (end and not end.is_open) or any(arm.name in self.signals for arm in ahead):
            return path
        for index, step in enumerate(path):
            facing_back = (self.signals.get(arm.name) for arm in topology.posts.get(topology.joints[step.entry], ()))
            if index and any(arm and arm.on_sight for arm in facing_back):
                return path[:index]
        while path[1:] and not path[-1].position and topology.section_of[path[-1].piece] not in self._sections_read:
            path = path[:-1]
        return path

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

    def watch(self, name: str, begins: Cube | None = None) -> int:
        """If it `begins` with a situation, it does so once the relays have settled in that."""
        machine, watch = self.builder.machine, self.builder.variable(name)
        machine.watches.append(watch)
        if begins is not None:
            when = (-watch, *dict.fromkeys(begins), machine.at_rest)
            action = Action("checker", f"notes that {name}", (("note", name),), when, [], [Effect(watch)])
            action.automatic = action.hidden = True
            self.builder.action(action)
        return watch

    def forbid(self, prop: Property, situation: Cube, *culprits: Contact | None) -> None:
        prop.cases.append(Case(situation))
        self.culprits[situation] = tuple(filter(None, culprits))
