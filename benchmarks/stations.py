"""The shipped stations: `check` on each, and the runtime on the terminus."""

import random
import time
from collections.abc import Iterator

from benchmarks.measure import Figure, stellwerk
from stellwerk import Simulation, load, shipped_stations

_COMMANDS = 4_000
_REPEATS = 25


def commands_a_second() -> float:
    """A random working day is recorded, and then played again and again through the public API."""
    box, chance = Simulation(load(shipped_stations()["terminus.stw"])), random.Random(0)
    start, day = box.snapshot(), []
    for _ in range(_COMMANDS):
        allowed = [command for command in box.allowed() if command[0] != "fail"]
        day.append(chance.choice(allowed))
        box.do(*day[-1])
    began = time.perf_counter()
    for _ in range(_REPEATS):
        box.rewind(start)
        for command in day:
            box.do(*command)
    return _COMMANDS * _REPEATS / (time.perf_counter() - began)


def figures() -> Iterator[Figure]:
    for name, path in shipped_stations().items():
        usage = stellwerk("check", path, status=int("unprotected" in name))
        yield Figure(f"check {name}", usage.seconds, "s", at_most=10 if name == "boda-junction.stw" else 5)
        yield Figure("  memory", usage.megabytes, "MB", at_most=500)
    yield Figure("runtime on the terminus, with the releases that follow", commands_a_second(), "/s", at_least=50_000)
