"""Ghosts for a table that leaves conflicts to the points, so that a route may be set over what another still holds.

They stay close to the trains there: what a cancelled route leaves behind must not be taken for a train's authority.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from stellwerk.apparatus.route_setting.interlocking import RouteSetting
from stellwerk.apparatus.route_setting.route_locking import RouteLock
from stellwerk.machine.recursive_gates import recursive_gates
from stellwerk.machine.transition_system import Cube, Effect
from stellwerk.model.layout import Port
from stellwerk.model.topology import Passage


class UnlistedConflicts:
    def __init__(self, setting: RouteSetting) -> None:
        self._setting = setting
        self._railway = railway = setting.railway
        self._over: dict[Passage, list[RouteLock]] = defaultdict(list)
        for hold in (hold for hold in setting.holds.all if not hold.is_overlap):
            for passage in hold.stage.path:
                self._over[passage].append(hold)
        self._starting: dict[Port, dict[RouteLock, None]] = defaultdict(dict)
        run_past: dict[Port, set[Port]] = defaultdict(set)
        for row in (row for row in setting.rows if row.plan.path):
            self._starting[post := row.plan.path[0].entry][row.holds[0]] = None
            run_past[post].update(leg.post for leg in row.legs[1:])
        self._due_beyond = {post: self._chains_from(post, others) for post, others in run_past.items()}
        for post in (post for post in run_past if post in railway.occupancy.slides):
            arms = (arm.name for arm in railway.topology.posts[post])
            permits = [*filter(None, map(railway.controls.clear.get, arms)), *railway.authorities.committed_at(post)]
            railway.controls.on_entry[post] += self._dropping(post, tuple(-permit for permit in permits))

    def on_release(self, hold: RouteLock) -> Iterator[Effect]:
        """A route that no train has taken has nothing due any more. A flank is then that of the route which stays."""
        for first in hold.stage.path[:1]:
            if hold in self._starting.get(first.entry, ()):
                yield from self._dropping(first.entry, (self._railway.authorities.due[first],))
        any_of = self._railway.builder.any_of
        for passage in hold.stage.path if hold.is_shared else ():
            others = [other for other in self._over[passage] if other is not hold and other.is_shared]
            for tag, routes in self._railway.flanks.tags_at[passage].items():
                tagged = self._held_for(routes, others)
                staying = any_of(other.variable for other in others if other.variable not in tagged)
                yield Effect(-tag, (staying, -any_of(tagged)))

    def guess(self) -> None:
        """What is due runs back without a gap to a train or to a signal, and has the flank of a route that holds it."""
        railway, topology, due = self._railway, self._railway.topology, self._railway.authorities.due
        for passage, holds in self._over.items():
            behind = topology.joints[passage.entry]
            starting = [hold.variable for hold in self._starting.get(passage.entry, ()) if hold in holds]
            earlier = [due[other] for other in topology.leaving[behind]]
            head = railway.occupancy.running.head.get(behind)
            railway.builder.guess([due[passage]], [*starting, *earlier, *([head] if head else [])])
            trains = [(train, *railway.points.lying([passage])) for train in railway.occupancy.running_through(passage)]
            for tag, routes in railway.flanks.tags_at[passage].items():
                for present in ((due[passage],), *trains):
                    railway.builder.guess([*present, tag], self._held_for(routes, holds))

    def _chains_from(self, post: Port, run_past: set[Port]) -> dict[Passage, int]:
        """For each passage beyond the post, a literal: the first is due, and the points lead on to this one."""
        topology, due = self._railway.topology, self._railway.authorities.due
        rules: dict[Passage, list[tuple[Cube, Passage | None]]] = {
            first: [((due[first],), None)] for first in topology.entering[post]
        }
        for passage in (queue := list(rules)):
            if (port := topology.ahead(passage)) in run_past or port not in topology.posts:
                no_route = tuple(-hold.variable for hold in self._starting.get(port, ()))
                for later in topology.entering[port]:
                    queue += [] if later in rules else [later]
                    rules.setdefault(later, []).append(((*self._railway.points.lying([later]), *no_route), passage))
        return recursive_gates(self._railway.builder, rules)

    def _dropping(self, post: Port, when: Cube) -> list[Effect]:
        due = self._railway.authorities.due
        return [Effect(-due[passage], (*when, chain)) for passage, chain in self._due_beyond[post].items()]

    def _held_for(self, routes: frozenset[str], holds: Sequence[RouteLock]) -> list[int]:
        rows = self._setting.rows
        return [hold.variable for hold in holds if any(rows[index].plan.route.name in routes for index in hold.routes)]
