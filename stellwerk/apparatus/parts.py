"""What the kinds of apparatus share while a machine is built."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from stellwerk.design.routes.station_routes import StationRoutes
from stellwerk.machine.builder import Builder
from stellwerk.model.block_circuits import Apparatus
from stellwerk.model.station import Station

Part = TypeVar("Part")


class Parts:
    """Each kind of apparatus leaves here what it has built, and later kinds find it by its class."""

    def __init__(
        self, builder: Builder, station: Station, routes: StationRoutes | None, circuits: Sequence[Apparatus]
    ) -> None:
        self.builder = builder
        self.station = station
        self.routes = routes
        self.circuits = circuits
        self.on_track: Callable[[Parts], None] = lambda _: None
        """Called once the track is laid, before any interlocking reads it."""
        self.lays_track = routes is not None and (station.logic is None or station.logic.has_trains)
        """Whether there is a `Railway`. Without one, relay logic takes the reports of its sections as they come."""
        self._built: dict[type, Any] = {}

    def add(self, part: Part) -> Part:
        self._built[type(part)] = part
        return part

    def find(self, kind: type[Part]) -> Part | None:
        return self._built.get(kind)

    def __getitem__(self, kind: type[Part]) -> Part:
        part: Part = self._built[kind]
        return part
