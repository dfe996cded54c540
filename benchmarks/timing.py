"""A run of 100 km, what the checks against braking add on 1,002 routes, and a hump with 40 tracks."""

import json
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks.measure import ROOT, SHARED, Figure, process, stellwerk
from stellwerk import load, routes, timing
from stellwerk.design.routes.station_routes import station_routes
from stellwerk.design.timing.braking_checks import review_braking
from stellwerk.formats.stw.writer import as_stw

_GENERATOR = SHARED / "tools" / "railjson_line.py"
_TRAINS = [ROOT / "examples" / "railcar.yaml", *sorted(SHARED.glob("data/trainruns/trains/*.yaml"))]
_FIGURES = """
speed 120 km/h
reaction time 4 s
approach timer 180 s
train Express: length 300 m, fastest 160 km/h, acceleration 0.4 m/s2, braking 0.7 m/s2
train Goods: length 600 m, fastest 90 km/h, acceleration 0.1 m/s2, braking 45 ‰
"""


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (line := folder / "line.yaml").write_text(_running_path())
        timing(line, train=_TRAINS[0])
        slowest = max(_seconds(partial(timing, line, train=train)) for train in _TRAINS)
        yield Figure(f"100 km after start-up, the slowest of {len(_TRAINS)} trains", slowest, "s", at_most=0.5)
        yield Figure("  the whole process", stellwerk("timing", line, "--train", _TRAINS[0]).seconds, "s")
        (hump := folder / "hump.stw").write_text(_hump(40))
        yield Figure("check, a hump with 40 tracks", stellwerk("check", hump, runs=1).seconds, "s")
        if _GENERATOR.exists():
            yield from _a_thousand_routes(folder)
        else:
            print(f"skipped: {_GENERATOR} is absent")


def _seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def _running_path() -> str:
    """About 350 changes of gradient or limit, as a real main line of that length has."""
    chance, rows, position, limit = random.Random(0), [], 0, 40
    while position < 100_000:
        rows.append([position, limit, round(chance.uniform(-9, 9), 1)])
        position += chance.choice((10, 60, 120, 250, 400, 900))
        limit = chance.choice((60, 100, 120, 140, 160, 160)) if chance.random() < 0.25 else limit
    lines = (f"      - {row}" for row in [*rows, [position, limit, 0]])
    return "\n".join(["paths:", "  - id: line", "    characteristic_sections:", *lines])


def _a_thousand_routes(folder: Path) -> Iterator[Figure]:
    """Both stations have the same table, with the approach sections that the figures call for."""
    source, timed, plain = (folder / name for name in ("line.json", "timed.stw", "plain.stw"))
    source.write_text(process(sys.executable, _GENERATOR, "25", "10", runs=1).output)
    timed.write_text(as_stw(load(source)) + _FIGURES)
    timed.write_text(text := as_stw(routes(timed, generate=True).station))
    starts = ("speed ", "reaction time ", "approach timer ", "train ")
    plain.write_text("".join(line for line in text.splitlines(keepends=True) if not line.startswith(starts)))
    station = load(timed)
    survey = station_routes(station)
    made = sum(each.outcome == "enough" for each in review_braking(station, survey).comparisons)
    without, with_figures = (stellwerk("check", "--json", file) for file in (plain, timed))
    yield Figure(f"check, {len(station.routes):,} routes without figures", without.seconds, "s")
    yield Figure(f"  with figures, and {made:,} checks", with_figures.seconds / without.seconds, "times", at_most=1.2)
    alone = _seconds(partial(review_braking, station, survey))
    yield Figure("  those checks alone, as a share of that time", 100 * alone / without.seconds, "%", at_most=20)
    timed_routes = stellwerk("timing", "--json", timed, runs=1)
    yield Figure(f"timing, with {len(json.loads(timed_routes.output)['headways']):,} pairs", timed_routes.seconds, "s")


def _hump(tracks: int) -> str:
    lines, numbers = ["open end crest: L0", "trains: axle spacing 8 m, wheelbase 8 m"], count()
    lines.append("hump crest: pushing 1.2 m/s, wagon 10 m, bad runner 7 ‰, good runner 2 ‰")

    def fan(size: int) -> str:
        """Gives the track that leads to it."""
        track = f"L{next(numbers)}"
        metres, fall = (40, 45) if size == tracks else (700, 2) if size == 1 else (14, 8)
        lines.extend((f"track {track} {metres} m", f"gradient {fall} ‰: {track}, towards crest"))
        if size == 1:
            lines.append(f"buffer stop e{track}: {track}")
        else:
            legs = f"toe {track}, normal {fan(size // 2)}, reverse {fan(size - size // 2)}"
            lines.append(f"points W{track}: {legs}, length 9 m, tongue 5 m, throw 0.5 s")
        return track

    fan(tracks)
    return "\n".join(lines)
