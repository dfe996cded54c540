"""The result of `diff`, as text and as JSON."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from stellwerk.model.wording import counted

if TYPE_CHECKING:
    from stellwerk.api.diffing import Difference

_MOST_CHANGES = 40


def diff_lines(result: Difference, everything: bool) -> Iterator[str]:
    shown = result.changes if everything else result.changes[:_MOST_CHANGES]
    for change in shown:
        yield f"{change.change} {change.noun} {change.name}"
        yield from (f"  {detail}" for detail in change.details)
    if len(shown) < len(result.changes):
        yield f"and {counted(len(result.changes) - len(shown), 'more change')}; --all shows them"
    yield from [""] if shown else ["no route, lock or track has changed", ""]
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


def diff_document(result: Difference) -> dict[str, object]:
    return {
        "verdict": result.verdict,
        "changes": list(map(asdict, result.changes)),
        "sequence": [{"actor": step.actor, "text": step.text, "command": step.command} for step in result.sequence],
        "allowed_by": result.allowed_by or None,
        "refusal": result.refusal,
        "shortest": result.shortest,
        "remarks": result.remarks,
    }
