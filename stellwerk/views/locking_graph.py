"""The locking as a graph: a column for each lever, and a line for each group, joining its levers' signs."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

from stellwerk.views.terminal import printable

if TYPE_CHECKING:
    from stellwerk.api.deriving import Derivation

_ROW = 26
_ROWS_PER_HEADING = 30
_DASHED = ' stroke-dasharray="5 4"'


def locking_svg(derivation: Derivation) -> str:
    used = {lever for item in derivation.groups for lever in item.group.levers}
    levers = [lever.name for lever in derivation.station.levers if lever.name in used]
    step = max(30 if len(levers) > 12 else 64, 10 * max(map(len, levers), default=0) + 8)
    left = 40 + 8 * max((len(str(item.group)) for item in derivation.groups), default=0)
    x = {lever: left + step * index for index, lever in enumerate(levers)}
    title = printable(derivation.station.name)
    if not derivation.complete:
        title += f" (partial: groups of up to {derivation.size_limit} levers)"
    body, y = list(_legend(title)), 60
    for start in range(0, len(derivation.groups), _ROWS_PER_HEADING):
        block = derivation.groups[start : start + _ROWS_PER_HEADING]
        y += _ROW + 6
        for lever, at in x.items():
            body.append(f'<text x="{at}" y="{y}" font-weight="bold">{escape(lever)}</text>')
            body.append(f'<path d="M{at} {y + 6}v{_ROW * len(block) + 4}" stroke="#d4d4d4"/>')
        for item in block:
            y += _ROW
            columns = [x[lever] for lever in item.group.levers] or [left]
            origin, dashes = ("original", "") if item.lock else ("derived", _DASHED)
            body.append(f'<g class="{origin}"><text x="12" y="{y + 4}" text-anchor="start">{item.group}</text>')
            body.append(f'<path d="M{min(columns)} {y}H{max(columns)}" stroke="#000" stroke-width="1.6"{dashes}/>')
            body += [
                f'<circle cx="{x[lever]}" cy="{y}" r="9" fill="#fff" stroke="#000"/>'
                f'<text x="{x[lever]}" y="{y + 4}">{sign.replace("-", "−")}</text>'
                for lever, sign in item.group.positions
            ]
            body.append("</g>")
    width, height = max(left + step * len(levers), 470, 24 + 9 * len(title)), y + _ROW
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'font-family="sans-serif" font-size="13" text-anchor="middle">\n<title>{escape(title)}</title>\n'
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(body) + "\n</svg>\n"
    )


def _legend(title: str) -> Iterator[str]:
    yield f'<g text-anchor="start"><text x="12" y="24" font-size="15" font-weight="bold">{escape(title)}</text>'
    for x, word, dashes in ((12, "original", ""), (112, "derived", _DASHED)):
        yield f'<path d="M{x} 46h32" stroke="#000" stroke-width="1.6"{dashes}/><text x="{x + 38}" y="50">{word}</text>'
    yield '<text x="220" y="50">+ normal,  − reversed,  ± moving</text></g>'
