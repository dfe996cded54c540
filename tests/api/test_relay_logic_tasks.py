"""The other tasks, on relay logic: running, controlling, comparing, mutating, drawing, and the evidence."""

import subprocess
import time
from xml.etree import ElementTree

import pytest

import stellwerk

from helpers import STATIONS, play
from logic_samples import JUNCTION_CIRCUITS, junction, junction_text, loop

LOOP, TWIN = STATIONS / "relay-loop.stw", STATIONS / "relay-loop-unprotected.stw"


def test_a_train_crosses_the_loop_in_the_fixture(signal_box):
    box = signal_box("relay-loop.stw")
    box.do("throw", "1", "reverse")
    box.do("press", "A_PB")
    assert (box.state("signal", "A"), box.state("points", "1"), box.state("relay", "A_AS")) == (
        "clear",
        "reverse",
        "down",
    )
    box.drive("west", "Loop")
    assert (box.state("signal", "A"), box.holds("points", "1", "free"), box.violations) == ("danger", True, [])


def test_the_time_release_waits_for_a_train_that_cannot_stop():
    play(
        loop(),
        """
        press A_PB
        enter west
        sight A
        press A_X
        expect points 1 locked
        expect refused expire A_TE by approach-timer
        stop A
        expire A_TE
        expect points 1 free
        """,
    )


def test_the_controller_works_the_logic_and_its_timers(tmp_path):
    station = loop(("A_TE after 120 s", "A_TE after 50 ms"))
    with stellwerk.Controller(station, tmp_path / "journal") as controller:
        assert ("signal", "A", "clear") in controller.do("press", "A_PB").changes
        controller.do("occupied", "West")
        assert ("signal", "A", "danger") in controller.do("press", "A_X").changes
        assert ("points", "1", "locked") in controller.outputs()
        time.sleep(0.06)
        assert ("points", "1", "free") in [change for answer in controller.poll() for change in answer.changes]
        assert ("points", "1", "reverse") in controller.do("throw", "1", "reverse").changes


def test_a_restart_keeps_the_locking_and_puts_signals_back(tmp_path):
    with stellwerk.Controller(LOOP, tmp_path / "journal") as controller:
        controller.do("press", "A_PB")
    with stellwerk.Controller(LOOP, tmp_path / "journal") as controller:
        assert {("signal", "A", "danger"), ("points", "1", "locked")} <= set(controller.outputs())
        controller.do("press", "A_X")
        assert ("signal", "A", "clear") in controller.do("press", "A_PB").changes
    with pytest.raises(stellwerk.InputError):
        stellwerk.Controller(TWIN, tmp_path / "journal")


def test_with_detection_a_signal_waits_for_the_points(tmp_path):
    with stellwerk.Controller(LOOP, tmp_path / "journal", points_detection=True) as controller:
        assert ("signal", "A", "clear") not in controller.do("press", "A_PB").changes
        assert ("signal", "A", "clear") in controller.do("detected", "1", "normal").changes
        assert ("signal", "A", "danger") in controller.do("detected", "1", "none").changes


@pytest.mark.parametrize(
    "changes",
    [
        {"L": "!(!BAS + !1T + !AAS)"},
        {"AH": "ARR * !AAS * !L * 1T * BAS * (NK + RK) * (NK * NorthT + !NK * SouthT)"},
        {"L": "1T * BOTH", "BOTH": "AAS * BAS"},
        {"LAMP": "AH + BH"},
    ],
)
def test_circuits_that_do_the_same_are_proved_equivalent(changes):
    assert stellwerk.diff(junction(), junction(**changes)).verdict == "same"


def test_a_renamed_relay_is_no_difference():
    difference = stellwerk.diff(junction(), stellwerk.loads(junction_text().replace("ARR", "CALL")))
    assert (difference.verdict, difference.remarks) == ("same", ("Relay ARR is now called CALL.",))


def test_a_missing_contact_is_shown_by_steps():
    difference = stellwerk.diff(LOOP, TWIN)
    assert (difference.verdict, difference.allowed_by) == ("different", "new")
    assert [(change.noun, change.name) for change in difference.changes] == [("relay", "1_L")]
    script = "\n".join(" ".join(step.command) for step in difference.sequence)
    for station, is_followed in ((TWIN, True), (LOOP, False)):
        said = [reply for reply in stellwerk.Player(station).play(script) if "points 1 is" in reply.text]
        assert [reply.kind != "failure" for reply in said] == [is_followed]


@pytest.mark.parametrize("name", JUNCTION_CIRCUITS)
def test_a_changed_circuit_is_never_called_the_same(name):
    assert (
        stellwerk.diff(junction(), junction(**{name: f"({JUNCTION_CIRCUITS[name]}) * SouthT"})).verdict == "different"
    )


def test_each_contact_of_a_lock_is_mutated():
    results = {each.change: (each.result, bool(each.by)) for each in stellwerk.mutate(junction(), relays=["L"])}
    assert len(results) == 6
    assert set(results.values()) == {("caught", True)}
    spare = junction(L="1T * AAS * BAS * !ARR")
    assert "relay L: contact !ARR left out" in [m.change for m in stellwerk.mutate(spare, relays=["L"]) if not m.by]


def test_a_certificate_covers_the_file_of_logic(cli, tmp_path):
    cli("stations", "relay-loop", "--copy", ".")
    assert cli("check", "relay-loop.stw", "--certificate", "proof.json").status == 0
    assert cli("certify", "relay-loop.stw", "proof.json").status == 0
    (tmp_path / "relay-loop.logic").write_text(TWIN.with_suffix(".logic").read_text())
    assert cli("certify", "relay-loop.stw", "proof.json").status == 1


@pytest.mark.parametrize(("lock", "answer"), [("1T * AAS * BAS", "Property proved"), ("AAS * BAS", "was asserted")])
def test_abc_agrees_on_the_export(cli, write, program, lock, answer):
    write("j.stw", junction_text("logic without trains\n", L=lock))
    assert cli("export", "j.stw", "-o", "j.aig").status == 0
    ran = subprocess.run([program("berkeley-abc"), "-c", "read j.aig; pdr"], capture_output=True, text=True, check=True)
    assert answer in ran.stdout


def test_stations_with_logic_are_checked_in_workers(cli):
    ran = cli("check", LOOP, TWIN, "--jobs", "2")
    assert (ran.status, "proved" in ran.out, "faulty" in ran.out) == (1, True, True)


def test_a_circuit_is_drawn_with_each_of_its_contacts(cli, tmp_path):
    ran = cli("circuits", LOOP, "--relay", "A_AS", "-o", "c.svg", "--json")
    assert [relay["read_by"][0] for relay in ran.json["relays"]] == ["1_L"]
    texts = [node.text for node in ElementTree.parse(tmp_path / "c.svg").iter("{http://www.w3.org/2000/svg}text")]
    assert texts[1:] == ["A_AS", "West_T", "1_T", "A_TE", "A_RR", "A_H", "A_AS"]
    ran = cli("circuits", LOOP, "--relay", "A_ASS")
    assert (ran.status, "A_AS" in ran.err.replace("A_ASS", "")) == (2, True)


def test_the_report_gives_each_path_of_contacts_a_line(cli, tmp_path):
    assert cli("report", TWIN, "-o", "r.html").status == 1
    assert '<br><span class="quiet">1_L (' in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(("file", "words"), [(TWIN, "relay logic"), (STATIONS / "hump.stw", "a hump")])
def test_repair_says_what_it_cannot_mend(cli, file, words):
    ran = cli("repair", file, "-o", "mended.stw")
    assert (ran.status, words in ran.err) == (2, True)
