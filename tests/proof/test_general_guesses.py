"""Shapes and omissions that the guesses must cover alone. The certificate and ABC check each proof."""

from dataclasses import replace

import pytest
from evidence.test_export import abc_proves

import stellwerk
from benchmarks.ordinary_stations import ordinary_station
from stellwerk.design.alterations.mutants import mutants
from stellwerk.formats.stw.writer import as_stw

from helpers import violated_kinds

OVERRUN_INTO_A_BERTH = """
tracks In, T, Near, Far, Out
open end w: In, entry only
open end e: Out, exit only
join In to T to Near to Far to Out
signal A: In to T
signal B: T to Near
signal C: Far to Out
shunt signal D: Near to T
overrun B: into Near
lever 1 signal, works A
lever 2 signal, works B
lever 3 signal, works C
track circuit TC: T
track circuit NearC: Near
track circuit FarC: Far
assume signalman sees T Near Far Out clear
assume signalman waits
assume office waits
assume short overruns
"""

LONG_ROUTE = """
tracks In, T1, T2, T3, T4, T5, T6, T7, T8, U, V
open end w: In, entry only
join In to T1 to T2 to T3 to T4 to T5 to T6 to T7 to T8
points 1: toe T8, normal U, reverse V
open end u: U, exit only
open end v: V, exit only
signal A: In to T1
route AU: from A to u, points 1 normal, clear T1 T2 T3 T4 T5 T6 T7 T8 1 U
route AV: from A to v, points 1 reverse, clear T1 T2 T3 T4 T5 T6 T7 T8 1 V
"""


def checked(station):
    """The result, and whether it came without the solver's general searches."""
    told = []
    result = stellwerk.check(station, progress=told.append)
    return result, not [text for text in told if text.endswith("; searching") or "; proving" in text]


def assert_guessed_and_certified(station, tmp_path):
    (path := tmp_path / "station.stw").write_text(as_stw(station))
    result, is_guessed = checked(path)
    assert {prop.verdict for prop in result.properties} == {"proved"}
    assert is_guessed
    # An error in the table would withhold the certificate, though each property is proved.
    (tmp_path / "proof.json").write_text(stellwerk.certificate(replace(result, findings=())))
    assert stellwerk.certify(path, tmp_path / "proof.json").objections == ()


def test_an_overrun_that_ends_in_a_berth(tmp_path, program, write):
    station = stellwerk.loads(OVERRUN_INTO_A_BERTH)
    assert_guessed_and_certified(station, tmp_path)
    blind = stellwerk.loads(OVERRUN_INTO_A_BERTH.replace("track circuit FarC: Far\n", ""))
    assert "collision" in violated_kinds(stellwerk.check(blind))
    for each, is_safe in ((station, True), (blind, False)):
        assert abc_proves(program("berkeley-abc"), write("s.aig", stellwerk.export(each, "aiger"))) == is_safe


@pytest.mark.parametrize(
    ("seed", "change"),
    [
        (31, "route W0Sh-Eend0: conflict Wx0-W2end (2) removed"),
        (32, "route Wx0-W0end: conflict W2H-Ex1 removed"),
        (47, "route W5H-Eend2: flank signal Wx5 removed"),
    ],
)
def test_a_harmless_omission(seed, change, tmp_path):
    station = next(mutant.station for mutant in mutants(ordinary_station(seed)) if mutant.change == change)
    assert_guessed_and_certified(station, tmp_path)


def test_a_route_that_the_locking_forbids_is_shown_to_be_so():
    station = stellwerk.loads(as_stw(ordinary_station(43)) + "W0H-W2r0-\n")
    result, is_guessed = checked(station)
    assert "route-witness" in violated_kinds(result)
    assert is_guessed


def test_an_accident_for_which_a_train_must_draw_clear_of_many_sections():
    assert stellwerk.check(stellwerk.loads(LONG_ROUTE)).verdict == "proved"
    station, told = stellwerk.loads(LONG_ROUTE.replace("T7 T8 1 U", "T7 1 U")), []
    result = stellwerk.check(station, progress=told.append)
    assert {"collision", "route-released-early"} <= violated_kinds(result)
    found = next(number for number, text in enumerate(told) if text.startswith("found: a run"))
    assert told[found - 1].endswith("searching where an invariant fails")
