"""What `check` says of relay logic, apart from the verdicts on its properties."""

from collections.abc import Iterator, Sequence
from typing import Literal

from stellwerk.api.logic.traces import steps_of
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.design.logic.signal_roads import approaches_to
from stellwerk.model.diagnostics import Finding, Location
from stellwerk.model.station import NotChecked, Station
from stellwerk.model.wording import some_of
from stellwerk.proof.settling.unrest import Unrest

_MOST_NAMED = 6


def order_findings(box: Installation) -> Iterator[Finding]:
    if relying := box.tracks.first_to_drop:
        first = next(iter(relying))
        message = (
            f"these stick relays drop behind a train only by being quicker than a repeater of its track circuit: "
            f"{some_of(relying)}; `--without relay-order` shows what happens if they are not"
        )
        yield Finding("relay-order", "note", tuple(relying), message, box.room.relays[first].location)


def unrest_findings(station: Station, box: Installation, found: Sequence[Unrest]) -> Iterator[Finding]:
    names = {abs(literal): name for name, literal in box.room.up.items()}
    for unrest in found:
        moves, variables, endless = unrest
        relays = [names[variable] for variable in variables if variable in names]
        relays.sort(key=lambda name: name not in box.room.reads.get(name, ()))
        at = next((box.room.relays[n].location for n in relays if n in box.room.relays), Location(station.file))
        named, when = some_of(relays, "and", _MOST_NAMED), "after these steps" if moves else "when the power comes on"
        trace, subjects = steps_of(box.builder.machine, moves), tuple(relays)
        if endless == 2:
            message = f"the relays never settle {when}: {named or 'the points and train stops'} would never stop"
            severity: Literal["error", "warning"] = "error" if is_plain_buzz(box, unrest) else "warning"
            message += "; it takes several buttons held down at once" * (severity == "warning")
            yield Finding("relays-never-settle", severity, subjects, message, at, trace)
        elif endless:
            message = f"whether the relays settle {when} depends on the order in which they act: it concerns {named}"
            yield Finding("relay-race", "warning", subjects, message, at, trace)
        else:
            message = f"where the relays settle {when} depends on the order in which they act: it concerns {named}"
            yield Finding("relay-race", "warning", subjects, message, at, trace)


def is_plain_buzz(box: Installation, unrest: Unrest) -> bool:
    """Whether the relays never settle in ordinary working, with no more than one button held down at the end."""
    springing = {button.name for button in box.room.logic.buttons if not button.stays}
    held, before = set[str](), set[str]()
    for verb, name, *_ in ((*box.builder.machine.actions[move].commands[0], "") for move in unrest.moves):
        before = held
        held = held - {name} if verb == "release" else held | {name} & springing if verb in ("press", "hold") else held
    return unrest.endless == 2 and len(held | before) < 2


def left_out_of_logic(station: Station, box: Installation) -> Iterator[NotChecked]:
    logic, topology = box.room.logic, box.topology
    roads = [road for roads in box.roads.values() for road in roads]
    if not logic.has_trains:
        yield NotChecked(
            "trains",
            "Sections become occupied at will, and no trains are run. So collisions are ruled out only through the "
            "properties listed. Overlaps, flank protection, train stops and timed signals are not checked, nor are "
            "tracks that cross with no common section.",
        )
    elif not station.requires_flank:
        yield NotChecked("flank", "Of flank protection, only derailers are checked. `require flank` checks the rest.")
    if station.routes:
        yield NotChecked("route-release", "The table's approach and release columns are not compared with the logic.")
    beyond = (step.piece for road in roads for step in road.path[len(box.within_limits(road)) :])
    unseen = [p.name for p in logic.points if any(topology.section_of[x] not in box.tracks.of for x in p.pieces)]
    blind = [name for name, its in box.roads.items() if any(box.lying(road.path) for road in its)]
    listed = {
        "outside-limits": (
            [topology.section_of[piece] for piece in beyond],
            "A signal may lead on to {} while it is occupied, because that is yard track, or no circuit reads it.",
        ),
        "points-without-lock": (
            [points.name for points in logic.points if not points.free],
            "No relay tells whether points {} are locked, so it is checked only that they do not move.",
        ),
        "points-undetected": (unseen * (not logic.has_trains), "No track circuit covers points {}."),
        "no-approach-section": (
            [name for name in blind if not approaches_to(topology, name)] * (not logic.has_trains),
            "No track circuit lies in rear of signal {}, so approach locking and route locking are not checked there.",
        ),
        "stays-clear": (box.not_put_back, "No train puts signal {} back, so it may stay clear for a second move."),
    }
    yield from (NotChecked(name, text.format(some_of(names, "or"))) for name, (names, text) in listed.items() if names)
