"""Ghosts that follow each train along its route. The prover finds out which relays stay as they are under each."""

from collections import defaultdict

from stellwerk.apparatus.logic.railway_link import RailwayLink
from stellwerk.apparatus.track.authorities import Authority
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
    def __init__(self, link: RailwayLink, railway: Railway, trains: Trains) -> None:
        self._link = link
        self._railway = railway
        self._builder = railway.builder
        self._trains = trains
        self._ending: dict[int, list[Action]] = defaultdict(list)
        """The actions that make a variable false."""
        for action in self._builder.machine.actions:
            for literal, _ in action.effects:
                self._ending[-literal].append(action)
        self._leading_to: dict[Passage, list[int]] = defaultdict(list)
        self._entering: dict[Setting, list[_Way]] = defaultdict(list)
        self._rolling: dict[int, list[int]] = defaultdict(list)

    def add(self) -> None:
        railway, builder = self._railway, self._builder
        sighting = {a.commands[0][1]: a for a in builder.machine.actions if a.commands[0][0] == "sight"}
        for plan in self._link.plans:
            authority = railway.authorities.first_of[plan.route.name]
            sighting[plan.route.entry].effects += railway.authorities.giving(authority, self._link.offered(plan))
            self._follow_head(plan, authority)
        for passage, ghosts in self._leading_to.items():
            builder.guess([railway.authorities.due[passage]], ghosts)
        for slide in railway.occupancy.slides.values():
            self._follow_overrun(slide)
        for setting, ways in self._entering.items():
            self._follow_body(setting, ways)
        guess_overruns_kept_clear(railway)
        self._guess_tails_in_rear()

    def _guess_tails_in_rear(self) -> None:
        """If overruns are short, such a train still occupies each piece that it has slid over, and the one in rear."""
        topology, occupancy = self._railway.topology, self._railway.occupancy
        for slide in occupancy.slides.values():
            for step in (step for path in slide.paths for step in path):
                behind = topology.joints[step.entry]
                for beyond in (at[step.exit] for at in (slide.body.head, slide.body.span) if step.exit in at):
                    self._builder.guess([beyond], [slide.body.span[behind]])
                self._builder.guess([slide.body.span[behind], occupancy.running.span[behind]])

    def _follow_head(self, plan: RoutePlan, authority: Authority) -> None:
        """A ghost for each place on the route, which is true while the head of its train is there."""
        railway, machine = self._railway, self._builder.machine
        slide = railway.occupancy.slides.get(railway.topology.ahead(plan.path[-1]))
        machine.watches.append(authority.given)
        earlier = [authority.given]
        for number, step in enumerate(plan.path):
            self._leading_to[step] += earlier
            if (index := self._trains.advancing.get((step, "" if number else plan.route.entry))) is None:
                return
            action = machine.actions[index]
            ways: list[_Way] = [(action, (earlier[-1],))]
            if not number:
                seen = railway.authorities.committed_at(step.entry)
                unseen = (*self._link.offered(plan), *(-literal for literal in seen))
                taken = (authority.given, railway.authorities.due[step])
                action.effects += [e for e in railway.authorities.giving(authority, unseen) if e.literal not in taken]
                ways.append((action, unseen))
            if step.position:
                self._entering[step.piece, step.position] += ways
            if slide and (arming := [when for literal, when in action.effects if literal == slide.rolling]):
                begins = [(action, (*own, *when)) for _, own in ways for when in arming]
                self._rolling[slide.rolling].append(self._ghost(f"rolling on {plan.route.name}", begins, slide.rolling))
            if number + 1 < len(plan.path):
                head = railway.occupancy.running.head[step.exit]
                earlier.append(self._ghost(f"head on {plan.route.name} in {step.piece}", ways, head))

    def _follow_overrun(self, slide: OverrunState) -> None:
        ghosts = self._rolling[slide.rolling]
        self._builder.guess([slide.rolling], ghosts)
        for step in dict.fromkeys(step for path in slide.paths for step in path if step.position):
            made = {slide.body.head[step.exit], self._railway.occupancy.occupied[step.piece]}
            sliding = (a for a in self._builder.machine.actions if made <= {literal for literal, _ in a.effects})
            self._entering[step.piece, step.position] += [(a, (ghost,)) for a in sliding for ghost in ghosts]

    def _follow_body(self, setting: Setting, ways: list[_Way]) -> None:
        occupied = self._railway.occupancy.occupied[setting[0]]
        ghost = self._ghost(f"train on {' '.join(setting)}", ways, occupied)
        self._builder.guess([occupied, self._railway.points.lie[setting]], [ghost])

    def _ghost(self, name: str, begins: list[_Way], lasts_while: int) -> int:
        builder = self._builder
        builder.machine.watches.append(ghost := builder.variable(name, ghost=True))
        for action, when in begins:
            action.effects = [*action.effects, Effect(ghost, when)]
        for action in self._ending[lasts_while]:
            ends = [Effect(-ghost, when) for literal, when in action.effects if literal == -lasts_while]
            action.effects = [*action.effects, *ends]
        builder.guess([ghost], [lasts_while])
        return ghost
