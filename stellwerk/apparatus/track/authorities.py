"""Ghosts that say where a train has leave to go. No guard reads them; they keep the invariants short and local."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from stellwerk.apparatus.track.occupancy import Occupancy
from stellwerk.apparatus.track.points import Points
from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Cube, Effect
from stellwerk.model.layout import Port
from stellwerk.model.topology import Passage, Path, Topology


@dataclass(frozen=True, slots=True)
class Authority:
    """Leave to run from a post to the next. It is `given` until a train takes it, or no train can any more.

    `shown` is the state of the apparatus in which the signal offers it.
    """

    route: str
    path: Path
    shown: int
    given: int

    @property
    def post(self) -> Port:
        return self.path[0].entry


class Authorities:
    """A passage is *due* while a train has leave to take it, and has not yet entered it."""

    def __init__(self, builder: Builder, topology: Topology, points: Points, occupancy: Occupancy) -> None:
        self._builder = builder
        self._topology = topology
        self._points = points
        self._occupancy = occupancy
        self.due = {
            passage: builder.variable(f"{passage.piece} due from {passage.entry.leg} to {passage.exit.leg}", ghost=True)
            for passage in topology.passages
        }
        self._making_due = {passage: Effect(due) for passage, due in self.due.items()}
        self.at: dict[Port, list[Authority]] = defaultdict(list)
        self._lapses_on_release = False
        self.first_of: dict[str, Authority] = {}
        """By route, the authority at its entry signal."""
        self.on_giving: dict[str, list[Effect]] = defaultdict(list)
        """By route, what else is recorded when its signal clears."""

    def lapse_on_release(self) -> None:
        """Leave what is due to the interlocking, which clears it as it releases the track.

        That is far less to prove than taking back a whole route in each action that ends an authority.
        """
        self._lapses_on_release = True

    def add(self, route: str, path: Path, shown: int) -> Authority:
        authority = Authority(
            route, path, shown, self._builder.variable(f"{route} given at {path[0].piece}", ghost=True)
        )
        self.at[authority.post].append(authority)
        self.first_of.setdefault(route, authority)
        return authority

    def giving(self, authority: Authority, when: Cube = ()) -> list[Effect]:
        dues = (Effect(self.due[step], when) if when else self._making_due[step] for step in authority.path)
        recorded = [Effect(literal, (*when, *also)) for literal, also in self.on_giving.get(authority.route, ())]
        return [Effect(authority.given, when), *dues, *recorded]

    def withdrawing(self, authority: Authority, when: Cube = ()) -> list[Effect]:
        if self._lapses_on_release:
            return [Effect(-authority.given, when)]
        when = (authority.given, *when)
        return [Effect(-authority.given, when), *(Effect(-self.due[passage], when) for passage in authority.path)]

    def putting_back(self, authority: Authority) -> list[Effect]:
        """A driver who has seen the signal clear keeps his authority."""
        return self.withdrawing(authority, tuple(-seen for seen in self.committed_at(authority.post)))

    def committed_at(self, post: Port) -> list[int]:
        committed = self._occupancy.committed
        return [committed[arm.name] for arm in self._topology.posts.get(post, ()) if arm.name in committed]

    def due_from(self, port: Port) -> list[int]:
        return [self.due[passage] for passage in self._topology.entering[port]]

    def guess(self) -> None:
        """What is due is free, lies right, and runs unbroken from a train or a signal to the next signal."""
        builder, topology, occupancy = self._builder, self._topology, self._occupancy
        for piece in topology.layout.pieces:
            dues = self._due_in([piece])
            builder.guess_exclusive(dues)
            for other in topology.fouls[piece]:
                for one in (occupancy.occupied[piece], *dues):
                    for two in (occupancy.occupied[other], *self._due_in([other])):
                        builder.guess([one, two])
        for passage, due in self.due.items():
            self._guess_passage(passage, due)
        for port, head in occupancy.running.head.items():
            self._guess_onward(head, topology.joints[port])
        for post in topology.posts:
            self._guess_post(post)

    def _due_in(self, pieces: Iterable[str]) -> list[int]:
        return [due for piece in pieces for port in self._occupancy.ports(piece) for due in self.due_from(port)]

    def _guess_passage(self, passage: Passage, due: int) -> None:
        builder, topology = self._builder, self._topology
        builder.guess([due, self._occupancy.occupied[passage.piece]])
        for lie in self._points.lying([passage]):
            builder.guess([due], [lie])
        self._guess_onward(due, topology.ahead(passage))
        behind = topology.joints[passage.entry]
        if self._lapses_on_release:
            return
        if passage.entry in topology.posts:
            builder.guess([due], [authority.given for authority in self.at[passage.entry]])
        else:
            head = self._occupancy.running.head.get(behind)
            builder.guess([due], [self.due[earlier] for earlier in topology.leaving[behind]] + ([head] if head else []))

    def _guess_onward(self, literal: int, port: Port) -> None:
        if port not in self._topology.posts and port.piece in self._topology.layout.pieces:
            self._builder.guess([literal], self.due_from(port))

    def _guess_post(self, post: Port) -> None:
        builder, committed = self._builder, self.committed_at(post)
        if head := self._occupancy.running.head.get(self._topology.joints[post]):
            for seen in committed:
                builder.guess([seen], [head])
        if not self._lapses_on_release:
            givens = [authority.given for authority in self.at[post]]
            builder.guess_exclusive(givens)
            for authority in self.at[post]:
                builder.guess([authority.given], [self.due[authority.path[0]]])
                builder.guess([authority.given], [authority.shown, *committed])
            for seen in committed:
                builder.guess([seen], givens)
        approach = self._topology.approach_to(post)
        builder.guess_exclusive(self._occupancy.running.head[passage.exit] for passage in approach)
