"""Certificates, exports, `mutate`, `diff` and `convert` at stations with flank protection, bolts, gates and classes."""

from pathlib import Path

import pytest
import z3
from evidence.test_export import abc_proves

import stellwerk
from stellwerk.api.certifying import _digest
from stellwerk.design.alterations.mutants import mutants

from helpers import ROOT, STATIONS, shipped

CASES = ROOT / "tests" / "cases" / "stations"
# Release 1 proved both stations, and wrote these certificates.
OLD = Path(__file__).parent / "release_1_certificates"


def text_of(name, *edits, add=""):
    text = (CASES / f"{name}.stw").read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return text + add + "\n"


SWINGING = text_of("swinging-overlap", ("into 1", "into M"), ("overlap 1", "overlap 1 M Br, swinging 1"))
GATES = text_of("gates-missing", add="assume signalman waits\n2-1+")
CROSSING = text_of("one-way-line", add="level crossing LC: on AB")
TWINS = {
    "flank": (text_of("flank-right"), text_of("flank-none")),
    "bolt": (text_of("bolt"), text_of("bolt", ("3-1±, 2-3+", "3-1±, 2-1±"))),
    "gate": (GATES, GATES.replace("2-1+", "")),
    "level crossing": (CROSSING, CROSSING + "undetected AB"),
    "arms": (text_of("selection"), text_of("selection", ("2-1±", ""))),
    "swinging": (SWINGING, SWINGING.replace("1 M Br,", "1 M,")),
    "call-on": (text_of("call-on"), text_of("call-on", ("class call-on, ", ""))),
}


@pytest.mark.parametrize("name", TWINS)
def test_abc_agrees_on_a_station_and_its_broken_twin(program, write, name):
    for text, verdict in zip(TWINS[name], ("proved", "faulty"), strict=True):
        station = stellwerk.loads(text)
        assert stellwerk.check(station).verdict == verdict
        exported = write("s.aig", stellwerk.export(station, "aiger"))
        assert abc_proves(program("berkeley-abc"), exported) == (verdict == "proved")


@pytest.mark.parametrize("name", TWINS)
def test_every_obligation_is_unsat_and_some_is_not_for_the_twin(name):
    for text, answers in zip(TWINS[name], ({"unsat"}, {"sat", "unsat"}), strict=True):
        context, exported = z3.Context(), stellwerk.export(stellwerk.loads(text), "smtlib").decode()
        assert set(z3.Z3_eval_smtlib2_string(context.ref(), exported).split()) == answers


@pytest.mark.parametrize("name", TWINS)
def test_a_certificate_is_accepted_and_does_not_fit_the_twin(cli, write, name):
    good, twin = write("good.stw", TWINS[name][0]), write("twin.stw", TWINS[name][1])
    certificate = good.with_name("c.json")
    assert cli("check", good, "--certificate", certificate).status == 0
    answer = cli("certify", good, certificate, "--json").json
    assert (answer["accepted"], answer["migrated"]) == (True, False)
    # With the twin's own hash, only the logic can reject it.
    write("c.json", certificate.read_text().replace(*(_digest(stellwerk.load(path), None) for path in (good, twin))))
    answer = cli("certify", twin, certificate, "--json").json
    assert (answer["accepted"], "another station" in answer["objections"][0]) == (False, False)


def test_a_certificate_of_release_1_is_migrated_only_if_it_must_be(cli):
    answer = cli("certify", CASES / "flank-right.stw", OLD / "flank-right.json", "--json").json
    assert (answer["accepted"], answer["migrated"]) == (True, False)
    kept = ROOT / "tests" / "release_1"
    ran = cli("certify", kept / "stations" / "terminus.stw", kept / "certificates" / "terminus.json")
    assert (ran.status, [line.split(":")[0] for line in ran.out.splitlines()[:2]]) == (0, ["accepted", "migrated"])


def test_a_certificate_of_release_1_is_rejected_if_its_station_is_now_faulty(cli):
    ran = cli("certify", CASES / "flank-none.stw", OLD / "flank-none.json")
    assert (ran.status, ran.out.startswith("rejected"), "derailer D stays on the rail" in ran.out) == (1, True, True)


@pytest.mark.parametrize(
    ("name", "change", "by"),
    [
        ("flank", "route A1: flank points D removed", "protect the flank"),
        ("bolt", "lock 3-1± removed", "while bolted"),
        ("gate", "lock 2-1+ removed", "level crossing LC"),
        ("swinging", "route An: overlap section M removed", "overrun signal N"),
    ],
)
def test_mutate_catches_a_needed_entry(name, change, by):
    station = stellwerk.loads(TWINS[name][0])
    found = next(each for each in stellwerk.mutate(station) if each.change == change)
    changed = stellwerk.check(next(mutant.station for mutant in mutants(station) if mutant.change == change))
    violated = [prop.name for prop in changed.properties if prop.verdict == "violated"]
    assert (found.result, found.by in violated) == ("caught", True)
    assert any(by in name for name in violated)


def test_mutate_tries_sequential_locks_occupied_sections_and_swinging_points():
    stations = shipped("country-box"), shipped("goods-yard"), stellwerk.loads(SWINGING)
    assert {mutant.change for station in stations for mutant in mutants(station)} >= {
        "'bar pulling 2 while 4-' removed",
        "route C1: occupied section DownPlatform removed",
        "route An: swinging points 1 removed",
    }


@pytest.mark.parametrize(
    ("text", "old", "new", "changed", "verdict"),
    [
        (
            "levers 1 2\nbar pulling 1 while 2-",
            "bar pulling 1 while 2-",
            "",
            ("sequential lock", "removed"),
            "different",
        ),
        (CROSSING, "level crossing LC: on AB", "", ("level crossing", "removed"), "different"),
        (CROSSING, ", exit only", "", ("end", "changed"), "different"),
        (SWINGING, ", swinging 1", "", ("route", "changed"), "different"),
        (text_of("call-on"), "call-on, ", "call-on, occupied Main, ", ("route", "changed"), "different"),
        (text_of("call-on"), "class call-on", "class shunt", ("route", "changed"), "different"),
        (text_of("flank-none"), "1 Main", '1 Main, waive flank D: "chained"', ("route", "changed"), "same"),
        (text_of("flank-right"), "track West", "require flank\ntrack West", ("requirement", "added"), "same"),
        (text_of("bolt"), ", 2-3+", "", ("lock", "removed"), "different"),
        (text_of("selection"), "A/1 A/2", "A/1", ("lever", "changed"), "different"),
    ],
    ids=range(10),
)
def test_diff_names_the_change_and_says_whether_the_moves_differ(text, old, new, changed, verdict):
    found = stellwerk.diff(stellwerk.loads(text), stellwerk.loads(text.replace(old, new)))
    assert (changed in [(change.noun, change.change) for change in found.changes], found.verdict) == (True, verdict)


@pytest.mark.parametrize("name", ["goods-yard", "country-box", "swinging"])
def test_convert_to_stw_loses_nothing(cli, write, tmp_path, name):
    file = write("s.stw", SWINGING) if name == "swinging" else STATIONS / f"{name}.stw"
    assert cli("convert", file, "-o", "copy.stw").status == 0
    old, new = stellwerk.load(file), stellwerk.load(tmp_path / "copy.stw")
    found = stellwerk.diff(old, new)
    assert (found.changes, found.verdict, "format 2" in (tmp_path / "copy.stw").read_text()) == ((), "same", True)
    assert [lever.waivers for lever in new.levers] == [lever.waivers for lever in old.levers]
