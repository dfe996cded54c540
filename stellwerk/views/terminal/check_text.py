"""The result of `check`, and the replies of `run`, as text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import TYPE_CHECKING

from stellwerk.model.diagnostics import Finding, Step
from stellwerk.model.wording import counted, listing
from stellwerk.views.terminal.column_text import column_lines

if TYPE_CHECKING:
    from stellwerk.api.checking import CheckResult, PropertyResult
    from stellwerk.api.scripts import Reply

_PLACES = 8
_FEW = 5
_NEAREST = 3
_SUMMARIES = {
    "collision": ("no collision", "case"),
    "points-moved-under-train": ("no points move under a train", "set"),
    "run-through": ("no train runs through points", "set"),
    "route-released-early": ("no route is released early", "place"),
    "signal-unlocked": ("no signal is clear for an unlocked route", "signal"),
    "flank": ("flank protection holds until the train has passed", "case"),
    "facing-point-lock": ("facing points are bolted, and move only when unbolted", "case"),
    "level-crossing": ("level crossings are closed for signals and trains", "case"),
    "wrong-arm": ("each arm clears only for its own track", "arm"),
    "wrong-direction": ("no train leaves at an end that is entry only", "end"),
    "signal-into-occupied": ("no signal is clear into occupied track", "signal"),
    "opposing-signals": ("opposing signals are never clear together", "pair"),
    "approach-locking": ("approach locking holds", "signal"),
    "signal-against-train": ("no signal clears against a train on its route", "signal"),
    "signal-clears-again": ("no signal clears again by itself behind a train", "signal"),
    "beyond-table": ("the logic permits no more than the control table", "signal"),
    "signal-witness": ("every signal can clear", "case"),
    "lever-moves": ("every lever can move", "lever"),
    "route-witness": ("every route can be used", "route"),
    "open-path": ("every path that the formulas ask for closes", "case"),
    "sneak-path": ("no other magnet or bell works", "key"),
    "short-circuit": ("no inductor is shorted", "key"),
    "lines-joined": ("no lines are joined by accident", "case"),
    "broken-line": ("a broken line releases nothing", "key"),
    "block-section": ("one train to a block section", "section"),
    "throw-under-wagon": ("no throw starts under a wagon", "set"),
    "derailment": ("no wagon is on moving points", "set"),
    "track-reached": ("every sorting track can be reached", "track"),
    "field-works": ("every block field can be worked", "field"),
}
_CHOSEN_BY_GENERATING = {"approach-too-short", "approach-timer-too-short", "overlap-timer-too-short"}
_OF_BRAKING = {*_CHOSEN_BY_GENERATING, "distant-too-close", "overlap-too-short", "cannot-stop"}


def check_lines(result: CheckResult, everything: bool = False, only: Sequence[str] = ()) -> Iterator[str]:
    """It shows one trace of each sort of accident and the first few findings of each code, unless `everything` is set.

    With `only`, it shows just the properties that have one of those texts in their name. Findings are always shown.
    """
    shown = [p for p in result.properties if not only or any(text.lower() in p.name.lower() for text in only)]
    told = {
        finding.subjects[0]
        for finding in result.findings
        if finding.code in ("lever-never-moves", "route-cannot-be-set")
    }
    violated = [
        p
        for p in shown
        if p.verdict == "violated"
        and not (p.possible and p.kind in ("lever-moves", "route-witness") and p.subjects[0] in told)
    ]
    sections = [
        *(_unmatched(text, result.properties) for text in dict.fromkeys(only)),
        _proved(result, shown, everything or bool(only)),
        *_violated(violated, everything or bool(only)),
        _some([f"undecided: {p.name}" for p in shown if p.verdict == "undecided"], everything, "undecided"),
        _open_part(result),
        finding_lines(result.findings, everything),
        column_lines(result.station),
        _assumptions(result),
        _not_checked(result, everything),
        filter(None, [repair_advice(result)]),
    ]
    for lines in filter(None, map(list, sections)):
        yield from (*lines, "")
    yield _summary(result)


def repair_advice(result: CheckResult) -> str:
    """Nothing unless the station is faulty, and has a table or a locking."""
    station = result.station
    has_table = station.sets_routes
    if result.verdict != "faulty" or not (has_table or any(lever.kind != "knob" for lever in station.levers)):
        return ""
    errors = {finding.code for finding in result.findings if finding.severity == "error"}
    if errors and errors <= _OF_BRAKING and all(prop.verdict != "violated" for prop in result.properties):
        is_in_the_table = not errors.isdisjoint(_CHOSEN_BY_GENERATING)
        return "`stellwerk routes FILE --generate` chooses approach sections and timers that pass." * is_in_the_table
    what = "table" if has_table else "locking"
    return f"`stellwerk repair FILE -o OUT` looks for the fewest changes to the {what} that mend it."


def scope_lines(result: CheckResult) -> Iterator[str]:
    """What the verdict rests on, and what it leaves out."""
    for lines in filter(None, map(list, (_assumptions(result), _not_checked(result, False)))):
        yield from (*lines, "")


def _unmatched(text: str, properties: Sequence[PropertyResult]) -> Iterator[str]:
    if not any(text.lower() in prop.name.lower() for prop in properties):
        nearest = sorted((prop.name for prop in properties), key=lambda name: -_likeness(text, name))[:_NEAREST]
        yield f'note: no property matches --only "{text}".' + " The nearest names are:" * bool(nearest)
        yield from (f"  {name}" for name in nearest)


def _likeness(text: str, name: str) -> float:
    """Each word of the text is compared with the word of the name that is most like it."""
    return sum(
        max((_word_likeness(word, other) for other in name.lower().split()), default=0) for word in text.lower().split()
    )


@lru_cache(maxsize=4096)
def _word_likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, one, other).ratio()


def finding_lines(findings: Sequence[Finding], everything: bool = False) -> Iterator[str]:
    for code in dict.fromkeys(finding.code for finding in findings):
        same = [finding for finding in findings if finding.code == code]
        lines = list(map(_finding_text, same))
        if code == "one-sided-conflict" and len(same) > _FEW and not everything:
            lines = [*_one_sided(same), f"  {len(same):,} pairs in all; --all shows each, with its place"]
        yield from _some(lines, everything, code, 4 * _FEW if same[0].severity == "error" else _FEW)


def _finding_text(finding: Finding) -> str:
    """The code ends the first line, also if the message has more lines."""
    at, (first, newline, rest) = finding.location, finding.message.partition("\n")
    text = f"{finding.severity}: {at if at.is_cell else at.short}: {first} [{finding.code}]{newline}{rest}"
    return "\n".join((text, *step_lines(finding.trace)))


def _one_sided(findings: Sequence[Finding]) -> Iterator[str]:
    """A line for each route that is in many pairs. A finding's first subject does not list its second."""
    left = list(findings)
    for _ in range(4 * _FEW - 1):
        counts = Counter(pair for finding in left for pair in enumerate(finding.subjects))
        for (side, route), _count in counts.most_common(1):
            same = [finding for finding in left if finding.subjects[side] == route]
            left = [finding for finding in left if finding.subjects[side] != route]
            others = [finding.subjects[1 - side] for finding in same]
            named = ", ".join(others[: 2 * _FEW]) + ", …" * (len(others) > 2 * _FEW)
            verb = "is not listed by" if side else "does not list"
            message = f"route {route} {verb} {counted(len(same), 'route')} that it shares track with: {named}"
            yield f"error: {same[0].location.short}: {message} [one-sided-conflict]"


