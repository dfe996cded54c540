"""Joins the logic to the trains: what they see of it, and what it sees of them."""

from collections import defaultdict

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.logic.locking_hazards import APPROACH_TIMER
from stellwerk.apparatus.track.occupancy import OverrunState
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.track_circuits import TrackCircuits
from stellwerk.design.logic.approach_releases import time_releases, timers_of_occupation
from stellwerk.machine.transition_system import Action, Cube, Effect, Lock
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import CALL_ON

OVERLAP_TIMER = "overlap-timer", "An arriving train comes to a stand before a timer that it has started runs out."
NO_FAILURES = "track-circuits-sound", "A track circuit shows occupied only while a train is on it."


class RailwayLink:
    def __init__(self, box: Installation, railway: Railway, plans: list[RoutePlan], circuits: TrackCircuits) -> None:
        self._box = box
        self._railway = railway
        self.plans = [plan for plan in plans if plan.path]
        self._circuits = circuits
        builder, controls = box.builder, railway.controls
        controls.clear |= box.lineside.proceed
        controls.closed |= {wiring.crossing: box.room.closed(wiring.closed) for wiring in box.room.logic.crossings}
        offering: dict[str, list[Cube]] = defaultdict(list)
        for plan in self.plans:
            for step in plan.path:
                offering[step.piece].append(self.offered(plan))
        for piece in railway.layout.pieces:
            controls.held[piece] = builder.gate(offering[piece])
            controls.secured[piece] = -(box.lineside.free(piece) or builder.gate([]))
        self._move_points()
        if not builder.assumes(*NO_FAILURES):
            self._add_failures()

    def offered(self, plan: RoutePlan) -> Cube:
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
        for plan in self.plans:
            self._railway.authorities.add(plan.route.name, plan.path, never)

    def hold_timers(self) -> None:
        box, committed = self._box, self._railway.occupancy.committed
        for signal, releases in box.releases.items():
            for timer in time_releases(releases) if signal in committed else ():
                if box.builder.assumes(*APPROACH_TIMER):
                    reason = f"a train is too near signal {signal} to stop"
                    lock = Lock((committed[signal],), APPROACH_TIMER[0], reason, assumption=APPROACH_TIMER[0])
                    box.builder.machine.actions[box.room.picking[timer]].locks.append(lock)

        for slide in self._railway.occupancy.slides.values():
            for timer in self.overlap_timers(slide):
                if box.builder.assumes(*OVERLAP_TIMER):
                    reason = f"a train is still rolling towards signal {slide.signal}"
                    lock = Lock((slide.rolling,), OVERLAP_TIMER[0], reason, assumption=OVERLAP_TIMER[0])
                    box.builder.machine.actions[box.room.picking[timer]].locks.append(lock)

    def overlap_timers(self, slide: OverrunState) -> list[str]:
        sections = {self._box.topology.section_of[step.piece] for step in slide.approach}
        return timers_of_occupation(self._box.room.logic, sections)

    def guess_track_relays(self) -> None:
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
