"""Text for a terminal whose encoding lacks some of its characters."""

from typing import TextIO

from stellwerk.model.wording import printable

_SIGNS = {
    "-": "‐‑‒–—−⁻─━",
    "+": "⁺",
    "+/-": "±",
    "...": "…",
    "<=": "≤",
    ">=": "≥",
    "->": "→",
    "<-": "←",
    "<": "‹",
    ">": "›",
    "x": "×",
    "2": "²",
    "permille": "‰",
    "*": "·●",
    "|": "│",
    "'": "‘’′",
    "''": "″",
    '"': "“”„",
    " ": "\xa0",
    **{str(digit): subscript for digit, subscript in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_STAND_INS = {sign: stand_in for stand_in, signs in _SIGNS.items() for sign in signs}


def shown_on(stream: TextIO, text: str) -> str:
    """The text without control codes. A sign that the stream lacks gets an ASCII stand-in, and a letter is escaped."""
    text, encoding = printable(text), stream.encoding or "utf-8"
    if text.isascii() or fits(text, encoding):
        return text
    return "".join(each if fits(each, encoding) else _STAND_INS.get(each) or ascii(each)[1:-1] for each in text)


def fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
