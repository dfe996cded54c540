"""The relays that a user names in an argument."""

from collections.abc import Iterable

from stellwerk.formats.common.name_errors import unknown
from stellwerk.model.diagnostics import InputError, Location, input_error
from stellwerk.model.station import Station


def relays_named(station: Station, names: Iterable[str]) -> tuple[str, ...]:
    """As the logic spells them. Raises InputError for a name that it does not have."""
    wanted = [names] if isinstance(names, str) else list(names)
    if wanted and not station.logic:
        raise input_error("no-logic", "the station has no relay logic", "name no relay", Location(station.file))
    known = {relay.name: relay.name for relay in station.logic.relays} if station.logic else {}
    spelled = {name.upper(): name for name in known} | known
    if errors := [
        unknown("relay", n, known, Location(station.file)) for n in wanted if not {n, n.upper()} & spelled.keys()
    ]:
        raise InputError(errors)
    return tuple(dict.fromkeys(spelled.get(name) or spelled[name.upper()] for name in wanted))
