import csv
import io
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from helpers import ROOT, STATIONS

EXAMPLES = ROOT / "examples"
STATION, HUMP = EXAMPLES / "timed-station.stw", STATIONS / "hump.stw"
RUN = EXAMPLES / "valley-line.yaml", "--train", EXAMPLES / "railcar.yaml"


def test_the_json_the_text_and_the_tables_agree(cli, tmp_path):
    ran = cli("timing", *RUN, "--json", "-o", "run.csv", "-o", "run.xlsx")
    seconds = ran.json["seconds"]
    assert (ran.status, ran.json["course"][-1]["seconds"]) == (0, seconds)
    assert f"running time: {seconds:.1f} s" in cli("timing", *RUN).out
    rows = list(csv.reader(io.StringIO((tmp_path / "run.csv").read_text("utf-8-sig"))))
    assert float(rows[-1][0]) == approx(seconds, abs=0.01)
    workbook = CalamineWorkbook.from_path(tmp_path / "run.xlsx")
    assert workbook.get_sheet_by_name("Course").to_python()[-1][0] == approx(seconds, abs=0.01)
    assert cli("timing", *RUN, "--json", "--method", "mueller").json["seconds"] == approx(seconds, rel=0.03)


def test_one_table_of_a_station(cli, tmp_path):
    assert "--table writes headways or braking" in cli("timing", STATION, "-o", "routes.csv").err
    cli("timing", STATION, "-o", "pairs.csv", "--table", "headways")
    lines = (tmp_path / "pairs.csv").read_text("utf-8-sig").splitlines()
    assert len(lines) == 1 + len(cli("timing", STATION, "--json").json["headways"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (RUN, "Gradient (‰)"),
        ((STATION,), "Blocking times"),
        ((STATION, "--plot", "speed"), "limit"),
        ((HUMP,), "bad runner"),
    ],
)
def test_each_plot(cli, tmp_path, arguments, words):
    assert cli("timing", *arguments, "-o", "plot.svg").status == 0
    assert words in " ".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())


def test_a_name_stays_text_in_a_plot(cli, write, tmp_path):
    name = "$\\\\frac{ <b>& 列車"
    station = write("odd.stw", STATION.read_text().replace("train Local", f'train "{name}"'))
    assert cli("timing", station, "-o", "plot.svg", "-o", "plot.png").status == 0
    assert "$\\frac{ <b>& 列車" in " ".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (RUN[:1], "--train FILE"),
        ((RUN[2], "--train", RUN[0]), "stellwerk timing PATH --train TRAIN"),
        ((RUN[0], "--train", RUN[0]), "no train"),
        ((*RUN, "--route", "A1"), "means nothing"),
        ((*RUN, "-o", "run.pdf"), ".svg or .png"),
        ((*RUN, "-o", RUN[2]), "replace the input"),
        ((STATION, "--train", "Express"), "name Local or Goods"),
        ((STATION, "-o", "x.csv", "--table", "fares"), "--table occupations"),
        ((STATIONS / "passing-loop.stw",), "describes no train"),
        ((STATIONS / "descubes.stw",), "no track"),
        ((HUMP, "--train", RUN[2]), "means nothing"),
    ],
)
def test_bad_input(cli, arguments, words):
    ran = cli("timing", *arguments)
    assert (ran.status, words in ran.err) == (2, True), ran.err


def test_a_stall_is_a_fault(cli, write, tmp_path):
    steep = write(
        "steep.yaml", "paths:\n- id: p\n  characteristic_sections: [[0, 80, 0], [900, 80, 200], [4000, 80, 0]]"
    )
    ran = cli("timing", steep, *RUN[1:], "--json", "-o", "stall.svg")
    assert (ran.status, ran.json["seconds"], ran.json["findings"][0]["code"]) == (1, None, "train-stalls")
    place = re.search(r"stalls at [0-9,]+ m", ran.json["findings"][0]["message"])[0]
    assert place in (tmp_path / "stall.svg").read_text()


def test_a_visiting_train_gets_warnings_and_the_stations_own_gets_errors(cli, write):
    slow = write("slow.stw", "train Ore: length 500 m, fastest 100 km/h, acceleration 0.1 m/s2, braking 0.2 m/s2")
    ran = cli("timing", STATION, "--train", slow, "--json")
    assert (ran.status, {f["severity"] for f in ran.json["findings"] if "too" in f["code"]}) == (0, {"warning"})
    own = write("own.stw", STATION.read_text() + slow.read_text())
    ran = cli("timing", own, "--train", "Ore", "--json")
    assert (ran.status, {f["severity"] for f in ran.json["findings"] if "too" in f["code"]}) == (1, {"error"})


