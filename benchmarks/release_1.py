"""Release 1, taken from the history of this checkout, to be timed beside today's code."""

import subprocess
import sys
from pathlib import Path

from benchmarks.measure import ROOT, Usage, process

_COMMIT = "018b0da"
_STARTER = "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); runpy.run_module('stellwerk', run_name='__main__')"


def unpack_release_1(folder: Path) -> Path | None:
    """None if the history does not hold it."""
    try:
        archive = subprocess.run(["git", "archive", _COMMIT], cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print("skipped: release 1 is not in the history of this checkout")
        return None
    (tree := folder / "release-1").mkdir()
    subprocess.run(["tar", "-x"], cwd=tree, input=archive, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", tree / "stellwerk"], check=True)
    return tree


def release_1(tree: Path, *arguments: str | Path) -> Usage:
    return process(sys.executable, "-c", _STARTER, tree, *arguments, runs=1)
