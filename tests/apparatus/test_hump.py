"""Ammann's hump: its proofs, each with a twin that breaks it, and its apparatus against a plain model."""

import random
from collections import deque

import pytest
from pytest import approx

import stellwerk
from stellwerk.formats.stw.writer import as_stw

from helpers import STATIONS, errors_of, play, shipped, violated, violated_kinds

# His test: 100 m to the toe, and a good runner that comes there at 6 m/s.
HUMP = """
track Ramp 97 m, A 300 m, B 300 m
points 1: toe Ramp, normal A, reverse B, length 8 m, tongue 5 m, throw 0.5 s
open end crest: Ramp
buffer stop a: A
buffer stop b: B
trains: axle spacing 8 m, wheelbase 8 m
hump crest: store 3, pushing 1 m/s, wagon 12 m, bad runner 0.1 m/s2, good runner 0.175 m/s2
"""
LADDER = """
track Ramp, A, B, C, Link, D
points 1: toe Ramp, normal A, reverse 2
points 2: toe 1.reverse, normal Link, reverse B
points 3: toe Link, normal C, reverse D
open end crest: Ramp
buffer stop a: A
buffer stop b: B
buffer stop c: C
open end d: D
hump crest: store 3
"""
WAYS = {"A": {"1": "normal"}, "B": {"1": "reverse", "2": "reverse"}}
WAYS |= {track: {"1": "reverse", "2": "normal", "3": side} for track, side in (("C", "normal"), ("D", "reverse"))}


def hump(*edits, text=HUMP):
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return stellwerk.loads(text, "hump.stw")


@pytest.mark.parametrize("text", [HUMP, LADDER], ids=["one set", "ladder"])
@pytest.mark.parametrize("store", ["store 3", "store 2, thrown on entry"])
def test_it_is_proved_and_reads_back(text, store):
    station = hump(("store 3", store), text=text)
    result = stellwerk.check(station)
    assert (result.verdict, result.findings) == ("proved", ())
    assert ("throws-end-in-time" in [item.name for item in result.assumptions]) == (text == LADDER)
    assert as_stw(again := stellwerk.loads(as_stw(station))) == as_stw(station)
    assert stellwerk.diff(station, again).verdict == "same"


@pytest.mark.parametrize(
    ("edits", "without", "errors", "kinds"),
    [
        ([], ["cuts-stay-apart"], set(), {"wrong-run", "store-out-of-step"}),
        ([], ["store-left-alone"], set(), {"wrong-run", "store-out-of-step"}),
        ([("wagon 12 m", "wagon 10 m")], [], {"cuts-too-close"}, {"wrong-run", "store-out-of-step"}),
        ([("throw 0.5 s", "throw 0.6 s")], [], {"points-detector-too-short"}, {"derailment"}),
        ([("wheelbase 8 m", "wheelbase 8 m, fastest 7 m/s")], [], {"points-detector-too-short"}, {"derailment"}),
        ([(", throw 0.5 s", "")], ["throws-end-in-time"], set(), {"derailment"}),
        ([("store 3", "store 3, hand switch unlocked")], [], set(), {"throw-under-wagon", "derailment"}),
        *(
            (
                [("axle spacing 8 m", "axle spacing 9 m"), ("store 3", store)],
                [],
                {"detector-too-short"},
                {"throw-under-wagon", "derailment", "wrong-run", "store-out-of-step"},
            )
            for store in ("store 2", "store 2, thrown on entry")
        ),
    ],
)
def test_each_broken_twin(edits, without, errors, kinds):
    station = hump(*edits)
    result = stellwerk.check(station, without=without)
    assert {finding.code for finding in result.findings if finding.severity == "error"} == errors
    assert violated_kinds(result) == kinds
    assert "undecided" not in {prop.verdict for prop in result.properties}
    for prop in violated(result).values():
        assert prop.name in [reply.text for reply in stellwerk.Player(station).play(result.script(prop))]


