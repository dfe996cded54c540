from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.shared_options import Json, exits
from stellwerk.views.files.saving import copy_into
from stellwerk.views.terminal.output import say, say_json


def stations(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="List or copy only these stations.")
    ] = None,
    copy: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Copy the stations to this folder.")] = None,
    as_json: Json = False,
) -> None:
    """List the stations that come with stellwerk, or copy them."""
    shipped = stellwerk.shipped_stations()
    for name in names or ():
        if not any(name in (path.name, path.stem) for path in shipped.values()):
            raise typer.BadParameter(f"no station {name!r} is shipped; there are {', '.join(shipped)}")
    chosen = [path for path in shipped.values() if not names or path.name in names or path.stem in names]
    with exits(as_json):
        loaded = {path: stellwerk.load(path) for path in chosen}
        if copy:
            beside = (Path(file) for station in loaded.values() if station.logic for file in station.logic.files)
            copy_into(copy, [*chosen, *beside])
        titles = {str(copy / path.name) if copy else path.name: station.name for path, station in loaded.items()}
        if as_json:
            say_json({"stations": [{"file": file, "name": title} for file, title in titles.items()]})
        else:
            width = max(map(len, titles))
            say(f"{file:<{width}}  {title}" for file, title in titles.items())
