"""The invariants that a mechanical station should have."""

from collections import defaultdict

from stellwerk.apparatus.mechanical.interlocking import LeverRoute, MechanicalInterlocking
from stellwerk.apparatus.track.occupancy import OverrunState
from stellwerk.model.route_rows import MAIN
from stellwerk.model.topology import Passage


def guess_mechanical(box: MechanicalInterlocking, latched: dict[str, int]) -> None:
    railway, guess = box.railway, box.railway.builder.guess
    running, reversed_ = railway.occupancy.running, box.frame.reversed
    for name, latch in latched.items():
        guess([latch], [reversed_[name]])
        guess([reversed_[name], -latch], [box.cleared_once[name]])
    for signal, spent in railway.controls.spent.items():
        lever = railway.station.signal_levers()[signal]
        guess([spent], [reversed_[lever.name]])
        guess([reversed_[lever.name], -spent], [road.authority.given for road in box.roads if road.lever is lever])
    over: dict[Passage, list[LeverRoute]] = defaultdict(list)
    for road in box.roads:
        _guess_road(box, road, latched.get(road.permit.name))
        for passage in road.path:
            over[passage].append(road)
    topology = railway.topology
    resting = {step.exit for post in topology.posts for step in topology.approach_to(post)[-1:]}
    resting |= {
        step.entry
        for post in topology.posts
        for step in topology.approach_to(post)
        if topology.is_berth(topology.approach_to(post))
    }
    resting |= {road.path[-1].exit for road in box.roads if topology.is_plain(road.path[-1].piece)}
    unrouted = {passage for run in topology.entry_runs().values() for passage in run}
    behind = [(head, topology.leaving[port]) for port, head in running.head.items() if port not in resting]
    ahead = [(span, topology.entering[topology.joints[port]]) for port, span in running.span.items()]
    places = [
        (variable, passages) for variable, passages in behind + ahead if passages and unrouted.isdisjoint(passages)
    ]
    for variable, passages in [*((railway.authorities.due[step], [step]) for step in topology.passages), *places]:
        levers = [road.permit.name for passage in passages for road in over[passage]]
        for keeping in (reversed_, reversed_ | latched) if _can_hold_levers(box) or not levers else ():
            guess([variable], [keeping[name] for name in levers])
    for slide in railway.occupancy.slides.values():
        _guess_slide(box, slide)


def _can_hold_levers(box: MechanicalInterlocking) -> bool:
    """Without such apparatus, a lever can be put back in front of a train."""
    return bool(box.railway.layout.rails or box.railway.station.fields)


def _guess_slide(box: MechanicalInterlocking, slide: OverrunState) -> None:
    """A train that has overrun still spans the signal, and no route is set across where it may slide."""
    railway, topology, guess = box.railway, box.railway.topology, box.railway.builder.guess
    not_shunting = railway.classes.not_shunting(topology.post_of(slide.signal))
    arriving = [[railway.authorities.due[passage], *not_shunting] for passage in slide.approach[:1]]
    slid = [*slide.body.head.values(), *slide.body.span.values()]
    for path in slide.paths:
        spans = [slide.body.span[topology.joints[passage.entry]] for passage in path]
        for index, passage in enumerate(path):
            guess([slide.body.head[passage.exit]], [spans[index]])
            guess([spans[index]], [spans[0]])
    pieces = {piece for path in slide.paths for step in path for piece in (step.piece, *topology.fouls[step.piece])}
    post = topology.post_of(slide.signal)
    free = {
        road.permit.name
        for road in box.roads
        if road.authority.post == post or all(passage.piece not in pieces for passage in road.path)
    }
    for lever in dict.fromkeys(road.permit.name for road in box.roads if road.permit.name not in free):
        for armed in ([slide.rolling], *arriving, *([variable] for variable in slid if _can_hold_levers(box))):
            guess([*armed, box.frame.reversed[lever]])
    for piece in sorted(pieces):
        for due in arriving:
            guess([*due, railway.occupancy.occupied[piece]])
        guess([slide.rolling, railway.occupancy.occupied[piece]], slid)


def _guess_road(box: MechanicalInterlocking, road: LeverRoute, latch: int | None) -> None:
    """While its lever is locked, a route holds one train, in one piece, with no leave for another behind it."""
    railway, guess, given = box.railway, box.railway.builder.guess, road.authority.given
    permit, once = box.frame.reversed[road.permit.name], box.cleared_once.get(road.permit.name)
    running, occupied, due = railway.occupancy.running, railway.occupancy.occupied, railway.authorities.due
    if spent := railway.controls.spent.get(road.plan.route.entry):
        guess([given, spent])
        if road.lever.works[1:]:
            guess([road.authority.shown, -spent, *road.lying], [given])
    else:
        guess([road.authority.shown, *road.lying], [given])
    for needed in (permit * _can_hold_levers(box), latch, once, *road.lying, *(due[passage] for passage in road.path)):
        if needed:
            guess([given], [needed])
    for not_shunting in railway.classes.not_shunting(railway.topology.ahead(road.path[-1])):
        guess([given], [not_shunting if road.plan.move_class == MAIN else -not_shunting])
    if not latch or not once:
        return
    for index, passage in enumerate(road.path[:-1]):
        head, span = running.head[passage.exit], running.span[passage.exit]
        for present in (head, span, due[passage]):
            guess([permit, *road.lying, present], [once])
            guess([permit, *road.lying, present], [latch])
        for earlier in road.path[: index + 1]:
            for present in (head, span):
                guess([permit, *road.lying, present, due[earlier]])
                if earlier != passage:
                    guess([permit, *road.lying, present, occupied[earlier.piece]], [running.span[earlier.exit]])
