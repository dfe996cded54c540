"""The parts of each task that are peculiar to relay logic."""
