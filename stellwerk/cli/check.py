from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.common import FAULT, HOLDS, UNDECIDED, Everything, File, Json, Without, exits
from stellwerk.views.documents import check_document
from stellwerk.views.terminal import progress, say, say_json
from stellwerk.views.trace_files import save_traces
from stellwerk.views.verdicts import check_lines


def check(
    file: File,
    as_json: Json = False,
    everything: Everything = False,
    only: Annotated[
        list[str] | None, typer.Option(metavar="WORDS", help="Show the properties with these words in their name.")
    ] = None,
    without: Without = None,
    timeout: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="Then the rest is undecided.")] = 300,
    traces: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Save each counterexample there, as a script for `run`.")
    ] = None,
) -> None:
    """Prove a station, or show the shortest way to an accident."""
    with exits(as_json):
        station = stellwerk.load(file)
        with progress() as report:
            result = stellwerk.check(station, without=without or (), timeout=timeout, progress=report)
        if traces:
            save_traces(result, traces)
        if as_json:
            say_json(check_document(result))
        else:
            say(check_lines(result, everything, only or ()))
    raise typer.Exit({"proved": HOLDS, "faulty": FAULT, "undecided": UNDECIDED}[result.verdict])
