"""That each cut reaches its track and each store stays in step."""

from stellwerk.apparatus.hump.automatic_points import AUTOMATIC
from stellwerk.apparatus.hump.cuts import Cuts
from stellwerk.apparatus.hump.likely_runs import LikelyRuns
from stellwerk.apparatus.hump.trust import LEFT_ALONE
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.machine.transition_system import Case, Effect, Property
from stellwerk.model.humps import Road
from stellwerk.model.layout import TWO_POSITIONS


class Sorting:
    """A cut that the signalman diverts has made no wrong run. So nothing is claimed until the hump is empty."""

    def __init__(self, yard: Yard, cuts: Cuts, runs: LikelyRuns) -> None:
        self._yard, self._cuts, self._builder, self._store = yard, cuts, yard.builder, yard.store
        self._runs = runs
        self.intervened = yard.builder.variable("the signalman has intervened", ghost=True)
        at = yard.hump.location
        self._reaches_track = yard.builder.property(
            Property("each cut reaches its own track", "wrong-run", location=at)
        )
        self._in_step = yard.builder.property(
            Property("the route store stays in step", "store-out-of-step", location=at)
        )
        out_of_step = {name: self._add_store_hazard(name) for name in yard.points}
        self.is_left_alone = self._builder.assumes(*LEFT_ALONE)
        if self.is_left_alone:
            self._note_interventions(out_of_step)
        for road in yard.roads:
            self._add_arrival(road)

    def _add_store_hazard(self, name: str) -> int:
        """Gives the literal that says that the store has an entry too many, or lacks one."""
        builder, store, points, cubes = self._builder, self._store, self._yard.points[name], list[tuple[int, ...]]()
        for cut in store.cuts:
            is_coming = builder.any_of(self._cuts.at[cut, place] for place in self._cuts.as_far_as(name))
            cubes.append((store.waiting[cut, name], -is_coming))
            cubes += [(-store.waiting[cut, name], is_coming, store.wanted[cut, (name, side)]) for side in TWO_POSITIONS]
        builder.reading("step", name, out_of_step := builder.gate(cubes), "lost", "kept")
        self._in_step.cases.append(Case((out_of_step, -points.occupied, -self.intervened)))
        return out_of_step

    def _note_interventions(self, out_of_step: dict[str, int]) -> None:
        actions, store, every = self._builder.machine.actions, self._store, self._yard.points.values()
        for points in every:
            actions[store.deletions[points.name]].effects.append(Effect(self.intervened, (-out_of_step[points.name],)))
            for index in (index for position, index in points.switchings.items() if position != AUTOMATIC):
                actions[index].effects.append(Effect(self.intervened))
        is_empty = (*(-used for used in store.in_use.values()), *(x for points in every for x in points.is_automatic))
        for index in (index for (cut, _), index in store.keyings.items() if cut == store.cuts[0]):
            actions[index].effects.append(Effect(-self.intervened, (self._builder.gate([is_empty]),)))

    def _add_arrival(self, road: Road) -> None:
        store, steps, places = self._store, self._cuts.steps, self._cuts.ways[road.track]
        track, at, first = road.track, self._yard.layout.pieces[road.track].location, store.cuts[0]
        wanted = {cut: store.wanted[cut, road.settings[-1]] for cut in store.cuts}
        self._reaches_track.cases += [
            Case((-wanted[cut], -self.intervened), steps[cut, places[-1]]) for cut in store.cuts
        ]
        right, run = [Case((wanted[first], -self.intervened), steps[first, places[-1]])], self._runs.arrival(road)
        self._builder.property(
            Property(f"a cut can reach track {track}", "track-reached", True, right, (track,), at, suggestion=run)
        )
