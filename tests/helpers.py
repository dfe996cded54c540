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


def shipped(name, *edits):
    """A shipped station, with each (old, new) edit made to its text."""
    text = (STATIONS / f"{name}.stw").read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return stellwerk.loads(text, f"{name}.stw")


def violated(result):
    return {prop.name: prop for prop in result.properties if prop.verdict == "violated"}


def violated_kinds(result):
    return {prop.kind for prop in violated(result).values()}


def play(station, script, **options):
    """Play a script that must pass, and give what the signal box said."""
    player = stellwerk.Player(station, **options)
    said = [reply.text for reply in player.play(script)]
    assert not player.failed, said
    return said


def replays(result, prop):
    """Whether the simulator allows each step of the property's trace, and sees it violated."""
    replies = list(stellwerk.Player(result.station).play(result.script(prop)))
    return all(reply.kind != "failure" for reply in replies) and any(prop.name in reply.text for reply in replies)
