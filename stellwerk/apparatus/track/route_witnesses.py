"""For each route, the property that a train can run it."""

from collections import defaultdict

from stellwerk.apparatus.track.drivers import Drivers
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.trains import Trains
from stellwerk.machine.transition_system import Case, Effect, Property
from stellwerk.model.layout import Port
from stellwerk.model.route_plans import RoutePlan, signals_run_past


def record_routes_taken(railway: Railway) -> dict[str, int]:
    """A ghost for each route: the last train to pass its signal did so on this route."""
    taken, at_post = {}, defaultdict[Port, list[Effect]](list)
    for route, authority in railway.authorities.first_of.items():
        taken[route] = railway.builder.variable(f"a train has taken {route}", ghost=True)
        at_post[authority.post] += [
            Effect(taken[route], (authority.given,)),
            Effect(-taken[route], (-authority.given,)),
        ]
    for post, effects in at_post.items():
        railway.controls.on_entry[post] += effects
    return taken


def add_witness(railway: Railway, trains: Trains, drivers: Drivers, plan: RoutePlan, taken: int | None) -> None:
    """A train must be able to take the route and reach its end. One that covers all of it shows that it did."""
    route, running, topology = plan.route, railway.occupancy.running, railway.topology
    prop = Property(f"a train can run route {route.name}", "route-witness", True, [], (route.name,), route.location)
    railway.builder.property(prop)
    if not plan.path or any(topology.joints[step.entry] not in running.span for step in plan.path):
        return
    spans = [running.span[topology.joints[passage.entry]] for passage in plan.path]
    if taken is not None:
        prop.cases.append(Case((taken, running.head[plan.path[-1].exit], *spans)))
    passed = signals_run_past(topology, plan.path)
    signals = [route.entry, *(passed.get(passage.entry, "") for passage in plan.path[1:])]
    start = [drivers.starting[plan.path[0].entry]] if plan.path[0].entry in drivers.starting else []
    if start:
        standing_on = topology.crossings_over(topology.approach_to(plan.path[0].entry)[-1:])
        start[:0] = [railway.controls.closing[name] for name in standing_on if name in railway.controls.closing]
    run = [trains.advancing[passage, signal] for passage, signal in zip(plan.path, signals, strict=True)]
    setting = railway.controls.setting.get(route.name, ())
    if taken and railway.station.is_mechanical and not setting:
        # No lever moves were found that set it, so the locking may well forbid it.
        railway.builder.guess([railway.authorities.first_of[route.name].given])
        railway.builder.guess([taken])
    # In a lever frame, the moves that set the route also close the gates that the train starts on.
    prop.suggestion = (*setting, *start, *run) if railway.station.is_mechanical else (*start, *setting, *run)
