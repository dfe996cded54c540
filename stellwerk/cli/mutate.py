from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.shared_options import (
    HOLDS,
    UNDECIDED,
    Columns,
    Encoding,
    File,
    Json,
    LayoutFile,
    Without,
    exits,
    load,
)
from stellwerk.cli.worker_options import Jobs, Scheduler, Timeout
from stellwerk.views.files.saving import save_by_suffix, table_writers
from stellwerk.views.terminal.batch_text import mutation_document, mutation_line, mutation_summary, mutation_table
from stellwerk.views.terminal.output import say, say_json


def mutate(
    file: File,
    layout: LayoutFile = None,
    as_json: Json = False,
    without: Without = None,
    timeout: Timeout = 120,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="Write a .csv, .xlsx or .md file.")
    ] = None,
    columns: Columns = None,
    encoding: Encoding = None,
    relay: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Change only the contacts in this relay's circuit.")
    ] = None,
) -> None:
    """Remove or flip each entry in turn, to see which ones safety depends on."""
    with exits(as_json):
        station, mutations = load(file, layout, columns, encoding), []
        for mutation in stellwerk.mutate(
            station, without=without or (), timeout=timeout, jobs=jobs, scheduler=scheduler, relays=relay or ()
        ):
            mutations.append(mutation)
            if not as_json:
                say([mutation_line(mutation)])
        say_json(mutation_document(mutations)) if as_json else say([mutation_summary(mutations)])
        if output:
            save_by_suffix(output, table_writers([mutation_table(mutations)]), station.file)
    raise typer.Exit(UNDECIDED if any(mutation.result == "undecided" for mutation in mutations) else HOLDS)
