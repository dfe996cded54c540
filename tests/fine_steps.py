"""Random lines and trains in railtoolkit's format, and their running time by short steps, with no code of stellwerk."""

from bisect import bisect_right
from itertools import pairwise
from math import ceil, sqrt

import yaml

G = 9.80665


def random_line(chance, metres, steepest=12):
    """Rows of a position, a limit and a gradient. Some limits are shorter than any train."""
    rows, position, limit, gradient = [], 0.0, 60, 0.0
    while position < metres:
        rows.append([round(position, 1), limit, gradient])
        position += chance.choice((5, 30, 120, 250, 400, 700)) * chance.uniform(0.6, 1.4)
        if chance.random() < 0.35:
            limit = chance.choice((30, 40, 60, 80, 100, 120, 140, 160, 160, 160))
        if chance.random() < 0.8 and position > 500:
            gradient = round(chance.uniform(-steepest, steepest), 1)
    return [*rows, [round(position, 1), limit, 0]]


def path_text(rows):
    return yaml.safe_dump({"schema_version": "2022.05", "paths": [{"id": "p", "characteristic_sections": rows}]})


def random_stock(chance):
    """An engine whose effort falls in steps, as with a gearbox, and coaches or wagons."""
    start, kilowatts = chance.uniform(200e3, 300e3), chance.uniform(900, 4000)
    effort = [[v, round(min(start, kilowatts * 3600 / max(v, 1)) * (1 - 0.08 * (v // 35)))] for v in range(0, 161, 2)]
    engine = {"id": "e", "vehicle_type": "traction unit", "length": 19, "mass": 84, "mass_traction": 64}
    engine |= {"rotation_mass": 1.1, "base_resistance": 2.4, "rolling_resistance": 1.3, "air_resistance": 6}
    engine |= {"a_braking": -round(chance.uniform(0.15, 0.8), 2), "speed_limit": 160, "tractive_effort": effort}
    car = {"id": "c", "vehicle_type": chance.choice(("passenger", "freight")), "length": 24, "mass": 30}
    car |= {"load_limit": 20, "rotation_mass": 1.05, "base_resistance": 1.6, "rolling_resistance": 0.7}
    car |= {"air_resistance": 3.6, "speed_limit": chance.choice((100, 160))}
    formation = ["e"] + ["c"] * chance.randint(2, 14)
    return {"schema_version": "2022.05", "trains": [{"id": "t", "formation": formation}], "vehicles": [engine, car]}


def seconds_by_steps(rows, stock, step=1.0):
    """None if the train stalls. It steps v²/2 over distance by the midpoint rule, below a ceiling made backwards."""
    by_id = {vehicle["id"]: vehicle for vehicle in stock["vehicles"]}
    formation = [by_id[key] for key in stock["trains"][0]["formation"]]
    engine = next(vehicle for vehicle in formation if "tractive_effort" in vehicle)
    length, top = sum(v["length"] for v in formation), min(v["speed_limit"] for v in formation)
    is_passenger = any(v["vehicle_type"] in ("passenger", "multiple unit") for v in formation)
    braking = -engine.get("a_braking", -0.375 if is_passenger else -0.225)
    acceleration, starts = _acceleration(formation, engine), [row[0] for row in rows]

    borders = sorted({*starts, starts[0] + 2, *(start + length for start in starts[1:] if start + length < starts[-1])})
    cells = []
    for low, high in pairwise(borders):
        head = bisect_right(starts, (low + high) / 2) - 1
        tail = max(bisect_right(starts, (low + high) / 2 - length) - 1, 0)
        limit = min(top, *(row[1] for row in rows[tail : head + 1])) / 3.6
        count = ceil((high - low) / (step / 50 if low == starts[0] else step))
        cells += [((high - low) / count, limit, rows[head][2])] * count
    ceilings = [0.0]
    for metres, limit, _ in reversed(cells):
        ceilings[-1] = min(ceilings[-1], limit)
        ceilings.append(min(limit, sqrt(ceilings[-1] ** 2 + 2 * braking * metres)))
    speed = seconds = 0.0
    for (metres, _, gradient), ceiling in zip(cells, ceilings[-2::-1], strict=True):
        middle = sqrt(max(speed**2 + acceleration(speed, gradient) * metres, 0))
        square = speed**2 + 2 * acceleration(middle, gradient) * metres
        if square <= 0 < ceiling:
            return None
        after = min(sqrt(max(square, 0)), ceiling)
        speed, seconds = after, seconds + 2 * metres / (speed + after)
    return seconds


def _acceleration(formation, engine):
    tonnes = sum(v["mass"] + v.get("load_limit", 0) for v in formation)
    turning = sum(v["mass"] * v["rotation_mass"] for v in formation) / sum(v["mass"] for v in formation)
    speeds, efforts = zip(*engine["tractive_effort"], strict=True)
    cars = {v["id"]: (v, formation.count(v)) for v in formation if v is not engine}.values()

    def acceleration(speed, gradient):
        kmh = speed * 3.6
        wind, index = ((kmh + 15) / 100) ** 2, min(bisect_right(speeds, kmh), len(speeds) - 1)
        share = min((kmh - speeds[index - 1]) / (speeds[index] - speeds[index - 1]), 1)
        effort = efforts[index - 1] + share * (efforts[index] - efforts[index - 1])
        drag = engine["base_resistance"] * engine["mass_traction"] + engine["air_resistance"] * engine["mass"] * wind
        drag += engine.get("rolling_resistance", 0) * (engine["mass"] - engine["mass_traction"])
        for car, count in cars:
            if car["vehicle_type"] == "passenger":
                per_mille = (
                    car["base_resistance"] + car["rolling_resistance"] * kmh / 100 + car["air_resistance"] * wind
                )
            else:
                per_mille = car["base_resistance"] + car["air_resistance"] * (kmh / 100) ** 2
            drag += per_mille * count * (car["mass"] + car["load_limit"])
        return (effort - G * (drag + gradient * tonnes)) / (1000 * tonnes * turning)

    return acceleration
