"""Occupation and headways, worked by hand for a train of 100 m at 20 m/s."""

from math import inf

import pytest
from pytest import approx

import stellwerk

from helpers import ROOT

JUNCTION = """
track West 2000 m, Throat 200 m, Mid 400 m, Main 600 m, Branch 600 m, Over 200 m, East 1000 m
join West to Throat
join Mid to Main to Over to East
points 1: toe Throat, normal Mid, reverse Branch, length 100 m
open end west: West, entry only
open end east: East, exit only
open end north: Branch, exit only
signal A: West to Throat
signal B: Main to Over
overrun B: into Over
speed 72 km/h
distant distance 800 m: A
setting time 6 s
sighting time 10 s
release time 3 s
train T: length 100 m, braking 0.5 m/s2, acceleration 0.5 m/s2
route M: from A to B, points 1 normal, clear Throat 1 Mid Main, overlap Over, approach West
route N: from A to north, points 1 reverse, clear Throat 1 Branch, approach West
route B: from B to east, clear Over East, approach Main
"""


def station(*edits, add=""):
    text = JUNCTION
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return stellwerk.loads(f"{text}{add}\n", "junction.stw")


def headways(subject, **options):
    return {
        (h.leader, h.follower): (approx(h.seconds), h.set_by) for h in stellwerk.timing(subject, **options).headways
    }


def test_the_parts_of_an_occupation():
    main, _, onward = stellwerk.timing(station()).occupations
    parts = main.setting, main.sighting, main.approach, main.running, main.clearing, main.release
    assert (parts, main.seconds) == (approx((6, 10, 40, 65, 15, 3)), approx(139))
    assert onward.approach == approx(400 / 20)


def test_each_pair_that_shares_track_has_a_headway():
    ahead = 6 + 10 + 40
    assert headways(station()) == {
        ("M", "M"): (139, "Over"),
        ("M", "N"): (400 / 20 + 3 + ahead, "1"),
        ("M", "B"): (1600 / 20 + 3 + 36, "Over"),
        ("N", "M"): (400 / 20 + 3 + ahead, "1"),
        ("N", "N"): (1000 / 20 + 3 + ahead, "Branch"),
        ("B", "M"): (300 / 20 + 3 + ahead, "Over"),
        ("B", "B"): (1300 / 20 + 3 + 36, "East"),
    }


def test_diff_says_what_whole_route_release_costs(cli, write):
    whole = JUNCTION.replace("overlap Over,", "overlap Over, release whole,")
    files = write("sectional.stw", JUNCTION), write("whole.stw", whole)
    assert (
        "headway of M followed by N, for train T: 79.0 s (set by 1) becomes 99.0 s (set by Throat), +20.0 s"
        in cli("diff", *files).out
    )
    [change] = cli("diff", *files, "--json").json["times"]
    assert (change["routes"], change["old"], change["new"]) == (["M", "N"], 79, 99)


def test_diff_names_a_changed_figure_though_the_moves_are_the_same():
    result = stellwerk.diff(station(), station(("release time 3", "release time 5"), add="speed 36 km/h: Branch"))
    assert result.verdict == "same"
    assert {(change.noun, change.name) for change in result.changes} == {
        ("figure", "release time"),
        ("profile of", "Branch"),
    }
    assert next(change for change in result.times.changes if change.routes == ("M",))[3:5] == approx((139, 141))


def test_a_slower_follower_needs_its_route_for_longer():
    subject = station(add="train Slow: length 100 m, fastest 36 km/h, braking 0.5 m/s2")
    assert headways(subject, train="T", follower="Slow")["M", "N"] == (23 + 16 + 80, "1")
    assert headways(subject, train="Slow", follower="T")["M", "N"] == (43 + 16 + 40, "1")


def test_a_train_slows_for_a_turnout_until_its_tail_is_clear():
    _, branch, _ = stellwerk.timing(station(add="speed 36 km/h: 1.reverse")).occupations
    # It brakes for 300 m, holds 10 m/s for 200 m, and needs 300 m to regain its speed.
    assert branch.approach + branch.running == approx(700 / 20 + 20 + 20 + 20 + 200 / 20)


def test_a_train_stays_at_a_buffer_stop():
    found = headways(station(("open end north: Branch, exit only", "buffer stop north: Branch")))
    assert (found["N", "N"], found["N", "M"]) == ((inf, "Branch"), (79, "1"))


def test_the_stairway_follows_the_routes():
    stairway = stellwerk.timing(station()).stairway
    assert [each.route for each in stairway.leader.occupations] == ["M", "B"]
    assert (stairway.headway.seconds, stairway.headway.set_by) == (approx(139), "Over")
    with pytest.raises(stellwerk.InputError, match="does not begin where"):
        stellwerk.timing(station(), routes=["N", "B"])


def test_a_route_that_lacks_a_figure_is_named():
    result = stellwerk.timing(station(("Branch 600 m", "Branch")))
    assert [each.route for each in result.occupations] == ["M", "B"]
    assert (result.findings[0].code, result.findings[0].subjects) == ("route-not-timed", ("N",))


@pytest.mark.parametrize(
    ("old", "words", "line"),
    [
        ("speed 72 km/h\n", "has no speed", 2),
        ("length 100 m, braking", "has no length", 17),
        ("train T:", "no train", 0),
    ],
)
def test_a_station_that_cannot_be_timed(old, words, line):
    new = {"train T:": "#", "length 100 m, braking": "braking"}.get(old, "")
    with pytest.raises(stellwerk.InputError) as caught:
        stellwerk.timing(station((old, new)))
    assert (words in caught.value.diagnostics[0].cause, caught.value.diagnostics[0].location.line) == (True, line)


def test_a_train_that_stalls_in_a_route():
    weak = "train Weak: length 100 m, braking 0.5 m/s2, mass 1000 t resistance strahl, effort 50 kN"
    result = stellwerk.timing(station(add=f"{weak}\ngradient 40 ‰: Branch, towards north"), train="Weak")
    assert (result.findings[0].code, result.findings[0].subjects) == ("train-stalls", ("N", "Branch"))


def test_the_example_is_timed_for_each_of_its_trains():
    example = ROOT / "examples" / "timed-station.stw"
    local, goods = (stellwerk.timing(example, train=name).stairway.headway.seconds for name in ("Local", "Goods"))
    assert local < goods < inf
