"""Finds the header of a locking table, in English, German or French."""

import re
import unicodedata
from dataclasses import dataclass

from stellwerk.model.source import InputError, Location, input_error
from stellwerk.readers.sheets import HEADER_WITHIN, Sheet

LOCKING = ("released by", "locks normal", "locks both ways", "releases")

_HEADINGS = {
    "lever": "lever, levers, lever no, lever number, no, number, hebel, hebel nr, hebelnummer, nr, nummer, "
    "levier, leviers, n, numero, no levier, n levier, n du levier, numero du levier",
    "released by": "released by, released by lever, released by levers, released, locks reversed, locks reverse, "
    "freigegeben durch, freigegeben von, frei durch, freigabe durch, entsperrt durch, entriegelt durch, "
    "verschliesst umgelegt, libere par, liberes par, degage par, autorise par, deverrouille par, enclenche renverse",
    "locks normal": "locks normal, locks, locks levers normal, locks in normal position, locks normally, "
    "verschliesst in grundstellung, verschliesst grundstellung, verschliesst, sperrt in grundstellung, "
    "sperrt grundstellung, sperrt, verriegelt in grundstellung, verriegelt grundstellung, verriegelt, "
    "enclenche normal, enclenche normaux, enclenche en position normale, enclenche, verrouille normal, "
    "verrouille en position normale, verrouille, immobilise en position normale",
    "locks both ways": "locks both ways, both ways, locks levers both ways, locks b w, locks in either position, "
    "verschliesst in beiden stellungen, verschliesst in beiden lagen, verschliesst beidseitig, "
    "sperrt in beiden stellungen, sperrt in beiden lagen, sperrt beidseitig, verriegelt in beiden stellungen, "
    "verriegelt in beiden lagen, verriegelt beidseitig, enclenche dans les deux positions, "
    "enclenche dans les deux sens, verrouille dans les deux positions, verrouille dans les deux sens, "
    "immobilise dans les deux positions",
    "releases": "releases, releases lever, releases levers, gibt frei, entsperrt, entriegelt, libere, degage, "
    "autorise, deverrouille",
    "description": "description, function, name, bezeichnung, beschreibung, funktion, designation, fonction",
    "kind": "kind, type, art, typ, nature",
    "starts": "starts, starting position, anfangsstellung, position initiale",
    "remarks": "remarks, remark, notes, note, comment, comments, colour, color, bemerkung, bemerkungen, farbe, "
    "observations, remarques, couleur",
}


def heading_key(text: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return re.sub(r"[^a-z]", "", unicodedata.normalize("NFKD", text.casefold()))


_COLUMNS = {heading_key(heading): column for column, listed in _HEADINGS.items() for heading in listed.split(",")}


@dataclass(frozen=True, slots=True)
class Header:
    """The header's last row, and the meaning of each column: empty where it is not known."""

    row: int
    columns: list[str]


def find_header(sheet: Sheet) -> Header | None:
    filled = [row for row, values in enumerate(sheet.rows) if any(value != "" for value in values)]
    for row in filled[:HEADER_WITHIN]:
        found = [header for header in (_two_rows(sheet, row), _one_row(sheet, row)) if header and _is_whole(header)]
        if found:
            return found[0]
    return None


def no_header(location: Location) -> InputError:
    remedy = "head the columns Lever, Released by, Locks normal, Locks both ways and Releases"
    return input_error("no-header", "no header of a locking table was found", remedy, location)


def meanings(texts: list[str]) -> list[str]:
    return [_COLUMNS.get(heading_key(text), "") for text in texts]


def _is_whole(header: Header) -> bool:
    return "lever" in header.columns and any(column in LOCKING for column in header.columns)


def _one_row(sheet: Sheet, row: int) -> Header:
    return Header(row, meanings([cell.text for cell in sheet.row(row)]))


def _two_rows(sheet: Sheet, row: int) -> Header | None:
    """A heading such as "Locks" above "normal" and "both ways"."""
    if row + 1 >= len(sheet.rows):
        return None
    columns, spanning, joined = [], "", False
    for column in range(max(len(sheet.rows[row]), len(sheet.rows[row + 1]))):
        upper, lower = sheet.cell(row, column).text, sheet.cell(row + 1, column).text
        spanning = upper or spanning
        if lower in ("", upper):
            columns += meanings([upper])
        elif re.search(r"[0-9]", lower):
            return None
        else:
            columns += meanings([f"{spanning} {lower}"])
            joined |= columns[-1] in LOCKING
    return Header(row + 1, columns) if joined else None
