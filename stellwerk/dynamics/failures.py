"""The two ways in which a run can fail."""

from collections.abc import Sequence

from stellwerk.dynamics.course import Moment
from stellwerk.model.motion.running_paths import Stretch


class RunFails(Exception):
    """It happens on the `stretch`, that many `metres` from the start. The `moments` lead up to it, if known."""

    def __init__(self, stretch: Stretch, metres: float = 0.0, moments: Sequence[Moment] = ()) -> None:
        super().__init__(stretch, metres)
        self.stretch = stretch
        self.metres = metres
        self.moments = tuple(moments)


class Stalls(RunFails):
    """The train comes to a stand under full power, or a wagon stops rolling."""


class CannotStop(RunFails):
    """The gradient falls so steeply that the brakes do not hold the train."""
