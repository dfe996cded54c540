"""Tells what `timing` has been given, and finds its trains."""

from collections.abc import Collection, Sequence
from os import PathLike
from pathlib import Path

from stellwerk.api.assembly import refuse_bare_table
from stellwerk.api.loading import FilePath, StationOrPath, as_station, load
from stellwerk.api.timing.hump_times import HumpTimes, hump_times
from stellwerk.api.timing.running_times import RunningTime, running_time
from stellwerk.api.timing.station_times import StationTimes, station_times
from stellwerk.api.timing.trains import first_of, ready_to_run, refuse_unknown_ids, text_of, train_from
from stellwerk.design.timing.station_trains import trains_of
from stellwerk.dynamics.running import Method
from stellwerk.formats.common.input_files import read_bytes
from stellwerk.formats.railtoolkit.fields import kind_of
from stellwerk.model.diagnostics import Finding, Location, input_error
from stellwerk.model.layout import Layout
from stellwerk.model.motion.trains import Train
from stellwerk.model.station import Station
from stellwerk.model.wording import listing

_EXAMPLE = "train Local: length 80 m, fastest 100 km/h, acceleration 0.5 m/s2, braking 0.6 m/s2"


def timing(
    subject: StationOrPath,
    *,
    train: FilePath | None = None,
    follower: FilePath | None = None,
    routes: Sequence[str] = (),
    method: Method = "exact",
    ids: Collection[str] = (),
    encoding: str | None = None,
) -> RunningTime | StationTimes | HumpTimes:
    """The running time over a railtoolkit running path, the headways of a station, or the intervals at a hump.

    `train` and `follower` are files, or trains that the station names. `routes` are those of the stairway, in order.
    `ids` choose a path or a train in a file that has several. `method` may be "mueller", for his steps of a minute.
    """
    if method not in ("exact", "mueller"):
        raise ValueError(f'method is "exact" or "mueller", and not {method!r}')
    routes, ids = ((names,) if isinstance(names, str) else tuple(names) for names in (routes, ids))
    if isinstance(subject, str | PathLike) and _is_running_path(Path(subject)):
        _refuse({"--follower": follower, "--route": routes}, "a running path", str(subject))
        return running_time(text_of(subject, encoding), str(subject), train, method, ids, encoding)
    station = load(subject, encoding=encoding) if isinstance(subject, str | PathLike) else as_station(subject)
    refuse_bare_table(station)
    if station.layout is None:
        raise input_error("no-layout", "the station has no track to time", "describe its track", Location(station.file))
    if station.hump:
        _refuse({"--train": train, "--follower": follower, "--route": routes, "--id": ids}, "a hump", station.file)
        return hump_times(station, station.hump, station.layout)
    notes: list[Finding] = []
    key, leading = _train(station, station.layout, train, ids, notes)
    other, following = (key, leading) if follower is None else _train(station, station.layout, follower, ids, notes)
    refuse_unknown_ids(ids, (key, other), Location(station.file))
    return station_times(station, leading, following, routes, method, notes)


def can_be_timed(station: Station) -> bool:
    """Whether it describes a train or a hump. Other figures may still be lacking."""
    layout = station.layout
    return layout is not None and (bool(station.hump) or trains_of(layout)[0].length is not None)


def _is_running_path(path: Path) -> bool:
    if path.is_dir() or (path.exists() and not path.is_file()):
        return False
    # The marks are ASCII, so they can be found before the encoding is known.
    head = read_bytes(path)[:1_000_000].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    is_yaml = (
        path.suffix.lower() in (".yaml", ".yml")
        and "interlocking-table" not in head
        and "interlocking_table" not in path.name
    )
    return kind_of(head) == "running path" or (is_yaml and not kind_of(head))


def _refuse(options: dict[str, object], what: str, file: str) -> None:
    for option in (option for option, given in options.items() if given):
        raise input_error("needless-option", f"{option} means nothing for {what}", "leave it out", Location(file))


def _train(
    station: Station, layout: Layout, wanted: FilePath | None, ids: Collection[str], notes: list[Finding]
) -> tuple[str, Train]:
    own, at = {train.name: train for train in trains_of(layout)}, Location(station.file)
    if wanted is None:
        if not layout.figures.trains and not layout.figures.any_train:
            remedy = f"give a file of rolling stock with --train FILE, or add a line such as: {_EXAMPLE}"
            raise input_error("missing-figure", "the station describes no train", remedy, at)
        return "", ready_to_run(first_of(list(own.values()), "--train", notes), notes)
    if str(wanted) in own:
        return "", ready_to_run(own[str(wanted)], notes)
    if layout.figures.trains and not Path(wanted).exists():
        remedy = f"name {listing(own, 'or')}, or a file of rolling stock"
        raise input_error("unknown-name", f"there is no train or file {wanted}", remedy, at)
    key, train = train_from(wanted, ids, None, notes)
    return key, ready_to_run(train, notes)
