"""The task itself: first the errors of the table, then the search, then the reason for each change."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from time import monotonic
from typing import Literal

from stellwerk.api.assembly import assemble, assumption_names, refuse_bare_table
from stellwerk.api.checking import DEFAULT_TIMEOUT, CheckResult
from stellwerk.api.findings import static_findings
from stellwerk.api.loading import FilePath
from stellwerk.api.repairing.accidents import Effect, effect_in
from stellwerk.api.repairing.changes import Change, described, in_file_order, routes_in
from stellwerk.api.repairing.output import Source
from stellwerk.api.repairing.search import Mended, Search, TimeLimit
from stellwerk.api.routing import routes
from stellwerk.design.repair.lock_candidates import LockCandidates
from stellwerk.design.repair.reader_errors import half_written_locks, with_unread_entries
from stellwerk.design.repair.row_candidates import RowCandidates
from stellwerk.design.repair.table_mending import TableMender
from stellwerk.design.routes.coverage_checks import unprotected_ends
from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.edits import Edit, edited
from stellwerk.model.station import Station
from stellwerk.model.topology import Topology
from stellwerk.solver.sat import OutOfTime

_MOST_TRIALS = 60
_MOST_TRIALS_WITHOUT_TRACK = 600
_MOST_TRIALS_WITH_LEVERS = 12
# Where there is track, a search that takes out this many more locks than its first proposal did has lost its way.
_PATIENCE = 2
_MOST_UNLIKELY = 2
_MOST_TRACES = 10
# The traces may take this long for each of the first few changes, or as long as the repair took if that is longer.
_SECONDS_FOR_A_TRACE = 3.0
_FEW = 4


@dataclass(frozen=True, slots=True)
class Repair:
    """What `repair` found. Only if `verdict` is "proved" are there `changes`, the new `content`, and its `check`.

    Otherwise `reasons` say why not. `is_fewest` is false if fewer changes might do. `format` is "stw" or "csv", and
    `keeps_text` is true if the content is the input's own text with the changes made in it.
    """

    station: Station
    verdict: Literal["proved", "faulty", "undecided"]
    changes: tuple[Change, ...] = ()
    is_fewest: bool = False
    reasons: tuple[str, ...] = ()
    content: bytes = b""
    format: str = ""
    keeps_text: bool = False
    check: CheckResult | None = None


def repair(
    path: FilePath,
    layout: FilePath | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    without: Iterable[str] = (),
    as_stw: bool = False,
    timeout: float | None = DEFAULT_TIMEOUT,
    progress: Callable[[str], None] | None = None,
) -> Repair:
    """Find the fewest changes to the file's table or locking with which it is proved. No file is written.

    The first arguments are those of `load`. With `as_stw`, a CSV table becomes a station file, as other formats do.
    """
    source = Source(path, layout, columns, encoding)
    refuse_bare_table(source.station)
    if source.station.logic or source.station.hump:
        cause = f"`repair` mends tables and lockings, and not {'a hump' if source.station.hump else 'relay logic'}"
        raise input_error("unsupported", cause, "run `stellwerk check` to see what is at fault", Location(str(path)))
    try:
        return _Repairer(
            source, assumption_names(without), as_stw, TimeLimit(timeout), progress or (lambda _: None)
        ).run()
    except OutOfTime:
        return Repair(source.station, "undecided", reasons=("time ran out, so allow more with --timeout",))


class _Repairer:
    def __init__(
        self, source: Source, without: tuple[str, ...], as_stw: bool, deadline: TimeLimit, report: Callable[[str], None]
    ) -> None:
        self._source, self._without = source, without
        self._deadline, self._report = deadline, report
        self._base = station = source.station
        self._has_table = station.layout is not None and not station.is_mechanical
        mender = TableMender(station, deadline) if station.routes else None
        rows = with_unread_entries(station, mender.fewest(), mender.warned) if mender else []
        self._called_for: list[Edit] = [*rows, *half_written_locks(station)]
        self._is_fewest = mender is None or mender.tried_all
        if self._has_table and not station.routes:
            self._base = replace(station, routes=routes(station).routes)
        self._start = edited(self._base, self._called_for)
        self._locks: LockCandidates | None = None
        self._search = Search(
            self._start,
            without,
            lambda more: source.draft(self._base if more else station, [*self._called_for, *more], as_stw),
            deadline,
            report,
            is_suspect=not self._called_for,
        )

    def run(self) -> Repair:
        station = self._source.station
        if reasons := tuple(_beyond_repair(self._start)):
            return Repair(station, "faulty", reasons=reasons)
        mended = self._mend_table() if self._has_table else self._mend_locking()
        if mended is None:
            return Repair(station, "faulty", reasons=tuple(self._reasons()))
        edits = in_file_order([*self._called_for, *mended.edits], self._base.routes)
        is_fewest = len(edits) < 2 or (self._is_fewest and not (self._called_for and mended.edits))
        draft, changes = mended.draft, tuple(self._changes(edits, mended))
        return Repair(
            station, "proved", changes, is_fewest, (), draft.content, draft.format, draft.keeps_text, mended.result
        )

    def _mend_table(self) -> Mended | None:
        mended = self._search.run(RowCandidates(self._start), _MOST_TRIALS)
        self._is_fewest &= not (mended and mended.edits)
        return mended

    def _mend_locking(self) -> Mended | None:
        """One likely lock, then any one lock, then several likely locks, then fewer of any kind."""
        station, run = self._start, self._search.run
        is_bare = not (station.layout or station.fields or station.apparatus)
        trials, patience = (_MOST_TRIALS_WITHOUT_TRACK, None) if is_bare else (_MOST_TRIALS_WITH_LEVERS, _PATIENCE)
        self._locks = likely = LockCandidates(station)
        if mended := run(likely, trials, below=2):
            return mended
        is_everything = (wide := LockCandidates(station)).widen()
        if mended := run(wide, trials, below=2):
            return mended
        fewest_is_two = self._search.is_exhausted and is_everything
        mended = run(likely, trials, patience=patience)
        # Without track, no locking allows more than the claims themselves do as locks, and those have been tried.
        if mended is None and self._search.is_exhausted and is_bare and not any(c.facts for c in station.claims):
            return None
        if mended and len(mended.edits) == 2:
            self._is_fewest &= fewest_is_two
            return mended
        try:
            below = len(mended.edits) if mended else None
            mended = (
                run(wide, trials, below if is_bare else min(below or _MOST_UNLIKELY + 1, _MOST_UNLIKELY + 1), patience)
                or mended
            )
        except OutOfTime:
            if mended is None:
                raise
        self._is_fewest &= is_everything and self._search.is_exhausted
        return mended

    def _reasons(self) -> Iterator[str]:
        what = "table" if self._has_table else "locking"
        if self._search.is_exhausted:
            yield f"no changes to the {what} were found that mend it and leave every route and movement possible"
        else:
            yield f"the search reached its limit before it found changes to the {what} that mend it"
        errors = static_findings(self._start, assemble(self._start, self._without))
        messages = [finding.message for finding in errors if finding.severity == "error"]
        for group in self._locks.always_forbidden()[:3] if self._locks else ():
            yield f"a route or a claim needs the levers {group}, which the locks that the track calls for forbid"
        if self._locks and (error := self._locks.first_error([])):
            messages.append(error.message)
        yield from (f"it has this error: {message}" for message in (messages or self._search.errors)[:5])
        if not self._search.lessons and not messages:
            fault = effect_in(self._start, self._without, [], set(), self._deadline).fault
            yield from [f"this is violated: {fault.name}"] if fault else ()
        names = dict.fromkeys((known.fault.name, bool(made)) for known, made in self._search.lessons)
        for name, is_later in list(names)[:6]:
            if not is_later or (name, False) not in names:
                yield f"{'with the changes that were tried, ' * is_later}this is violated: {name}"
        if self._start.is_mechanical:
            yield "a frame may need an assumption about its signalman, which `check` suggests and `repair` never adds"

    def _changes(self, edits: Sequence[Edit], mended: Mended) -> Iterator[Change]:
        self._report("finding the accident that each change prevents")
        seconds = max(_SECONDS_FOR_A_TRACE * min(len(edits), _FEW), monotonic() - self._deadline.began)
        left = self._deadline.seconds_left
        deadline = TimeLimit(seconds if left is None else min(seconds, left))
        known = list(dict.fromkeys(known for known, _ in self._search.lessons))
        rows = {route.name: route for route in self._base.routes}
        for number, edit in enumerate(edits):
            others, effect = [*edits[:number], *edits[number + 1 :]], Effect()
            cause = edit.finding
            if cause is None and self._locks:
                cause = self._locks.first_error([other for other in mended.edits if other != edit])
            if cause is None or (number < _MOST_TRACES and deadline.seconds_left):
                time = deadline if cause else self._deadline
                effect = effect_in(edited(self._base, others), self._without, known, routes_in(edit), time)
            yield described(edit, rows, mended.draft.cells.get(edit), self._base.file, cause, effect)


def _beyond_repair(station: Station) -> Iterator[str]:
    """The errors in what `repair` never touches."""
    ends = unprotected_ends(Topology(station.layout)) if station.layout else ()
    for finding in (finding for finding in (*station.findings, *ends) if finding.severity == "error"):
        yield f"{finding.location.short}: {finding.message}; no change to an entry or a lock can mend that"
