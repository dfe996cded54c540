"""Relay logic: the shipped loop, and the NXSYS interlockings."""

import json
from collections import Counter
from collections.abc import Iterator

from benchmarks.measure import ROOT, SHARED, Figure, stellwerk

_DATA = SHARED / "data" / "nxsys"
# The root file, the most seconds, the least share that is proved, and the most that is undecided.
_INTERLOCKINGS = (
    ("Progman/progman.trk", 10, 100, 0),
    ("Duckburg/db7.trk", None, None, 0),
    ("Duckburg/db4.trk", None, None, None),
    ("Atlantic/atlantic.trk", None, 90, None),
    ("irt240/irt.240tl.trk", 60, 90, None),
)


def figures() -> Iterator[Figure]:
    yield Figure("check relay-loop.stw", stellwerk("check", ROOT / "stations" / "relay-loop.stw").seconds, "s", 5)
    if not _DATA.is_dir():
        print(f"skipped: {_DATA} is absent")
        return
    for root, seconds, share, undecided in _INTERLOCKINGS:
        usage = stellwerk("check", _DATA / root, "--json", status=None, runs=1)
        verdicts = Counter(prop["verdict"] for prop in json.loads(usage.output)["properties"])
        yield Figure(f"check {root}, {verdicts.total()} properties", usage.seconds, "s", at_most=seconds)
        yield Figure("  memory", usage.megabytes, "MB", at_most=1_000)
        yield Figure("  proved", 100 * verdicts["proved"] / verdicts.total(), "%", at_least=share)
        yield Figure("  violated", verdicts["violated"], "")
        yield Figure("  undecided", verdicts["undecided"], "", at_most=undecided)
