"""Distances and timers against braking. At 72 km/h and 0.5 m/s², a train stops in 400 m and 40 s."""

import random
from math import inf

import pytest
from pytest import approx

import stellwerk
from stellwerk.api.braking_scope import braking_review
from stellwerk.formats.stw.writer import as_stw

from helpers import ROOT, shipped

LINE = """
track Far 1000 m, Near 300 m, Berth 100 m, Main 600 m, Over 100 m, Out 500 m
join Far to Near to Berth to Main to Over to Out
open end west: Far, entry only
open end east: Out, exit only
signal A: Berth to Main
signal B: Main to Over
overrun B: into Over
speed 72 km/h
train Goods: braking 0.5 m/s2
route A: from A to B, clear Main, overlap Over, approach Berth Near
route B: from B to east, clear Over Out, approach Main
"""


def station(*edits, add=""):
    text = LINE
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return stellwerk.loads(f"{text}{add}\n", "line.stw")


def compared(subject, check, name="A"):
    return next(c for c in braking_review(subject).comparisons if (c.check, c.subject) == (check, name))


def errors(subject):
    return [(finding.code, finding.subjects[0]) for finding in braking_review(subject).findings]


@pytest.mark.parametrize(
    ("enough", "too_little", "error", "figures"),
    [
        ("reaction time 0 s", "reaction time 1 s", "approach-too-short", ("has 400 m", "needs 420 m")),
        ("distant distance 400 m: A", "distant distance 399 m: A", "distant-too-close", ("399 m", "needs 400 m")),
        ("approach timer 40 s: A", "approach timer 39 s: A", "approach-timer-too-short", ("39 s", "needs 40 s")),
        ("overlap timer 50 s", "overlap timer 49 s", "overlap-timer-too-short", ("49 s", "needs 50 s")),
        ("overrun speed 36 km/h", "overrun speed 37 km/h", "overlap-too-short", ("has 100 m", "needs 106 m")),
    ],
)
def test_each_check_at_its_limit(enough, too_little, error, figures):
    assert stellwerk.check(station(add=enough)).verdict == "proved"
    result = stellwerk.check(station(add=too_little))
    [finding] = [finding for finding in result.findings if finding.severity == "error"]
    assert (result.verdict, finding.code, finding.subjects[0]) == ("faulty", error, "A")
    assert all(words in finding.message for words in (*figures, "train Goods"))


@pytest.mark.parametrize(
    ("line", "metres"),
    [
        ("gradient -10.1972 ‰: Far Near Berth, towards east", 500),
        ("gradient 10.1972 ‰: Far Near Berth, towards west", 500),
        ("gradient 1 in 98.0665: Berth, towards Main", 380),
        ("gradient -10.1972 ‰: Far, towards east", 400),
        ("speed 36 km/h: Berth Near", 100),
        ("speed 36 km/h: Berth", 100),
        ("speed 36 km/h: Near", 100),
        ("speed 36 km/h: Near, towards Berth, from 0 m to 50 m", 350),
        ("speed 36 km/h: Berth Near, towards west, one way", 400),
        ("speed 144 km/h: Far", 400),
        ("speed 144 km/h: Far Near Berth", 1600),
        ("approach speed 36 km/h: A", 100),
        ("trains: fastest 36 km/h", 100),
        ("distant distance 700 m: A", 700),
        ("train Slow: braking 0.25 m/s2", 800),
        ("train Slow: braking 0.25 m/s2, fastest 36 km/h", 400),
    ],
)
def test_the_approach_that_is_needed(line, metres):
    assert compared(station(add=line), "approach-locking").need.needed == approx(metres, abs=0.01)


def test_the_timers_that_are_needed():
    subject = station(add="reaction time 3 s\ndistant distance 600 m: A")
    assert [compared(subject, "approach-timer", name).need.needed for name in "AB"] == approx([10 + 40, 3 + 40])
    slower = station(("overlap Over,", "overlap Over, speed 36 km/h,"))
    assert compared(slower, "overlap-timer").need.needed == approx(500 / 10 + 20)


