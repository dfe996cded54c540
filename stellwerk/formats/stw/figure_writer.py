"""Speeds, gradients, times, trains and the hump, as lines of a `.stw` file."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from stellwerk.formats.common.units import decimal, spelled
from stellwerk.formats.stw.quoting import leg_name, name
from stellwerk.model.humps import Hump, Runner
from stellwerk.model.layout import Layout, Port
from stellwerk.model.motion.figures import Span
from stellwerk.model.motion.trains import RESISTANCE_FORMULAS, Traction, Train, Vehicles

_UNITS = {"speed": "km/h", "distance": "m", "time": "s", "timer": "s", "gradient": "‰", "curve": "m"}
_NAMES_IN_A_LINE = 10


def figure_lines(layout: Layout) -> Iterator[str]:
    figures = layout.figures
    places: dict[str, list[str]] = defaultdict(list)
    for (figure, signal), stated in figures.stated.items():
        line = f"{figure} {spelled(stated.value, _UNITS[figure.split()[-1]])}"
        yield from [] if signal else [line]
        places[line] += [name(signal)] * bool(signal)
    for (piece, leg), (length, spans) in figures.profiles.items():
        is_track = layout.pieces[piece].kind == "track"
        place = name(piece) if is_track else f"{name(piece)}.{leg_name(leg)}"
        if length is not None and not is_track:
            places[f"length {spelled(length, 'm')}"].append(place)
        length = layout.pieces[piece].length if is_track else length
        for span in spans:
            line, clauses = f"{span.kind} {spelled(span.value, _UNITS[span.kind])}", _extent(span, length)
            if clauses or span.kind == "gradient":
                towards = _towards(layout, Port(piece, leg), span.direction < 0)
                yield ", ".join((f"{line}: {place}", f"towards {towards}", *clauses))
            else:
                places[line].append(place)
    for line, names in places.items():
        for first in range(0, len(names), _NAMES_IN_A_LINE):
            yield f"{line}: {' '.join(names[first : first + _NAMES_IN_A_LINE])}"
    yield from (f"train {name(train.name)}: {', '.join(train_clauses(train))}" for train in figures.trains)


def _extent(span: Span, length: float | None) -> list[str]:
    """A limit that holds only against its profile is measured from the other end."""
    start, end = span.start, min(span.end, length or inf)
    if length is None or (start < 1e-6 and end > length - 1e-6):
        return ["one way"] * bool(span.direction)
    start, end = (length - end, length - start) if span.direction < 0 else (start, end)
    return [
        f"from {spelled(start, 'm')} to {spelled(max(end, start + 1e-5), 'm')}",
        *["one way"] * bool(span.direction),
    ]


def _towards(layout: Layout, port: Port, is_against: bool) -> str:
    """The neighbour that lies that way, and for any piece but a track its own leg."""
    piece = layout.pieces[port.piece]
    if is_against:
        way = next(way for way in piece.ways if port.leg in way[:2])
        port = Port(port.piece, way.one if way.other == port.leg else way.other)
    if piece.kind != "track":
        return f"{name(port.piece)}.{leg_name(port.leg)}"
    beyond, (one, other) = layout.joints[port], (layout.joints[Port(piece.name, leg)] for leg in "ab")
    return name(beyond.piece) + f".{leg_name(beyond.leg)}" * (one.piece == other.piece)


def train_clauses(train: Train) -> Iterator[str]:
    figures = ("length", train.length, "m"), ("fastest", train.fastest, "km/h")
    for word, value, unit in (*figures, ("acceleration", train.acceleration, "m/s2")):
        yield from [f"{word} {spelled(value, unit)}"] if value else ()
    if brakes := train.brakes:
        rate = spelled(brakes.rate, "‰" if brakes.kind == "force" else "m/s2")
        yield f"braking {rate}" + " uniform" * (brakes.kind == "uniform")
    yield from (f"{word} {_vehicles(part)}" for word, part in (("mass", train.engine), ("load", train.load)) if part)
    yield from _rotating_mass(train.rotating_mass)
    yield from _traction(train.traction) if train.traction else ()


def _rotating_mass(factor: float | None) -> list[str]:
    return [f"rotating mass {spelled((factor - 1) * 1000, '%')}"] if factor else []


def _vehicles(vehicles: Vehicles) -> str:
    named = (key for key, formula in RESISTANCE_FORMULAS.items() if formula == vehicles.resistance)
    resistance = next(named, " ".join(decimal(term, 12) for term in vehicles.resistance))
    return f"{spelled(vehicles.mass, 't')} resistance {resistance}"


def _traction(traction: Traction) -> Iterator[str]:
    if traction.table:
        yield "effort " + " ".join(f"{spelled(force, 'kN')} at {spelled(v, 'km/h')}" for v, force in traction.table)
    if traction.greatest < inf:
        yield f"effort {spelled(traction.greatest, 'kN')}"
    if traction.watts < inf:
        yield f"power {spelled(traction.watts, 'kW')}"
    if traction.boiler:
        yield f"boiler {spelled(traction.heating_surface, 'm2')} {traction.boiler}"


def hump_clauses(hump: Hump) -> Iterator[str]:
    def runner(word: str, wagon: Runner | None) -> list[str]:
        return [f"{word} runner {spelled(wagon.value, '‰' if wagon.is_resistance else 'm/s2')}"] if wagon else []

    yield f"store {hump.store}"
    yield from ["thrown on entry"] * hump.thrown_on_entry + ["hand switch unlocked"] * hump.hand_switch_unlocked
    figures = ("pushing", hump.pushing_speed, "m/s"), ("wagon", hump.wagon_length, "m")
    for word, value, unit in (*figures, ("engine run", hump.engine_run, "m")):
        yield from [f"{word} {spelled(value, unit)}"] if value else ()
    yield from runner("bad", hump.bad_runner) + runner("good", hump.good_runner) + _rotating_mass(hump.rotating_mass)
    yield from [f"wagons {hump.wagons}"] if hump.wagons else ()
