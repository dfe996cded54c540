"""Each kind of entry in these two shipped stations is needed: the proof fails without it."""

import re

import pytest

from stellwerk.api.first_fault import verdict_of

from helpers import play, shipped

WAIVER = ',\n  waive flank G: "the siding points stay locked, and UL protects the main line"'
YARD = [
    (", flank points 4 normal", "", "derailer 4 stays on the rail"),
    ("flank points 4 normal", "flank points 4 reverse", "derailer 4 stays on the rail"),
    ("DownPlatform, overlap DownLC", "DownPlatform", "overrun signal D3|level crossing Road"),
    (", overlap points 1b normal", "", "points 1b"),
    ("class call-on, points 1a normal, ", "class call-on, ", "signal C1|points 1a"),
    ("class call-on", "class main", "another at track DownPlatform|overrun signal D3|head-on|level crossing"),
    ("from S12 to D3,", "from S12 to D3, class main,", "overrun signal D3|level crossing Road"),
    ("DownOut, exit only", "DownOut", "DownOut|DownNeck|S13"),
    ("level crossing Road: on DownLC UpLC", "level crossing Road: on DownLC UpLC UpIn", "level crossing Road"),
    ("require flank", "route X: from S11 to downWest, points 1a normal, clear 1a DownHome DownIn", "downWest|DownIn"),
]
BOX = [
    ("7-6±, ", "", "nothing moves points 6 while bolted"),
    ("2-7+, ", "", "points 6, facing, unless bolted"),
    (", 14-10+", "", "points 9|UH/"),
    ("G4-G2+, ", "", "points G, facing, unless bolted"),
    (", 13-16+", "", "level crossing Road"),
    ("1-2+, 1-4+", "1-2+", "distant signal DD"),
    (", 15-9-", "", "distant signal UD"),
    (", G1-8+", "", "points G|derailer Trap|G3-|signal UL|signal In"),
    (", G3-G1+", "", "points G|derailer Trap|G3-|signal UL|signal In"),
    ("works US" + WAIVER, "works US", "points G stay reverse to protect the flank"),
    ("assume signalman waits", "", "bolted|level crossing|flank|under a train|runs through"),
]


@pytest.mark.parametrize(
    ("name", "old", "new", "about"), [("goods-yard", *row) for row in YARD] + [("country-box", *row) for row in BOX]
)
def test_the_proof_fails_once_an_entry_is_broken(name, old, new, about):
    verdict, violated = verdict_of(shipped(name, (old, new)), (), 120)
    assert verdict == "violated"
    assert re.search(about, violated)


def test_a_second_portion_is_called_on_only_to_a_train():
    script = """expect refused set C1
        start D3
        expect refused set D1
        set C1
        enter downWest
        advance DownIn DownHome 1a"""
    assert play(shipped("goods-yard"), script)[-1] == "joins the train on track DownPlatform"


def test_the_starter_must_be_put_back_before_the_home_is_pulled_again():
    script = """pull 7 16 2 4 1
        restore 1 2
        expect refused pull 2 by "bar pulling 2 while 4-"
        restore 4
        pull 2"""
    play(shipped("country-box"), script)


def test_the_ground_frame_works_only_while_it_is_released():
    script = """expect refused pull G1
        pull 8 G1
        restore G2
        pull G3 G2 G4
        expect signal In clear
        expect refused restore 8
        expect refused pull 6"""
    play(shipped("country-box"), script)