def test_a_rows_timer_comes_before_that_of_its_signal_and_that_of_the_station():
    timers = "approach timer 1 s\napproach timer 2 s: A"
    assert [compared(station(add=timers), "approach-timer", name).need.given for name in "AB"] == [2, 1]
    own = station(("Berth Near", "Berth Near, approach timer 1 min"), add=timers)
    assert errors(own) == [("approach-timer-too-short", "B")]


def test_a_gap_in_the_approach_ends_it():
    [finding] = braking_review(station(("approach Berth Near", "approach Berth Far"))).findings
    assert "has 100 m" in finding.message
    assert finding.message.endswith("add Near to its approach")


def test_an_approach_from_beyond_the_layout_always_needs_the_time_release():
    fast = ("speed 72", "speed 160"), ("approach Main", "approach west")
    assert errors(station(*fast, ("Berth Near", "Berth Near Far"))) == [("approach-too-short", "A")]
    locked = station(*fast, ("Berth Near", "Berth Near Far west"))
    assert stellwerk.check(locked).verdict == "proved"
    box = stellwerk.Simulation(locked)
    box.do("set A")
    assert "approaching unseen" in box.refusal("cancel A").message


def test_a_train_cannot_come_from_beyond_a_buffer_stop():
    assert (
        errors(
            station(
                ("open end west: Far, entry only", "buffer stop west: Far"),
                ("speed 72 km/h", "speed 72 km/h: Main Over Out\nspeed 200 km/h: Far Near Berth"),
                ("Berth Near", "Berth Near Far"),
            )
        )
        == []
    )


def test_what_cannot_be_checked_is_listed():
    result = stellwerk.check(station(("Near 300 m", "Near"), add="distant signal b: for B"))
    gaps = dict(result.not_checked)
    assert result.verdict == "proved"
    assert "route A, because some of the track has no length" in gaps["approach-locking"]
    assert "no timer. Braking needs up to 50 s" in gaps["overlap-timer"]
    assert "no overrun speed" in gaps["overlap-length"]
    assert "signal B" in gaps["distant-distance"]
    texts = {assumption.name: assumption.text for assumption in result.assumptions}
    assert texts["approach-timer"].endswith("approach locking was checked against braking for 1 of 2 routes.")


def test_points_without_a_length_leave_a_small_shortfall_in_doubt():
    def outcome(kmh):
        lines = f"trains: fastest {kmh} km/h\nsignal A:", "clear 2 East, conflicts E2"
        subject = shipped("passing-loop", ("signal A:", lines[0]), (lines[1], "approach Main 1, " + lines[1]))
        return compared(subject, "approach-locking", "E1").outcome

    assert [outcome(kmh) for kmh in (72, 80, 100)] == ["enough", "not checked", "short"]


def test_the_service_rate_is_named():
    result = stellwerk.check(ROOT / "tests/cases/stations/approach-too-short.stw")
    assert "needs 1,976 m to stop from 160 km/h, braking at the service rate of 0.5 m/s²" in result.findings[0].message
    assert "0.5 m/s²" in next(item.text for item in result.assumptions if item.name == "service-braking")


def test_a_station_without_figures_is_left_as_it_was():
    result = stellwerk.check(shipped("passing-loop"))
    assert not any("braking" in text for _, text, *_ in (*result.assumptions, *result.not_checked))


def test_a_fall_on_which_the_train_cannot_stop():
    assert errors(station(add="gradient -52 ‰: Near, towards east")) == [("cannot-stop", "Near")]


def test_shunting_moves_have_their_own_speed():
    shunt = ("signal A:", "shunt signal A:"), ("approach Berth Near", "approach Berth"), ("overlap Over, ", "")
    assert "no shunting speed" in compared(station(*shunt), "approach-locking").gap
    assert compared(station(*shunt, add="shunting speed 18 km/h"), "approach-locking").need.needed == approx(25)


