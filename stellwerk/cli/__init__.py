"""The command line: arguments and exit codes."""

import gc
import io
import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

app = typer.Typer(
    help="Check, generate and simulate railway interlocking.",
    epilog="Exit status: 0 all holds, 1 a fault was found, 2 bad input or usage, 3 undecided.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# A module here that has a function of its own name is that command.
for found in iter_modules(__path__):
    if command := getattr(import_module(f"{__name__}.{found.name}"), found.name, None):
        app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"stellwerk {version('stellwerk')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    # A large station is millions of small objects and no cycles, which the collector would scan again and again.
    gc.set_threshold(200_000, 50, 100)
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    app(prog_name="stellwerk")
