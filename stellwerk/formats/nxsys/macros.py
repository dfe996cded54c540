"""Expands macros and includes, within limits, into the plain forms that they stand for."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from stellwerk.formats.common.included_files import included_path, included_text
from stellwerk.formats.nxsys.forms import Form, read_forms
from stellwerk.model.diagnostics import Finding, Location, input_error

MAX_EXPANDED = 200_000
"""Words and lists that macros may make, and includes may bring in."""
MAX_DEPTH = 40
MAX_INCLUDES = 200
CODE_PAGE = "latin-1"


class Macros:
    def __init__(self, root: str, findings: list[Finding]) -> None:
        self.files = [root]
        self._findings = findings
        self._defined: dict[str, tuple[int, Form]] = {}
        self._made = 0

    def top_level(self, forms: Iterable[Form], within: tuple[Path, ...] = (), depth: int = 0) -> Iterator[Form]:
        """A macro is known from its definition on, so each form must be dealt with before the next is asked for."""
        for form in forms:
            self.spend(form.location, depth)
            if not form.head:
                raise form.error(f"{form} stands outside any definition", "look for a ')' too many above it")
            if (expansion := self.expansion(form)) is not None:
                yield from self.top_level([expansion], within, depth + 1)
            elif form.head == "DEFRMACRO":
                self._define(form)
            elif form.head == "FORMS":
                yield from self.top_level(form.rest, within, depth + 1)
            elif form.head == "EVAL-WHEN":
                is_wanted = form.rest and any(tag.word == "EVAL" for tag in form.rest[0].items or ())
                yield from self.top_level(form.rest[1:] if is_wanted else (), within, depth + 1)
            elif form.head == "INCLUDE":
                path = self._included(form, within)
                forms_in_it = read_forms(included_text(path, CODE_PAGE), str(path))
                self.spend(form.location, depth, path.stat().st_size // 8)
                yield from self.top_level(forms_in_it, (*within, path.resolve()), depth + 1)
            elif form.head not in ("COMMENT", "QUIT"):
                yield form

    def expansion(self, call: Form) -> Form | None:
        """What the list stands for, if it begins with a macro's name."""
        if call.head not in self._defined:
            return None
        count, template = self._defined[call.head]
        if len(call.rest) != count:
            raise call.error(f"the macro {call.head} takes {count} arguments, not {len(call.rest)}", "mend the call")
        return self._filled(template, call, 0)

    def spend(self, at: Location, depth: int, amount: int = 1) -> None:
        self._made += amount
        if depth > MAX_DEPTH:
            cause = f"macros, includes and brackets nest past the limit of {MAX_DEPTH}"
            raise input_error("too-large", cause, "look for a macro that calls itself", at)
        if self._made > MAX_EXPANDED:
            cause = f"macros, labels and includes expand past the limit of {MAX_EXPANDED:,} words"
            raise input_error("too-large", cause, "split the interlocking, or nest fewer macros", at)

    def _included(self, form: Form, within: tuple[Path, ...]) -> Path:
        if len(form.rest) != 1 or not form.rest[0].text:
            raise form.error("this INCLUDE names no file", 'write (INCLUDE "name.trk")')
        path = included_path(form.rest[0].text, form.location, self.files[0])
        if path.resolve() in (Path(self.files[0]).resolve(), *within):
            raise input_error("include", f"{path.name} includes itself", "take this line out", form.location)
        if len(self.files) > MAX_INCLUDES:
            cause = f"the includes are over the limit of {MAX_INCLUDES}"
            raise input_error("too-large", cause, "join some of the files", form.location)
        self.files.append(str(path))
        return path

    def _define(self, form: Form) -> None:
        if len(form.rest) < 3 or not form.rest[0].word or (count := form.rest[1].number) is None:
            raise form.error("this macro is not complete", "write (DEFRMACRO name number-of-arguments template)")
        name = form.rest[0].word
        first = self._defined.setdefault(name, (count, form.rest[2]))[1]
        if first.location.short != form.rest[2].location.short:
            message = f"the macro {name} is already defined at {first.location.short}, and that first definition counts"
            self._findings.append(Finding("macro-defined-twice", "warning", (name,), message, form.location))

    def _filled(self, template: Form, call: Form, depth: int) -> Form:
        """It is placed at the call, which is where a user would look for it."""
        self.spend(call.location, depth)
        if template.head == "ARG":
            return _argument(call, template.rest[0].number if template.rest else None, template)
        if template.items is not None:
            return Form(call.location, items=tuple(self._filled(item, call, depth + 1) for item in template.items))
        if not (relay := template.relay) or relay[0] == 0:
            return template._replace(location=call.location)
        given = _argument(call, relay[0], template)
        number = given.relay[0] if given.relay else given.number
        if number is None:
            raise given.error(f"the macro {call.head} needs a number here, for {template}", "give a number or a relay")
        return Form(call.location, f"{number}{relay[1]}")


def _argument(call: Form, number: int | None, use: Form) -> Form:
    if number is None or not 1 <= number <= len(call.rest):
        cause = f"the macro {call.head} uses an argument that it does not have"
        raise input_error("syntax", cause, f"number them from 1 to {len(call.rest)}", use.location, call.location)
    return call.rest[number - 1]
