"""Runs the benchmarks named on the command line, or all of them. Exits 1 if a target is missed."""

import sys
from collections.abc import Callable, Iterator

from benchmarks import frames, stations
from benchmarks.measure import Figure

SUITES: dict[str, Callable[[], Iterator[Figure]]] = {"frames": frames.figures, "stations": stations.figures}

missed = False
for name in sys.argv[1:] or SUITES:
    if name not in SUITES:
        raise SystemExit(f"there is no benchmark {name}; there are: {', '.join(SUITES)}")
    for figure in SUITES[name]():
        print(figure, flush=True)
        missed |= not figure.met
sys.exit(missed)
