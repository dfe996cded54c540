import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.shared_options import (
    FAULT,
    HOLDS,
    Columns,
    Encoding,
    Everything,
    Json,
    LayoutFile,
    TrainName,
    exits,
    load,
)
from stellwerk.views.terminal.output import say, say_json


class MethodName(StrEnum):
    exact = "exact"
    mueller = "mueller"


def timing(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A station, a hump, or a railtoolkit running path.", show_default=False),
    ],
    train: TrainName = None,
    follower: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="The train that follows, if it is not of the same kind.")
    ] = None,
    route: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A route of the stairway. Repeat it for those that follow.")
    ] = None,
    ids: Annotated[
        list[str] | None,
        typer.Option("--id", metavar="ID", help="The path or the train to take, where a file has several."),
    ] = None,
    method: Annotated[
        MethodName, typer.Option(help="Integrate exactly, or by Müller's steps of a minute.")
    ] = MethodName.exact,
    as_json: Json = False,
    everything: Everything = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", metavar="OUT", help="Write tables as .csv, .xlsx or .md, or a plot as .svg or .png."
        ),
    ] = None,
    table: Annotated[str | None, typer.Option(metavar="NAME", help="Write only this table, such as headways.")] = None,
    plot: Annotated[str | None, typer.Option(metavar="NAME", help="For a station, draw stairway or speed.")] = None,
    layout: LayoutFile = None,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Work out running times, headways, or the intervals at a hump."""
    from stellwerk.views.files.overwrite_guard import refuse_to_replace
    from stellwerk.views.timing.presentation import presented, save_timing

    if (table or plot) and not output:
        raise typer.BadParameter("--table and --plot say what is written; give -o OUT too")
    with exits(as_json):
        result = stellwerk.timing(
            load(file, layout, columns, encoding) if layout or columns else file,
            train=train,
            follower=follower,
            routes=route or (),
            method="mueller" if method == MethodName.mueller else "exact",
            ids=ids or (),
            encoding=encoding,
        )
        shown = presented(result)
        for path in output or ():
            refuse_to_replace(path, file, layout, *(Path(name) for name in (train, follower) if name))
            say(save_timing(path, shown, table, plot, str(file)), sys.stderr)
        say_json(shown.document()) if as_json else say(shown.lines(everything))
    raise typer.Exit(FAULT if any(finding.severity == "error" for finding in result.findings) else HOLDS)
