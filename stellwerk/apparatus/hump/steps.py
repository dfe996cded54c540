"""The steps that add a hump to a machine."""

from stellwerk.apparatus.hump.cuts import Cuts
from stellwerk.apparatus.hump.guesses import guess_right_sorting, guess_safe_points
from stellwerk.apparatus.hump.likely_runs import LikelyRuns
from stellwerk.apparatus.hump.sorting import Sorting
from stellwerk.apparatus.hump.trust import Trust
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.apparatus.parts import Parts


def add_yard(parts: Parts) -> None:
    if parts.station.hump and parts.station.layout:
        parts.add(Yard(parts.builder, parts.station.hump, parts.station.layout))


def add_cuts_and_hazards(parts: Parts) -> None:
    if yard := parts.find(Yard):
        cuts = Cuts(yard, trust := Trust(yard))
        sorting = Sorting(yard, cuts, runs := LikelyRuns(yard, cuts))
        runs.suggest_accidents(trust)
        guess_safe_points(yard, cuts)
        # Guesses that are bound to fall would use up the work that is left for the points once a fault is known.
        if sorting.is_left_alone and trust.apart == yard.points.keys() and not trust.straddle:
            guess_right_sorting(yard, cuts, -sorting.intervened)
