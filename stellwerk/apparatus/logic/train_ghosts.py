"""Ghosts that follow each train along its route. The prover finds out which relays stay as they are under each."""

from collections import defaultdict
from collections.abc import Iterable

from stellwerk.apparatus.logic.ghost_guesses import GhostGuesses
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.logic.railway_link import RailwayLink
from stellwerk.apparatus.track.occupancy import OverrunState
from stellwerk.apparatus.track.overrun_guesses import guess_overruns_kept_clear
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.trains import Trains
from stellwerk.machine.transition_system import Action, Cube, Effect
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import Setting
from stellwerk.model.topology import Passage

_Way = tuple[Action, Cube]
"""An action, and when it is a step of the train that is being followed."""


class TrainGhosts:
    def __init__(self, box: Installation, link: RailwayLink, railway: Railway, trains: Trains) -> None:
        self._link = link
        self._railway = railway
        self._builder = railway.builder
        self._trains = trains
        self._guesses = GhostGuesses(box, link, railway)
        self._ending: dict[int, list[Action]] = defaultdict(list)
        """The actions that make a variable false."""
        for action in self._builder.machine.actions:
            for literal in dict.fromkeys(literal for literal, _ in action.effects):
                self._ending[-literal].append(action)
        self._leading_to: dict[Passage, list[int]] = {passage: [] for passage in railway.topology.passages}
        self._entering: dict[Setting, list[_Way]] = {setting: [] for setting in railway.points.lie}
        self._flanked: dict[Passage, list[int]] = {w.need.guarded: [] for w in railway.flanks.watched if not w.exit}
        self._rolling: dict[int, list[int]] = defaultdict(list)

    def add(self) -> None:
        railway, builder = self._railway, self._builder
        sighting = {a.commands[0][1]: a for a in builder.machine.actions if a.commands[0][0] == "sight"}
        for plan in self._link.plans:
            authority = railway.authorities.first_of[plan.route.name]
            sighting[plan.route.entry].effects += railway.authorities.giving(authority, self._link.offered(plan))
            builder.machine.watches.append(authority.given)
            self._guesses.before_signal(authority.given, plan)
            self._follow_route(plan, authority.given)
        for passage, ghosts in self._leading_to.items():
            builder.guess([railway.authorities.due[passage]], ghosts)
        for passage, ghosts in self._flanked.items():
            for train in railway.occupancy.running_through(passage):
                builder.guess([train, *railway.points.lying([passage])], ghosts)
        for slide in railway.occupancy.slides.values():
            self._follow_overrun(slide)
        for setting, ways in self._entering.items():
            occupied = railway.occupancy.occupied[setting[0]]
            self._guesses.on_points(self._ghost(f"train on {' '.join(setting)}", ways, occupied), setting)
        guess_overruns_kept_clear(railway)

    def _follow_route(self, plan: RoutePlan, given: int) -> None:
        """A ghost for each place on the route, which is true while the head of its train is there."""
        railway, occupancy, name = self._railway, self._railway.occupancy, plan.route.name
        slide, earlier = occupancy.slides.get(railway.topology.ahead(plan.path[-1])), [given]
        for number, step in enumerate(plan.path):
            self._leading_to[step] += earlier
            if (index := self._trains.advancing.get((step, "" if number else plan.route.entry))) is None:
                return
            action = self._builder.machine.actions[index]
            ways = [(action, (earlier[-1],)), *(self._passing_unseen(plan, action) if not number else ())]
            if step.position:
                self._entering[step.piece, step.position] += ways
            if step in self._flanked:
                ghost = self._ghost(f"train of {name} on {step.piece}", ways, occupancy.occupied[step.piece])
                self._flanked[step].append(ghost)
                self._guesses.flanked(ghost, plan, step)
            if slide and (arming := [when for literal, when in action.effects if literal == slide.rolling]):
                begins = [(action, (*own, *when)) for _, own in ways for when in arming]
                self._rolling[slide.rolling].append(ghost := self._ghost(f"rolling on {name}", begins, slide.rolling))
                self._guesses.rolling(ghost, plan, slide)
            if number + 1 < len(plan.path):
                earlier.append(self._ghost(f"head on {name} in {step.piece}", ways, occupancy.running.head[step.exit]))
                self._guesses.on_route(earlier[-1], plan, number)

    def _passing_unseen(self, plan: RoutePlan, action: Action) -> list[_Way]:
        """A train may pass a clear signal in one step, and takes its authority as it does so."""
        authorities, step = self._railway.authorities, plan.path[0]
        unseen = (*self._link.offered(plan), *(-literal for literal in authorities.committed_at(step.entry)))
        authority = authorities.first_of[plan.route.name]
        taken = (authority.given, authorities.due[step])
        action.effects += [effect for effect in authorities.giving(authority, unseen) if effect.literal not in taken]
        return [(action, unseen)]

    def _follow_overrun(self, slide: OverrunState) -> None:
        """If overruns are short, such a train still occupies each piece that it has slid over, and the one in rear."""
        railway, guess, ghosts = self._railway, self._builder.guess, self._rolling[slide.rolling]
        guess([slide.rolling], ghosts)
        for step in dict.fromkeys(step for path in slide.paths for step in path):
            behind = railway.topology.joints[step.entry]
            for beyond in (at[step.exit] for at in (slide.body.head, slide.body.span) if step.exit in at):
                guess([beyond], [slide.body.span[behind]])
            guess([slide.body.span[behind], railway.occupancy.running.span[behind]])
            if step.position:
                made = {slide.body.head[step.exit], railway.occupancy.occupied[step.piece]}
                sliding = (a for a in self._builder.machine.actions if made <= {literal for literal, _ in a.effects})
                self._entering[step.piece, step.position] += [(a, (ghost,)) for a in sliding for ghost in ghosts]

    def _ghost(self, name: str, begins: Iterable[_Way], lasts_while: int) -> int:
        builder = self._builder
        builder.machine.watches.append(ghost := builder.variable(name, ghost=True))
        for action, when in begins:
            action.effects = [*action.effects, Effect(ghost, when)]
        for action in self._ending[lasts_while]:
            ends = [Effect(-ghost, when) for literal, when in action.effects if literal == -lasts_while]
            action.effects = [*action.effects, *ends]
        builder.guess([ghost], [lasts_while])
        return ghost
