"""The invariants that route setting should have."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from stellwerk.apparatus.route_setting.flank_guesses import guess_flanks
from stellwerk.apparatus.route_setting.interlocking import RouteSetting
from stellwerk.apparatus.route_setting.route_locking import RouteLock, RouteState
from stellwerk.apparatus.track.authorities import Authority
from stellwerk.apparatus.track.overrun_guesses import moving_fronts
from stellwerk.model.layout import Port
from stellwerk.model.route_plans import clash
from stellwerk.model.route_rows import MAIN
from stellwerk.model.topology import Passage


@dataclass(frozen=True, slots=True)
class RestingPlaces:
    """Runs of track where a train may be on no route: it starts, comes in, reverses or has arrived there."""

    exits: frozenset[Port]
    within: frozenset[Passage]
    """All but the first passage of each run."""

    @classmethod
    def of(cls, setting: RouteSetting) -> "RestingPlaces":
        topology = setting.railway.topology
        runs = list(topology.entry_runs().values())
        for approach in map(topology.approach_to, topology.posts):
            runs += [approach, topology.turned(approach)] if topology.is_berth(approach) else [approach[-1:]]
        for stage in (hold.stage for hold in setting.holds.all if hold.stage.is_last and hold.stage.path):
            last = topology.section_of[stage.path[-1].piece]
            if last not in stage.to_clear:
                runs.append(tuple(passage for passage in stage.path if topology.section_of[passage.piece] == last))
        exits = frozenset(passage.exit for run in runs for passage in run)
        return cls(exits, frozenset(passage for run in runs for passage in run[1:]))


def guess_route_setting(
    setting: RouteSetting, rest: RestingPlaces, later_legs: Mapping[RouteLock, Sequence[Authority]]
) -> None:
    _guess_holds(setting)
    _guess_trains_are_held(setting, rest)
    _guess_signals(setting, later_legs)
    _guess_strays_are_stuck(setting)
    _guess_overlaps(setting)
    guess_flanks(setting)


def _guess_holds(setting: RouteSetting) -> None:
    """A hold keeps its points, excludes those that it clashes with, and outlasts the one before it."""
    guess = setting.railway.builder.guess
    following: dict[RouteLock, list[int]] = defaultdict(list)
    for hold in setting.holds.all:
        for position in hold.stage.settings:
            guess([hold.variable], [setting.railway.points.called[position]])
        for earlier in hold.after:
            following[earlier].append(hold.variable)
    for hold, later in following.items():
        guess([hold.variable], later)
    for section, same in setting.holds.on_section.items():
        uses = [(hold.variable, next(use for use in hold.stage.uses if use[0] == section)) for hold in same]
        for (one, use), (other, other_use) in combinations(uses, 2):
            if clash(use, other_use):
                guess([one, other])


def _guess_trains_are_held(setting: RouteSetting, rest: RestingPlaces) -> None:
    railway, topology, guess = setting.railway, setting.railway.topology, setting.railway.builder.guess
    running, due = railway.occupancy.running, railway.authorities.due
    covering: dict[Passage, list[int]] = {passage: [] for passage in topology.passages}
    firsts = {passage for hold in setting.holds.all for passage in hold.stage.path[:1]}
    for hold in (hold for hold in setting.holds.all if not hold.is_overlap):
        for passage in hold.stage.path:
            covering[passage].append(hold.variable)
    for passage, holds in covering.items():
        if passage in rest.within:
            behind = topology.joints[passage.entry]
            earlier = [running.head[behind], *(due[other] for other in topology.leaving[behind])]
            guess([due[passage]], earlier + holds if passage in firsts else earlier)
        else:
            guess([due[passage]], holds)
    for port, head in running.head.items():
        if port not in rest.exits:
            guess([head], [hold for passage in topology.leaving[port] for hold in covering[passage]])
    for port, span in running.span.items():
        if port not in rest.exits and port in running.head:
            guess([span], [hold for passage in topology.leaving[port] for hold in covering[passage]])


def _guess_signals(setting: RouteSetting, later_legs: Mapping[RouteLock, Sequence[Authority]]) -> None:
    """A signal that is off, or was seen so, has a route behind it that cannot yet be released."""
    railway, guess = setting.railway, setting.railway.builder.guess
    keeping: dict[Port, list[int]] = defaultdict(list)
    for row in setting.rows:
        guess([row.set], [row.holds[0].variable])
        guess([row.legs[0].shown], [row.set])
        guess([row.legs[0].shown], [row.holds[0].variable])
        keeping[railway.topology.post_of(row.plan.route.entry)].append(row.set)
        for leg in (leg for leg in row.legs if leg.path):
            guess([leg.shown], [railway.authorities.due[leg.path[0]]])
            if railway.points.jammed:
                lying = map(railway.points.lie.__getitem__, row.plan.route.settings)
                guess([leg.shown, *lying], [railway.authorities.due[leg.path[0]]])
    for hold, legs in later_legs.items():
        for leg in legs:
            guess([leg.shown], [hold.variable])
            keeping[leg.post].append(hold.variable)
    for post in railway.topology.posts:
        for seen in railway.authorities.committed_at(post):
            guess([seen], keeping[post])
            guess([seen], railway.authorities.due_from(post))


def _guess_strays_are_stuck(setting: RouteSetting) -> None:
    """After a fault, a stray train may unset a route before a driver. If it faces him, it keeps the route locked."""
    railway, starting = setting.railway, defaultdict[Port, list[RouteState]](list)
    for row in (row for row in setting.rows if row.plan.path):
        starting[row.plan.path[0].entry].append(row)
    for post, rows in starting.items():
        for seen in railway.authorities.committed_at(post):
            railway.builder.guess([seen], dict.fromkeys(row.holds[0].variable for row in rows))
            railway.builder.guess([seen], [*(row.set for row in rows), railway.occupancy.running.head[post]])


def _guess_overlaps(setting: RouteSetting) -> None:
    """From when a train is due to arrive until it stands, it has an overlap, which is clear ahead of it."""
    railway, topology, guess = setting.railway, setting.railway.topology, setting.railway.builder.guess
    occupancy, by_post = railway.occupancy, defaultdict[Port, list[RouteLock]](list)
    for hold in setting.holds.all:
        if slide := setting.slide_of(hold):
            by_post[topology.post_of(slide.signal)].append(hold)
    for post, slide in occupancy.slides.items():
        overlaps, arrivals = by_post[post], topology.arrivals_at(post)
        dues = [[railway.authorities.due[passage], *railway.classes.not_shunting(post)] for passage in arrivals]
        heads = [occupancy.running.head[passage.exit] for passage in slide.approach or arrivals]
        _guess_slide_is_held(setting, post, overlaps, dues, heads)
        if not_shunting := railway.classes.not_shunting(post):
            _guess_classes(setting, post, not_shunting[0], overlaps)
        for hold in overlaps:
            # A row may list less than the train can reach. The guess about the rest then leads to the accident.
            ways = (way.path for index in hold.routes for way in setting.rows[index].plan.ways)
            unlisted = dict.fromkeys(way for way in ways if not set(way).issubset(hold.stage.path))
            for way in (hold.stage.path, *unlisted):
                fronts = dues + [[slide.rolling, head] for head in heads]
                held = [hold.variable, *(railway.points.lying(way) if way in unlisted else ())]
                for passage in (passage for passage in way if passage.exit in slide.body.head):
                    for piece in (passage.piece, *topology.fouls[passage.piece]):
                        for front in fronts:
                            guess([*front, *held, occupancy.occupied[piece]])
                    fronts.append([slide.rolling, slide.moving.get(passage.exit, slide.body.head[passage.exit])])


def _guess_slide_is_held(
    setting: RouteSetting, post: Port, overlaps: Sequence[RouteLock], dues: list[list[int]], heads: list[int]
) -> None:
    """An overlap holds the way that the train takes. A main route that runs past the signal has its own track."""
    railway, topology, guess = setting.railway, setting.railway.topology, setting.railway.builder.guess
    slide, arrivals = railway.occupancy.slides[post], topology.arrivals_at(post)
    passing = _holds_running_past(setting, post)
    variables = [hold.variable for hold in overlaps]
    for passage, armed in zip(arrivals, dues, strict=True):
        guess(armed, variables + passing[passage])
        for front in moving_fronts(railway, post):
            guess([*armed, slide.rolling, front])
        for hold_variable in passing[passage]:
            guess([armed[0], hold_variable], railway.authorities.due_from(post))
    on_their_track = [head for port, head in slide.body.head.items() if any(passing[s] for s in topology.leaving[port])]
    guess([slide.rolling], variables + (heads + on_their_track if on_their_track else []))
    for passage, head in zip(slide.approach or arrivals, heads, strict=True):
        guess([slide.rolling, head], variables + passing[passage])
        guess([slide.rolling, head], variables + railway.authorities.due_from(post))
    for port, head in slide.moving.items():
        steps = topology.leaving[port]
        over = [hold.variable for hold in overlaps if any(step in hold.stage.path for step in steps)]
        guess([slide.rolling, head], over + [variable for step in steps for variable in passing[step]])
        if any(passing.values()):
            guess([slide.rolling, head], over + railway.authorities.due_from(topology.joints[port]))


def _holds_running_past(setting: RouteSetting, post: Port) -> dict[Passage, list[int]]:
    """For each passage, its holds by the main routes that run past the post."""
    rows = (row for row in setting.rows if any(step.entry == post for step in row.plan.path[1:]))
    holds = dict.fromkeys(hold for row in rows if row.plan.move_class == MAIN for hold in row.holds)
    covering: dict[Passage, list[int]] = defaultdict(list)
    for hold in (hold for hold in holds if not hold.is_overlap):
        for passage in hold.stage.path:
            covering[passage].append(hold.variable)
    return covering


def _guess_classes(setting: RouteSetting, post: Port, not_shunting: int, overlaps: Sequence[RouteLock]) -> None:
    """The route that is locked towards a signal is the one whose class was recorded there."""
    topology, guess = setting.railway.topology, setting.railway.builder.guess
    arrivals = topology.arrivals_at(post)
    # A shunting route has no overlap, and may share the last hold of a main route that has one.
    for last in dict.fromkeys(hold for overlap in overlaps for hold in overlap.after):
        guess([last.variable, not_shunting], [overlap.variable for overlap in overlaps if last in overlap.after])
    for step in arrivals if setting.holds.leaves_conflicts_out else ():
        main = (hold for row in setting.rows if row.plan.move_class == MAIN for hold in row.holds)
        over = dict.fromkeys(hold.variable for hold in main if step in hold.stage.path and not hold.is_overlap)
        guess([setting.railway.authorities.due[step], not_shunting], over)
    for row in (row for row in setting.rows if any(step in row.plan.path for step in arrivals)):
        for hold in (hold for hold in row.holds if any(step in hold.stage.path for step in arrivals)):
            classes = {setting.rows[index].plan.move_class == MAIN for index in hold.routes}
            if len(classes) == 1:
                guess([hold.variable], [not_shunting if True in classes else -not_shunting])
            if topology.ahead(row.plan.path[-1]) == post:
                guess([hold.variable, not_shunting], [overlap.variable for overlap in overlaps])
