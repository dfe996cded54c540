"""Guesses at a hump's invariant. Those of the points do not rest on those of the sorting, which may be false."""

from itertools import combinations, permutations

from stellwerk.apparatus.hump.cuts import Cuts, Place
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.model.layout import TWO_POSITIONS


def guess_safe_points(yard: Yard, cuts: Cuts) -> None:
    store, guess, places = yard.store, yard.builder.guess, _followed(yard, cuts)
    for cut in store.cuts:
        yard.builder.guess_exclusive(cuts.at[cut, place] for place in places)
        for place in places:
            guess([cuts.at[cut, place]], [store.away[cut]])
    for name, points in yard.points.items():
        guess([points.silent])
        for cut in store.cuts:
            guess([cuts.at[cut, Place(name)]], [points.occupied])
            guess([cuts.at[cut, Place(name, True)]], [points.occupied])
            guess([cuts.at[cut, Place(name, True)], points.moving])


def guess_right_sorting(yard: Yard, cuts: Cuts, left_alone: int) -> None:
    store, guess, places = yard.store, yard.builder.guess, _followed(yard, cuts)
    for cut in store.cuts:
        guess([store.away[cut]], [store.wanted[cut, (store.points[0], side)] for side in TWO_POSITIONS])
        for place in places:
            if setting := cuts.behind.get(place):
                guess([cuts.at[cut, place], left_alone], [store.wanted[cut, setting]])
    for ahead, behind in permutations(store.cuts, 2):
        for place in places:
            for earlier in cuts.before[place]:
                guess([cuts.at[ahead, place], cuts.at[behind, earlier]], [store.is_before(ahead, behind)])
    for name in yard.points:
        _guess_store_in_step(yard, cuts, name, left_alone)


def _followed(yard: Yard, cuts: Cuts) -> list[Place]:
    return [place for place in cuts.before if (yard.store.cuts[0], place) in cuts.at]


def _guess_store_in_step(yard: Yard, cuts: Cuts, name: str, left_alone: int) -> None:
    store, guess, points = yard.store, yard.builder.guess, yard.points[name]
    inside = [cuts.at[cut, place] for cut in store.cuts for place in (Place(name), Place(name, True))]
    guess([points.occupied], inside)
    for pair in combinations(inside, 2):
        guess(pair)
    for switch in points.hand.values():
        guess([switch, left_alone])
    for cut in store.cuts:
        waiting, sides = store.waiting[cut, name], {side: store.wanted[cut, (name, side)] for side in TWO_POSITIONS}
        coming = [cuts.at[cut, place] for place in cuts.as_far_as(name)]
        guess(sides.values())
        guess([waiting], sides.values())
        guess([waiting, left_alone], coming)
        if setting := cuts.behind.get(Place(name)):
            guess([store.wanted[cut, setting]], sides.values())
        for side, wanted in sides.items():
            if setting:
                guess([wanted], [store.wanted[cut, setting]])
            for place in coming:
                guess([wanted, place, left_alone], [waiting])
            for place in coming[-2:]:
                guess([wanted, place, left_alone], [points.lies[side]])
