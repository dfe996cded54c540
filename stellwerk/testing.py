"""For users' own tests: a hypothesis state machine that plays a careless signalman."""

from collections.abc import Iterable
from os import PathLike

from hypothesis import HealthCheck, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

import stellwerk

__all__ = ["careless_signalman"]

# Faults would soon bring everything to a stand, and are better tested one at a time.
_LEFT_OUT = ("fail", "break")


def careless_signalman(
    station: stellwerk.Station | str | PathLike[str], *, without: Iterable[str] = (), faults: bool = False
) -> type[RuleBasedStateMachine]:
    """A state machine that does anything that the apparatus allows, and fails at the first violation.

    Use its `TestCase`, or subclass it and add invariants about `self.box`, which is a `stellwerk.Simulation`.
    """
    loaded = station if isinstance(station, stellwerk.Station) else stellwerk.load(station)
    box = stellwerk.Simulation(loaded, without=without)
    start = box.snapshot()

    class CarelessSignalman(RuleBasedStateMachine):
        def __init__(self) -> None:
            super().__init__()
            self.box = box
            box.rewind(start)

        @rule(choice=st.integers(0, 2**16))
        def act(self, choice: int) -> None:
            if commands := [command for command in box.allowed() if faults or command[0] not in _LEFT_OUT]:
                command = commands[choice % len(commands)]
                note(" ".join(command))
                box.do(*command)

        @invariant()
        def nothing_is_violated(self) -> None:
            if violations := box.violations:
                raise AssertionError(f"violated: {'; '.join(violations)}")

    CarelessSignalman.TestCase.settings = settings(
        deadline=None, stateful_step_count=100, report_multiple_bugs=False, suppress_health_check=list(HealthCheck)
    )
    return CarelessSignalman
