"""Cuts that roll from the crest to wherever the points lead them, and the accidents that they can have."""

from typing import NamedTuple

from stellwerk.apparatus.hump.automatic_points import AutomaticPoints
from stellwerk.apparatus.hump.trust import APART, Trust
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.machine.transition_system import Action, Case, Cube, Effect, Lock, Property
from stellwerk.model.humps import Road
from stellwerk.model.route_rows import Setting


class Place(NamedTuple):
    """Behind the crest, on a plain track, in a detector before the toe, or `on_tongues`."""

    piece: str
    on_tongues: bool = False


class Cuts:
    """A place holds any number of cuts, which keep their order. A cut is no longer followed once it is in its track.

    `before` has the places on the way to each, from the crest on, and `behind` the last setting that leads to it.
    `steps` has the action that takes each cut to a place, or into a track. `straddlings` has, for each detector
    that is too short, the actions by which it goes clear between two axles and is entered again.
    """

    def __init__(self, yard: Yard, trust: Trust) -> None:
        self._yard, self._trust, self._builder, self._store = yard, trust, yard.builder, yard.store
        self.crest = Place(yard.hump.crest)
        self.before: dict[Place, tuple[Place, ...]] = {}
        self.behind: dict[Place, Setting] = {}
        self.ways = {road.track: self._places_on(road) for road in yard.roads}
        self.at = {
            (cut, place): self._builder.variable(f"cut {cut} at {place.piece}" + " tongues" * place.on_tongues)
            for place in self.before
            if place.piece not in self.ways
            for cut in self._store.cuts
        }
        self._filled = {track: self._builder.variable(f"track {track} holds wagons", ghost=True) for track in self.ways}
        self.steps = {
            (cut, place): self._add_step(cut, earlier[-1], place)
            for place, earlier in self.before.items()
            if earlier
            for cut in self._store.cuts
        }
        for (cut, _), index in self._store.keyings.items():
            self._builder.machine.actions[index].effects += [
                Effect(self.at[cut, self.crest]),
                Effect(self._store.away[cut]),
            ]
        self.straddlings: dict[str, tuple[int, int]] = {}
        for points in yard.points.values():
            self._add_throws(points)
        for name in yard.layout.pieces:
            self._builder.reading("track", name, self._filled.get(name) or self.on(name), "occupied", "clear")

    def on(self, piece: str, but: int = 0) -> int:
        """That some cut is on the piece, other than that one."""
        places = [place for place in (Place(piece), Place(piece, True)) if place in self.before]
        return self._builder.any_of(self.at[cut, place] for place in places for cut in self._store.cuts if cut != but)

    def on_tongues(self, points: str) -> int:
        return self._builder.any_of(self.at[cut, Place(points, True)] for cut in self._store.cuts)

    def as_far_as(self, points: str) -> tuple[Place, ...]:
        """The places of a cut that has yet to leave the points."""
        return *self.before[tongues := Place(points, True)], tongues

    def _places_on(self, road: Road) -> list[Place]:
        places, setting = [self.crest], None
        self.before[self.crest] = ()
        for step in road.path:
            for place in [Place(step.piece), *[Place(step.piece, True)] * bool(step.position)]:
                self.before[place] = tuple(places)
                self.behind |= {place: setting} if setting else {}
                places.append(place)
            setting = (step.piece, step.position) if step.position else setting
        return places

    def _add_step(self, cut: int, here: Place, there: Place) -> int:
        is_first = self._store.first_of(cut, (self.at[other, here] for other in self._store.cuts))
        arrives = there.piece in self._filled
        effects = [Effect(-self.at[cut, here])]
        effects += (
            [Effect(self._filled[there.piece]), Effect(-self._store.away[cut])]
            if arrives
            else [Effect(self.at[cut, there])]
        )
        command = ("push",) if here == self.crest else ("roll", here.piece)
        refusal = (
            "no cut can be pushed over the crest" if here == self.crest else f"no cut can roll on from {here.piece}"
        )
        otherwise = "none is keyed in and waiting" if here == self.crest else "there is none"
        action = Action(f"cut {cut}", "", (command,), is_first, [], effects, refusal, otherwise)
        index, words = self._builder.action(action), ["comes over the crest"] * (here == self.crest)
        if here.on_tongues:
            points, (_, side) = self._yard.points[here.piece], self.behind[there]
            action.when += (points.lies[side], points.occupied)
            action.effects += points.on_clearing((-self.on(here.piece, but=cut),))
            words.append(f"leaves points {here.piece}")
        if there.on_tongues:
            words.append(self._reach_toe(index, self._yard.points[there.piece]))
        elif there.piece in self._yard.points:
            words.append(self._enter(index, self._yard.points[there.piece]))
        else:
            words.append(f"{'runs into' if arrives else 'rolls on to'} track {there.piece}")
        action.text = " and ".join(words)
        return index

    def _enter(self, index: int, points: AutomaticPoints) -> str:
        action, name = self._builder.machine.actions[index], points.name
        action.locks.append(Lock((points.due,), f"points {name}", f"a throw of points {name} is about to start"))
        if name in self._trust.apart:
            reason = f"the cut ahead has not left points {name}"
            action.locks.append(Lock((self.on(name),), APART, reason, assumption=APART))
        self._add_axle(index, points)
        return f"enters the detector of points {name}"

    def _add_axle(self, index: int, points: AutomaticPoints) -> None:
        self._builder.machine.actions[index].effects += points.on_entry()
        for when in points.throws_on_entry().values():
            self._under_wagon(points).cases.append(Case((*when, self.on_tongues(points.name)), index))

    def _reach_toe(self, index: int, points: AutomaticPoints) -> str:
        action, name = self._builder.machine.actions[index], points.name
        action.when += (-self.on_tongues(name),)
        in_time = name in self._trust.in_time
        action.effects += [Effect(-points.moving)] * in_time
        hazard = self._hazard(f"no wagon is on points {name} while they move", "derailment", name)
        if not in_time:
            hazard.cases.append(Case((points.moving,), index))
        return f"reaches the tongues of points {name}"

    def _add_throws(self, points: AutomaticPoints) -> None:
        builder, name = self._builder, points.name
        loaded: Cube = (self.on_tongues(name),)
        self._under_wagon(points).cases += [Case(loaded, index) for index in points.starts.values()]
        self._hazard(f"no wagon is on points {name} while they move", "derailment", name).cases.append(
            Case((*loaded, points.moving))
        )
        refusal, stop = f"points {name} cannot finish a throw", [Effect(-points.moving)]
        builder.action(
            Action(
                "points",
                f"{name} finish moving",
                (("finish", name),),
                (points.moving,),
                [],
                stop,
                refusal,
                "they are at rest",
            )
        )
        if name in self._trust.straddle:
            refusal, text = (
                f"the detector of points {name} cannot change",
                f"of points {name} goes clear between two axles",
            )
            when, effects = (*loaded, points.occupied), points.on_clearing()
            clears = builder.action(
                Action("detector", text, (("straddle", name),), when, [], effects, refusal, "no wagon is on it")
            )
            text, when = f"of points {name} is entered by the next axle", (*loaded, -points.occupied)
            enters = builder.action(Action("detector", text, (("roll", name),), when, refusal=refusal))
            self._add_axle(enters, points)
            self.straddlings[name] = clears, enters

    def _under_wagon(self, points: AutomaticPoints) -> Property:
        return self._hazard(f"no throw of points {points.name} starts under a wagon", "throw-under-wagon", points.name)

    def _hazard(self, name: str, kind: str, piece: str) -> Property:
        return self._builder.property(
            Property(name, kind, subjects=(piece,), location=self._yard.layout.pieces[piece].location)
        )
