"""The result of `circuits` as text, tables and JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from stellwerk.formats.tables.writer import NOTHING, Table
from stellwerk.views.json_documents import Document
from stellwerk.views.terminal.relay_text import relay_documents
from stellwerk.views.terminal.text_table import as_lines

if TYPE_CHECKING:
    from stellwerk.api.circuit_design import Circuit, Circuits

_ORIGINS = {"designed": "designed from its formulas", "wired": "as wired", "both": "as wired, with formulas to meet"}
_HEADER = ("knob", "from its formulas", "on the key", "on the knob")


def circuits_document(result: Circuits) -> Document:
    return {
        "station": result.station.name,
        "apparatus": [
            {"name": c.name, "origin": c.origin, "key": c.key, "knobs": c.knobs, "other_keys": c.other_keys}
            for c in result.apparatus
        ],
        "relays": relay_documents(result),
    }


def overview_tables(result: Circuits) -> list[Table]:
    """Boda's overview of each apparatus: a row for the knobs that are wired alike."""
    return [Table(f"apparatus {circuit.name}", _HEADER, list(_rows(circuit))) for circuit in result.apparatus]


def joint_overview(result: Circuits) -> Table:
    """The overviews of every apparatus in one table, for a file."""
    rows = [(circuit.name, *row) for circuit in result.apparatus for row in _rows(circuit)]
    return Table("Overview", ("apparatus", *_HEADER), rows)


def _rows(circuit: Circuit) -> Iterator[tuple[str, ...]]:
    alike: dict[tuple[tuple[str, ...], ...], list[str]] = {}
    for knob, own in circuit.knobs.items():
        alike.setdefault((circuit.unsplit.get(knob, ()), circuit.key, own), []).append(knob)
    rows = [(" ".join(knobs), cells) for cells, knobs in alike.items()]
    if circuit.key and not rows:
        rows.append((NOTHING, ((), circuit.key, ())))
    rows += [(f"key {key}", ((), symbols, ())) for key, symbols in circuit.other_keys.items()]
    for name, cells in rows:
        yield name, *(", ".join(cell) or NOTHING for cell in cells)


def circuits_lines(result: Circuits) -> Iterator[str]:
    for circuit, table in zip(result.apparatus, overview_tables(result), strict=True):
        yield f"{table.title}, {_ORIGINS[circuit.origin]}"
        if circuit.unsplit:
            yield from list(as_lines(table))[1:]
            yield ""
        for worker, contacts in circuit._apparatus.by_worker().items():
            yield f"  {worker}: {', '.join(contact.labelled for contact in contacts) or 'acts on no contact'}"
        yield ""
    yield "`stellwerk check` proves these circuits."
