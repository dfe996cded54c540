"""What `mutate` makes of each shipped station that is proved, but for relay logic. The terminus takes minutes."""

import json
from collections.abc import Iterator

from benchmarks.measure import Figure, stellwerk
from stellwerk import load, shipped_stations

# A sixth of the 20 minutes that release 1 took.
_TERMINUS_SECONDS = 200


def figures() -> Iterator[Figure]:
    for name, path in shipped_stations().items():
        if "unprotected" not in name and not load(path).logic:
            # An undecided change would end the command with 3, and so the benchmark.
            usage = stellwerk("mutate", path, "--json", runs=1)
            counts = json.loads(usage.output)["counts"]
            yield from (Figure(f"mutate {name}, {result}", count, "") for result, count in counts.items())
            yield Figure("  time", usage.seconds, "s", _TERMINUS_SECONDS if name == "terminus.stw" else None)
