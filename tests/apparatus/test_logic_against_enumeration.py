"""The verdicts on relay logic with random faults, against a walk through all of its states."""

import random
import re

import pytest

import stellwerk

from logic_samples import JUNCTION_CIRCUITS, junction
from relay_oracle import BUTTONS, SECTIONS, Oracle

NAMES = [*JUNCTION_CIRCUITS, *SECTIONS, *BUTTONS, "NK", "RK"]
JUDGED = "can clear|locked route|clear track|same track|while occupied|approach locking"


def spoiled(seed):
    """One contact is bridged, cut, turned round, or taken from another relay."""
    chance = random.Random(seed)
    name = chance.choice(list(JUNCTION_CIRCUITS))
    circuit = JUNCTION_CIRCUITS[name]
    contact = chance.choice(list(re.finditer(r"!?\w+", circuit)))
    other = chance.choice(["true", "true", "false", f"!{contact[0]}", chance.choice(NAMES), f"!{chance.choice(NAMES)}"])
    return {name: circuit[: contact.start()] + other + circuit[contact.end() :]}


def compared(changes):
    """Gives the verdicts, each of which agrees with the enumeration unless it is undecided."""
    station = junction("logic without trains\n", **changes)
    result, box = stellwerk.check(station, timeout=60), stellwerk.Simulation(station)
    if taken := [each.name for each in result.assumptions if each.name in ("relay-order", "track-repeaters")]:
        result = stellwerk.check(station, without=taken, timeout=60)
    start = frozenset(name for name in NAMES if box.holds("relay", name, "up"))
    oracle = Oracle(JUNCTION_CIRCUITS | changes)
    if oracle.changing(start):
        assert "relays-never-settle" in [finding.code for finding in result.findings]
        return []
    reached, judged = oracle.explore(start), [p for p in result.properties if re.search(JUDGED, p.name)]
    assert reached <= {prop.name for prop in judged}
    for prop in judged:
        is_kept = (prop.name in reached) == (prop.kind == "signal-witness")
        assert prop.verdict in ("proved" if is_kept else "violated", "undecided"), (changes, prop.name)
    return [prop.verdict for prop in judged]


def test_the_junction_as_it_stands():
    assert compared({}) == ["proved"] * 10


def test_a_siding_that_no_circuit_reads_is_still_checked():
    assert "violated" in compared({"AH": "ARR * !AAS * !L * 1T * BAS * (NK * NorthT + RK)"})


@pytest.mark.parametrize("first", range(0, 24, 6))
def test_junctions_with_one_fault(first):
    verdicts = [verdict for seed in range(first, first + 6) for verdict in compared(spoiled(seed))]
    assert {"proved", "violated"} == set(verdicts)
