"""The circuits of relays as ladder diagrams: the feed is on the left, and the coil on the right."""

from collections.abc import Sequence
from typing import NamedTuple

from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.relay_logic import Circuit, Contact, Relay
from stellwerk.views.diagram.svg_elements import number, text_of

MAX_DRAWN = 2_500
_ROW, _LETTER, _GAP, _MARGIN = 46, 7.4, 14, 20
_STYLE = (
    "path,circle{fill:none;stroke:#111;stroke-width:1.5}"
    "text{font:12px ui-monospace,'DejaVu Sans Mono',monospace;text-anchor:middle;fill:#111}"
    ".coil{font-weight:bold}.note{text-anchor:start;fill:#555}"
)


class _Part(NamedTuple):
    """It is drawn from the origin to the right, with its wire at the top."""

    width: float
    height: float
    body: str


def relays_svg(relays: Sequence[Relay], file: str) -> str:
    if len(relays) > MAX_DRAWN:
        cause = f"{len(relays):,} relays are over the limit of {MAX_DRAWN:,} for one drawing"
        raise input_error("too-large", cause, "choose some with --relay", Location(file))
    rungs = [_rung(relay) for relay in relays]
    legend = "A plain contact is closed while its relay is up. One with a stroke is closed while it is down."
    y, body = 2.0 * _MARGIN + _ROW / 2, [f'<text class="note" x="{_MARGIN}" y="{_MARGIN}">{legend}</text>']
    for rung in rungs:
        body.append(_at(_MARGIN, y, rung.body))
        y += rung.height + _GAP
    width, height = (number(n) for n in (2 * _MARGIN + max([len(legend) * _LETTER, *(r.width for r in rungs)]), y))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">'
        f'<style>{_STYLE}</style><rect width="100%" height="100%" fill="#fff"/>{"".join(body)}</svg>\n'
    )


def _rung(relay: Relay) -> _Part:
    circuit, name = _drawn(relay.circuit), relay.name + ("" if relay.delay is None else f" ({relay.delay:g} s)")
    width = _width_for(name) + _GAP
    middle = number(width / 2)
    coil = (
        f'<path d="M0 0H{number(width / 2 - 9)}m18 0H{number(width)}m0 -10v20"/><circle cx="{middle}" r="9"/>'
        f'<text class="coil" x="{middle}" y="-14">{text_of(name)}</text>'
    )
    feed = f'<path d="M0 -10v20M0 0H{_GAP}"/>'
    body = feed + _at(_GAP, 0, circuit.body) + _at(_GAP + circuit.width, 0, coil)
    return _Part(_GAP + circuit.width + width, circuit.height, body)


def _drawn(circuit: Circuit) -> _Part:
    if isinstance(circuit, Contact):
        return _contact(circuit)
    if not circuit.parts:
        wire = "M0 0H40" if circuit.in_series else "M0 0H10M30 0H40M15 -5l10 10m0 -10l-10 10"
        return _Part(40, _ROW, f'<path d="{wire}"/>')
    parts = [_drawn(part) for part in circuit.parts]
    return _in_series(parts) if circuit.in_series else _in_parallel(parts)


def _contact(contact: Contact) -> _Part:
    width = _width_for(contact.relay)
    left = number(width / 2 - 4)
    stroke = "" if contact.is_front else f"M{number(width / 2 - 8)} 8l16 -16"
    return _Part(
        width,
        _ROW,
        f'<path d="M0 0H{left}m0 -8v16m8 0v-16m0 8H{number(width)}{stroke}"/>'
        f'<text x="{number(width / 2)}" y="-13">{text_of(contact.relay)}</text>',
    )


def _in_series(parts: list[_Part]) -> _Part:
    x, body = 0.0, ""
    for part in parts:
        body += _at(x, 0, part.body)
        x += part.width
    return _Part(x, max(part.height for part in parts), body)


def _in_parallel(parts: list[_Part]) -> _Part:
    inner, y, last, body = max(part.width for part in parts), 0.0, 0.0, ""
    for part in parts:
        body += _at(0, y, f'{part.body}<path d="M{number(part.width)} 0H{number(inner)}"/>')
        last, y = y, y + part.height
    rails = f'<path d="M-6 0H0V{number(last)}M{number(inner)} {number(last)}V0h6"/>'
    return _Part(inner + 12, y, _at(6, 0, body + rails))


def _width_for(name: str) -> float:
    return max(40, len(name) * _LETTER + _GAP)


def _at(x: float, y: float, body: str) -> str:
    return f'<g transform="translate({number(x)} {number(y)})">{body}</g>'
