"""YAML as records. Every value stays text, and aliases are refused, so a small file cannot grow into a large one."""

import re
from typing import Any

import yaml

from stellwerk.formats.common.input_files import MAX_NESTING, too_large
from stellwerk.formats.common.json_records import Record
from stellwerk.formats.common.name_errors import declared_twice
from stellwerk.model.diagnostics import InputError, Location, input_error

_NULLS = ("", "~", "null", "Null", "NULL")


class PlacedText(str):
    location: Location


class PlacedList(list[Any]):
    location: Location


def yaml_document(text: str, file: str, begins: str = "interlocking-table:", placed: bool = False) -> Record:
    """If it is `placed`, every text and list knows where it stands."""

    def at(mark: Any) -> Location:
        return Location(file, mark.line + 1, mark.column + 1) if mark else Location(file, 1, 1)

    stack: list[tuple[Location, list[Any]]] = [(Location(file, 1, 1), [])]
    try:
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            if isinstance(event, yaml.ScalarEvent):
                value = None if event.value in _NULLS and not event.style else event.value
                if placed and value is not None:
                    value = PlacedText(value)
                    value.location = at(event.start_mark)
                stack[-1][1].append(value)
            elif isinstance(event, yaml.CollectionStartEvent):
                stack.append((at(event.start_mark), opened := PlacedList()))
                opened.location = stack[-1][0]
                if len(stack) > MAX_NESTING:
                    raise too_large("the nesting", f"{MAX_NESTING} levels", stack[-1][0])
            elif isinstance(event, yaml.CollectionEndEvent):
                location, items = stack.pop()
                stack[-1][1].append(_record(items, location) if isinstance(event, yaml.MappingEndEvent) else items)
            elif isinstance(event, yaml.AliasEvent):
                cause = "YAML aliases are not read, since they can expand without limit"
                raise input_error("yaml-alias", cause, "replace the alias by its value", at(event.start_mark))
    except yaml.YAMLError as error:
        if "nesting" in str(error):
            raise too_large("the nesting", f"{MAX_NESTING} levels", stack[-1][0]) from None
        cause = f"this is not valid YAML: {getattr(error, 'problem', None) or 'it has a control character'}"
        raise input_error("syntax", cause, _remedy(text), at(getattr(error, "problem_mark", None))) from None
    location, documents = stack[0]
    if len(documents) != 1 or not isinstance(documents[0], Record):
        raise input_error("syntax", "the file is not one YAML mapping", f"begin it with {begins}", location)
    return documents[0]


def _remedy(text: str) -> str:
    """The parser's words do not name the characters that cannot be seen."""
    if re.search(r"^ *\t", text, re.MULTILINE):
        return "indent with spaces, and not with tabs"
    return "replace each no-break space by a plain one" if "\N{NO-BREAK SPACE}" in text else "correct it"


def _record(items: list[Any], location: Location) -> Record:
    fields: dict[str, Any] = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        if not isinstance(key, str):
            raise input_error("syntax", "a key is not plain text", "correct it", location)
        if key in fields:
            raise InputError([declared_twice(f"the key {key}", location, location)])
        fields[key] = value
    return Record(fields, location)
