"""The steps that add route setting to a machine."""

from stellwerk.apparatus.parts import Parts
from stellwerk.apparatus.route_setting.interlocking import RouteSetting
from stellwerk.apparatus.route_setting.points_faults import add_points_faults
from stellwerk.apparatus.route_setting.sectional_release import SectionalRelease
from stellwerk.apparatus.route_setting.self_crossing import add_self_crossings
from stellwerk.apparatus.route_setting.swinging import add_swinging
from stellwerk.apparatus.track.railway import Railway


def add_interlocking(parts: Parts) -> None:
    if parts.routes and parts.station.sets_routes:
        parts.add(SectionalRelease(parts.add(RouteSetting(parts[Railway], parts.routes.worked))))
        parts.add(parts[RouteSetting].detection)
        add_swinging(parts[RouteSetting])


def add_guesses(parts: Parts) -> None:
    if release := parts.find(SectionalRelease):
        release.guess()
        add_self_crossings(parts[RouteSetting])
        add_points_faults(parts[Railway])
