"""Names and numbers as they stand in a sentence."""

import re
from collections.abc import Iterable

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def natural(name: str) -> tuple[tuple[int, str], ...]:
    """A sort key that puts lever 2 before lever 10."""
    return tuple(
        (len(part), part) if index % 2 else (0, part) for index, part in enumerate(re.split(r"([0-9]+)", name))
    )


def listing(names: Iterable[str], joint: str = "and") -> str:
    """Names as a sentence lists them: "1, 2 and 3"."""
    *first, last = list(names) or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last


def some_of(names: Iterable[str], joint: str = "and", most: int = 12) -> str:
    """As `listing`, without repeats, and with a long list cut short."""
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - most
    return listing([*distinct[:most], f"{more:,} others"] if more > 1 else distinct, joint)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    return _CONTROL.sub(lambda control: repr(control[0])[1:-1], text)


def sentence(text: str) -> str:
    """With a capital letter and a full stop."""
    return text[:1].upper() + text[1:] + "." * (not text.endswith((".", "?", "…")))
