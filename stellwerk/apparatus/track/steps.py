"""The steps that add the track and its trains to a machine."""

from stellwerk.apparatus.frame.lever_frame import Frame
from stellwerk.apparatus.parts import Parts
from stellwerk.apparatus.track.call_on import guess_with_call_on
from stellwerk.apparatus.track.crossing_hazards import add_crossing_hazards, bar_starts_on_open_crossings
from stellwerk.apparatus.track.drivers import Drivers
from stellwerk.apparatus.track.flank_hazards import add_flank_hazards
from stellwerk.apparatus.track.hazards import Hazards
from stellwerk.apparatus.track.overrun_guesses import guess_overruns
from stellwerk.apparatus.track.points import POINTS_OBEY
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.route_witnesses import add_witness, record_routes_taken
from stellwerk.apparatus.track.signal_hazards import add_signal_hazards
from stellwerk.apparatus.track.track_circuits import TrackCircuits
from stellwerk.apparatus.track.train_reports import add_detector_errors, join_trains
from stellwerk.apparatus.track.trains import Trains
from stellwerk.apparatus.track.vanished_trains import watch_for_vanishing


def add_track(parts: Parts) -> None:
    if parts.routes and parts.lays_track:
        parts.add(
            Railway.lay(parts.builder, parts.station, parts.routes.topology, parts.routes.worked, parts[Frame].reversed)
        )
        parts.on_track(parts)


def add_section_watch(parts: Parts) -> None:
    """It comes after the interlocking, which has made the track circuits."""
    if parts.routes and not parts.station.logic:
        watch_for_vanishing(parts[Railway], parts[TrackCircuits], parts.routes.worked)
        parts[TrackCircuits].add_failures()


def add_trains_and_hazards(parts: Parts) -> None:
    if not parts.routes or not parts.lays_track:
        return
    railway = parts[Railway]
    railway.add_points_readings()
    taken = record_routes_taken(railway)
    bar_starts_on_open_crossings(railway)
    join_trains(railway, parts[TrackCircuits])
    hazards = Hazards(railway)
    trains, drivers = parts.add(Trains(railway, hazards)), Drivers(railway)
    add_detector_errors(railway, parts[TrackCircuits])
    hazards.add_points_hazards()
    add_signal_hazards(railway)
    add_flank_hazards(railway)
    add_crossing_hazards(railway)
    _add_premises(railway)
    railway.authorities.guess()
    guess_overruns(railway)
    for plan in () if parts.station.logic else parts.routes.worked:
        add_witness(railway, trains, drivers, plan, taken.get(plan.route.name))


def add_call_on_guesses(parts: Parts) -> None:
    if railway := parts.find(Railway):
        guess_with_call_on(railway)


def _add_premises(railway: Railway) -> None:
    layout, grant = railway.layout, railway.builder.takes_for_granted
    has_rails = layout.rails or any(field.rails for field in railway.station.fields)
    if has_rails or any(section.detected for section in layout.sections.values()):
        grant(
            "detectors-see-trains",
            "Every track circuit and rail contact detects each train that comes on to it.",
        )
    if railway.topology.drive_of and not railway.station.sets_routes:
        grant(*POINTS_OBEY)
    if railway.controls.closed:
        grant("road-kept-clear", "Nothing from the road is on a level crossing once it is closed.")
    grant("trains-stay-whole", "No train divides, and no vehicle rolls away.")
