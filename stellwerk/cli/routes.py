from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.common import FAULT, HOLDS, UNDECIDED, File, Json, exits
from stellwerk.views.documents import routes_document
from stellwerk.views.locking import movement_table
from stellwerk.views.saving import save_by_suffix
from stellwerk.views.tables import as_lines, table_writers
from stellwerk.views.terminal import say, say_json


def routes(
    file: File,
    as_json: Json = False,
    output: Annotated[
        list[Path] | None, typer.Option("--output", "-o", metavar="OUT", help="Write a .csv, .xlsx or .md file.")
    ] = None,
) -> None:
    """List a station's routes."""
    with exits(as_json):
        result = stellwerk.routes(stellwerk.load(file))
        table = movement_table(result.movements)
        for path in output or ():
            save_by_suffix(path, table_writers([table]), result.station.file)
        if as_json:
            say_json(routes_document(result))
        else:
            say(as_lines(table))
    verdicts = {row.can_be_set for row in result.movements}
    raise typer.Exit(FAULT if "violated" in verdicts else UNDECIDED if "undecided" in verdicts else HOLDS)
