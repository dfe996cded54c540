"""The pytest plugin. It is loaded with every test run, so it imports nothing until a fixture is used."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from os import PathLike
from typing import TYPE_CHECKING

import pytest

import stellwerk

if TYPE_CHECKING:
    from stellwerk import Simulation, Station

_BOXES = pytest.StashKey[list["Simulation"]]()


@pytest.fixture
def signal_box(request: pytest.FixtureRequest) -> Callable[..., Simulation]:
    """Opens a simulation of a station, of a file beside the test, or of a shipped station named as a file.

    If the test fails, its report shows what had happened in each box.
    """

    def open_box(station: Station | str | PathLike[str], *, without: Iterable[str] = ()) -> Simulation:
        if not isinstance(station, stellwerk.Station):
            beside = request.path.parent / station
            station = stellwerk.load(
                beside if beside.exists() else stellwerk.shipped_stations().get(str(station), station)
            )
        box = stellwerk.Simulation(station, without=without)
        request.node.stash.setdefault(_BOXES, []).append(box)
        return box

    return open_box


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    for box in item.stash.get(_BOXES, []) if report.failed else ():
        report.sections.append((f"signal box: {box.station.name}", "\n".join(box.log)))
    return report
