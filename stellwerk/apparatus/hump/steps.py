"""The steps that add a hump to a machine."""

from stellwerk.apparatus.hump.cuts import Cuts
from stellwerk.apparatus.hump.sorting import Sorting
from stellwerk.apparatus.hump.trust import Trust
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.apparatus.parts import Parts


def add_yard(parts: Parts) -> None:
    if parts.station.hump and parts.station.layout:
        parts.add(Yard(parts.builder, parts.station.hump, parts.station.layout))


def add_cuts_and_hazards(parts: Parts) -> None:
    if yard := parts.find(Yard):
        Sorting(yard, Cuts(yard, Trust(yard))).guess()
