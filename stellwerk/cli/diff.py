from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.shared_options import (
    FAULT,
    HOLDS,
    UNDECIDED,
    Columns,
    Encoding,
    Everything,
    Json,
    LayoutFile,
    TrainName,
    exits,
    load,
)
from stellwerk.views.terminal.diff_text import diff_document, diff_lines
from stellwerk.views.terminal.output import progress, say, say_json


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The station before the alteration.", show_default=False)],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The station after the alteration.", show_default=False)],
    layout: LayoutFile = None,
    as_json: Json = False,
    everything: Everything = False,
    timeout: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="Stop after this time, and leave the answer undecided.")
    ] = 300,
    train: TrainName = None,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Show what an alteration changes, and whether it allows the same moves."""
    with exits(as_json):
        before, after = load(old, layout, columns, encoding), load(new, layout, columns, encoding)
        with progress() as report:
            result = stellwerk.diff(before, after, timeout=timeout, progress=report, train=train)
        if as_json:
            say_json(diff_document(result))
        else:
            say(diff_lines(result, everything))
    raise typer.Exit({"same": HOLDS, "different": FAULT, "undecided": UNDECIDED}[result.verdict])
