"""Names as a station file must spell them."""

import re

from stellwerk.formats.stw.syntax import keywords


def name(text: str) -> str:
    """In quotes, unless it could be nothing but a name."""
    is_bare = re.fullmatch(r"\w[\w/'′]*", text) and not re.match(r"(?i)[0-9]+(m/s|km/h|mph|km|cm|m|yd|ft|s)\b", text)
    is_unit = text.lower() in ("m", "s", "km", "cm", "yd", "ft", "mph", "m/s", "km/h")
    return text if is_bare and not is_unit and text.lower() not in keywords() else quoted(text)


def leg_name(leg: str) -> str:
    return leg if leg in ("toe", "normal", "reverse") else name(leg)


def quoted(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text).replace("\n", "\\n").replace("\r", " ") + '"'
