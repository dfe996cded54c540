import sys
from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.shared_options import (
    BAD_INPUT,
    FAULT,
    HOLDS,
    UNDECIDED,
    Columns,
    Encoding,
    Everything,
    Json,
    LayoutFile,
    Without,
    exits,
    load,
    meanings,
    report,
)
from stellwerk.cli.worker_options import Jobs, Scheduler, Timeout
from stellwerk.views.files.saving import save
from stellwerk.views.files.trace_files import save_traces
from stellwerk.views.json_documents import check_document
from stellwerk.views.terminal.batch_text import batch_document, is_shown_singly, overall, results_of, summary_lines
from stellwerk.views.terminal.check_text import check_lines
from stellwerk.views.terminal.output import progress, say, say_json

_STATUS = {"proved": HOLDS, "faulty": FAULT, "undecided": UNDECIDED}


def check(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Stations, or folders of them.", show_default=False)
    ],
    layout: LayoutFile = None,
    as_json: Json = False,
    everything: Everything = False,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="WORDS", help="Show only the properties with these words in their name. All are checked."),
    ] = None,
    without: Without = None,
    timeout: Timeout = 300,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="After a fault, go on until each property is decided or time runs out.")
    ] = False,
    vacuity: Annotated[
        bool,
        typer.Option(
            "--vacuity", help="Warn of properties whose situation never arises, and of assumptions that no proof needs."
        ),
    ] = False,
    traces: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Save the trace of each violation there, as a script for `run`."),
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Save the proof, so that `certify` can check it.")
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="OUT", help="Write the results as JUnit XML.")] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Prove a station, or show the shortest way to an accident."""
    is_single = is_shown_singly(files) and not scheduler
    if (traces or certificate) and not is_single:
        raise typer.BadParameter(
            "--traces and --certificate need a single station, and cannot be used with --scheduler"
        )
    with exits(as_json):
        if is_single:
            station = load(files[0], layout, columns, encoding)
            with progress() as tell:
                result = stellwerk.check(
                    station, without=without or (), timeout=timeout, progress=tell, thorough=thorough
                )
                result = stellwerk.with_vacuity(result, timeout=timeout) if vacuity else result
            _save_evidence(result, layout, traces, certificate)
            _save_junit(junit, [result])
            say_json(check_document(result)) if as_json else say(check_lines(result, everything, only or ()))
            raise typer.Exit(_STATUS[result.verdict])
        batch = []
        for checked in stellwerk.check_many(
            files,
            layout=layout,
            without=without or (),
            timeout=timeout,
            thorough=thorough,
            vacuity=vacuity,
            jobs=jobs,
            scheduler=scheduler,
            columns=meanings(columns),
            encoding=encoding,
        ):
            batch.append(checked)
            if checked.error:
                report(checked.error)
            elif (
                checked.result
                and not as_json
                and (everything or only or checked.result.verdict != "proved" or checked.result.findings)
            ):
                say([f"== {checked.path}", *check_lines(checked.result, everything, only or ()), ""])
        _save_junit(junit, list(results_of(batch)))
        say_json(batch_document(batch)) if as_json else say(summary_lines(batch))
    is_bad = any(checked.error for checked in batch) or not any(checked.result for checked in batch)
    raise typer.Exit(BAD_INPUT if is_bad else _STATUS[overall(batch)])


def _save_evidence(
    result: "stellwerk.CheckResult", layout: Path | None, traces: Path | None, certificate: Path | None
) -> None:
    if traces:
        save_traces(result, traces)
    if certificate and result.verdict == "proved":
        save(certificate, stellwerk.certificate(result, layout), result.station.file)
    elif certificate:
        say([f"no certificate was written: the station is {result.verdict}"], sys.stderr)


def _save_junit(path: Path | None, results: list["stellwerk.CheckResult"]) -> None:
    if path:
        from stellwerk.views.junit import as_junit

        save(path, as_junit(results), next((result.station.file for result in results), ""))
