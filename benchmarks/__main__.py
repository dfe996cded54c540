"""Runs the benchmarks named on the command line, or all of them. Exits 1 if a target is missed."""

import sys
from importlib import import_module
from pathlib import Path

missed = False
modules = (import_module(f"benchmarks.{path.stem}") for path in sorted(Path(__file__).parent.glob("[a-z]*.py")))
suites = {module.__name__.partition(".")[2]: module.figures for module in modules if hasattr(module, "figures")}
for name in sys.argv[1:] or suites:
    if name not in suites:
        raise SystemExit(f"there is no benchmark {name}; there are: {', '.join(suites)}")
    for figure in suites[name]():
        print(figure, flush=True)
        missed |= not figure.met
sys.exit(missed)
