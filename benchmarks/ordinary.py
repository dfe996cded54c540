"""Generated stations of ordinary shapes, as they are and with one entry wrong. The prover was tuned on other seeds."""

import json
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import ROOT, SHARED, Figure, Usage, process, stellwerk
from benchmarks.ordinary_stations import ordinary_station
from benchmarks.planted_faults import is_explained, verdicts_in, with_an_entry_changed, with_points_changed
from stellwerk.formats.stw.writer import as_stw

_SEEDS = range(5000, 5100)
_THROAT = SHARED / "tools" / "railjson_throat.py"
_TIMEOUT = "30"
_THOROUGH_CHECKS = 12


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "station.stw"
        times, ratios, unproved, unexplained, violated = [], [], 0, 0, 0
        left_open = []
        for seed in _SEEDS:
            station = ordinary_station(seed)
            path.write_text(as_stw(station))
            clean = _check(path)
            times.append(clean.seconds)
            unproved += json.loads(clean.output)["verdict"] != "proved"
            path.write_text(changed := as_stw(with_an_entry_changed(station, seed)))
            faulty = _check(path)
            ratios.append(faulty.seconds / clean.seconds)
            unexplained += not is_explained(faulty)
            violated += "violated" in verdicts_in(faulty)
            left_open += [changed] if "undecided" in verdicts_in(faulty) else []
            if times[-1] > 15 or ratios[-1] > 3 or not is_explained(faulty):
                print(
                    f"seed {seed}: {clean.seconds:.1f} s, and {faulty.seconds:.1f} s with an entry changed", flush=True
                )
        yield Figure(f"of {len(_SEEDS)} ordinary stations, not proved", unproved, "", at_most=0)
        yield Figure("  check, median", statistics.median(times), "s")
        yield Figure("  the slowest", max(times), "s", at_most=15)
        yield Figure("with one entry changed: neither a trace nor a proof", unexplained, "", at_most=0)
        yield Figure("  a property is violated", violated, "")
        yield Figure("  time against the clean check, median", statistics.median(ratios), "times")
        yield Figure("  the slowest", max(ratios), "times", at_most=3)
        yield from _thorough(path, left_open)
        yield from _throat(Path(name) / "throat.json")
        yield from _beside_abc(Path(name) / "slips.aig")


def _check(path: Path, *options: str) -> Usage:
    return stellwerk("check", path, "--json", "--timeout", _TIMEOUT, *options, status=None, runs=1)


def _thorough(path: Path, stations: list[str]) -> Iterator[Figure]:
    yield Figure("  some property stays undecided", len(stations), "")
    tried, still_open = stations[:_THOROUGH_CHECKS], 0
    for text in tried:
        path.write_text(text)
        still_open += "undecided" in verdicts_in(_check(path, "--thorough"))
    yield Figure(f"  of the first {len(tried)}, still so after {_TIMEOUT} s with --thorough", still_open, "")


def _throat(path: Path) -> Iterator[Figure]:
    if not _THROAT.exists():
        print(f"skipped: {_THROAT} is absent")
        return
    path.write_text(process(sys.executable, _THROAT, "8", "10", runs=1).output)
    clean = stellwerk("check", path, "--json").seconds
    faulty = [_check(with_points_changed(path, seed, longest=seed < 202)) for seed in range(200, 206)]
    yield Figure("check a throat of 996 routes", clean, "s")
    untraced = sum(not is_explained(usage) or "violated" not in verdicts_in(usage) for usage in faulty)
    yield Figure(f"  with points wrong or missing: no trace, of {len(faulty)}", untraced, "", at_most=0)
    yield Figure("  the slowest against the clean check", max(u.seconds for u in faulty) / clean, "times", at_most=3)


def _beside_abc(exported: Path) -> Iterator[Figure]:
    station = ROOT / "tests" / "cases" / "hard" / "overlaps-over-slips.stw"
    ours = stellwerk("check", station).seconds
    yield Figure("check overlaps-over-slips.stw", ours, "s")
    if abc := shutil.which("berkeley-abc"):
        stellwerk("export", station, "--format", "aiger", "-o", exported, runs=1)
        theirs = process(abc, "-c", f"read {exported}; strash; pdr -T 120", runs=1)
        if "was asserted" in theirs.output:
            raise SystemExit("berkeley-abc refutes what we prove")
        ending = "proved" if "Property proved" in theirs.output else "stopped unfinished"
        yield Figure(f"  berkeley-abc pdr on our export, {ending}", theirs.seconds, "s")
        yield Figure("  faster than that", theirs.seconds / ours, "times", at_least=10)
