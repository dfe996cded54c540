"""`check` on many stations."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

from stellwerk.api.assembly import assumption_names
from stellwerk.api.checking import DEFAULT_TIMEOUT, CheckResult, check
from stellwerk.api.loading import FilePath, StationOrPath, as_station, load
from stellwerk.api.vacuity import with_vacuity
from stellwerk.api.workers import map_in_workers
from stellwerk.formats.recognition import is_only_included, is_station_folder
from stellwerk.formats.registry import FORMATS
from stellwerk.machine.transition_system import Machine
from stellwerk.model.diagnostics import InputError, Location, input_error
from stellwerk.model.station import Station
from stellwerk.proof.prover import Proof

_SUFFIXES = {".csv", ".tsv", ".xlsx", ".ods", ".xls"}.union(*(known.suffixes for known in FORMATS))
NO_PROOF = Proof(Machine(), [], [], "")


@dataclass(frozen=True, slots=True)
class Checked:
    """A file with its `result`, or with the `error` that kept it from having one. If it has neither, it was skipped."""

    path: Path
    result: CheckResult | None = None
    error: InputError | None = None


def check_many(
    paths: Iterable[StationOrPath] | StationOrPath,
    *,
    layout: FilePath | None = None,
    without: Iterable[str] = (),
    timeout: float | None = DEFAULT_TIMEOUT,
    vacuity: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    thorough: bool = False,
) -> Iterator[Checked]:
    """Check each Station, each file, and each station in each folder, in order. A bad file does not stop the rest.

    Files are read here, as `load` reads them with `layout`, `columns` and `encoding`, so a cluster's workers
    do not need them. A heading in `columns` applies to the files that have it. `timeout` applies to each station.
    """
    given = paths if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    read = partial(_loaded, layout=layout, columns=columns or {}, encoding=encoding)
    loaded = [found for each in given for found in _stations_in(each, read)]
    stations = [station for _, station in loaded if isinstance(station, Station)]
    work = partial(_check_one, assumption_names(without), timeout, vacuity, thorough)
    results = map_in_workers(work, stations, _lost, jobs, scheduler)
    for path, station in loaded:
        found = next(results) if isinstance(station, Station) else station
        yield Checked(path, error=found) if isinstance(found, InputError) else Checked(path, found)
    next(results, None)  # lets the workers go


def _stations_in(
    given: StationOrPath, read: Callable[[Path], Station | InputError]
) -> list[tuple[Path, Station | InputError | None]]:
    if isinstance(given, str | PathLike):
        return [(path, read(path) if wanted else None) for path, wanted in _found(Path(given))]
    station = as_station(given)
    return [(Path(station.file), station)]


def _found(path: Path) -> Iterator[tuple[Path, bool]]:
    """Each file, with whether it is taken for a station. A folder that cannot be listed is left to fail as a file."""
    try:
        inside = (
            []
            if not path.is_dir() or is_station_folder(path)
            else sorted(p for p in path.iterdir() if not p.name.startswith((".", "~$")))
        )
    except OSError:
        inside = []
    if not inside:
        yield path, True
    for child in inside:
        if child.is_dir() and not child.is_symlink() and any(child.iterdir()):
            yield from _found(child)
        else:
            yield child, child.suffix.lower() in _SUFFIXES and not is_only_included(child)


def _loaded(
    path: Path, layout: FilePath | None, columns: Mapping[str, str], encoding: str | None
) -> Station | InputError:
    try:
        return load(path, layout, columns=columns, encoding=encoding)
    except InputError as error:
        if (first := error.diagnostics[0]).code != "no-such-column":
            return error
        others = {heading: meaning for heading, meaning in columns.items() if heading != first.location.text}
        return _loaded(path, layout, others if first.location.text else {}, encoding)


def _check_one(
    without: tuple[str, ...], timeout: float | None, vacuity: bool, thorough: bool, station: Station
) -> CheckResult | InputError:
    try:
        result = check(station, without=without, timeout=timeout, thorough=thorough)
        result = with_vacuity(result, timeout=timeout) if vacuity else result
    except InputError as error:
        return error
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return replace(result, _proof=NO_PROOF)


def _lost(station: Station) -> InputError:
    cause = "each process that checked this station died"
    return input_error("worker-lost", cause, "check it alone, with more memory", Location(station.file))
