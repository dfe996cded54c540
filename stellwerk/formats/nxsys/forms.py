"""The bracketed lists of a `.trk` file, each with its place."""

import re
from typing import NamedTuple

from stellwerk.formats.common.input_files import too_large
from stellwerk.model.diagnostics import InputError, Location, input_error

MAX_NESTING = 60
MAX_CHARACTERS = 4_000_000

_TOKEN = re.compile(
    r"""(?P<blank>\s+|;[^\n]*|\#\|.*?\|\#)|(?P<open>\()|(?P<close>\))|(?P<not>!)|(?P<text>"(?:[^"\\]|\\.)*+")"""
    r"""|(?P<word>\#\\.|[\w&+\-@$%*=:/.']+)|(?P<other>.)""",
    re.DOTALL,
)
_RELAY = re.compile(r"0*([0-9]{1,10})([A-Z][\w&+\-@$%*=:/]*)", re.ASCII)
_NUMBER = re.compile(r"[+-]?[0-9]{1,10}")


class Form(NamedTuple):
    """A `word` in capitals, a `text` from between quotation marks, or a list of `items`."""

    location: Location
    word: str = ""
    text: str | None = None
    items: tuple["Form", ...] | None = None

    @property
    def head(self) -> str:
        return self.items[0].word if self.items else ""

    @property
    def rest(self) -> tuple["Form", ...]:
        return self.items[1:] if self.items else ()

    @property
    def number(self) -> int | None:
        return int(self.word) if _NUMBER.fullmatch(self.word) else None

    @property
    def relay(self) -> tuple[int, str] | None:
        """The number and the letters, if it is a relay's name."""
        found = _RELAY.fullmatch(self.word)
        return (int(found[1]), found[2]) if found else None

    def __str__(self) -> str:
        return self.word[:40] or (f"({self.head[:40]} …)" if self.items is not None else "a text in quotation marks")

    def error(self, cause: str, remedy: str) -> InputError:
        return input_error("syntax", cause, remedy, self.location)


def read_forms(text: str, file: str) -> list[Form]:
    if len(text) > MAX_CHARACTERS:
        raise too_large("the file", f"{MAX_CHARACTERS:,} characters", Location(file))
    lines, line, line_start = text.split("\n"), 1, 0
    items: list[Form] = []
    opened: list[tuple[Location, list[Form], bool]] = []
    is_negated, at = False, Location(file, 1, 1)
    for token in _TOKEN.finditer(text):
        kind, found, form = token.lastgroup, token[0], None
        if kind != "blank":
            at = Location(file, line, token.start() - line_start + 1, text=lines[line - 1])
        if "\n" in found:
            line, line_start = line + found.count("\n"), token.start() + found.rindex("\n") + 1
        if kind == "word":
            form = Form(at, found.upper())
        elif kind == "text":
            form = Form(at, text=re.sub(r"\\(.)", r"\1", found[1:-1], flags=re.DOTALL))
        elif kind == "not":
            is_negated = not is_negated
        elif kind == "open" and len(opened) < MAX_NESTING:
            opened.append((at, items, is_negated))
            items, is_negated = [], False
        elif kind == "close" and opened and not is_negated:
            start, outer, is_negated = opened.pop()
            form, items = Form(start, items=tuple(items)), outer
        elif kind != "blank":
            raise _misplaced(found, at, is_negated)
        if form:
            items.append(Form(form.location, items=(Form(form.location, "NOT"), form)) if is_negated else form)
            is_negated = False
    if opened:
        raise input_error("syntax", "this bracket is never closed", "add the ')' that ends it", opened[0][0])
    if is_negated:
        raise _misplaced("!", at, is_negated)
    return items


def _misplaced(found: str, at: Location, is_negated: bool) -> InputError:
    if found == "(":
        return input_error("too-large", f"brackets nest past the limit of {MAX_NESTING}", "use a LABEL", at)
    if is_negated:
        return input_error("syntax", "no relay follows the '!'", "write the relay's name right after it", at)
    cause, remedy = {
        ")": ("this bracket closes nothing", "take it out, or look for a bracket too many above it"),
        '"': ("this quotation mark is not closed", "close it"),
        "#": ("this comment or character is not complete", "end a #| comment with |#"),
    }.get(found, (f"'{found}' does not belong here", "begin a comment with a semicolon"))
    return input_error("syntax", cause, remedy, at)
