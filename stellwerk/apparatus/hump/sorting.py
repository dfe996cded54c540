"""That each cut reaches its track and each store stays in step, with guesses at the invariant that shows it."""

from itertools import combinations, permutations

from stellwerk.apparatus.hump.automatic_points import AUTOMATIC
from stellwerk.apparatus.hump.cuts import Cuts, Place
from stellwerk.apparatus.hump.trust import LEFT_ALONE
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.machine.transition_system import Case, Effect, Property
from stellwerk.model.humps import Road
from stellwerk.model.layout import TWO_POSITIONS


class Sorting:
    """A cut that the signalman diverts has made no wrong run. So nothing is claimed until the hump is empty."""

    def __init__(self, yard: Yard, cuts: Cuts) -> None:
        self._yard, self._cuts, self._builder, self._store = yard, cuts, yard.builder, yard.store
        self._intervened = yard.builder.variable("the signalman has intervened", ghost=True)
        at = yard.hump.location
        self._reaches_track = yard.builder.property(
            Property("each cut reaches its own track", "wrong-run", location=at)
        )
        self._in_step = yard.builder.property(
            Property("the route store stays in step", "store-out-of-step", location=at)
        )
        out_of_step = {name: self._add_store_hazard(name) for name in yard.points}
        if self._builder.assumes(*LEFT_ALONE):
            self._note_interventions(out_of_step)
        for road in yard.roads:
            self._add_arrival(road)

    def _as_far_as(self, points: str) -> tuple[Place, ...]:
        """The places of a cut that has yet to leave the points."""
        return *self._cuts.before[tongues := Place(points, True)], tongues

    def _add_store_hazard(self, name: str) -> int:
        """Gives the literal that says that the store has an entry too many, or lacks one."""
        builder, store, points, cubes = self._builder, self._store, self._yard.points[name], list[tuple[int, ...]]()
        for cut in store.cuts:
            is_coming = builder.any_of(self._cuts.at[cut, place] for place in self._as_far_as(name))
            cubes.append((store.waiting[cut, name], -is_coming))
            cubes += [(-store.waiting[cut, name], is_coming, store.wanted[cut, (name, side)]) for side in TWO_POSITIONS]
        builder.reading("step", name, out_of_step := builder.gate(cubes), "lost", "kept")
        self._in_step.cases.append(Case((out_of_step, -points.occupied, -self._intervened)))
        return out_of_step

    def _note_interventions(self, out_of_step: dict[str, int]) -> None:
        actions, store, every = self._builder.machine.actions, self._store, self._yard.points.values()
        for points in every:
            actions[store.deletions[points.name]].effects.append(Effect(self._intervened, (-out_of_step[points.name],)))
            for index in (index for position, index in points.switchings.items() if position != AUTOMATIC):
                actions[index].effects.append(Effect(self._intervened))
        is_empty = (*(-used for used in store.in_use.values()), *(x for points in every for x in points.is_automatic))
        for index in (index for (cut, _), index in store.keyings.items() if cut == store.cuts[0]):
            actions[index].effects.append(Effect(-self._intervened, (self._builder.gate([is_empty]),)))

    def _add_arrival(self, road: Road) -> None:
        store, steps, places = self._store, self._cuts.steps, self._cuts.ways[road.track]
        track, at, first = road.track, self._yard.layout.pieces[road.track].location, store.cuts[0]
        wanted = {cut: store.wanted[cut, road.settings[-1]] for cut in store.cuts}
        self._reaches_track.cases += [
            Case((-wanted[cut], -self._intervened), steps[cut, places[-1]]) for cut in store.cuts
        ]
        throws = [self._yard.points[name].starts[side] for name, side in road.settings if side != TWO_POSITIONS[0]]
        run = (
            store.keyings[first, track],
            *throws * (not self._yard.hump.thrown_on_entry),
            *(steps[first, place] for place in places[1:]),
        )
        right = [Case((wanted[first], -self._intervened), run[-1])]
        self._builder.property(
            Property(f"a cut can reach track {track}", "track-reached", True, right, (track,), at, suggestion=run)
        )

    def guess(self) -> None:
        cuts, store, guess = self._cuts, self._store, self._builder.guess
        places = [place for place in cuts.before if (store.cuts[0], place) in cuts.at]
        for cut in store.cuts:
            self._builder.guess_exclusive(cuts.at[cut, place] for place in places)
            guess([store.away[cut]], [store.wanted[cut, (store.points[0], side)] for side in TWO_POSITIONS])
            for place in places:
                guess([cuts.at[cut, place]], [store.away[cut]])
                if setting := cuts.behind.get(place):
                    guess([cuts.at[cut, place], -self._intervened], [store.wanted[cut, setting]])
        for ahead, behind in permutations(store.cuts, 2):
            for place in places:
                for earlier in cuts.before[place]:
                    guess([cuts.at[ahead, place], cuts.at[behind, earlier]], [store.is_before(ahead, behind)])
        for name in self._yard.points:
            self._guess_at_points(name)

    def _guess_at_points(self, name: str) -> None:
        cuts, store, guess, points = self._cuts, self._store, self._builder.guess, self._yard.points[name]
        detector, left_alone = (Place(name), Place(name, True)), -self._intervened
        inside = [cuts.at[cut, place] for cut in store.cuts for place in detector]
        guess([points.silent])
        guess([points.occupied], inside)
        for pair in (*combinations(inside, 2), *((cut, -points.occupied) for cut in inside)):
            guess(pair)
        for switch in points.hand.values():
            guess([switch, left_alone])
        for cut in store.cuts:
            waiting, sides = store.waiting[cut, name], {side: store.wanted[cut, (name, side)] for side in TWO_POSITIONS}
            coming = [cuts.at[cut, place] for place in self._as_far_as(name)]
            guess([cuts.at[cut, detector[1]], points.moving])
            guess(sides.values())
            guess([waiting], sides.values())
            guess([waiting, left_alone], coming)
            if setting := cuts.behind.get(detector[0]):
                guess([store.wanted[cut, setting]], sides.values())
            for side, wanted in sides.items():
                if setting:
                    guess([wanted], [store.wanted[cut, setting]])
                for place in coming:
                    guess([wanted, place, left_alone], [waiting])
                for place in coming[-2:]:
                    guess([wanted, place, left_alone], [points.lies[side]])
