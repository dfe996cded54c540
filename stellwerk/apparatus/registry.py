"""The kinds of apparatus, in the order in which they are built. A new kind is a folder and a line here."""

from collections.abc import Callable
from typing import NamedTuple

from stellwerk.apparatus.block import steps as block
from stellwerk.apparatus.frame import steps as frame
from stellwerk.apparatus.hump import steps as hump
from stellwerk.apparatus.logic import steps as logic
from stellwerk.apparatus.mechanical import steps as mechanical
from stellwerk.apparatus.parts import Parts
from stellwerk.apparatus.route_setting import steps as route_setting
from stellwerk.apparatus.track import steps as track


class Kind(NamedTuple):
    """`rules` adds what the simulator and the controller both have. `proof` adds hazards, trains and invariant guesses.

    Each is called for every station, and does nothing if the station has no such apparatus.
    """

    rules: Callable[[Parts], None] | None
    proof: Callable[[Parts], None] | None


KINDS = (
    Kind(frame.add_levers, None),
    Kind(block.add_fields, None),
    Kind(None, logic.add_hazards),
    Kind(track.add_track, track.add_trains_and_hazards),
    Kind(logic.add_logic, logic.follow_trains),
    Kind(mechanical.add_interlocking, mechanical.add_hazards),
    Kind(route_setting.add_interlocking, route_setting.add_guesses),
    Kind(track.add_section_watch, None),
    Kind(block.add_line_block, block.add_hazards),
    Kind(None, track.add_call_on_guesses),
    Kind(hump.add_yard, hump.add_cuts_and_hazards),
    Kind(None, frame.add_claims_and_witnesses),
    Kind(None, logic.add_timing),
)


def add_rules(parts: Parts) -> None:
    for kind in KINDS:
        if kind.rules:
            kind.rules(parts)


def add_proofs(parts: Parts) -> None:
    for kind in KINDS:
        if kind.proof:
            kind.proof(parts)
