"""Sectional release."""

from collections import defaultdict
from itertools import pairwise

from stellwerk.apparatus.route_setting.interlocking import RouteSetting
from stellwerk.apparatus.route_setting.invariant_guesses import RestingPlaces, guess_route_setting
from stellwerk.apparatus.route_setting.route_locking import RouteLock, RouteState
from stellwerk.apparatus.route_setting.sequence import SequenceProving
from stellwerk.apparatus.route_setting.sequence_guesses import guess_sequence
from stellwerk.apparatus.route_setting.unlisted_conflicts import UnlistedConflicts
from stellwerk.apparatus.track.authorities import Authority
from stellwerk.apparatus.track.vanished_trains import EMERGENCY, trains_in
from stellwerk.machine.transition_system import Action, Case, Effect, Lock
from stellwerk.model.wording import listing

_OVERLAP_TIMER = "overlap-timer", "An arriving train comes to a stand before the timer releases its overlap."


class SectionalRelease:
    def __init__(self, setting: RouteSetting) -> None:
        self._setting = setting
        self._railway = setting.railway
        self._rest = RestingPlaces.of(setting)
        self._starters: dict[RouteLock, list[RouteState]] = defaultdict(list)
        self._later_legs: dict[RouteLock, list[Authority]] = defaultdict(list)
        for row in setting.rows:
            self._starters[row.holds[0]].append(row)
            # A signal that the route runs past goes back once the track before it is released: no train is coming.
            for before, leg in pairwise(row.legs):
                self._later_legs[next(hold for hold in row.holds if before.path[-1] in hold.stage.path)].append(leg)
        self._unlisted = UnlistedConflicts(setting) if setting.holds.leaves_conflicts_out else None
        self.sequence = SequenceProving(setting)
        self.releases: dict[RouteLock, int] = {}
        self._sealed: dict[RouteLock, int] = {}
        for hold in setting.holds.all:
            self._add_release(hold)
        for row in setting.rows:
            self._add_way_out(row)

    def _add_way_out(self, row: RouteState) -> None:
        """`emergency` for a route that its train has entered: release what is left, as far as the track shows clear."""
        holds, shows = [hold for hold in row.holds if not hold.is_overlap], self._setting.detection.shows_occupied
        steps = self._railway.builder.machine.shorthands.setdefault(("emergency", row.plan.route.name), [])
        for index, hold in enumerate(holds):
            # Routes share locks. One is this route's only if all that follow it here are locked too.
            is_own = (later.variable for later in holds[index + 1 :])
            is_clear = (
                -shows[name] for name in hold.stage.to_clear or hold.sections[: hold in self._sealed] if name in shows
            )
            steps.append(Case((*is_own, *is_clear), self._sealed.get(hold, self.releases[hold])))

    def _add_release(self, hold: RouteLock) -> None:
        railway, builder, shows = self._railway, self._railway.builder, self._setting.detection.shows_occupied
        name = hold.sections[0] if hold.sections else self._setting.rows[hold.routes[0]].plan.route.name
        what = f"{'overlap' if hold.is_overlap else 'section'} {listing(hold.sections) or name}"
        locks = [
            Lock((earlier.variable,), "route locking", "the route is still locked in rear") for earlier in hold.after
        ]
        for route, variable in ((row.plan.route, row.set) for row in self._starters[hold]):
            locks.append(Lock((variable,), f"route {route.name}", f"route {route.name} is set", route.location))
        effects = [Effect(-hold.variable), *(() if hold.is_overlap else self._forgetting(hold))]
        effects += self.sequence.on_release(hold)
        effects += self._unlisted.on_release(hold) if self._unlisted else ()
        for leg in self._later_legs[hold]:
            effects += [Effect(-leg.shown), *railway.authorities.putting_back(leg)]
        if (slide := self._setting.slide_of(hold)) and builder.assumes(*_OVERLAP_TIMER):
            locks.append(Lock((slide.rolling,), "overlap timer", "the train still rolls", assumption=_OVERLAP_TIMER[0]))
        seen = [lock for section in hold.stage.to_clear for lock in self._setting.detection.lock(section)]
        # Two holds on one section are told apart by their number, which only a saved trace needs.
        own = ("release", name, str(self._setting.holds.on_section[name].index(hold) + 1 if hold.sections else 0))
        refusal, when = f"{what} cannot be released", (hold.variable,)
        self.releases[hold] = builder.action(
            Action(
                "interlocking",
                f"releases {what}",
                (own, own[:2]),
                when,
                locks + seen + self.sequence.locks(hold),
                effects,
                refusal,
                "it is not locked",
                True,
            )
        )
        waits_for = hold.stage.to_clear or (hold.sections[:1] if self.sequence.locks(hold) else ())
        if watched := [section for section in waits_for if section in shows]:
            locks = locks + trains_in(railway, watched) + self._too_near(hold)
            effects = effects + self._setting.detection.accounting_for(hold.sections)
            commands = (("emergency", "section", *own[1:]), *(("emergency", "section", section) for section in watched))
            text = f"breaks the seal, and releases {what}"
            self._sealed[hold] = builder.action(
                Action("signalman", text, commands, when, locks, effects, refusal, "it is not locked", sealed=True)
            )

    def _too_near(self, hold: RouteLock) -> list[Lock]:
        """A flicker can unset a route in front of a driver who has seen its signal clear."""
        railway = self._railway
        signals = dict.fromkeys(row.plan.route.entry for row in self._starters[hold])
        return [
            Lock((seen,), EMERGENCY[0], f"a train is too near signal {signal} to stop", assumption=EMERGENCY[0])
            for signal in (signals if railway.builder.assumes(*EMERGENCY) else ())
            for seen in railway.authorities.committed_at(railway.topology.post_of(signal))
        ]

    def _forgetting(self, hold: RouteLock) -> list[Effect]:
        """What is still due in a stage that is released was left by a cancelled route.

        That is not so if a train rests there, or if another route holds the track too and its train is on the way.
        """
        topology, occupancy, due = self._railway.topology, self._railway.occupancy, self._railway.authorities.due
        effects, unless, path = [], list[int](), hold.stage.path
        is_shared = hold.is_shared and not self._starters[hold]
        for index, passage in enumerate(path):
            if passage not in self._rest.within and not is_shared:
                unless = []
            elif index:
                unless.append(occupancy.occupied[path[index - 1].piece])
            else:
                behind = topology.joints[passage.entry]
                unless = [occupancy.running.head[behind], *(due[earlier] for earlier in topology.leaving[behind])]
            effects.append(Effect(-due[passage], tuple(-literal for literal in unless)))
        return effects

    def guess(self) -> None:
        guess_route_setting(self._setting, self._rest, self._later_legs)
        guess_sequence(self._setting, self.sequence)
        if self._unlisted:
            self._unlisted.guess()