def _some(lines: Sequence[str], everything: bool, what: str, most: int = _FEW) -> Iterator[str]:
    if everything or len(lines) <= most + 1:
        yield from lines
    else:
        yield from (*lines[:most], f"  and {len(lines) - most:,} more {what}; --all shows them")


def _proved(result: CheckResult, shown: Sequence[PropertyResult], singly: bool) -> Iterator[str]:
    for kind in dict.fromkeys(prop.kind for prop in shown):
        same = [prop for prop in shown if prop.kind == kind]
        proved = [prop for prop in same if prop.verdict == "proved"]
        if singly or kind not in _SUMMARIES:
            for prop in proved:
                yield f"proved: {prop.name}"
                if kind == "claim":
                    yield from _trace(prop)
        elif len(proved) == len(same):
            summary, noun = _SUMMARIES[kind]
            yield f"proved: {summary} ({counted(len(same), noun)})"


def _violated(violated: Sequence[PropertyResult], everything: bool) -> Iterator[Iterable[str]]:
    best = {prop.sort: prop for prop in sorted(violated, key=lambda prop: len(prop.trace))[::-1]}
    rest = []
    for prop in violated:
        if prop.trace and not everything and best[prop.sort] is not prop:
            rest.append(f"violated: {prop.name}")
        elif prop.trace:
            yield f"violated: {prop.name}", *_trace(prop)
        else:
            yield (
                f"violated: {prop.name}",
                "  no sequence of moves leads there" if prop.possible else "  the starting position itself violates it",
            )
    if rest:
        yield (
            *_some(rest, False, "violated", 4 * _FEW),
            "  to see these traces, use --all, or --only with some words of a name",
        )


