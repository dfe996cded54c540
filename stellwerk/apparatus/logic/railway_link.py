"""Joins the logic to the trains: what they see of it, and the ghosts that tie their authority to its relays."""

from collections import defaultdict

from stellwerk.apparatus.logic.approach_releases import releases_of_signals
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.logic.locking_hazards import APPROACH_TIMER
from stellwerk.apparatus.track.authorities import Authority
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.track_circuits import TrackCircuits
from stellwerk.apparatus.track.trains import Trains
from stellwerk.machine.transition_system import Action, Cube, Effect, Lock
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import CALL_ON, Setting
from stellwerk.model.topology import Passage

NO_FAILURES = "track-circuits-sound", "A track circuit shows occupied only while a train is on it."


class RailwayLink:
    def __init__(self, box: Installation, railway: Railway, plans: list[RoutePlan], circuits: TrackCircuits) -> None:
        self._box = box
        self._railway = railway
        self._plans = [plan for plan in plans if plan.path]
        self._circuits = circuits
        self._ending: dict[int, list[Action]] = defaultdict(list)
        """The actions that make a variable false."""
        builder, controls = box.builder, railway.controls
        controls.clear |= box.lineside.proceed
        controls.closed |= {wiring.crossing: box.room.closed(wiring.closed) for wiring in box.room.logic.crossings}
        offering: dict[str, list[Cube]] = defaultdict(list)
        for plan in self._plans:
            for step in plan.path:
                offering[step.piece].append(self._offered(plan))
        for piece in railway.layout.pieces:
            controls.held[piece] = builder.gate(offering[piece])
            controls.secured[piece] = -(box.lineside.free(piece) or builder.gate([]))
        self._move_points()
        if not builder.assumes(*NO_FAILURES):
            self._add_failures()

    def _offered(self, plan: RoutePlan) -> Cube:
        """When the signal shows this route."""
        room, signal = self._box.room, self._box.signals[plan.route.entry]
        clear, lying = room.closed(signal.clear), self._railway.points.lying(plan.path)
        if signal.call_on and plan.route.name.endswith(f" {CALL_ON}"):
            return room.closed(signal.call_on), -clear, *lying
        return clear, *lying

    def _move_points(self) -> None:
        """The blades count as having moved when they arrive, which may be at any time."""
        points, lineside, builder = self._railway.points, self._box.lineside, self._box.builder
        for wiring in self._box.room.logic.points:
            piece = wiring.pieces[0]
            for number, position in enumerate(self._railway.layout.pieces[piece].positions):
                index, lie = lineside.arriving[wiring.name, number], points.lie[piece, position]
                builder.machine.actions[index].effects.append(Effect(lie))
                points.moves.append((index, self._railway.topology.drive_of[piece], (-lie,)))
                builder.guess([lineside.detected[piece, position]], [lie])

    def _add_failures(self) -> None:
        """A lineman waits until no train is about, or the repair would look like one passing."""
        builder, occupancy = self._box.builder, self._railway.occupancy
        about = builder.any_of((*occupancy.occupied.values(), *occupancy.committed.values()))
        for name in self._box.tracks.of:
            failed, refusal = self._circuits.of[name].failed, f"that cannot happen to {name}"
            text, waiting = f"makes section {name} show occupied", Lock((about,), "lineman", "a train is about")
            builder.action(
                Action(
                    "fault",
                    text,
                    (("fail", name),),
                    (-failed,),
                    [],
                    [Effect(failed)],
                    refusal,
                    "it is at fault already",
                )
            )
            builder.action(
                Action(
                    "lineman",
                    f"repairs {name}",
                    (("repair", name),),
                    (failed,),
                    [waiting],
                    [Effect(-failed)],
                    refusal,
                    "it is not at fault",
                )
            )

    def report_failures(self) -> None:
        """Call it once the hazards have their effects on the track relays, and before the trains copy those."""
        for action in self._box.builder.machine.actions:
            verb, name = (*action.commands[0], "")[:2]
            if verb in ("fail", "repair"):
                track, failed = self._box.tracks.of[name], self._circuits.of[name].failed
                action.effects += track.occupying if verb == "fail" else track.clearing
                if verb == "repair":
                    track.clearing[:] = [Effect(literal, (*when, -failed)) for literal, when in track.clearing]

    def add_authorities(self) -> None:
        """A driver takes his authority when he sees the signal clear, so the signal alone shows none."""
        never = self._box.builder.variable("a signal alone gives an authority", ghost=True)
        self._box.builder.guess([never])
        for plan in self._plans:
            self._railway.authorities.add(plan.route.name, plan.path, never)

    def follow_trains(self, trains: Trains) -> None:
        """Call it once the trains are built."""
        railway, machine = self._railway, self._box.builder.machine
        sighting = {action.commands[0][1]: action for action in machine.actions if action.commands[0][0] == "sight"}
        for action in machine.actions:
            for literal, _ in action.effects:
                self._ending[-literal].append(action)
        leading_to: dict[Passage, list[int]] = defaultdict(list)
        entering: dict[Setting, list[tuple[Action, Cube]]] = defaultdict(list)
        for plan in self._plans:
            authority = railway.authorities.first_of[plan.route.name]
            sighting[plan.route.entry].effects += railway.authorities.giving(authority, self._offered(plan))
            self._follow(plan, authority, trains, leading_to, entering)
        for passage, ghosts in leading_to.items():
            self._box.builder.guess([railway.authorities.due[passage]], ghosts)
        for setting, ways in entering.items():
            self._follow_body(setting, ways)
        self._hold_timers()
        self._guess_track_relays()

    def _follow(
        self,
        plan: RoutePlan,
        authority: Authority,
        trains: Trains,
        leading_to: dict[Passage, list[int]],
        entering: dict[Setting, list[tuple[Action, Cube]]],
    ) -> None:
        """A ghost for each place on the route, which is true while the head of its train is there."""
        railway, builder = self._railway, self._box.builder
        builder.machine.watches.append(authority.given)
        earlier = [authority.given]
        for number, step in enumerate(plan.path):
            leading_to[step] += earlier
            if (index := trains.advancing.get((step, "" if number else plan.route.entry))) is None:
                return
            action, ways = builder.machine.actions[index], list[Cube]([(earlier[-1],)])
            if not number:
                unseen = (*self._offered(plan), *(-seen for seen in railway.authorities.committed_at(step.entry)))
                taken = (authority.given, railway.authorities.due[step])
                action.effects += [e for e in railway.authorities.giving(authority, unseen) if e.literal not in taken]
                ways.append(unseen)
            entering[step.piece, step.position] += [(action, when) for when in ways if step.position]
            if number + 1 < len(plan.path):
                head = railway.occupancy.running.head[step.exit]
                earlier.append(
                    self._ghost(f"head on {plan.route.name} in {step.piece}", [(action, w) for w in ways], head)
                )

    def _follow_body(self, setting: Setting, ways: list[tuple[Action, Cube]]) -> None:
        if ways:
            occupied = self._railway.occupancy.occupied[setting[0]]
            ghost = self._ghost(f"train on {' '.join(setting)}", ways, occupied)
            self._box.builder.guess([occupied, self._railway.points.lie[setting]], [ghost])

    def _ghost(self, name: str, begins: list[tuple[Action, Cube]], lasts_while: int) -> int:
        builder = self._box.builder
        builder.machine.watches.append(ghost := builder.variable(name, ghost=True))
        for action, when in begins:
            action.effects = [*action.effects, Effect(ghost, when)]
        for action in self._ending[lasts_while]:
            action.effects = [*action.effects, Effect(-ghost)]
        builder.guess([ghost], [lasts_while])
        return ghost

    def _hold_timers(self) -> None:
        box, committed = self._box, self._railway.occupancy.committed
        for signal, releases in releases_of_signals(box).items():
            for timer in releases.timers if signal in committed and releases.timers else ():
                if box.builder.assumes(*APPROACH_TIMER):
                    reason = f"a train is too near signal {signal} to stop"
                    lock = Lock((committed[signal],), APPROACH_TIMER[0], reason, assumption=APPROACH_TIMER[0])
                    box.builder.machine.actions[box.room.picking[timer]].locks.append(lock)

    def _guess_track_relays(self) -> None:
        builder, occupied = self._box.builder, self._railway.occupancy.occupied
        for name, track in self._box.tracks.of.items():
            pieces, failed = (
                [occupied[p] for p in self._railway.layout.sections[name].pieces],
                self._circuits.of[name].failed,
            )
            builder.guess([failed])
            builder.guess([-track.clear], [*pieces, failed])
            for variable in (*pieces, failed):
                builder.guess([variable, track.clear])
