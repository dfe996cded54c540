"""Sectional release, and the invariants that route locking should have."""

from collections import defaultdict
from itertools import combinations, pairwise

from stellwerk.machine.authorities import Authority
from stellwerk.machine.holds import Hold
from stellwerk.machine.occupancy import Slide
from stellwerk.machine.route_setting import EMERGENCY, RouteSetting, Row
from stellwerk.machine.system import Action, Effect, Lock
from stellwerk.model.layout import Port
from stellwerk.model.plans import clash
from stellwerk.model.source import listing
from stellwerk.model.topology import Passage

_OVERLAP_TIMER = "overlap-timer", "an arriving train comes to a stand before its overlap times out"


class Releasing:
    def __init__(self, setting: RouteSetting) -> None:
        self._setting = setting
        self._railway = setting.railway
        self._starters: dict[Hold, list[Row]] = defaultdict(list)
        self._later_legs: dict[Hold, list[Authority]] = defaultdict(list)
        for row in setting.rows:
            self._starters[row.holds[0]].append(row)
            # A signal that the route runs past goes back once the track before it is released: no train is coming.
            for before, leg in pairwise(row.legs):
                self._later_legs[next(hold for hold in row.holds if before.path[-1] in hold.stage.path)].append(leg)
        for hold in setting.holds.all:
            self._add_release(hold)

    def _add_release(self, hold: Hold) -> None:
        railway, builder, shows = self._railway, self._railway.builder, self._setting.detection.shows_occupied
        name = hold.sections[0] if hold.sections else self._setting.rows[hold.routes[0]].plan.route.name
        what = f"{'overlap' if hold.is_overlap else 'section'} {listing(hold.sections) or name}"
        locks = [
            Lock((earlier.variable,), "route locking", "the route is still locked in rear") for earlier in hold.after
        ]
        for route, variable in ((row.plan.route, row.set) for row in self._starters[hold]):
            locks.append(Lock((variable,), f"route {route.name}", f"route {route.name} is set", route.location))
        effects = [Effect(-hold.variable)]
        for leg in self._later_legs[hold]:
            effects += [Effect(-leg.shown), *railway.authorities.putting_back(leg)]
        if hold.is_overlap and (slide := self._slide_of(hold)) and builder.assumes(*_OVERLAP_TIMER):
            locks.append(Lock((slide.rolling,), "overlap timer", "the train still rolls", assumption=_OVERLAP_TIMER[0]))
        seen = [lock for section in hold.stage.to_clear for lock in self._setting.detection.lock(section)]
        # Two holds on one section are told apart by their number, which only a saved trace needs.
        own = ("release", name, str(self._setting.holds.on_section[name].index(hold) + 1 if hold.sections else 0))
        refusal, when = f"{what} cannot be released", (hold.variable,)
        builder.action(
            Action(
                "interlocking",
                f"releases {what}",
                (own, own[:2]),
                when,
                locks + seen,
                effects,
                refusal,
                "it is not locked",
                True,
            )
        )
        if watched := [section for section in hold.stage.to_clear if section in shows]:
            if builder.assumes(*EMERGENCY):
                pieces = [piece for section in watched for piece in railway.layout.sections[section].pieces]
                locks = locks + [
                    Lock(
                        (railway.occupancy.occupied[piece],),
                        EMERGENCY[0],
                        f"a train is on {railway.title(piece)}",
                        assumption=EMERGENCY[0],
                    )
                    for piece in pieces
                ]
            commands = (("emergency", "section", *own[1:]), *(("emergency", "section", section) for section in watched))
            text = f"breaks the seal, and releases {what}"
            builder.action(
                Action("signalman", text, commands, when, locks, effects, refusal, "it is not locked", sealed=True)
            )

    def _slide_of(self, overlap: Hold) -> Slide | None:
        path = self._setting.rows[overlap.routes[0]].plan.path
        return self._railway.occupancy.slides.get(self._railway.topology.ahead(path[-1])) if path else None

    def guess(self) -> None:
        builder, holds = self._railway.builder, self._setting.holds
        following: dict[Hold, list[int]] = defaultdict(list)
        for hold in holds.all:
            for setting in hold.stage.settings:
                builder.guess([hold.variable], [self._railway.points.lie[setting]])
            for earlier in () if hold.is_overlap else hold.after:
                following[earlier].append(hold.variable)
        for hold, later in following.items():
            builder.guess([hold.variable], later)
        for section, same in holds.on_section.items():
            uses = [(hold.variable, next(use for use in hold.stage.uses if use[0] == section)) for hold in same]
            for (one, use), (other, other_use) in combinations(uses, 2):
                if clash(use, other_use):
                    builder.guess([one, other])
        self._guess_trains_are_held()
        for hold, legs in self._later_legs.items():
            for leg in legs:
                builder.guess([leg.given], [hold.variable])
        for row in self._setting.rows:
            self._guess_row(row)
        self._guess_overlaps()

    def _guess_row(self, row: Row) -> None:
        guess = self._railway.builder.guess
        guess([row.set], [row.holds[0].variable])
        guess([row.legs[0].shown], [row.set])
        for number, leg in enumerate(leg for leg in row.legs if leg.path):
            guess([leg.shown], [leg.given])
            pieces = {passage.piece for passage in leg.path}
            for hold in row.holds:
                if not hold.is_overlap and any(passage.piece in pieces for passage in hold.stage.path):
                    guess([leg.given], [hold.variable])
            if not number:
                guess([leg.given], [row.set])
        if row.plan.overlap and row.legs[-1].path:
            guess([row.holds[-2].variable], [row.holds[-1].variable])

    def _guess_trains_are_held(self) -> None:
        """A train, and the way ahead of it, is under a hold; but not where trains start, reverse or come to rest."""
        railway, topology = self._railway, self._railway.topology
        covering: dict[Passage, list[int]] = {passage: [] for passage in topology.passages}
        at_rest = list(topology.entry_runs().values())
        for post in topology.posts:
            approach = topology.approach_to(post)
            at_rest += [approach, topology.turned(approach)] if topology.is_berth(approach) else [approach[-1:]]
        for hold in (hold for hold in self._setting.holds.all if not hold.is_overlap):
            for passage in hold.stage.path:
                covering[passage].append(hold.variable)
            if hold.stage.is_last:
                at_rest.append(
                    tuple(p for p in hold.stage.path if topology.section_of[p.piece] not in hold.stage.to_clear)
                )
        resting = {passage.exit for run in at_rest for passage in run}
        within = {passage for run in at_rest for passage in run[1:]}
        for passage, holds in covering.items():
            if passage not in within:
                railway.builder.guess([railway.authorities.due[passage]], holds)
        running = railway.occupancy.running
        for port, variable in (*running.head.items(), *running.span.items()):
            if port not in resting and port.piece in railway.layout.pieces:
                railway.builder.guess(
                    [variable], [hold for passage in topology.leaving[port] for hold in covering[passage]]
                )

    def _guess_overlaps(self) -> None:
        """From when a train is due to arrive until it stands, it has an overlap, which is clear ahead of it."""
        railway, topology, guess = self._railway, self._railway.topology, self._railway.builder.guess
        occupancy, by_post = railway.occupancy, defaultdict[Port, list[Hold]](list)
        for hold in self._setting.holds.all:
            if hold.is_overlap and (slide := self._slide_of(hold)):
                by_post[topology.post_of(slide.signal)].append(hold)
        for post, slide in occupancy.slides.items():
            overlaps = by_post[post]
            arrivals = slide.approach[:1] or topology.leaving[topology.joints[post]]
            dues = [railway.authorities.due[passage] for passage in arrivals]
            heads = [occupancy.running.head[passage.exit] for passage in slide.approach or arrivals]
            for armed in (slide.rolling, *dues):
                guess([armed], [hold.variable for hold in overlaps])
            guess([slide.rolling], [*heads, *slide.body.head.values()])
            for passage in slide.approach:
                guess([slide.rolling, occupancy.running.head[passage.entry]])
                guess([slide.rolling, *railway.authorities.due_from(passage.exit)])
            for hold in overlaps:
                ahead = [passage for passage in hold.stage.path if passage.exit in slide.body.head]
                fronts = [[due] for due in dues] + [[slide.rolling, head] for head in heads]
                for passage in ahead:
                    for piece in (passage.piece, *topology.fouls[passage.piece]):
                        for front in fronts:
                            guess([*front, hold.variable, occupancy.occupied[piece]])
                    fronts.append([slide.rolling, slide.body.head[passage.exit]])
            for head, slid in ((head, slid) for head in heads for slid in slide.body.head.values()):
                guess([slide.rolling, head, slid])
            for pair in combinations(slide.body.head.values(), 2):
                guess([slide.rolling, *pair])
