"""The desk of a controller: each move goes into its journal, and none can be taken back."""

from collections import deque
from collections.abc import Sequence

from stellwerk.api.controlling import Answer, Controller
from stellwerk.machine.transition_system import Command
from stellwerk.model.diagnostics import InputError
from stellwerk.server.desk import LOG_LINES, Desk


class ControllerDesk(Desk):
    mode = "This is the controller. Every move goes into the journal."

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._log: deque[str] = deque(maxlen=LOG_LINES)
        self._logged = 0
        things = controller._engine.machine.readings.items()
        readings = {(*thing, state): (literal,) for thing, states in things for state, literal in states.items()}
        super().__init__(controller.station, controller._engine, readings)
        if controller.events:
            waits = (
                "No points move until their detector reports." if self.station.hump else "Every signal is at danger."
            )
            self.say("ready", [f"The state was read from the journal. {waits}", *controller.notes])

    def keep_time(self) -> None:
        try:
            for answer in self._controller.poll():
                self._tell(answer)
        except InputError as error:
            self.complain(error)

    def _carry_out(self, command: Command) -> None:
        self._tell(self._controller.do(*command))

    def _tell(self, answer: Answer) -> None:
        self._write(answer.log)
        self._show(answer)

    def _write(self, lines: Sequence[str]) -> None:
        self._log += lines
        self._logged += len(lines)
        self._mark_changed()

    def _show(self, answer: Answer) -> None:
        told = "; ".join(answer.log)
        self.say(
            "alarm" if any(alarm in told for alarm in answer.alarms) else "done",
            [told, *(alarm for alarm in answer.alarms if alarm not in told)],
        )

    def _record(self) -> tuple[Sequence[str], int, int]:
        return self._log, self._logged, self._controller.seals_broken
