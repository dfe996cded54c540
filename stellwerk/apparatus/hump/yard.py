"""The apparatus of a hump, which the simulator and the controller both have."""

from stellwerk.apparatus.hump.automatic_points import AutomaticPoints
from stellwerk.apparatus.hump.route_store import RouteStore
from stellwerk.machine.builder import Builder
from stellwerk.model.humps import Hump, roads_from
from stellwerk.model.layout import Layout
from stellwerk.model.topology import Topology


class Yard:
    def __init__(self, builder: Builder, hump: Hump, layout: Layout) -> None:
        self.builder, self.hump, self.layout = builder, hump, layout
        self.topology = Topology(layout)
        self.roads = list(roads_from(self.topology, hump.crest))
        self.store = RouteStore(builder, hump, self.roads)
        self.points = {
            name: AutomaticPoints(builder, hump, self.store, name, self.topology.section_of[name])
            for name in self.store.points
        }