def _trace(prop: PropertyResult) -> Iterator[str]:
    yield from step_lines(prop.trace)
    if prop.trace and prop.kind == "claim" and not prop.shortest:
        yield "     (a shorter sequence may exist)"


def step_lines(trace: Sequence[Step]) -> Iterator[str]:
    width = max((len(step.actor) for step in trace), default=0)
    for number, step in enumerate(trace, 1):
        line = f"{number:>3}  {step.actor:<{width}}  {step.text}{'     <- ' * bool(step.remark)}"
        first, *more = step.remark.split("\n")
        yield from (line + first, *(f"{'':{width + 9}}{further}" for further in more))


def _assumptions(result: CheckResult) -> Iterator[str]:
    if result.assumptions:
        yield "assumed (most can be switched off with --without NAME):"
        yield from _named([(assumption.name, assumption.text) for assumption in result.assumptions])
    if result.without:
        yield f"not assumed: {', '.join(result.without)}"


def _not_checked(result: CheckResult, everything: bool) -> Iterator[str]:
    """What a finding above has said already is only counted."""
    codes = Counter(finding.code for finding in result.findings)
    lines = [
        (name, text if everything or codes[name] < 2 else f"See the {codes[name]:,} findings with this code.")
        for name, text in result.not_checked
    ]
    if lines:
        yield "not checked:"
        yield from _named(list(dict.fromkeys(lines)))


def _named(lines: Sequence[tuple[str, str]]) -> Iterator[str]:
    width = max(len(name) for name, _ in lines)
    return (f"  {name:<{width}}  {text}" for name, text in lines)


def _open_part(result: CheckResult) -> Iterator[str]:
    """Where the undecided properties lie, and what to try."""
    undecided = [prop for prop in result.properties if prop.verdict == "undecided"]
    places = [name for name, _ in Counter(name for prop in undecided for name in prop.subjects).most_common()]
    if not places or result.stopped == "interrupted":
        return
    more = [f"{len(places) - _PLACES:,} more"] if len(places) > _PLACES else []
    yield f"What is still open concerns {listing(places[:_PLACES] + more)}."
    if result.verdict == "faulty":
        yield "A fault keeps other properties from being proved. Mend it, and check again."
        if not result.stopped:
            yield "To spend more time on them now, use --thorough."
    elif result.station.logic and not result.stopped:
        yield "Mend any warnings there, try --thorough, or check that part in a file of its own."
    elif result.without:
        yield "Switch off one assumption at a time, or allow more time with --timeout."
    else:
        yield "Mend any warnings there, allow more time with --timeout, or check that part in a file of its own."


def _summary(result: CheckResult) -> str:
    verdicts = [prop.verdict for prop in result.properties]
    severities = [finding.severity for finding in result.findings]
    counts = [f"{verdicts.count(word):,} {word}" for word in ("proved", "violated", "undecided") if word in verdicts]
    counts += [counted(severities.count(word), word) for word in ("error", "warning") if word in severities]
    line = f"{result.verdict}: {result.station.name} ({', '.join(counts)})"
    if result.stopped:
        return (
            f"{line}; {'time ran out, so allow more with --timeout' if result.stopped == 'timeout' else 'interrupted'}"
        )
    if result.verdict == "proved" and all(prop.possible for prop in result.properties):
        return f"{line}; the file has no track and no `never` claim, so this says nothing of accidents"
    return line


def reply_lines(replies: Iterable[Reply], located: bool) -> Iterator[str]:
    for reply in replies:
        if reply.kind == "step":
            yield f"{reply.actor} {reply.text}"
        elif reply.kind == "alarm":
            yield f"  {reply.text}"
        elif reply.kind == "violation":
            yield f"violated: {reply.text}"
        elif reply.kind == "as expected":
            yield f"  as expected: {reply.text}"
        else:
            yield f"{reply.location.short}: {reply.text}" if located and reply.location else reply.text