@pytest.mark.parametrize(
    ("edit", "without", "unsafe"),
    [
        (("", ""), ["cuts-stay-apart"], set()),
        (("pushing 1.5 m/s", "pushing 2.1 m/s"), [], set()),
        (("reverse T6, length 9 m", "reverse T6, length 6 m"), [], {"6"}),
        (("reverse T8, length 9 m, tongue 5 m, throw 0.5", "reverse T8, length 9 m, tongue 5 m, throw 1"), [], {"7"}),
    ],
)
def test_a_fault_of_the_shipped_hump_leaves_its_other_points_proved(edit, without, unsafe):
    result = stellwerk.check(hump(edit, text=(STATIONS / "hump.stw").read_text()), without=without)
    assert result.verdict == "faulty"
    assert "undecided" not in {prop.verdict for prop in result.properties}
    assert {points for prop in violated(result).values() for points in prop.subjects} == unsafe
    assert not any("hand switch" in step.text for prop in violated(result).values() for step in prop.trace)


# The first points lie at the crest, a sorting track has two pieces, and the deepest points are on a normal leg.
ODD = """
track A, A2, B, C
points 1: toe crest, normal 2, reverse C
points 2: toe 1.normal, normal A, reverse B
join A to A2
open end crest: 1
open end a: A2
bare end b: B
buffer stop c: C
hump crest: store 2
"""


@pytest.mark.parametrize("text", [LADDER, ODD], ids=["ladder", "odd"])
@pytest.mark.parametrize("variant", ["", ", thrown on entry"])
def test_other_shapes_go_wrong_without_each_assumption(text, variant):
    station = hump(text=text.rstrip() + variant)
    sorting = {"wrong-run", "store-out-of-step"}
    for without, kinds in (([], set()), (["cuts-stay-apart"], sorting), (["throws-end-in-time"], {"derailment"})):
        result = stellwerk.check(station, without=without)
        assert violated_kinds(result) == kinds
        assert "undecided" not in {prop.verdict for prop in result.properties}
        for prop in violated(result).values():
            assert prop.name in [reply.text for reply in stellwerk.Player(station).play(result.script(prop))]


def test_a_deletion_puts_the_store_in_step_again():
    script = """
        key A B A
        push
        push
        roll Ramp
        expect section 1 occupied
        roll Ramp
        roll 1
        roll 1
        expect points 1 normal
        roll 1
        roll 1
        expect violated wrong-run
        expect track B clear
        expect step 1 lost
        expect points 1 reverse
        expect cut 2 B
        delete 1
        expect step 1 kept
        expect points 1 normal
        push
        roll Ramp
        roll 1
        roll 1
        expect store 1 empty
        expect cut 1 2 3 none
    """
    play(hump(), script, without=["cuts-stay-apart"])


def test_the_hand_switch_overrides_the_store_and_waits_for_the_detector():
    script = """
        key A A A
        expect refused key B by route store
        hand 1 reverse
        expect points 1 moving
        push
        push
        roll Ramp
        expect refused roll Ramp by cuts-stay-apart
        hand 1 automatic
        roll 1
        expect points 1 reverse
        roll 1
        expect track B occupied
        expect points 1 normal
        expect step 1 kept
    """
    play(hump(), script)


def test_a_certificate_is_accepted_only_for_its_hump(write):
    certificate = write("hump.json", stellwerk.certificate(stellwerk.check(write("hump.stw", HUMP))))
    assert stellwerk.certify(write("hump.stw", HUMP), certificate).accepted
    assert not stellwerk.certify(write("hump.stw", HUMP.replace("wagon 12", "wagon 10")), certificate).accepted


@pytest.mark.parametrize("seed", range(5))
def test_the_controller_against_a_queue_at_each_set_of_points(tmp_path, seed):
    chance, station = random.Random(seed), hump(("store 3", "store 12"), text=LADDER)
    queues, lies = {name: deque() for name in "123"}, dict.fromkeys("123", "normal")
    hands, occupied = dict.fromkeys("123", "automatic"), set()
    with stellwerk.Controller(station, tmp_path / "journal") as box:
        for _ in range(150):
            name, verb = chance.choice("123"), chance.choice(("key", "occupied", "clear", "clear", "delete", "hand"))
            word = chance.choice(("normal", "reverse", "automatic", "automatic", "automatic"))
            if verb == "key" and sum(map(len, queues.values())) < 12:
                box.do("key", track := chance.choice("ABCD"))
                for points, side in WAYS[track].items():
                    queues[points].append(side)
            elif verb == "hand" and word != hands[name]:
                box.do("hand", name, word)
                hands[name] = word
            elif verb in ("occupied", "clear") or (verb == "delete" and queues[name]):
                box.do(verb, name)
                if queues[name] and (verb == "delete" or (verb == "clear" and name in occupied)):
                    queues[name].popleft()
                occupied = (
                    occupied | {name} if verb == "occupied" else occupied - {name} if verb == "clear" else occupied
                )
            for points in lies.keys() - occupied:
                stored = queues[points][0] if queues[points] else lies[points]
                lies[points] = stored if hands[points] == "automatic" else hands[points]
            expected = {("points", *pair) for pair in lies.items()}
            expected |= {("store", points, queue[0] if queue else "empty") for points, queue in queues.items()}
            assert expected <= set(box.outputs())


