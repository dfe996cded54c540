from math import sqrt

import pytest
from pytest import approx

import stellwerk

from helpers import ROOT

PATH = """%YAML 1.2
---
schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2022.05"
paths:
  - name: Two kilometres
    id: two
    points_of_interest:
      - [ 400.0, post, front ]
      - [ 1990, stop, rear ]
    characteristic_sections:
      - [ 0.0, 72, 0.0 ]
      - [ 1000.0, 72, 0.0 ]
      - [ 2000.0, 72, 0.0 ]
"""
NAMED_ROWS = """schema_version: "2024.07"
paths:
  - id: two
    points_of_interest:
      - {position: 350, id: post, measure: middle}
    characteristic_sections:
      - {position: 0, speed: 72, resistance: 0}
      - {position: 1000, resistance: 0}
      - {position: 2000, speed: 0}
"""
# 50 kN on 100 t is 0.5 m/s². So it takes 40 s and 400 m to reach 72 km/h, and as much to stop.
STOCK = """schema_version: "2022.05"
trains:
  - {name: Railcar, id: one, formation: [car]}
  - {name: Pair, id: pair, formation: [car, car]}
vehicles:
  - id: car
    vehicle_type: multiple unit
    length: 100
    mass: 80
    load_limit: 20
    mass_traction: 80
    a_braking: -0.5
    rotation_mass: 1
    base_resistance: 0
    air_resistance: 0
    tractive_effort: [[0, 50000], [200, 50000]]
"""
DETAILED = """schema_version: "2024.07"
model_fidelity: detailed
trains: [{id: one, formation: [car], loading_factor: [0.5]}]
vehicles:
  - id: car
    vehicle_type: multiple_unit
    length: 100
    mass: 80
    load_limit: 40
    mass_traction: 80
    resistance: {model_fidelity: calculated, rotation_mass: 1, base_resistance: 0, air_resistance: 0}
    traction: {model_fidelity: table, tractive_effort: [{speed: 0, force: 50}, {speed: 200, force: 50}]}
    brakes: {model_fidelity: one-part-deceleration, deceleration: -0.5}
"""
SIMPLIFIED = """schema_version: "2024.07"
trains:
  - id: one
    simplified_characteristics: {speed_limit: 100, length: 100, acceleration: 0.5, deceleration: -0.5}
"""
STW = "train Car: length 100 m, acceleration 0.5 m/s², braking 0.5 m/s^2\n"


@pytest.fixture
def run(write):
    def run(path=PATH, stock=STOCK, **options):
        name = "train.stw" if stock == STW else "train.yaml"
        return stellwerk.timing(write("path.yaml", path), train=write(name, stock), **options)

    return run


@pytest.mark.parametrize("stock", [STOCK, DETAILED, SIMPLIFIED, STW], ids=["2022", "detailed", "simplified", "stw"])
@pytest.mark.parametrize("path", [PATH, NAMED_ROWS], ids=["2022", "2024"])
def test_each_version(run, path, stock):
    result = run(path, stock)
    assert (result.seconds, result.passings[0].moment.seconds) == approx((140, 40), abs=0.01)
    assert [finding.code for finding in result.findings] == ["first-taken"] * (stock == STOCK)


def test_the_first_version_has_one_path_and_one_vehicle(run):
    path = "path:\n  id: p\n  characteristic_sections: [[0, 72, 0], [2000, 72, 0]]\n"
    vehicle = "vehicle:\n    id: car\n" + STOCK.partition("  - id: car\n")[2]
    assert run(path, vehicle).seconds == approx(140)


def test_a_rated_power(run):
    traction = "traction: {model_fidelity: calculated, rated_power: 500, initial_tractive_force: 50}\n    x: {"
    # Beyond 10 m/s the power is steady, and the 15 MJ up to 20 m/s take 30 s and 467 m.
    expected = 20 + 30 + (1600 - 100 - 1400 / 3) / 20 + 40
    assert run(stock=DETAILED.replace("traction: {", traction)).seconds == approx(expected, rel=1e-4)


def test_two_engines_pull_together(run):
    result = run(ids="pair")
    assert (result.train.name, result.train.length, result.seconds) == ("Pair", 200, approx(140))
    with pytest.raises(stellwerk.InputError, match="--id nobody"):
        run(ids=["nobody"])


def test_a_point_that_the_rear_never_passes(run):
    assert run().passings[1].moment is None


def test_falling_positions(run):
    result = run("paths:\n- id: p\n  characteristic_sections: [[900, 72, 0], [500, 72, 0]]\n")
    assert result.seconds == approx(2 * sqrt(2 * 200 / 0.5))
    assert result.path.position(400) == 500


