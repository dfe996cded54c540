"""Where each signal can lead, and from where a train can come up to it. Only the track decides that."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from stellwerk.design.routes.paths import positions_of
from stellwerk.model.diagnostics import input_error
from stellwerk.model.layout import Port
from stellwerk.model.route_plans import settings_of, uses_of
from stellwerk.model.topology import Path, Topology

MAX_ROADS = 5_000
_MOST_STEPS = 300_000


@dataclass(frozen=True, slots=True, eq=False)
class Road:
    """From a signal to the next that faces the same way, or to an end. It has a `name` of its own.

    If coupled points can never lie right for the rest of the way, it ends on them.
    """

    name: str
    signal: str
    path: Path


def roads_from(topology: Topology, signals: Iterable[str]) -> list[Road]:
    roads: list[Road] = []
    names: dict[str, int] = defaultdict(int)
    for signal in signals:
        for path in _paths(topology, topology.post_of(signal), signal):
            beyond = topology.ahead(path[-1])
            name = f"{signal} to {topology.posts[beyond][0].name if beyond in topology.posts else beyond.piece}"
            names[name] += 1
            roads.append(Road(name if names[name] == 1 else f"{name} ({names[name]})", signal, path))
            if len(roads) > MAX_ROADS:
                cause = f"the signals lead to more than the limit of {MAX_ROADS:,} routes"
                raise input_error("too-large", cause, "add signals", topology.layout.signals[signal].location)
    return roads


def approaches_to(topology: Topology, signal: str) -> list[Path]:
    """Each way through the section in rear of the signal. There is none if that track is not detected."""
    behind = topology.joints[topology.post_of(signal)]
    section = topology.section_of.get(behind.piece, "")
    if not section or not topology.layout.sections[section].detected:
        return []
    return [topology.turned(path) for path in _paths(topology, behind, signal, section)]


def _paths(topology: Topology, start: Port, signal: str, within: str = "") -> Iterator[Path]:
    stack: list[tuple[Port, Path]] = [(start, ())]
    for _ in range(_MOST_STEPS):
        if not stack:
            return
        port, path = stack.pop()
        is_over = topology.section_of.get(port.piece) != within if within else bool(path) and port in topology.posts
        if is_over or port.piece in topology.layout.ends or any(step.entry == port for step in path):
            yield from [path] if path else ()
            continue
        for step in reversed(topology.entering[port]):
            if not step.position or positions_of(topology, settings_of((*path, step))) is not None:
                stack.append((topology.ahead(step), (*path, step)))
            elif not within and not topology.is_facing(step):
                yield (*path, step)
    cause = f"the search for routes passed its limit of {_MOST_STEPS:,} steps, at signal {signal}"
    raise input_error("too-large", cause, "add signals", topology.layout.signals[signal].location)


class Oppositions:
    """Two roads oppose each other if the points can lie for both, and they enter one section in different ways."""

    def __init__(self, topology: Topology, roads: Sequence[Road]) -> None:
        self._topology = topology
        self._over: dict[str, list[tuple[Road, Port | None]]] = defaultdict(list)
        for road in roads:
            for section, entry, _ in uses_of(topology, road.path):
                self._over[section].append((road, entry))

    def against(self, road: Road, part: Path) -> list[Road]:
        """The roads that oppose this one within a part of its path."""
        topology = self._topology
        uses = uses_of(topology, part)
        near = dict.fromkeys(other for section, entry, _ in uses for other, its in self._over[section] if its != entry)
        return [
            other
            for other in near
            if (_meet_head_on(part, other.path) or not self._run_in_line(road, other))
            and positions_of(topology, settings_of((*part, *other.path))) is not None
        ]

    def _run_in_line(self, one: Road, other: Road) -> bool:
        """They start at one post, or one starts where the other ends."""
        start, other_start, ahead = one.path[0].entry, other.path[0].entry, self._topology.ahead
        return start in (other_start, ahead(other.path[-1])) or other_start == ahead(one.path[-1])


def _meet_head_on(one: Path, other: Path) -> bool:
    return not {step.entry for step in one}.isdisjoint(step.exit for step in other)
