"""What the commands share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.views.json_documents import error_document
from stellwerk.views.terminal.output import diagnostic_lines, say, say_json

HOLDS, FAULT, BAD_INPUT, UNDECIDED = range(4)

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A station, in any format that stellwerk reads.", show_default=False)
]
LayoutFile = Annotated[
    Path | None,
    typer.Option("--layout", metavar="FILE", help="The file that describes the track of a table, in any format."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="HEADING=MEANING", help="Say what a column of a table means. May be repeated."),
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1251 or gbk.")
]
TrainName = Annotated[
    str | None,
    typer.Option("--train", metavar="NAME|FILE", help="A train that the station names, or a file of rolling stock."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Everything = Annotated[bool, typer.Option("--all", help="Print everything, instead of a summary.")]
Without = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Switch off an assumption. May be repeated.")]


def meanings(columns: list[str] | None) -> dict[str, str]:
    pairs = [choice.rpartition("=") for choice in columns or ()]
    if not all(heading.strip() and meaning.strip() for heading, _, meaning in pairs):
        raise typer.BadParameter('write it as HEADING=MEANING, such as "Held=points normal"', param_hint="--column")
    return {heading: meaning for heading, _, meaning in pairs}


def load(file: Path, layout: Path | None, columns: list[str] | None, encoding: str | None) -> "stellwerk.Station":
    return stellwerk.load(file, layout, columns=meanings(columns), encoding=encoding)


def report(error: stellwerk.InputError) -> None:
    say((line for diagnostic in error.diagnostics for line in diagnostic_lines(diagnostic)), sys.stderr)


@contextmanager
def exits(as_json: bool = False) -> Iterator[None]:
    """Bad input and Ctrl-C end in a message and a status, never in a traceback."""
    try:
        yield
    except stellwerk.InputError as error:
        report(error)
        if as_json:
            say_json(error_document(error))
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        say(["undecided: interrupted"], sys.stderr)
        if as_json:
            say_json({"verdict": "undecided", "stopped": "interrupted"})
        raise typer.Exit(UNDECIDED) from None
