"""Route locking: a variable for each stage of a route, and which routes it keeps from being set.

Routes share a variable where they lock the same track in the same way against the same routes. So the machine
grows with the table and not with pairs of routes, and gives no protection that the table does not.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from stellwerk.apparatus.track.authorities import Authority
from stellwerk.machine.builder import Builder
from stellwerk.model.layout import Port
from stellwerk.model.route_plans import ReleaseStage, RoutePlan, SectionUse, clash
from stellwerk.model.topology import Topology


@dataclass(slots=True, eq=False)
class RouteLock:
    """`routes` and `blocks` are indices of plans. `after` are the holds that must be released before it.

    It `is_shared` if another hold takes one of its passages, and the lists of conflicts do not keep the two apart.
    """

    stage: ReleaseStage
    variable: int
    is_overlap: bool
    blocks: frozenset[int]
    routes: list[int] = field(default_factory=list)
    after: dict["RouteLock", None] = field(default_factory=dict)
    is_shared: bool = False

    @property
    def sections(self) -> list[str]:
        return [use[0] for use in self.stage.uses]


@dataclass(slots=True)
class RouteState:
    """A route is `set` from when it is granted until its train enters, or it is cancelled.

    It has a leg from its entry signal, and one from each further signal that it runs past.
    """

    plan: RoutePlan
    set: int
    legs: list[Authority]
    holds: list[RouteLock]
    setting: int = -1
    """The action that sets it."""


class RouteLocks:
    def __init__(self, builder: Builder, topology: Topology, plans: Sequence[RoutePlan]) -> None:
        self._builder = builder
        self._users: dict[str, dict[SectionUse, set[int]]] = defaultdict(dict)
        self._clashing = cache(self._routes_that_clash)
        self._shared: dict[tuple[ReleaseStage, frozenset[int]], RouteLock] = {}
        listers: dict[str, set[int]] = defaultdict(set)
        self._forms: dict[str, set[int]] = defaultdict(set)
        from_post: dict[Port, set[int]] = defaultdict(set)
        for index, plan in enumerate(plans):
            self._forms[plan.route.name].add(index)
            from_post[topology.post_of(plan.route.entry)].add(index)
            for use in (use for stage in _all_stages(plan) for use in stage.uses):
                self._users[use[0]].setdefault(use, set()).add(index)
            for name in plan.route.conflicts or ():
                listers[name].add(index)
        # A signal shows one route at a time, whether or not its routes list each other.
        for plan in plans if topology.layout.locks_points else ():
            if plan.route.conflicts is not None:
                sharing = frozenset[int]().union(*(self._clashing(stage.uses) for stage in plan.stages))
                listers[plan.route.name] |= from_post[topology.post_of(plan.route.entry)] & sharing
        self.of = [
            self._holds_of(index, plan, None if plan.route.conflicts is None else listers[plan.route.name])
            for index, plan in enumerate(plans)
        ]
        """For each plan, its holds in the order in which they are released."""
        self.all = list(self._shared.values())
        self.on_section: dict[str, list[RouteLock]] = defaultdict(list)
        for hold in self.all:
            for section in hold.sections:
                self.on_section[section].append(hold)
        self.leaves_conflicts_out = False
        for hold in self.all if any(plan.route.conflicts is not None for plan in plans) else ():
            self._find_sharing(hold)
        # On a long line these indices are large, and the machine outlives them.
        del self._users, self._clashing, self._shared, self._forms

    def _find_sharing(self, hold: RouteLock) -> None:
        path = set(() if hold.is_overlap else hold.stage.path)
        for other in (
            other for index in sorted(self._clashing(hold.stage.uses) - hold.blocks) for other in self.of[index]
        ):
            self.leaves_conflicts_out = True
            if other is not hold and not other.is_overlap and not path.isdisjoint(other.stage.path):
                hold.is_shared = other.is_shared = True

    def _routes_that_clash(self, uses: tuple[SectionUse, ...]) -> frozenset[int]:
        found = [routes for use in uses for other, routes in self._users[use[0]].items() if clash(use, other)]
        return frozenset().union(*found)

    def _holds_of(self, index: int, plan: RoutePlan, listers: set[int] | None) -> list[RouteLock]:
        """A route that lists this one waits for the stages that it shares; if it shares none, for all of them."""
        stages, holds = _all_stages(plan), list[RouteLock]()
        apart = set() if listers is None else listers.difference(*(self._clashing(stage.uses) for stage in stages))
        for stage in stages:
            is_overlap, blocks = stage is plan.overlap, self._clashing(stage.uses)
            if listers is not None:
                blocks = blocks & listers if is_overlap else blocks & listers | apart
            if not is_overlap and not self._forms[plan.route.name] <= blocks:
                blocks |= self._forms[plan.route.name]
            if (hold := self._shared.get((stage, blocks))) is None:
                name = (
                    f"{'overlap' if is_overlap else 'route'} locking {len(self._shared) + 1}, as for {plan.route.name}"
                )
                hold = self._shared[stage, blocks] = RouteLock(stage, self._builder.variable(name), is_overlap, blocks)
            hold.routes.append(index)
            hold.after |= dict.fromkeys(holds[-1:])
            holds.append(hold)
        return holds


def _all_stages(plan: RoutePlan) -> tuple[ReleaseStage, ...]:
    return (*plan.stages, plan.overlap) if plan.overlap else plan.stages