def test_the_controller_keeps_its_store_and_waits_for_its_detectors_after_a_restart(tmp_path):
    now = [0.0]
    with stellwerk.Controller(hump(), tmp_path / "journal", clock=lambda: now[0]) as box:
        assert ("points", "1", "moving") in box.do("key B").changes
        assert box.wait() == 0.5
        now[0] = 0.5
        assert box.poll()[0].log == ("points 1 finish moving",)
        box.do("key A")
    with stellwerk.Controller(hump(), tmp_path / "journal") as box:
        box.do("delete 1")
        assert {("points", "1", "reverse"), ("store", "1", "normal")} <= set(box.outputs())
        assert ("points", "1", "normal") in box.do("clear 1").changes


@pytest.mark.parametrize(("metres", "caught_up"), [(10, 114.9), (12, 158.0)])
def test_timing(metres, caught_up):
    times = stellwerk.timing(hump(("wagon 12", f"wagon {metres}"), ("store 3", "wagons 50, engine run 2 km")))
    [parting] = times.intervals.partings
    assert (times.least_interval, parting.ammanns_interval) == approx((10.51, 10.59), abs=0.01)
    assert [run.catching_up for run in times.intervals.runs] == approx([caught_up] * 2, abs=0.1)
    assert (times.wagons_a_minute, times.task_minutes) == approx((60 / 10.51, 10 + 7.2), abs=0.01)


def test_runners_that_are_given_by_their_resistance():
    """On a fall of 20 ‰, these resistances give the accelerations of his test."""
    runners = "bad runner 9.8028 ‰, good runner 2.155 ‰\ngradient 20 ‰: Ramp 1 A B, towards crest"
    station = hump(("bad runner 0.1 m/s2, good runner 0.175 m/s2", runners))
    assert stellwerk.timing(station).least_interval == approx(10.51, abs=0.01)
    stalled = stellwerk.timing(hump(("bad runner 0.1 m/s2, good runner 0.175 m/s2", runners.replace("9.8028", "21"))))
    assert (stalled.least_interval, stalled.findings[0].code) == (None, "wagon-stalls")
    assert "51.0 m from the crest" in stalled.findings[0].message


def test_the_last_rank_of_the_shipped_hump_sets_its_interval():
    intervals = stellwerk.timing(shipped("hump")).intervals
    assert intervals.ruling.rank == 3
    assert sum(parting.share for parting in intervals.partings) == approx(1)


def test_timing_names_every_figure_that_is_lacking():
    with pytest.raises(stellwerk.InputError) as caught:
        stellwerk.timing(hump((", throw 0.5 s", ""), (", wagon 12 m", "")))
    assert [(d.location.line, d.cause) for d in caught.value.diagnostics] == [
        (3, "no throw is given for points 1"),
        (8, "the hump's line has no 'wagon'"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("hump crest", "hump a", "open end a is not declared"),
        ("store 3", "store 40", "cannot be 40"),
        ("bad runner 0.1 ", "bad runner 0.2 ", "rolls better"),
        ("toe Ramp, normal A", "toe A, normal Ramp", "not at the toe"),
        ("trains:", "signal S: Ramp to 1\ntrains:", "cannot have signals"),
        ("trains:", "undetected 1\ntrains:", "no detector of their own"),
        ("trains:", "track X\nopen end x: X\nopen end y: X\ntrains:", "can reach track X"),
        ("tongue 5 m", "tongue 9 m", "longer than their detector"),
    ],
)
def test_a_layout_that_is_no_hump(old, new, words):
    assert words in errors_of(HUMP.replace(old, new))[0].cause
