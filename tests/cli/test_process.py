"""The command line as a real process: closed pipes, Ctrl-C, and an ASCII locale."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import STATIONS

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these use POSIX pipes and signals")

FRAME = STATIONS / "descubes.stw"
MODULE = [sys.executable, "-m", "stellwerk"]
SCRIPT = [sys.executable, "-c", "import sys; from stellwerk.cli import main; sys.exit(main())"]


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def run(*arguments, program=MODULE, env=None, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "input": b"", "timeout": 120} | options
    return subprocess.run([*program, *map(str, arguments)], env=os.environ | (env or {}), **options)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["--help"], 0),
        (["--version"], 0),
        (["check", FRAME], 0),
        (["check", FRAME, "--json", "--timeout", 0], 3),
        (["derive", FRAME, "--explain", "1+2+"], 1),
        (["export", FRAME, "-o", "/dev/stdout"], 0),
    ],
)
def test_a_closed_pipe_keeps_the_status(closed_pipe, arguments, status):
    ran = run(*arguments, stdout=closed_pipe)
    assert (ran.returncode, ran.stderr) == (status, b"")


@pytest.mark.parametrize("arguments", [["check", "absent.stw", "--json"], ["check", "--no-such-option"]])
def test_bad_input_is_still_bad_input_when_both_pipes_are_closed(closed_pipe, arguments):
    assert run(*arguments, stdout=closed_pipe, stderr=closed_pipe).returncode == 2


def test_files_are_written_after_the_pipe_has_closed(closed_pipe, cli, tmp_path):
    cli("mutate", FRAME, "-o", "expected.csv")
    assert run("mutate", FRAME, "-o", tmp_path / "found.csv", stdout=closed_pipe).returncode == 0
    assert (tmp_path / "found.csv").read_text() == (tmp_path / "expected.csv").read_text()


def test_the_controller_takes_no_command_when_nobody_listens(closed_pipe, tmp_path):
    ran = run("control", FRAME, "--journal", tmp_path / "j", stdout=closed_pipe, input=b'{"do": "pull 2"}\n')
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert "pull" not in (tmp_path / "j").read_text()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_is_an_error():
    with Path("/dev/full").open("wb") as full:
        ran = run("check", FRAME, stdout=full)
    assert ran.returncode == 2
    assert ran.stderr.startswith(b"error: cannot write to standard output")


INTERRUPT_AT_IMPORT = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(self, name, *_):
        if name == os.environ["INTERRUPT_AT"]:
            sys.meta_path.remove(self)
            signal.raise_signal(signal.SIGINT)
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize("program", [MODULE, SCRIPT], ids=["module", "script"])
@pytest.mark.parametrize("module", ["stellwerk.cli.process", "typer", "stellwerk.cli.serve", "lark", "pysat"])
def test_ctrl_c_during_an_import(write, tmp_path, program, module):
    write("sitecustomize.py", INTERRUPT_AT_IMPORT)
    ran = run("check", FRAME, "--json", program=program, env={"PYTHONPATH": str(tmp_path), "INTERRUPT_AT": module})
    assert (ran.returncode, ran.stderr) == (3, b"undecided: interrupted\n")
    assert json.loads(ran.stdout) == {"verdict": "undecided", "stopped": "interrupted"}


def test_ctrl_c_in_a_finaliser_is_not_lost():
    code = """
import signal, time, stellwerk, stellwerk.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
class Garbage:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
def load(*_, **__):
    Garbage()
    for _ in range(3000):
        time.sleep(0.01)
stellwerk.load = load
stellwerk.cli.main()
"""
    ran = run("check", FRAME, program=[sys.executable, "-c", code])
    assert (ran.returncode, ran.stderr) == (3, b"undecided: interrupted\n")


def test_an_ascii_locale_gets_stand_ins_and_escapes(write):
    file = write("f.stw", 'station "Süd"\n1-2±, 3-1+\nroute "Köln": 1-\nroute Bonn: 3-')
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    derived, routes, converted = (run(command, file, env=ascii_locale) for command in ("derive", "routes", "convert"))
    text = (derived.stdout + routes.stdout).decode("ascii")
    assert "?" not in text
    assert all(part in text for part in (r"S\xfcd", "1-2+/-", "-" * 20))
    rows = routes.stdout.decode().splitlines()[-2:]
    assert rows[0].startswith(r"K\xf6ln")
    assert rows[0].index("1-") == rows[1].index("3-")
    assert b"-o writes them exactly" in converted.stderr
