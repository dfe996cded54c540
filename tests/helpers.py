from pathlib import Path

import pytest

import stellwerk

ROOT = Path(__file__).resolve().parent.parent
STATIONS = ROOT / "stations"


def locks_of(station):
    return sorted(str(lock.group.by_number()) for lock in station.locks)


def errors_of(source):
    """The diagnostics of a text or a file that must be refused."""
    with pytest.raises(stellwerk.InputError) as caught:
        stellwerk.loads(source, "f.stw") if isinstance(source, str) else stellwerk.load(source)
    return caught.value.diagnostics


def subjects(result, code):
    return [finding.subjects for finding in result.findings if finding.code == code]
