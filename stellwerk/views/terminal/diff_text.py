"""The result of `diff`, as text and as JSON."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from math import isfinite
from typing import TYPE_CHECKING

from stellwerk.model.wording import counted
from stellwerk.views.timing.documents import rounded

if TYPE_CHECKING:
    from stellwerk.api.diffing import Difference
    from stellwerk.api.timing.alterations import TimeChanges

_MOST_CHANGES = 40


def diff_lines(result: Difference, everything: bool) -> Iterator[str]:
    shown = result.changes if everything else result.changes[:_MOST_CHANGES]
    for change in shown:
        yield f"{change.change} {change.noun} {change.name}"
        yield from (f"  {detail}" for detail in change.details)
    if len(shown) < len(result.changes):
        yield f"and {counted(len(result.changes) - len(shown), 'more change')}; --all shows them"
    yield from [""] if shown else ["no route, lock or track has changed", ""]
    yield from _time_lines(result.times, everything)
    yield from result.remarks
    if result.verdict == "same":
        yield "proved: the two allow the same moves"
    elif result.verdict == "undecided":
        advice = "" if result.remarks else "; allow more time with --timeout"
        yield f"undecided: it is not known whether the two allow the same moves{advice}"
    else:
        allowing, refusing = (result.old, result.new)[:: 1 if result.allowed_by == "old" else -1]
        yield f"different: {allowing.file} allows this, and {refusing.file} refuses the last step"
        width = max(len(step.actor) for step in result.sequence)
        yield from (
            f"{number:>3}  {step.actor:<{width}}  {step.text}" for number, step in enumerate(result.sequence, 1)
        )
        yield from (f"     refused: {reason}" for reason in result.refusal)
        if not result.shortest:
            yield "     (a shorter sequence may exist)"


def _time_lines(times: TimeChanges, everything: bool) -> Iterator[str]:
    def told(seconds: float | None, set_by: str) -> str:
        figure = "none" if seconds is None else f"{seconds:.1f} s" if isfinite(seconds) else "without end"
        return figure + f" (set by {set_by})" * bool(set_by)

    shown = times.changes if everything else times.changes[:_MOST_CHANGES]
    for what, routes, train, old, new, old_set_by, new_set_by in shown:
        subject = f"{what} of {' followed by '.join(routes)}" if routes else "least interval at the crest"
        by = f", {new - old:+.1f} s" if old is not None and new is not None and isfinite(old + new) else ""
        subject += f", for train {train}" * bool(train)
        yield f"{subject}: {told(old, old_set_by)} becomes {told(new, new_set_by)}{by}"
    if len(shown) < len(times.changes):
        yield f"and {counted(len(times.changes) - len(shown), 'more time')}; --all shows them"
    yield from ["no occupation time or headway has changed"] * (times.compared and not shown)
    yield from (f"note: times not compared: {reason}" for reason in times.not_compared)
    yield from [""] * bool(times.compared or times.not_compared)


def diff_document(result: Difference) -> dict[str, object]:
    return {
        "verdict": result.verdict,
        "changes": list(map(asdict, result.changes)),
        "sequence": [{"actor": step.actor, "text": step.text, "command": step.command} for step in result.sequence],
        "allowed_by": result.allowed_by or None,
        "refusal": result.refusal,
        "shortest": result.shortest,
        "times": [
            change._asdict() | {"old": rounded(change.old), "new": rounded(change.new)}
            for change in result.times.changes
        ],
        "times_not_compared": result.times.not_compared,
        "remarks": result.remarks,
    }
