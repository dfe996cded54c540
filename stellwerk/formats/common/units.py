"""The units in which figures are written, and the least and the most that each kind of figure can be."""

from stellwerk.model.motion.trains import GRAVITY, KMH

UNITS: dict[str, dict[str, float]] = {
    "length": {"m": 1, "km": 1000, "cm": 0.01, "yd": 0.9144, "ft": 0.3048},
    "speed": {"m/s": 1, "km/h": KMH, "mph": 0.44704},
    "time": {"s": 1, "min": 60},
    "acceleration": {"m/s2": 1},
    "share": {"‰": 1, "permille": 1, "%": 10},
    "mass": {"t": 1, "kg": 0.001},
    "force": {"kN": 1000, "N": 1, "kgf": GRAVITY},
    "power": {"kW": 1000, "MW": 1e6, "hp": 745.7, "PS": 735.49875},
    "area": {"m2": 1},
}
RANGES = {
    "length": (0.001, 1e7),
    "speed": (0.01, 200),
    "time": (0.001, 86_400),
    "acceleration": (0.001, 10),
    "share": (0.001, 1000),
    "mass": (0.001, 1e6),
    "force": (0.001, 1e8),
    "power": (1, 1e9),
    "area": (0.1, 1e4),
}


def spelled(value: float, unit: str) -> str:
    """As it is written in a file. The value is in metres, seconds, tonnes, newtons, watts or ‰."""
    size = next(units[unit] for units in UNITS.values() if unit in units)
    return f"{decimal(value / size)} {unit}"


def decimal(value: float, places: int = 6) -> str:
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")
