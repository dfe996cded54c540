"""Parts a station file into statements and parses each, so that every syntax error is found at once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import Any

from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedCharacters, UnexpectedToken

from stellwerk.model.diagnostics import Diagnostic, Location
from stellwerk.model.wording import listing

MAX_ERRORS = 200
MAX_NESTING = 20

_CODE = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^#])*')
_IS_LOGIC = re.compile(r'(?i)[\s\ufeff]*(?:(?:relay|wire|buttons?|toggles?|logic)\s+["“„\w]|[^"“„#=]*=)')
_EXPECTED = {
    "RELAY": "a relay's name",
    "PATTERN": "a relay's name",
    "SECONDS": "a time with its unit (30 s)",
    "CALL_ON": "'call-on'",
    "BACK": "'!'",
    "_NOT": "'!'",
    "_AND": "'*'",
    "_OR": "'+'",
    "POSITION": "a lever with its sign (2-)",
    "NAME": "a name",
    "STRING": "a name in quotes",
    "QUANTITY": "a number with its unit (400 m)",
    "MEASURE": "a number with its unit (80 km/h)",
    "DECIMAL": "a number",
    "FORMULA": "the name of a formula",
    "BEFORE_A_SIGN": "'gradient'",
    "OVERRUN_SPEED": "'overrun speed'",
    "TIMER": "a timer (approach timer 120 s)",
    "ITEM": "an element of a circuit (L1, m1, E)",
    "LABEL": "a label such as (u1)",
    "BAR": "'|'",
    "HANDLE": "a name",
    "MOVE_CLASS": "main, shunt or call-on",
    "_FRACTION": "'\\frac'",
    "$END": "the end of the line",
}


@dataclass(frozen=True, slots=True)
class Statement:
    """A parsed statement, which knows where in the file each of its tokens stands."""

    tree: Tree[Token]
    file: str
    first_line: int
    lines: tuple[str, ...]

    def at(self, node: Tree[Token] | Token | None = None) -> Location:
        if node is None:
            return _location(
                self.file, self.first_line, self.lines, 1, len(self.lines[0]) - len(self.lines[0].lstrip()) + 1
            )
        token = node if isinstance(node, Token) else next(node.scan_values(lambda v: isinstance(v, Token)), None)
        if token is None:
            return self.at()
        return _location(self.file, self.first_line, self.lines, token.line or 1, token.column or 1)


def _location(file: str, first_line: int, lines: tuple[str, ...], line: int, column: int) -> Location:
    return Location(file, first_line + line - 1, column, text=lines[line - 1])


@cache
def parser(grammar: str = "station") -> Lark:
    return Lark.open_from_package("stellwerk.grammars", f"{grammar}.lark", parser="lalr")


@cache
def keywords(grammar: str = "station") -> frozenset[str]:
    words = (terminal.pattern.value for terminal in parser(grammar).terminals if terminal.pattern.type == "str")
    return frozenset(filter(str.isalpha, words))


def parts(tree: Tree[Token]) -> list[Any]:
    """The children of a node, whose types the grammar fixes."""
    return tree.children


def text_of(token: Token) -> str:
    """A name without its quotes."""
    if token.type != "STRING":
        return str(token)
    return re.sub(r"\\(.)", lambda escape: "\n" if escape[1] == "n" else escape[1], token[1:-1])


def statements(text: str, file: str, errors: list[Diagnostic]) -> Iterator[Statement]:
    for first_line, lines in _logical_lines(text):
        if len(errors) >= MAX_ERRORS:
            cause = f"reading stopped here, after {MAX_ERRORS} errors"
            errors.append(Diagnostic("too-many-errors", cause, "mend those first", Location(file, first_line, 1)))
            return
        source = "\n".join(lines)
        if deep := re.search(rf"(?:[(\[]\s*){{{MAX_NESTING + 1}}}", _code_of(source)):
            at = _location(file, first_line, lines, 1, deep.start() + 1)
            errors.append(
                Diagnostic("too-large", f"brackets nest past the limit of {MAX_NESTING}", "leave them out", at)
            )
            continue
        its_parser = parser("logic") if _IS_LOGIC.match(source) else parser()
        try:
            yield Statement(its_parser.parse(source), file, first_line, lines)
        except (UnexpectedCharacters, UnexpectedToken) as error:
            errors.append(_explain(error, its_parser, file, first_line, lines))


def _code_of(line: str) -> str:
    return line if "#" not in line else _CODE.match(line)[0]  # type: ignore[index]  # it matches any text


def _logical_lines(text: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    """A line that ends in a comma or a colon goes on in the next, if that is indented further than the first.

    So does any line of an equation.
    """
    first, lines, goes_on = 0, list[str](), False
    for number, line in enumerate(text.split("\n"), 1):
        code = "" if line.lstrip().startswith("//") else _code_of(line).strip().strip("$\ufeff\u200b")
        if code and lines and not (goes_on and _indent(line) > _indent(lines[0]) and not _is_equation(code)):
            yield first, tuple(lines)
            lines = []
        if code and not lines:
            first = number
        if code or (lines and goes_on):
            lines.append(line)
        if code:
            goes_on = code.endswith((",", ":")) and not re.match(r"(?i)apparatus\s", code)
            goes_on |= _is_equation(lines[0])
    if lines:
        yield first, tuple(lines)


def _is_equation(line: str) -> bool:
    return "=" in line and bool(re.match(r'(?i)(?:\s*relay\s+"(?:[^"\\]|\\.)*")?[^"“„#=]*=', line))


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _explain(
    error: UnexpectedCharacters | UnexpectedToken, its_parser: Lark, file: str, first_line: int, lines: tuple[str, ...]
) -> Diagnostic:
    line, column = max(error.line, 1), max(error.column, 1)
    if isinstance(error, UnexpectedCharacters):
        found, expected = error.char, error.allowed
    else:
        found, expected = str(error.token), error.accepts or error.expected
        if error.token.type == "$END":
            line, column = error.token.end_line or line, error.token.end_column or column
    at = _location(file, first_line, lines, line, column)
    is_first = line == 1 and column == _indent(lines[0]) + 1
    if "POSITION" in expected and re.fullmatch(r"[0-9]+[a-z]?|[A-Z]+[0-9]+|[IVX]+", found):
        return Diagnostic("syntax", f"lever {found} has no sign", f"write {found}+, {found}- or {found}±", at)
    words = sorted({_describe(name, its_parser) for name in expected})
    if is_first and found.isalpha():
        near = get_close_matches(f"'{found.lower()}'", words, 1, 0.75)
        remedy = f"did you mean {near[0]}?" if near else "begin a comment with #"
        return Diagnostic("syntax", f"'{found}' begins no statement", remedy, at)
    if found == '"':
        return Diagnostic("syntax", "this quotation mark is not closed", "close it on the same line", at)
    cause = f"'{found[:40]}' does not belong here" if found else "the line ends too soon"
    return Diagnostic("syntax", cause, f"write {'a statement' if is_first else listing(words, 'or')}", at)


def _describe(terminal: str, its_parser: Lark) -> str:
    if terminal in _EXPECTED:
        return _EXPECTED[terminal]
    try:
        pattern = its_parser.get_terminal(terminal).pattern
    except KeyError:
        return _EXPECTED["$END"]
    return f"'{pattern.value}'" if pattern.type == "str" else terminal.lower()
