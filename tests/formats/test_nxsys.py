"""The `.trk` files of NXSYS."""

import pytest

import stellwerk
from stellwerk.formats.stw.writer import as_stw
from stellwerk.model.relay_logic import written

from helpers import errors_of, play, violated
from logic_samples import siding


def test_macros_labels_and_includes_are_expanded(tmp_path):
    station = stellwerk.load(siding(tmp_path))
    circuits = {relay.name: (written(relay.circuit), relay.delay) for relay in station.logic.relays}
    assert circuits["2H"] == ("2PBS * !2AS * !3LS * 101T * 4AS * (3NWP * 102T + 3RWP * 202T)", None)
    assert circuits["4AS"] == ("(4AS + 202T + !101T + 4U) * !4PBS * !4H", None)
    assert circuits["4U"] == ("!4AS * !4PBS * !4H", 30)
    assert circuits["4PBS"] == ("(4PBS + 4PB * !2PB * 2AS * !3NL * !3RL) * 101T", None)
    assert (station.name, station.findings) == ("A siding", ())
    assert sorted(station.layout.sections) == ["100T", "101T", "102T", "202T"]


def test_the_dwarf_may_lead_into_occupied_track_and_the_home_signal_may_not(tmp_path):
    result = stellwerk.check(siding(tmp_path))
    assert result.verdict == "proved"
    assert {prop.subjects[0] for prop in result.properties} == {"2", "3", "4"}
    assert "trains" in [item.name for item in result.not_checked]
    result = stellwerk.check(siding(tmp_path, ("(YR)", "(GYR GYR Y)")))
    assert list(violated(result)) == ["signal 4 is clear only for clear track"]


def test_it_runs(tmp_path):
    script = """
        throw 3 reverse
        press 2PB
        expect signal 2 clear
        occupied 100T
        cancel 2
        throw 3 normal
        expect points 3 reverse
        expire 2U
        throw 3 normal
        expect points 3 normal
    """
    assert "  signal 2 clears" in [f"  {text.strip()}" for text in play(stellwerk.load(siding(tmp_path)), script)]


def test_it_converts_to_a_station_file(tmp_path):
    station = stellwerk.load(siding(tmp_path))
    assert stellwerk.diff(station, stellwerk.loads(as_stw(station))).verdict == "same"


def test_a_folder_is_checked_by_its_root_file(cli, tmp_path):
    siding(tmp_path, ("A siding", "Abstellgleis Süd"))
    ran = cli("check", ".")
    assert (ran.status, "Abstellgleis Süd" in ran.out or "siding.trk" in ran.out) == (0, True)


@pytest.mark.parametrize(
    ("more", "code", "words"),
    [
        ("(RELAY 9H 2H", "syntax", "never closed"),
        ("(RELAY 9H 2H))", "syntax", "closes nothing"),
        ("(RELAY H 2H)", "syntax", "not a relay's name"),
        ("(RELAY 9H KEYZ)", "undeclared-label", "KEYS"),
        ("(TIMER 9U 2H)", "syntax", "has no time"),
        ("(APPROACH 9 100)", "syntax", "takes 3 arguments"),
        ("(RELAY 9H (XOR 2H 4H))", "syntax", "is no contact"),
        ("(SIGNAL 1 2 3)", "syntax", "version 1"),
        ("(LAYOUT (SIGNAL 999 9 R (GYR)))", "layout", "no insulated joint 999"),
        ('(INCLUDE "siding.trk")', "include", "includes itself"),
        ('(INCLUDE "nowhere.trk")', "include", "there is no file"),
        ("(DEFRMACRO AGAIN 0 (AGAIN)) (AGAIN)", "too-large", "limit"),
        ("(" * 100, "too-large", "limit"),
    ],
)
def test_a_mistake_is_located(tmp_path, more, code, words):
    error = errors_of(siding(tmp_path, more=more))[0]
    assert (error.code, words in f"{error.cause} {error.remedy}") == (code, True), error
    assert error.location.text == more


@pytest.mark.parametrize("kind", ["macros", "labels"])
def test_doubling_is_refused_at_the_limit(tmp_path, kind):
    if kind == "macros":
        steps = [f"(DEFRMACRO M{n + 1} 0 (AND (M{n}) (M{n}) (M{n}) (M{n})))" for n in range(12)]
        more = f"(DEFRMACRO M0 0 0X) {' '.join(steps)} (RELAY 9H (M12))"
    else:
        steps = [f"(RELAY {n + 10}X (LABEL L{n + 1} (OR L{n} (AND L{n} L{n} 2H) L{n})))" for n in range(12)]
        more = f"(RELAY 9X (LABEL L0 2H 4H)) {' '.join(steps)}"
    assert "200,000 words" in errors_of(siding(tmp_path, more=more))[0].cause


@pytest.mark.parametrize(
    "name", ["../outside.trk", "..\\\\outside.trk", "ABSOLUTE", "link.trk", "sub/../../outside.trk"]
)
def test_an_include_never_leaves_the_folder(tmp_path, name):
    (outside := tmp_path / "outside.trk").write_text("(RELAY 9H 2H)")
    (folder := tmp_path / "box" / "sub").mkdir(parents=True)
    (folder.parent / "link.trk").symlink_to(outside)
    error = errors_of(siding(folder.parent, more=f'(INCLUDE "{name.replace("ABSOLUTE", str(outside))}")'))[0]
    assert "outside the folder" in error.cause


@pytest.mark.parametrize(
    ("root", "relays", "undefined"),
    [
        ("Progman/progman.trk", 432, {"26RGP"}),
        ("Duckburg/db7.trk", 613, set()),
        ("Duckburg/db4.trk", 523, set()),
        ("Atlantic/atlantic.trk", 772, {"215RWN", "230PS", "230EAS"}),
        ("irt240/irt.240tl.trk", 1_841, {"432OCS"}),
    ],
)
def test_the_samples_have_their_published_relays(shared, root, relays, undefined):
    station = stellwerk.load(shared / "data" / "nxsys" / root)
    # The simulator gives a timer a second relay, which is up while it runs. Two of those are read in irt240.
    assert len({relay.name for relay in station.logic.relays} - {"999BUUZ", "999BDUZ"}) == relays
    assert undefined <= {finding.subjects[0] for finding in station.findings if finding.code == "relay-undefined"}
