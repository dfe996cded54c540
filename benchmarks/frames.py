"""Lever frames: SS44, and a closure that explodes."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import SHARED, Figure, stellwerk
from stellwerk import load


def plain_closure(path: Path) -> int:
    """The yardstick: bit masks, all pairs composed on each lever in turn, and subsumption pair by pair."""
    station = load(path)
    shift = {lever.name: 2 * index for index, lever in enumerate(station.levers)}
    closure = [
        sum({"+": 1, "-": 2, "±": 3}[sign] << shift[lever] for lever, sign in lock.group.positions)
        for lock in station.locks
    ]
    for at in shift.values():
        normal, reverse = ([group for group in closure if group >> at & 3 == sign] for sign in (1, 2))
        results = {(one | other) & ~(3 << at) for one in normal for other in reverse}
        candidates, closure = sorted(results.union(closure), key=int.bit_count), []
        for group in candidates:
            outside = ~group
            for known in closure:
                if not known & outside:
                    break
            else:
                closure.append(group)
    return len(closure)


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        exploding = Path(folder, "exploding.stw")
        levers = range(1, 25)
        exploding.write_text("".join(f"{n}+" for n in levers) + "".join(f"\n{n}-{n}a-, {n}-{n}b-" for n in levers))
        yield Figure(
            "derive, a closure of 3^24 groups, ending as partial", stellwerk("derive", exploding, status=3).seconds, "s"
        )
    ss44 = SHARED / "data" / "ss44"
    if not ss44.exists():
        print(f"skipped: {ss44} is absent")
        return
    start = time.perf_counter()
    groups = plain_closure(ss44 / "ss44.stw")
    plain = time.perf_counter() - start
    yield Figure("plain composition of SS44", plain, "s")
    for file in (ss44 / "ss44.stw", ss44 / "ss44.csv"):
        derived = stellwerk("derive", "--json", file)
        if len(json.loads(derived.output)["groups"]) != groups:
            raise SystemExit("derive and plain composition disagree")
        yield Figure(f"derive --json {file.name}", derived.seconds, "s", at_most=3)
        yield Figure("  memory", derived.megabytes, "MB", at_most=300)
        yield Figure("  faster than plain composition", plain / derived.seconds, "times", at_least=4)
        yield Figure(f"check {file.name}", stellwerk("check", file).seconds, "s", at_most=3)
    yield Figure("testplan ss44.csv", stellwerk("testplan", ss44 / "ss44.csv", runs=1).seconds, "s")