def test_each_way_of_a_swinging_overlap_must_be_long_enough():
    text = """
track W 900 m, M 500 m, Long 300 m, Short 50 m, On 100 m, Off 100 m
join W to M
join Long to On
join Short to Off
points 1: toe M, normal Long, reverse Short, length 30 m
open end w: W
buffer stop e1: On
buffer stop e2: Off
signal A: W to M
signal N: M to 1
overrun N: into Long
route A: from A to N, clear M, overlap 1 Long Short, swinging 1
overrun speed 36 km/h
"""
    need = compared(stellwerk.loads(text), "overlap-length").need
    assert (need.needed, need.given, need.place) == (approx(100), 80, ("1", "Short"))


def test_a_generated_table_passes_and_keeps_the_timers_that_are_long_enough():
    subject = station(("speed 72", "speed 100"), add="approach timer 60 s\noverlap timer 10 s\nreaction time 2 s")
    table = stellwerk.routes(subject, generate=True)
    rows = {route.entry: route for route in table.routes}
    assert rows["A"].approach == ("Berth", "Near", "Far")
    assert (rows["A"].figures, rows["B"].figures) == ({"overlap timer": 50}, {})
    result = stellwerk.check(stellwerk.loads(as_stw(table.station)))
    assert (result.verdict, set(dict(result.not_checked))) == ("proved", {"overlap-length"})


def test_a_timer_is_checked_though_the_table_is_generated():
    assert errors(stellwerk.loads(LINE.partition("route A")[0] + "approach timer 30 s: B")) == [
        ("approach-timer-too-short", "B-east")
    ]


@pytest.mark.parametrize("seed", range(25))
def test_random_approaches_against_trying_each_metre(seed):
    """From each place, a train that is as fast as it may be brakes. The farthest that overruns is the need."""
    chance, tracks = random.Random(seed), {"Berth": 100, "Near": 300, "Far": 1000}
    limits = {name: chance.choice((10, 15, 20, 25)) for name in tracks}
    rises = {name: chance.uniform(-15, 15) for name in tracks}
    lines = (f"speed {limits[n]} m/s: {n}\ngradient {rises[n]:.6f} ‰: {n}, towards east" for n in tracks)
    track_at = [name for name, metres in tracks.items() for _ in range(metres)]
    square_to_stop, square_allowed, farthest = 0.0, inf, 0
    for metres, name in enumerate(track_at, 1):
        gain = 2 * (0.5 + rises[name] * 0.00980665)
        square_to_stop, square_allowed = square_to_stop + gain, min(square_allowed + gain, limits[name] ** 2)
        farthest = metres if square_allowed > square_to_stop else farthest
    assert compared(station(add="\n".join(lines)), "approach-locking").need.needed == approx(farthest, abs=1.01)


def seconds_of(subject, tmp_path, command, **options):
    with stellwerk.Controller(
        subject, tmp_path / f"{len(list(tmp_path.iterdir()))}", clock=lambda: 0, **options
    ) as box:
        for line in ("set A", "occupied Berth", *command):
            box.do(line)
        return box.wait(), box.notes


def test_the_controller_takes_its_timers_from_the_station(tmp_path):
    timed, cancelled, arrived = (
        station(add="approach timer 45 s\noverlap timer 55 s"),
        ["withdraw A"],
        ["occupied Main", "clear Berth"],
    )
    assert seconds_of(timed, tmp_path, cancelled) == (45, [])
    assert seconds_of(timed, tmp_path, arrived) == (55, [])
    assert seconds_of(timed, tmp_path, cancelled, approach_time=120) == (120, [])
    assert seconds_of(station(), tmp_path, cancelled) == (120, [])
    assert seconds_of(station(("0.5 m/s2", "0.1 m/s2")), tmp_path, cancelled) == (200, [])
    seconds, [note] = seconds_of(timed, tmp_path, cancelled, approach_time=5)
    assert (seconds, note) == (5, "warning: the approach timer runs for less than braking needs at A and B")