def test_each_figure_that_is_assumed_is_named(run):
    stock = STOCK
    for line in ("a_braking: -0.5", "rotation_mass: 1", "base_resistance: 0", "mass_traction: 80"):
        stock = stock.replace(f"    {line}\n", "")
    said = " ".join(finding.message for finding in run(stock=stock).findings if finding.code == "figure-assumed")
    assert all(words in said for words in ("0.375 m/s²", "rotation_mass, so 1.09", "base_resistance", "mass_traction"))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("[ 1000.0, 72, 0.0 ]", "[ 1000.0, 0, 0.0 ]", 13, "limit of 0 km/h"),
        ("[ 1000.0, 72, 0.0 ]", "[ 1000.0, -72, 0.0 ]", 13, "cannot be -72"),
        ("[ 1000.0, 72, 0.0 ]", "[ 1000.0, 72, 0,5 ]", 13, "3 values"),
        ("[ 1000.0, 72, 0.0 ]", "[ 1000.0, .nan, 0 ]", 13, "not a number"),
        ("[ 1000.0, 72, 0.0 ]", "[ 1000.0, ~, 0 ]", 13, "is missing"),
        ("[ 1000.0, 72, 0.0 ]", "[ 1e999, 72, 0 ]", 13, "cannot be"),
        ("[ 1000.0, 72, 0.0 ]", "[ 2500.0, 72, 0.0 ]", 14, "out of order"),
        ("post, front", "post, side", 9, "which part"),
        ("mass: 80\n    load", "mass: -80\n    load", 9, "mass cannot be -80"),
        ("    length: 100\n", "", 6, "length is missing"),
        ("a_braking: -0.5", "a_braking: 0", 12, "never stops"),
        ("rotation_mass: 1", "rotation_mass: 0.08", 13, "cannot be 0.08"),
        ("mass_traction: 80", "mass_traction: 180", 11, "cannot be 180"),
        ("formation: [car]", "formation: [cab]", 3, "cab is not declared"),
        ("multiple unit", "passenger", 3, "no engine"),
        ("multiple unit", "boat", 7, "not known"),
        ("    tractive_effort: [[0, 50000], [200, 50000]]\n", "", 6, "no tractive_effort"),
        ("[200, 50000]", "[0, 40000]", 16, "two efforts"),
    ],
)
def test_missing_and_impossible_figures(run, old, new, line, words):
    assert (old in PATH) != (old in STOCK)
    with pytest.raises(stellwerk.InputError) as caught:
        run(PATH.replace(old, new), STOCK.replace(old, new))
    [error] = caught.value.diagnostics
    assert (error.location.line, error.location.file.endswith("path.yaml")) == (line, old in PATH)
    assert words in error.cause


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(write, encoding):
    path, stock = (f"{text}# in ‰\n".replace("\n", "\r\n").encode(encoding) for text in (PATH, STOCK))
    assert stellwerk.timing(write("path.txt", path), train=write("train.txt", stock)).seconds == approx(140)


def test_other_commands_point_to_timing(write):
    for text in (PATH, STOCK):
        with pytest.raises(stellwerk.InputError, match="stellwerk timing"):
            stellwerk.load(write("file.yaml", text))


def test_a_stall_and_a_steep_fall_have_their_place(run):
    result = run(PATH.replace("[ 1000.0, 72, 0.0 ]", "[ 1000.0, 72, 101.97 ]"))
    assert (result.seconds, result.findings[0].code, result.findings[0].location.line) == (None, "train-stalls", 13)
    assert "stalls at 1,400 m" in result.findings[0].message
    steep = PATH.replace("[ 1000.0, 72, 0.0 ]", "[ 1000.0, 72, -60 ]")
    for stock, severity, seconds in ((STOCK, "warning", approx(140)), (STW, "error", None)):
        result = run(steep, stock)
        assert (result.findings[0].code, result.findings[0].severity, result.seconds) == (
            "cannot-stop",
            severity,
            seconds,
        )
        assert "fall of 60 ‰ at 1,000 m" in result.findings[0].message


@pytest.mark.parametrize(
    ("old", "new", "remedy"), [("      - [ 400", "\t- [ 400", "not with tabs"), ("id: ", "id:\xa0", "no-break space")]
)
def test_a_character_that_cannot_be_seen_is_named(cli, write, old, new, remedy):
    line = write("line.yaml", (ROOT / "examples/valley-line.yaml").read_text().replace(old, new))
    ran = cli("timing", line, "--train", ROOT / "examples/railcar.yaml")
    assert (ran.status, remedy in ran.err) == (2, True)
