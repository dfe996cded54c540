"""Numbers with their units, as the statements about time and distance have them."""

import re

from lark import Token

from stellwerk.formats.common.units import RANGES, UNITS
from stellwerk.formats.stw.syntax import Statement
from stellwerk.model.diagnostics import input_error
from stellwerk.model.wording import listing

_NOUNS = {"share": "gradient or resistance"}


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
    least, most = RANGES[kind]
    least = -most if signed else 0 if zero else least
    if not least <= value <= most:
        name, size = next(iter(UNITS[kind].items()))
        remedy = f"give one from {least / size:g} to {most / size:,.0f} {name}"
        raise input_error(
            "bad-quantity", f"{token} is no possible {_NOUNS.get(kind, kind)}", remedy, statement.at(token)
        )
    return value


def _split(token: Token) -> tuple[float, str]:
    text = re.sub("[−–]", "-", token.lower()).replace("²", "2").replace("^", "")
    if slope := re.fullmatch(r"([-+]?1)\s+in\s+([0-9.]+)", text):
        return float(slope[1]) * 1000 / (float(slope[2]) or 1e-9), "‰"
    number, unit = re.split(r"(?<=[0-9])\s*(?=[a-z‰%])", text, maxsplit=1)
    return float(number), unit
