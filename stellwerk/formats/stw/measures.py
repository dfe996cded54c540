"""Numbers with their units, as the statements about time and distance have them."""

import re

from lark import Token

from stellwerk.formats.stw.syntax import Statement
from stellwerk.model.diagnostics import input_error
from stellwerk.model.motion.trains import GRAVITY, KMH
from stellwerk.model.wording import listing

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
_NOUNS = {"share": "gradient or resistance"}
_RANGES = {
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


def kind_of(statement: Statement, token: Token, *kinds: str) -> str:
    """Which of those kinds of quantity the token is."""
    unit = _split(token)[1]
    for kind in kinds:
        if unit in map(str.lower, UNITS[kind]):
            return kind
    remedy = f"give it in {listing((unit for kind in kinds for unit in UNITS[kind]), 'or')}"
    cause = f"{token} is no {listing((_NOUNS.get(kind, kind) for kind in kinds), 'or')}"
    raise input_error("bad-quantity", cause, remedy, statement.at(token))


def measure(statement: Statement, token: Token, kind: str, *, zero: bool = False, signed: bool = False) -> float:
    """In metres, seconds, tonnes, newtons, watts and ‰."""
    number, unit = _split(token)
    value = number * {name.lower(): size for name, size in UNITS[kind_of(statement, token, kind)].items()}[unit]
    least, most = _RANGES[kind]
    least = -most if signed else 0 if zero else least
    if not least <= value <= most:
        name, size = next(iter(UNITS[kind].items()))
        remedy = f"give one from {least / size:g} to {most / size:,.0f} {name}"
        raise input_error(
            "bad-quantity", f"{token} is no possible {_NOUNS.get(kind, kind)}", remedy, statement.at(token)
        )
    return value


def spelled(value: float, unit: str) -> str:
    """As it is written in a file. The value is in the units that `measure` gives."""
    size = next(units[unit] for units in UNITS.values() if unit in units)
    return f"{decimal(value / size)} {unit}"


def decimal(value: float, places: int = 6) -> str:
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")


def _split(token: Token) -> tuple[float, str]:
    text = re.sub("[−–]", "-", token.lower()).replace("²", "2").replace("^", "")
    if slope := re.fullmatch(r"([-+]?1)\s+in\s+([0-9.]+)", text):
        return float(slope[1]) * 1000 / (float(slope[2]) or 1e-9), "‰"
    number, unit = re.split(r"(?<=[0-9])\s*(?=[a-z‰%])", text, maxsplit=1)
    return float(number), unit