def test_the_advice_fits_the_shortfall(cli, write):
    assert "--generate" in cli("check", ROOT / "tests/cases/stations/approach-too-short.stw").out
    ran = cli("check", write("near.stw", STATION.read_text().replace("distance 1000 m", "distance 700 m")))
    assert (ran.status, "`stellwerk" in ran.out) == (1, False)


@pytest.mark.parametrize(("file", "pictures"), [(STATION, 2), (HUMP, 1), (STATIONS / "passing-loop.stw", 0)])
def test_the_report_has_the_plots(cli, tmp_path, file, pictures):
    assert cli("report", file, "-o", "report.html").status == 0
    assert (tmp_path / "report.html").read_text().count('<img class="plot"') == pictures


def test_a_generated_table_reads_back_from_a_spreadsheet(cli, write):
    case = ROOT / "tests/cases/stations/approach-too-short.stw"
    layout = write("layout.stw", case.read_text().partition("route A1")[0])
    assert cli("routes", "--generate", case, "-o", "table.csv", "-o", "table.xlsx", "-o", "new.stw").status == 0
    for arguments in (("table.csv", "--layout", layout), ("table.xlsx", "--layout", layout), ("new.stw",)):
        result = cli("check", *arguments, "--json").json
        assert (result["verdict"], result["findings"]) == ("proved", [])
        assert {"approach-locking", "approach-timer"}.isdisjoint(item["name"] for item in result["not_checked"])


@pytest.mark.parametrize(
    ("heading", "cell", "options", "codes"),
    [
        ("Approach timer", "89 s", (), []),
        ("Approach timer", "88 s", (), ["approach-timer-too-short"]),
        ("Time release (min)", '"1,5"', (), []),
        ("Approach release time [sec]", "60", (), ["approach-timer-too-short"]),
        ("Approach timer", "60", (), ["column-ignored"]),
        ("Verzögerung", "1 min", ("--column", "Verzögerung=approach timer"), ["approach-timer-too-short"]),
    ],
)
def test_a_timer_in_a_control_table(cli, write, heading, cell, options, codes):
    """From 160 km/h at 0.5 m/s², a train stops in 88.9 s."""
    case = ROOT / "tests/cases/stations/approach-too-short.stw"
    layout = write("layout.stw", case.read_text().partition("route A1")[0])
    rows = [
        f"Route,Entry,Exit,Points,Track clear,Approach,{heading}",
        f'A1,A,e1,1N,"1, Main","Berth, Far, west",{cell}',
        'A2,A,e2,1R,"1, Loop","Berth, Far, west",',
    ]
    found = cli("check", write("t.csv", "\n".join(rows)), "--layout", layout, *options, "--json").json["findings"]
    assert [finding["code"] for finding in found] == codes
    assert all(each["location"]["column"] == 7 for each in found)
    refused = cli("check", "t.csv", "--layout", layout, "--column", "G=route speed")
    assert (refused.status, "G2" in refused.err) == (2, True)


def test_only_timing_imports_scipy_or_matplotlib(tmp_path):
    program = f"""
import sys, stellwerk
from stellwerk.cli import app
from stellwerk.views.report.report_page import report_html
report_html(stellwerk.check({str(STATIONS / "passing-loop.stw")!r}))
for file in ({str(STATIONS / "terminus.stw")!r}, {str(STATION)!r}):
    stellwerk.routes(file, generate=True)
    stellwerk.Simulation(file)
    stellwerk.Controller(file, file.rpartition("/")[2] + ".journal").close()
assert stellwerk.diff({str(STATIONS / "passing-loop.stw")!r}, {str(STATIONS / "passing-loop.stw")!r}).verdict == "same"
assert stellwerk.check({str(STATION)!r}).verdict == "proved"
assert not {{"scipy", "matplotlib"}} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=tmp_path)


def test_a_train_with_next_to_no_power_stalls(cli, write):
    weak = write("weak.stw", STATION.read_text().replace("2400 kW", "0.1 kW"))
    found = cli("timing", weak, "--train", "Goods", "--json").json["findings"]
    assert "train-stalls" in {finding["code"] for finding in found}


def test_level_track_is_not_assumed_in_silence(cli, write):
    level = write("level.stw", re.sub(r"(?m)^gradient.*", "", STATION.read_text()))
    for file in (STATION, level):
        assert ("level-track" in cli("check", file).out) == (file == level)
        assert ("taken to be level" in cli("timing", file).out) == (file == level)
