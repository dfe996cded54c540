"""Speed and memory, measured against the project's targets. Run with `make benchmarks`."""
