"""What `mutate` makes of each shipped station that is proved. The terminus takes some minutes."""

import json
import os
from collections.abc import Iterator

from benchmarks.measure import Figure, stellwerk
from stellwerk import shipped_stations


def figures() -> Iterator[Figure]:
    for name, path in shipped_stations().items():
        if "unprotected" not in name:
            # An undecided change would end the command with 3, and so the benchmark.
            usage = stellwerk("mutate", path, "--json", "--jobs", str(os.cpu_count()), runs=1)
            counts = json.loads(usage.output)["counts"]
            yield from (Figure(f"mutate {name}, {result}", count, "") for result, count in counts.items())
            yield Figure("  time", usage.seconds, "s")
