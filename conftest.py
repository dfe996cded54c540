import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from stellwerk.cli import app

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=2000)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[1] / "shared"


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        return Ran(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the outside data, ../shared, is absent")
    return SHARED


@pytest.fixture(scope="session")
def program():
    """Finds a program on PATH. Without it the test is skipped, but in CI it fails: a skip there would hide a gap."""

    def find(name):
        if path := shutil.which(name):
            return path
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(f"{name} is not on PATH, and CI must run this test", pytrace=False)
        pytest.skip(f"{name} is not on PATH")

    return find
