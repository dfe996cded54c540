"""Relay logic in a station file, or in a file beside it."""

import pytest

import stellwerk
from stellwerk.formats.stw.writer import as_stw
from stellwerk.model.relay_logic import written

from helpers import STATIONS, errors_of
from logic_samples import JUNCTION_TRACK, junction, junction_text


def circuit_of(station, name):
    return next(written(relay.circuit) for relay in station.logic.relays if relay.name == name)


@pytest.mark.parametrize(
    "spelling",
    [
        "1T * !(AAS + BAS)",
        "1T && !(AAS || BAS);  // as in C",
        "1T AND NOT (AAS OR BAS)",
        "1T . /AAS . /BAS",
        "1T & ~AAS\n    & ~BAS",
        "1T · ¬AAS ∧ ¬BAS * true",
    ],
)
def test_an_equation_may_be_spelled_in_several_ways(spelling):
    assert circuit_of(junction(SPARE=spelling), "SPARE") == "1T * !AAS * !BAS"


@pytest.mark.parametrize(("time", "seconds"), [("30 s", 30), ("2 min", 120), ("500ms", 0.5)])
def test_a_timer_has_its_unit(time, seconds):
    assert junction(f"TE after {time} = !AAS\n").logic.relays[-1].delay == seconds


def test_a_mistyped_relay_gets_the_nearest_name():
    (finding,) = junction(L="1T * AASS * BAS").findings
    assert (finding.code, finding.severity, finding.subjects) == ("relay-undefined", "warning", ("AASS",))
    assert finding.message.endswith("the nearest name is AAS")
    assert finding.location.text[finding.location.column - 1 :].startswith("AASS")


def test_the_later_of_two_definitions_counts():
    station = junction("L = 1T\n")
    assert [finding.code for finding in station.findings] == ["relay-defined-twice"]
    assert circuit_of(station, "L") == "1T"


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("Z = 1T * ", "syntax", "a relay's name"),
        ("Z = (1T + AAS", "syntax", "')'"),
        ("Z after 30 = 1T", "syntax", "a time with its unit"),
        ("true = 1T", "syntax", "constant"),
        ("1T = AAS", "wiring", "is an input"),
        ("wire section Wast: clear WT", "undeclared-section", "West"),
        ("wire signal A: keys N R", "wiring", "no tie of a signal"),
        ("wire points 1: keys N", "wiring", "takes 2 names"),
        ("wire section West: clear 1T", "wiring", "wired twice"),
        ("buttons AP", "declared-twice", "AP"),
        ("lever 1 points, works 1", "mixed-working", "levers"),
        ('logic "beside.logic"', "include", "not read from a file"),
        ("Z = " + "!" * 100 + "1T", "too-large", "limit"),
    ],
)
def test_a_mistake_is_located(line, code, words):
    error = errors_of(junction_text(line + "\n"))[0]
    assert (error.code, words in f"{error.cause} {error.remedy}") == (code, True), error
    assert error.location.line


def test_points_must_be_wired():
    text = junction_text().replace("wire points", "# wire points")
    assert "no relay is wired to points 1" in errors_of(text)[0].cause


def test_a_side_file_as_windows_saves_it(write):
    write("Relays.LOGIC", junction_text()[len(JUNCTION_TRACK) :].replace("\n", "\r\n").encode("utf-16"))
    station = stellwerk.load(write("s.stw", JUNCTION_TRACK + 'logic "relays.logic"\n'))
    assert as_stw(station).partition("\n\n")[2] == as_stw(junction()).partition("\n\n")[2]


@pytest.mark.parametrize("name", ["../outside.logic", "missing.logic", "s.stw"])
def test_a_side_file_must_be_logic_in_the_same_folder(tmp_path, name):
    (tmp_path / "outside.logic").write_text("Z = 1T\n")
    (tmp_path / "box").mkdir()
    (root := tmp_path / "box" / "s.stw").write_text(junction_text(f'logic "{name}"\n'))
    assert errors_of(root)[0].code in ("include", "syntax")


def test_logic_is_written_as_it_was_read():
    text = as_stw(stellwerk.load(STATIONS / "relay-loop.stw"))
    assert text.startswith("format 2")
    assert as_stw(stellwerk.loads(text)) == text
    assert stellwerk.diff(STATIONS / "relay-loop.stw", stellwerk.loads(text)).verdict == "same"
