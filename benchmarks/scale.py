"""A thousand routes: lines of passing stations from the generator beside the checkout, and a dense throat."""

import json
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import SHARED, Figure, process, stellwerk
from benchmarks.planted_faults import with_points_changed
from benchmarks.release_1 import release_1, unpack_release_1
from benchmarks.throat import throat

_GENERATOR = SHARED / "tools" / "railjson_line.py"
_FAULTS = 12


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        dense = folder / "throat.stw"
        dense.write_text(throat(lines=20, platforms=25))
        yield Figure(
            "check, a throat with all its 1,000 routes through one section", stellwerk("check", dense).seconds, "s", 30
        )
        if _GENERATOR.exists():
            yield from _lines(folder)
            yield from _beside_release_1(folder)
            yield from _beside_abc(folder)
        else:
            print(f"skipped: {_GENERATOR} is absent")


def _line(folder: Path, stations: int, tracks: int) -> Path:
    path = folder / f"line-{stations}-{tracks}.json"
    path.write_text(process(sys.executable, _GENERATOR, str(stations), str(tracks), runs=1).output)
    return path


def _lines(folder: Path) -> Iterator[Figure]:
    line = _line(folder, 25, 10)
    usage = stellwerk("check", line)
    yield Figure("check 25 x 10 (1,002 routes)", usage.seconds, "s", at_most=15)
    yield Figure("  memory", usage.megabytes, "MB", at_most=1000)
    small, large = (stellwerk("check", _line(folder, stations, 10)) for stations in (5, 50))
    yield Figure("50 x 10 against 5 x 10, time", large.seconds / small.seconds, "times", at_most=15)
    yield Figure("  memory", large.megabytes / small.megabytes, "times", at_most=15)
    yield Figure(
        "routes --generate, 25 x 10", stellwerk("routes", "--generate", "--json", line).seconds, "s", at_most=2
    )
    times = [_time_to_a_trace(with_points_changed(line, seed)) for seed in range(_FAULTS)]
    yield Figure(f"check 25 x 10 with a planted fault, the median of {_FAULTS}", statistics.median(times), "s")
    yield Figure("  the slowest", max(times), "s", at_most=15)
    certificate = folder / "certificate.json"
    stellwerk("check", line, "--certificate", certificate, runs=1)
    yield Figure("certify 25 x 10", stellwerk("certify", line, certificate, runs=1).seconds, "s")


def _beside_release_1(folder: Path) -> Iterator[Figure]:
    """The two take turns, so that both meet the same load."""
    tree = unpack_release_1(folder)
    for stations, turns in ((50, 3), (250, 1)):
        line, ours, theirs = _line(folder, stations, 10), [], []
        for _ in range(turns):
            ours.append(stellwerk("check", line, runs=1))
            theirs += [release_1(tree, "check", line).seconds] if tree else []
        seconds = statistics.median(usage.seconds for usage in ours)
        yield Figure(f"check {stations} x 10 ({40 * stations + 2:,} routes)", seconds, "s")
        yield Figure("  memory", max(usage.megabytes for usage in ours), "MB", at_most=1000)
        if theirs:
            yield Figure("  release 1", statistics.median(theirs), "s")
            yield Figure("  faster than that", statistics.median(theirs) / seconds, "times", at_least=1.5)


def _time_to_a_trace(faulty: Path) -> float:
    usage = stellwerk("check", "--json", faulty, status=1, runs=1)
    if not any(prop["verdict"] == "violated" and prop["trace"] for prop in json.loads(usage.output)["properties"]):
        raise SystemExit("the planted fault has no trace")
    return usage.seconds


def _beside_abc(folder: Path) -> Iterator[Figure]:
    if not (abc := shutil.which("berkeley-abc")):
        print("skipped: berkeley-abc is not installed")
        return
    line, exported = _line(folder, 4, 4), folder / "line.aig"
    stellwerk("export", line, "--format", "aiger", "-o", exported, runs=1)
    ours = stellwerk("check", line).seconds
    theirs = process(abc, "-c", f"read {exported}; strash; pdr -T 300", runs=1)
    finished = "Property proved" in theirs.output
    if not finished and "was asserted" in theirs.output:
        raise SystemExit("berkeley-abc refutes what we prove")
    yield Figure("check 4 x 4 (66 routes)", ours, "s")
    yield Figure(
        f"  berkeley-abc pdr on our export, {'proved' if finished else 'stopped unfinished'}", theirs.seconds, "s"
    )
    yield Figure("  faster than that", theirs.seconds / ours, "times", at_least=10)
