"""The interlocking that is proved, with a client's reports and a clock in place of the trains.

Its rules come from the same list of apparatus as the proof's. What is added here only makes it wait for a timer, or
puts a signal back sooner. The sealed releases cannot know where a train is, and are left to whoever breaks the seal.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from stellwerk.apparatus.controller.detector_reports import UNKNOWN, DetectorReports
from stellwerk.apparatus.controller.hump_reports import add_hump_reports
from stellwerk.apparatus.controller.logic_controller import add_logic_client
from stellwerk.apparatus.controller.points_detection import (
    add_detected_positions,
    add_detection_reports,
    forget_detection,
)
from stellwerk.apparatus.controller.signal_replacers import SignalReplacers
from stellwerk.apparatus.controller.timers import Timer, add_timers
from stellwerk.apparatus.frame.lever_frame import Frame
from stellwerk.apparatus.hump.yard import Yard
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.mechanical.interlocking import MechanicalInterlocking
from stellwerk.apparatus.parts import Parts
from stellwerk.apparatus.registry import add_rules
from stellwerk.apparatus.route_setting.interlocking import RouteSetting
from stellwerk.apparatus.route_setting.sectional_release import SectionalRelease
from stellwerk.apparatus.track.railway import Railway
from stellwerk.design.routes.flank import Drive
from stellwerk.design.routes.station_routes import StationRoutes
from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Action, Command, Effect, Machine
from stellwerk.model.block_circuits import Apparatus
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology

RESTART: Command = ("restart",)


@dataclass(frozen=True, slots=True)
class ControllerMachine:
    machine: Machine
    timers: list[Timer]
    parts: Parts


def controller_machine(
    station: Station, circuits: Sequence[Apparatus], routes: StationRoutes | None, detects_points: bool = False
) -> ControllerMachine:
    builder = Builder()
    if routes:
        layout = routes.topology.layout
        detects_points = detects_points or layout.detects_points
        # Whatever the file's own interlocking does, this one throws no points that another route holds.
        routes = replace(routes, topology=Topology(replace(layout, locks_points=True, detects_points=detects_points)))
    parts = Parts(builder, station, routes, circuits)
    parts.lays_track &= station.logic is None
    if detects_points:
        parts.on_track = lambda parts: add_detected_positions(parts[Railway])
    add_rules(parts)
    if box := parts.find(Installation):
        return ControllerMachine(builder.machine, add_logic_client(box, RESTART, detects_points), parts)
    replacers, timers = SignalReplacers(builder, parts[Frame]), list[Timer]()
    if railway := parts.find(Railway):
        timers, restarting = _add_client(railway, parts, replacers)
    else:
        replacers.add_to_bare_frame()
        restarting = replacers.all()
        if yard := parts.find(Yard):
            timers, restarting = add_hump_reports(yard)
        builder.action(Action("controller", "has lost touch with its client", (UNKNOWN,), effects=restarting))
    text = "waits for every detector to report" if station.hump else "puts every signal to danger"
    builder.action(Action("controller", text, (RESTART,), effects=restarting))
    return ControllerMachine(builder.machine, timers, parts)


def _add_client(railway: Railway, parts: Parts, replacers: SignalReplacers) -> tuple[list[Timer], list[Effect]]:
    """Gives the timers, and the effects of a restart."""
    detectors, timers, restarting = DetectorReports(parts), list[Timer](), forget_detection(railway)
    relying: dict[Drive, list[Effect]] = defaultdict(list)
    if box := parts.find(MechanicalInterlocking):
        replacers.add_to_station(box, detectors, relying)
        restarting += replacers.all()
    if setting := parts.find(RouteSetting):
        timers = add_timers(setting, parts[SectionalRelease])
        for row in setting.rows:
            to_danger = [Effect(-leg.shown) for leg in row.legs]
            restarting += to_danger
            for piece, _ in row.plan.route.settings if railway.layout.detects_points else ():
                relying[railway.topology.drive_of[piece]] += to_danger
    detectors.add_events(restarting)
    if railway.layout.detects_points:
        timers += add_detection_reports(railway, relying)
    _add_outputs(railway)
    _leave_seals_to_the_staff(railway)
    return timers, restarting


def _add_outputs(railway: Railway) -> None:
    builder, readings = railway.builder, railway.builder.machine.readings
    railway.add_points_readings()
    for name in railway.layout.signals:
        if ("signal", name) not in readings:
            builder.reading("signal", name, railway.controls.clear.get(name) or builder.gate([]), "clear", "danger")
    for name, closed in railway.controls.closed.items():
        builder.reading("crossing", name, closed, "closed", "open")
    for name in railway.layout.pieces:
        del readings["track", name]


def _leave_seals_to_the_staff(railway: Railway) -> None:
    """A failed track circuit looks like a train, and it is for just that case that a sealed release exists."""
    machine, occupied = railway.builder.machine, set(railway.occupancy.occupied.values())
    for action in machine.actions:
        if action.sealed:
            action.locks = [lock for lock in action.locks if not lock.assumption or occupied.isdisjoint(lock.cube)]
