"""The work on the properties that lie behind a fault."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from proof.test_prover import distance, is_inductive, machines

import stellwerk
from benchmarks.ordinary_stations import ordinary_station
from benchmarks.planted_faults import with_an_entry_changed
from stellwerk.evidence.checker import objections
from stellwerk.formats.stw.writer import as_stw
from stellwerk.proof import two_cores
from stellwerk.proof.aftermath import Aftermath
from stellwerk.proof.bounded_search import BoundedSearch
from stellwerk.proof.verdicts import Verdicts
from stellwerk.solver.sat import Deadline

# With its changed entry, this station is large enough for the deep search, and is soon decided.
SEED = 121


def after_the_guesses(machine):
    verdicts = Verdicts(machine, Deadline())
    verdicts.exclude(machine.guesses, verdicts.open())
    return verdicts, verdicts.dependencies.around([case for prop in machine.properties for case in prop.cases])


def assert_proofs_stand_a_second_check(result):
    proof = result._proof
    hazards = [outcome for outcome in proof.outcomes if not outcome.property.possible]
    proved = [outcome.property for outcome in hazards if outcome.verdict == "proved"]
    violated = next(outcome.property for outcome in hazards if outcome.verdict == "violated")
    found = list(objections(replace(proof.machine, properties=[*proved, violated]), proof.invariant, {}))
    assert len(found) == 1
    assert violated.name in found[0]


@given(machines())
def test_its_verdicts_equal_exhaustive_search(machine):
    verdicts, part = after_the_guesses(machine)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(two_cores, "_may_fork", lambda: False)
        Aftermath(verdicts, Deadline()).decide(part, verdicts.open(), 0)
    assert is_inductive(machine, verdicts.invariant.known.all)
    expected = ["proved" if distance(machine, prop) is None else "violated" for prop in machine.properties]
    assert [outcome.verdict for outcome in verdicts.outcomes] == expected


@given(machines())
def test_the_invariant_takes_no_run_from_the_search(machine):
    verdicts, part = after_the_guesses(machine)
    for prop in machine.properties:
        steps = distance(machine, prop)
        search = BoundedSearch(machine, part, Deadline(), invariant=verdicts.invariant.known)
        search.deepen(3 if steps is None else steps, is_ordered=True)
        assert (search.find(prop.cases, 100) is None) == (steps is None)


def test_a_thorough_check_decides_what_the_usual_one_leaves_open(cli, tmp_path):
    (path := tmp_path / "faulty.stw").write_text(as_stw(with_an_entry_changed(ordinary_station(SEED), SEED)))
    assert "use --thorough" in cli("check", path).out
    ran = cli("check", path, "--thorough", "--json")
    assert ran.status == 1
    assert {prop["verdict"] for prop in json.loads(ran.out)["properties"]} == {"proved", "violated"}


def test_one_core_gives_the_same_as_two(monkeypatch):
    station, told = with_an_entry_changed(ordinary_station(SEED), SEED), []
    result = stellwerk.check(station, thorough=True, progress=told.append)
    assert any(text.endswith("following the fault") for text in told)
    assert_proofs_stand_a_second_check(result)
    monkeypatch.setattr(two_cores, "_may_fork", lambda: False)
    assert stellwerk.check(station, thorough=True).properties == result.properties


def test_nothing_stays_undecided_in_swtbahn_full(shared):
    result = stellwerk.check(shared / "data/swtbahn/full")
    verdicts = {prop.name: prop.verdict for prop in result.properties}
    assert set(verdicts.values()) == {"proved", "violated"}
    assert verdicts["no train runs through points point3 the wrong way"] == "violated"
    assert verdicts["no train runs through points point26 the wrong way"] == "proved"
    assert verdicts["no two trains meet head-on at track seg79"] == "proved"
    assert_proofs_stand_a_second_check(result)
