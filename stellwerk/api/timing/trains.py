"""The train that `timing` is asked about: from a file of its own, or one that the station names."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from stellwerk.api.loading import FilePath
from stellwerk.design.timing.station_trains import SERVICE_BRAKES, braked
from stellwerk.formats.common.input_files import decode, encoding_of, read_bytes
from stellwerk.formats.railtoolkit.fields import kind_of
from stellwerk.model.diagnostics import Finding, Location, input_error
from stellwerk.model.motion.trains import Train
from stellwerk.model.wording import listing


def text_of(path: FilePath, encoding: str | None) -> str:
    data, file = read_bytes(Path(path)), str(path)
    return decode(data, file, encoding_of(data, file, encoding)[0])


def train_from(path: FilePath, ids: Collection[str], encoding: str | None, notes: list[Finding]) -> tuple[str, Train]:
    """From railtoolkit's rolling stock, or from the `train` lines of a `.stw` file. It gives the train's id too."""
    text, file = text_of(path, encoding), str(path)
    if (kind := kind_of(text)) == "running path":
        remedy = "give the path first, and the rolling stock after --train"
        raise input_error("unsupported", "this is a running path, and no train", remedy, Location(file, 1, 1))
    if kind or Path(path).suffix.lower() in (".yaml", ".yml", ".json"):
        from stellwerk.formats.railtoolkit.stock_reader import read_train

        return read_train(text, file, ids, notes)
    from stellwerk.formats.stw.train_statements import read_trains

    if not (trains := read_trains(text, file)):
        remedy = "write one, as in: train Local: length 80 m, fastest 100 km/h, acceleration 0.5 m/s2, braking 0.6 m/s2"
        raise input_error("empty", "the file has no train", remedy, Location(file, 1, 1))
    train = next((train for train in trains if train.name in ids), None) or first_of(trains, "--id", notes)
    return train.name, train


def first_of(trains: Sequence[Train], option: str, notes: list[Finding]) -> Train:
    if trains[1:]:
        message = f"the first train of the file was taken; {option} chooses {listing((t.name for t in trains), 'or')}"
        notes.append(Finding("first-taken", "note", (trains[0].name,), message, trains[0].location))
    return trains[0]


def refuse_unknown_ids(ids: Collection[str], found: Collection[str], location: Location) -> None:
    for key in (key for key in ids if key not in found):
        remedy = "give the id of one path and of one train, as their files have it"
        raise input_error("unknown-name", f"no path or train was taken for --id {key}", remedy, location)


def ready_to_run(train: Train, notes: list[Finding]) -> Train:
    """With brakes. The `notes` are told of each figure that is assumed."""
    if train.length is None:
        remedy = "add it to the train's line, as in: length 200 m"
        raise input_error("missing-figure", f"{train.title} has no length", remedy, train.location)
    notes += [Finding("figure-assumed", "note", (train.name,), text, train.location) for text in _assumed(train)]
    return braked(train)


def _assumed(train: Train) -> Iterator[str]:
    if not train.brakes:
        yield f"{train.title} has no braking, so the service rate of {SERVICE_BRAKES} was taken"
    if not train.traction and not train.acceleration:
        yield f"{train.title} has no effort or acceleration, so it was taken to reach each limit at once"
    if train.traction and not train.rotating_mass:
        yield f"{train.title} has no rotating mass, so none was allowed for"
