import json
import subprocess
import sys

import pytest
from hypothesis import given
from proof.test_prover import distance, is_inductive, machines

import stellwerk
from stellwerk.api.certifying import _digest
from stellwerk.evidence.checker import objections
from stellwerk.proof.prover import prove
from stellwerk.solver.sat import Deadline

from helpers import STATIONS


@pytest.fixture
def certified(cli, write, tmp_path):
    def certify(name):
        write("s.stw", (STATIONS / f"{name}.stw").read_text())
        assert cli("check", "s.stw", "--certificate", "c.json").status == 0
        return json.loads((tmp_path / "c.json").read_text())

    return certify


@pytest.mark.parametrize("name", ["descubes", "leschinsky", "passing-loop", "terminus"])
def test_a_certificate_is_accepted(cli, certified, name):
    assert certified(name)["format"] == 2
    assert cli("certify", "s.stw", "c.json", "--json").json["accepted"]


def test_a_changed_station_is_rejected_even_with_its_hash_forged(cli, certified, write, tmp_path):
    certificate = certified("leschinsky")
    changed = (tmp_path / "s.stw").read_text().replace("releases b2, holds b1", "releases b2")
    write("s.stw", changed)
    ran = cli("certify", "s.stw", "c.json")
    assert (ran.status, "of another station" in ran.out) == (1, True)
    write("c.json", json.dumps(certificate | {"sha256": _digest(stellwerk.load(tmp_path / "s.stw"), None)}))
    ran = cli("certify", "s.stw", "c.json")
    assert (ran.status, "not shown that the invariant still holds" in ran.out) == (1, True)


@pytest.mark.parametrize(
    ("weaken", "said"),
    [
        (lambda c: {"invariant": []}, "the invariant implies"),
        (lambda c: {"invariant": c["invariant"][::2]}, "still holds after"),
        (lambda c: {"invariant": [*c["invariant"], []]}, "does not hold at the start"),
        (lambda c: {"witnesses": {name: run[:-1] for name, run in c["witnesses"].items()}}, "no run shows"),
        (lambda c: {"witnesses": {}}, "no run shows"),
        (lambda c: {"variables": ["", *c["variables"][1:]]}, "which the station does not have"),
        (lambda c: {"without": ["approach-timer"]}, "still holds after"),
    ],
)
def test_a_weakened_certificate_is_rejected(cli, certified, write, weaken, said):
    certificate = certified("passing-loop")
    ran = cli("certify", "s.stw", write("c.json", json.dumps(certificate | weaken(certificate))))
    assert (ran.status, said in ran.out) == (1, True)


@pytest.mark.parametrize("damage", [{"format": 3}, {"kind": "x"}, {"invariant": [["1"]]}, {"witnesses": None}])
def test_a_damaged_certificate_is_bad_input(cli, certified, write, damage):
    assert cli("certify", "s.stw", write("c.json", json.dumps(certified("descubes") | damage))).status == 2


def test_a_faulty_station_gets_no_certificate(cli, write, tmp_path):
    assert cli("check", write("s.stw", "1-2+\nnever 1-"), "--certificate", "c.json").status == 1
    assert not (tmp_path / "c.json").exists()


def test_certify_never_loads_the_prover(certified, tmp_path):
    certified("passing-loop")
    code = """import sys, stellwerk
print(stellwerk.certify("s.stw", "c.json").accepted, {"z3", "stellwerk.proof"} & set(sys.modules))"""
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path).stdout
        == "True set()\n"
    )


@given(machines())
def test_the_checker_agrees_with_enumeration(machine):
    invariant = prove(machine, Deadline(60)).invariant
    said = list(objections(machine, invariant, {}))
    assert said == [
        f"it is not shown that the invariant implies: {prop.name}"
        for prop in machine.properties
        if distance(machine, prop) is not None
    ]
    machine.properties = []
    assert (not list(objections(machine, machine.guesses[:3], {}))) == is_inductive(machine, machine.guesses[:3])
