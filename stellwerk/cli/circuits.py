from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.shared_options import Columns, Encoding, File, Json, exits, load
from stellwerk.views.diagram.circuit_diagram import circuit_svg
from stellwerk.views.diagram.relay_diagram import relays_svg
from stellwerk.views.files.saving import save_by_suffix, table_writers
from stellwerk.views.terminal.circuit_text import circuits_document, circuits_lines, joint_overview
from stellwerk.views.terminal.output import say, say_json
from stellwerk.views.terminal.relay_text import relay_lines, relay_table


def circuits(
    file: File,
    as_json: Json = False,
    output: Annotated[
        list[Path] | None, typer.Option("--output", "-o", metavar="OUT", help="Write a .svg, .csv, .xlsx or .md file.")
    ] = None,
    columns: Columns = None,
    encoding: Encoding = None,
    relay: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Show only this relay's circuit. You can repeat it.")
    ] = None,
) -> None:
    """Show the circuits of relay logic, or work out the contacts of block apparatus from Boda's formulas."""
    with exits(as_json):
        result = stellwerk.circuits(load(file, None, columns, encoding), relays=relay or ())
        if result.station.logic:
            table, lines, drawing = (
                relay_table(result),
                relay_lines(result),
                partial(relays_svg, result.relays, str(file)),
            )
        else:
            table, lines, drawing = (
                joint_overview(result),
                circuits_lines(result),
                partial(circuit_svg, result.apparatus),
            )
        for path in output or ():
            save_by_suffix(path, table_writers([table]) | {".svg": drawing}, result.station.file)
        say_json(circuits_document(result)) if as_json else say(lines)
