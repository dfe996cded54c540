"""Where the points lie."""

from collections.abc import Iterable, Mapping

from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Action, Cube, Effect, Lock
from stellwerk.model.route_rows import Setting
from stellwerk.model.topology import Passage, Topology

Drive = tuple[str, ...]
POINTS_OBEY = "points-obey", "Points and derailers always move as they are told, and then stay there."


class Points:
    """A drive with a lever lies as that stands. Any other has variables of its own.

    The interlocking knows how it has `called` the points, and trains go as they `lie`. These differ only if a drive
    may be `jammed`. What is `detected` is how they lie, unless a client reports that.
    """

    def __init__(self, builder: Builder, topology: Topology, levers: Mapping[str, int], may_jam: bool = False) -> None:
        self._builder = builder
        self._topology = topology
        self.drives: list[Drive] = list(dict.fromkeys(topology.drive_of.values()))
        self.lie: dict[Setting, int] = {}
        self.moves: list[tuple[int, Drive, Cube]] = []
        """Each action that can move a drive, with the condition under which it does."""
        self.jammed: dict[Drive, int] = {}
        self._throwing: dict[Setting, list[Effect]] = {}
        self._add_variables(self.lie, "", levers)
        self.called = self.detected = self.lie
        self.reported: dict[Setting, int] = {}
        if may_jam:
            self.called = {}
            self._add_variables(self.called, "called ", {})
            self.jammed = {drive: builder.variable(f"{self.title(drive)} jammed") for drive in self.drives}

    def _add_variables(self, lie: dict[Setting, int], word: str, levers: Mapping[str, int]) -> None:
        builder, topology = self._builder, self._topology
        for drive in self.drives:
            positions = topology.layout.pieces[drive[0]].positions
            if len(positions) == 2:
                known = [levers[piece] for piece in drive if piece in levers]
                second = known[0] if known else builder.variable(f"{self.title(drive)} {word}{positions[1]}")
                literals = [-second, second]
            else:
                literals = [builder.variable(f"{self.title(drive)} {word}{at}", at == positions[0]) for at in positions]
                builder.guess_exclusive(literals)
                builder.guess((), literals)
            for piece in drive:
                states = dict(zip(topology.layout.pieces[piece].positions, literals, strict=True))
                lie |= {(piece, position): literal for position, literal in states.items()}
                builder.machine.readings.setdefault(("points", piece), states)

    def title(self, drive: Drive) -> str:
        return " and ".join(self._topology.layout.pieces[piece].title for piece in drive)

    def lying(self, path: Iterable[Passage]) -> Cube:
        return tuple(self.lie[passage.piece, passage.position] for passage in path if passage.position)

    def throwing(self, setting: Setting) -> list[Effect]:
        if setting not in self._throwing:
            self._throwing[setting] = self._new_effects(setting)
        return self._throwing[setting].copy()

    def _new_effects(self, setting: Setting) -> list[Effect]:
        piece, wanted = setting
        positions = self._topology.layout.pieces[piece].positions

        def making(lie: dict[Setting, int], when: Cube) -> list[Effect]:
            literals = (lie[piece, at] if at == wanted else -lie[piece, at] for at in positions)
            return [Effect(literal, when) for literal in dict.fromkeys(literals)]

        return making(self.called, ()) + (making(self.lie, self.moved_by(setting)) if self.jammed else [])

    def moved_by(self, setting: Setting) -> Cube:
        """When calling the points to this position makes them move."""
        jammed = self.jammed.get(self._topology.drive_of[setting[0]])
        return (-self.called[setting], -jammed, -self.lie[setting]) if jammed else (-self.called[setting],)

    def add_key(self, drive: Drive, actor: str, locks: list[Lock]) -> None:
        """The drive can be thrown on its own, unless one of the locks holds it."""
        for position in self._topology.layout.pieces[drive[0]].positions:
            setting = drive[0], position
            action = Action(
                actor,
                f"moves {self.title(drive)} to {position}",
                tuple(("throw", piece, position) for piece in drive),
                when=(-self.called[setting],),
                locks=list(locks),
                effects=self.throwing(setting),
                refusal=f"{self.title(drive)} cannot be moved",
                otherwise=f"they lie {position} already",
            )
            self.moves.append((self._builder.action(action), drive, self.moved_by(setting) if self.jammed else ()))
