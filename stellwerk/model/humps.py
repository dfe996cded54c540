"""A hump, whose points are thrown by the wagons that roll from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple

from stellwerk.model.diagnostics import NOWHERE, Location
from stellwerk.model.layout import Port
from stellwerk.model.route_rows import Setting
from stellwerk.model.topology import Path, Topology

USUAL_STORE: Final = 4
LARGEST_STORE: Final = 12
MOST_HUMP_PIECES: Final = 400


class Runner(NamedTuple):
    """A wagon's steady acceleration in m/s², or else its resistance in ‰, against which the gradients work."""

    value: float
    is_resistance: bool


@dataclass(frozen=True, slots=True)
class Hump:
    """Cuts come over the open end `crest`. The `store` holds that many, each until it has reached its track.

    If the points are `thrown_on_entry`, a wagon starts its own throw. Otherwise the wagon before it does, as it leaves.
    A train to be sorted has that many `wagons`, and its engine runs light for `engine_run` metres.
    """

    crest: str
    store: int = USUAL_STORE
    thrown_on_entry: bool = False
    hand_switch_unlocked: bool = False
    pushing_speed: float | None = None
    wagon_length: float | None = None
    bad_runner: Runner | None = None
    good_runner: Runner | None = None
    rotating_mass: float | None = None
    wagons: int | None = None
    engine_run: float | None = None
    location: Location = NOWHERE


class Road(NamedTuple):
    """The way from the crest to an end. It is called after its `track`, the last piece."""

    track: str
    end: str
    path: Path

    @property
    def settings(self) -> tuple[Setting, ...]:
        return tuple((passage.piece, passage.position) for passage in self.path if passage.position)


def roads_from(topology: Topology, crest: str) -> Iterator[Road]:
    """The normal way comes first at each set of points. The track must fan out, and never join again."""
    waiting: list[tuple[Port, Path]] = [(topology.joints[Port(crest)], ())]
    while waiting:
        port, path = waiting.pop()
        if port.piece in topology.layout.ends:
            yield Road(path[-1].piece if path else port.piece, port.piece, path)
        waiting += [(topology.ahead(passage), (*path, passage)) for passage in reversed(topology.entering[port])]
