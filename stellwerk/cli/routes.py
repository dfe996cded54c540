import sys
from enum import StrEnum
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
    File,
    Json,
    LayoutFile,
    exits,
    load,
)
from stellwerk.views.files.saving import save_by_suffix, table_writers
from stellwerk.views.json_documents import routes_document
from stellwerk.views.terminal.frame_charts import chart_lines, chart_writers
from stellwerk.views.terminal.output import say, say_json
from stellwerk.views.terminal.route_text import remark_lines, route_lines, route_tables


class ChartName(StrEnum):
    british = "british"
    dog_chart = "dog-chart"


def routes(
    file: File,
    generate: Annotated[
        bool,
        typer.Option(
            "--generate",
            help="Generate the route table from the layout, and the locking too if there is a lever frame. "
            "They replace the file's own table or locking in the output. The input file is never changed.",
        ),
    ] = False,
    layout: LayoutFile = None,
    as_json: Json = False,
    everything: Everything = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", metavar="OUT", help="Write a .stw, .csv, .xlsx or .md file, or a dog chart as .svg."
        ),
    ] = None,
    table: Annotated[
        ChartName | None, typer.Option(help="Show or write the frame's locking in this form, in place of the routes.")
    ] = None,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """List a station's routes, or generate them from its layout."""
    with exits(as_json):
        result = stellwerk.routes(load(file, layout, columns, encoding), generate=generate)
        for path in output or ():
            from stellwerk.views.files.conversion import converted
            from stellwerk.views.files.overwrite_guard import refuse_to_replace

            refuse_to_replace(path, file, layout)
            writers = {".stw": lambda: converted(result.station, "stw", "").text} | table_writers(route_tables(result))
            save_by_suffix(path, chart_writers(result.station, table) if table else writers, result.station.file)
            if path.suffix.lower() == ".csv" and result.station.is_mechanical and not table:
                say([f"note: {path} holds the routes and not the locking; --table british writes that"], sys.stderr)
            if path.suffix.lower() != ".stw" and not table and any(route.figures for route in result.routes):
                say([f"note: {path} does not hold the timers and speeds of the routes; a .stw file does"], sys.stderr)
        if as_json:
            say_json(routes_document(result))
        elif table:
            say(chart_lines(result.station, table))
            say(remark_lines(result, everything), sys.stderr)
        else:
            say(route_lines(result, everything))
    verdicts = {row.can_be_set for row in result.movements}
    is_faulty = "violated" in verdicts or any(finding.severity == "error" for finding in result.findings)
    raise typer.Exit(FAULT if is_faulty else UNDECIDED if "undecided" in verdicts else HOLDS)
