"""The work that is allowed once a fault is known. It is counted, so no clock decides a result."""

import json
import os
import subprocess
import sys

import pytest

from benchmarks.ordinary_stations import ordinary_station
from benchmarks.planted_faults import with_an_entry_changed
from stellwerk.formats.stw.writer import as_stw
from stellwerk.machine.transition_system import Machine
from stellwerk.proof.effort import Effort
from stellwerk.solver.sat import Deadline, OutOfWork

STEP = 1_000


def work_allowed(effort):
    before = effort.deadline.spent
    with pytest.raises(OutOfWork):
        for _ in range(100_000):
            effort.deadline.spend(STEP)
    return effort.deadline.spent - before


def test_nothing_limits_the_work_until_there_is_a_fault():
    effort = Effort(Machine(), Deadline(), 1)
    with effort.share(1 / 2):
        effort.deadline.spend(10**12)
        effort.deadline.spend(1)
    assert (effort.deadline.spent, effort.deadline.most_work) == (10**12 + 1, None)


@pytest.mark.parametrize("patience", [1, 3])
def test_a_fault_leaves_the_work_of_so_many_proofs(patience):
    effort = Effort(Machine(), Deadline(), patience)
    effort.note_fault()
    assert work_allowed(effort) == pytest.approx(patience * effort.of_a_proof, abs=STEP)


def test_a_share_ends_quietly_and_leaves_the_rest():
    effort = Effort(Machine(), Deadline(), 1)
    with effort.share(1 / 3):
        effort.note_fault()
        while True:
            effort.deadline.spend(STEP)
    assert effort.deadline.spent == pytest.approx(effort.of_a_proof / 3, abs=STEP)
    assert work_allowed(effort) == pytest.approx(effort.of_a_proof * 2 / 3, abs=STEP)


def test_a_fault_that_took_long_to_find_still_leaves_some_work():
    effort = Effort(Machine(), Deadline(), 1)
    effort.deadline.spend(100 * effort.of_a_proof)
    effort.note_fault()
    assert work_allowed(effort) == pytest.approx(effort.of_a_proof / 4, abs=STEP)


@pytest.mark.parametrize(("seed", "fault"), [(46, 3), (43, 1)], ids=["route setting", "levers"])
def test_each_process_gives_the_same_traces_and_leaves_the_same_open(seed, fault, tmp_path):
    (path := tmp_path / "faulty.stw").write_text(as_stw(with_an_entry_changed(ordinary_station(seed), fault)))
    answers = []
    for hash_seed in "12":
        command = [sys.executable, "-m", "stellwerk", "check", path, "--json"]
        ran = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONHASHSEED": hash_seed})
        answers.append(json.loads(ran.stdout)["properties"])
    assert answers[0] == answers[1]
    assert "violated" in {prop["verdict"] for prop in answers[0]}
