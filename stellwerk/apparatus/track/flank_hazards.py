"""Flank protection must hold from when the signal clears until the train has passed."""

from stellwerk.apparatus.track.flank_watch import Watched
from stellwerk.apparatus.track.railway import Railway
from stellwerk.design.routes.flank_checks import protection_in_words
from stellwerk.machine.transition_system import Case, Cube, Property
from stellwerk.model.route_plans import Protection
from stellwerk.model.topology import Passage


def protecting(railway: Railway, need: Protection) -> list[int]:
    """The flank is protected while one of these literals holds."""
    nearer = [railway.points.lie[setting] for setting in need.unless]
    if need.positions:
        return [*nearer, *(railway.points.lie[need.name, position] for position in need.positions)]
    return [*nearer, -(railway.controls.clear.get(need.name) or railway.builder.gate([]))]


def add_flank_hazards(railway: Railway) -> None:
    builder, topology = railway.builder, railway.topology
    for watched in railway.flanks.watched:
        need = watched.need
        place = (
            f"the overlap of signal {topology.overruns[watched.exit].signal}"
            if watched.exit
            else railway.title(need.guarded.piece)
        )
        verb = "stay " if need.positions and railway.layout.pieces[need.name].kind == "points" else "stays "
        name = f"{protection_in_words(topology, need, verb)} to protect the flank of {place}"
        at = (railway.layout.pieces if need.positions else railway.layout.signals)[need.name].location
        prop = builder.property(Property(name, "flank", subjects=(need.guarded.piece, need.name), location=at))
        protected = protecting(railway, need)
        way = tuple(railway.points.lie[setting] for setting in need.way)
        for situation in _situations(railway, watched):
            prop.cases.append(Case((*situation, *watched.tag, *way, *(-literal for literal in protected))))
            if builder.machine.gates.keys().isdisjoint(map(abs, protected)):
                builder.guess((*situation, *watched.tag, *way), protected)
    for (where, routes), tag in railway.flanks.tags.items():
        # An overlap outlasts its route, and a shunting move may be signalled to the same post meanwhile.
        is_main = () if isinstance(where, Passage) else railway.classes.not_shunting(where)
        for route in railway.flanks.routes_over[where]:
            for cube in railway.controls.keeping(route, where if isinstance(where, Passage) else None):
                builder.guess((*cube, *is_main), [tag if route in routes else -tag])


def _situations(railway: Railway, watched: Watched) -> list[Cube]:
    due, guarded = railway.authorities.due, watched.need.guarded
    if post := watched.exit:
        arriving = [(due[step], *railway.classes.not_shunting(post)) for step in railway.topology.arrivals_at(post)]
        cubes = [*arriving, (railway.occupancy.slides[post].rolling,)]
        return [(*cube, *railway.points.lying([guarded])) for cube in cubes]
    lying = railway.points.lying([guarded])
    return [(due[guarded],), *((train, *lying) for train in railway.occupancy.running_through(guarded))]
