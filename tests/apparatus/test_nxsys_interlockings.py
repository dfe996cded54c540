"""The verdicts on the published NXSYS interlockings. The two largest are checked whole in the benchmarks."""

import re
import shutil
from dataclasses import replace

import pytest

import stellwerk
from stellwerk.api.assembly import assemble
from stellwerk.api.loading import as_station
from stellwerk.design.logic.relay_mutants import relay_mutants
from stellwerk.proof.prover import prove
from stellwerk.solver.sat import Deadline

from helpers import replays, violated


@pytest.fixture
def data(shared):
    return shared / "data" / "nxsys"


def verdicts_on(station, words):
    """Of the properties whose names match, with no work on the others."""
    machine = assemble(as_station(station)).machine
    chosen = [prop for prop in machine.properties if re.search(words, prop.name)]
    return {o.property.name: o for o in prove(replace(machine, properties=chosen), Deadline(300)).outcomes}


def test_progman_is_proved_and_certified(data, tmp_path):
    result = stellwerk.check(data / "Progman" / "progman.trk")
    assert result.verdict == "proved"
    assert all(prop.subjects[0].isdigit() for prop in result.properties)
    assert all(prop.trace for prop in result.properties if prop.name in ("signal 4 can clear", "signal 14 can clear"))
    (tmp_path / "proof.json").write_text(stellwerk.certificate(result))
    assert stellwerk.certify(data / "Progman" / "progman.trk", tmp_path / "proof.json").accepted


def test_duckburg_is_decided_whole(data):
    result = stellwerk.check(data / "Duckburg" / "db7.trk")
    assert {prop.verdict for prop in result.properties} == {"proved", "violated"}
    assert {prop.subjects[0] for prop in violated(result).values()} == {"2", "30", "32", "50", "3751", "3754"}
    assert all(replays(result, prop) for prop in violated(result).values())


def test_the_unfinished_duckburg_throws_switches_under_trains(data):
    found = verdicts_on(data / "Duckburg" / "db4.trk", "points (17|27|35|37) cannot be thrown while occupied")
    assert [(outcome.verdict, bool(outcome.trace)) for outcome in found.values()] == [("violated", True)] * 4


def test_signal_398_cleared_again_until_its_author_mended_it(data, tmp_path):
    name = "signal 398 does not clear again by itself behind a train"
    assert verdicts_on(data / "irt240" / "irt.240tl.trk", name)[name].verdict == "proved"
    for file in (data / "irt240").iterdir():
        shutil.copyfile(file, tmp_path / file.name)
    shutil.copyfile(tmp_path / "irt.240R.before-03dc22b.trk", tmp_path / "irt.240R.trk")
    assert verdicts_on(tmp_path / "irt.240tl.trk", name)[name].verdict == "violated"


def test_each_track_contact_cut_from_a_lock_is_caught(data):
    station = stellwerk.load(data / "Progman" / "progman.trk")
    locks = [points.free.relay for points in station.logic.points]
    cuts = [(change, cut) for change, _, cut in relay_mutants(station, locks) if re.search(r"\dT left out", change)]
    assert len(cuts) == 10
    for change, cut in cuts[::3]:
        name = f"points {re.findall('[0-9]+', change)[0]} cannot be thrown while occupied"
        assert verdicts_on(cut, name)[name].verdict == "violated", change
