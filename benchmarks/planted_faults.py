"""Stations with one entry wrong or missing, and whether `check` has explained them."""

import json
import random
from collections import defaultdict
from pathlib import Path

from benchmarks.measure import Usage
from stellwerk import Station
from stellwerk.design.alterations.mutants import Mutant, mutants

_OTHER_WAY = {"A_B1": "A_B2", "A_B2": "A_B1"}


def with_an_entry_changed(station: Station, seed: int) -> Station:
    """Each kind of change is as likely as any other. Most entries of a table are conflicts, which seldom matter."""
    kinds: dict[tuple[str, str, bool], list[Mutant]] = defaultdict(list)
    for mutant in mutants(station):
        words = mutant.change.rpartition(": ")[2].split()
        kinds[words[0], words[1] * (words[0] in ("overlap", "flank")), "made" in words].append(mutant)
    chance = random.Random(seed)
    return chance.choice(chance.choice(list(kinds.values()))).station


def with_points_changed(railjson: Path, seed: int, longest: bool = False) -> Path:
    """A route has one of its points left out if the seed is odd, and else the wrong way."""
    document, chance = json.loads(railjson.read_text()), random.Random(seed)
    rows = [
        found for route in document["routes"] if set((found := route["switches_directions"]).values()) & {*_OTHER_WAY}
    ]
    positions = max(rows, key=len) if longest else chance.choice(rows)
    switch = chance.choice([name for name, position in positions.items() if position in _OTHER_WAY])
    if seed % 2:
        del positions[switch]
    else:
        positions[switch] = _OTHER_WAY[positions[switch]]
    path = railjson.with_name("faulty.json")
    path.write_text(json.dumps(document))
    return path


def verdicts_in(usage: Usage) -> list[str]:
    return [prop["verdict"] for prop in json.loads(usage.output).get("properties", ())]


def is_explained(usage: Usage) -> bool:
    """The check ended by itself, and it either violates a property or decides them all."""
    verdicts = verdicts_in(usage)
    return not json.loads(usage.output).get("stopped") and ("violated" in verdicts or set(verdicts) == {"proved"})
