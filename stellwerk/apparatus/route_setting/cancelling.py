"""Taking a route back before its train has entered: approach locking, the time release and the sealed release."""

from collections import defaultdict
from collections.abc import Sequence

from stellwerk.apparatus.route_setting.route_locking import RouteState
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.track_circuits import TrackCircuits
from stellwerk.apparatus.track.vanished_trains import EMERGENCY
from stellwerk.machine.transition_system import Action, Effect, Lock
from stellwerk.model.layout import Port
from stellwerk.model.route_rows import Route

_TIMER = (
    "approach-timer",
    "The time release is long enough for a train that saw the signal clear to stop or to pass it.",
)


def add_cancelling(railway: Railway, detection: TrackCircuits, rows: Sequence[RouteState]) -> dict[Port, int]:
    """Gives, for each post, the variable that says that its approaching train is lost."""
    at_post: dict[Port, list[RouteState]] = defaultdict(list)
    for row in rows:
        at_post[railway.topology.post_of(row.plan.route.entry)].append(row)
    lost = {post: _add_lost_approach(railway, detection, some) for post, some in at_post.items()}
    for row in rows:
        _add_commands(railway, detection, row, lost[railway.topology.post_of(row.plan.route.entry)])
    return lost


def _add_lost_approach(railway: Railway, detection: TrackCircuits, rows: Sequence[RouteState]) -> int:
    """True once the approach has gone clear with a route still set. Its train may only have lost shunt. 0 if unseen."""
    sections = dict.fromkeys(
        name for row in rows for name in _approach(railway, row.plan.route) if name in detection.of
    )
    if not sections:
        return 0
    builder = railway.builder
    lost, is_set = (
        builder.variable(f"approach to {rows[0].plan.route.entry} lost"),
        builder.any_of(row.set for row in rows),
    )
    for circuit in map(detection.of.__getitem__, sections):
        circuit.clear.effects.append(Effect(lost, (is_set, -circuit.failed)))
    for row in rows:
        builder.machine.actions[row.setting].effects.append(Effect(-lost))
    return lost


def _add_commands(railway: Railway, detection: TrackCircuits, row: RouteState, lost: int) -> None:
    route = row.plan.route
    builder, name, off = railway.builder, route.name, row.legs[0].shown
    put_back = [Effect(-leg.shown) for leg in row.legs]
    put_back += [effect for leg in row.legs if leg.path for effect in railway.authorities.putting_back(leg)]
    committed = railway.authorities.committed_at(railway.topology.post_of(route.entry))
    running = f"a train is too near signal {route.entry} to stop"

    not_cancelled = f"route {name} cannot be cancelled"

    def add(verb: str, text: str, when: tuple[int, ...], locks: list[Lock], effects: list[Effect]) -> Action:
        refusal = f"route {name} cannot be withdrawn" if verb == "withdraw" else not_cancelled
        otherwise = "it is not set, or its train has entered" + ", or its signal is clear" * (verb == "expire")
        action = Action("signalman", text, ((verb, name),), when, locks, effects, refusal, otherwise)
        builder.action(action)
        return action

    def trusting(assumption: tuple[str, str]) -> list[Lock]:
        if not builder.assumes(*assumption):
            return []
        return [Lock((seen,), assumption[0], running, assumption=assumption[0]) for seen in committed]

    unset = [Effect(-row.set)]
    add("withdraw", f"puts {route.entry} back to danger", (off,), [], put_back)
    add("cancel", f"cancels route {name}", (row.set,), _approach_locks(railway, detection, row, lost), unset + put_back)
    add("expire", f"waits for the time release of route {name}", (row.set, -off), trusting(_TIMER), unset)
    text = f"breaks the seal, and releases route {name}"
    emergency = add(
        "emergency", text, (row.set,), trusting(EMERGENCY), unset + put_back + detection.accounting_for(route.sections)
    )
    emergency.sealed, emergency.otherwise = True, "it is not locked, or its first locked section is occupied"


def _approach(railway: Railway, route: Route) -> tuple[str, ...]:
    topology = railway.topology
    behind = topology.section_of.get(topology.joints[topology.post_of(route.entry)].piece, "")
    return (behind,) if route.approach is None else route.approach


def _approach_locks(railway: Railway, detection: TrackCircuits, row: RouteState, lost: int) -> list[Lock]:
    """Where no track in rear is seen, a train may always be approaching."""
    route, shows = row.plan.route, detection.shows_occupied
    sections, at = _approach(railway, route), route.place_of("approach")
    advice = "; withdraw the signal and let the time release expire"
    locks = [
        Lock((shows[name],), "approach locking", f"a train is approaching in {name}{advice}", at)
        if name in shows
        else Lock((), "approach locking", f"a train may be approaching unseen{advice}", at)
        for name in sections
    ]
    if lost and sections:
        not_found = (-detection.of[name].seen for name in route.sections if name in detection.of)
        reason = f"the train that was approaching has not been seen since{advice}"
        locks.append(Lock((lost, *not_found), "approach locking", reason, at))
    return locks
