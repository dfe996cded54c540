"""Each property of relay logic holds for correct circuits, and fails with a trace when one contact is wrong."""

import pytest

import stellwerk
from stellwerk.api.first_fault import verdict_of

from helpers import STATIONS, play, replays, subjects, violated, violated_kinds
from logic_samples import junction, loop, loop_text
from relay_designs import sectional_logic, whole_route_logic

LOOP_TRACK = loop_text().partition("# The circuits of")[0]
TABLE = (
    "route A1: from A to ME, points 1 normal, clear 1 Main\nroute A2: from A to LE, points 1 reverse, clear 1 Loop\n"
)
OTHER_ROWS = """
route B1: from B to MW, points 2 normal, clear 2 Main
route B2: from B to LW, points 2 reverse, clear 2 Loop
route ME: from ME to east, points 2 normal, clear 2 East
route LE: from LE to east, points 2 reverse, clear 2 East
route MW: from MW to west, points 1 normal, clear 1 West
route LW: from LW to west, points 1 reverse, clear 1 West
"""


def test_the_twin_differs_by_one_contact_and_is_decided_whole():
    result = stellwerk.check(STATIONS / "relay-loop-unprotected.stw")
    assert {prop.verdict for prop in result.properties} == {"proved", "violated"}
    assert {"collision", "points-moved-under-train", "route-released-early"} <= violated_kinds(result)
    assert all(replays(result, prop) for prop in violated(result).values())
    trace = violated(result)["points 1 cannot be thrown while occupied"].trace
    assert {step.actor for step in trace} == {"signalman", "train"}
    assert "1_L (" in trace[-1].remark
    assert trace[-1].remark.endswith("is fed through A_AS, MW_AS, LW_AS")


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("(1_NK * Main_T * (B_US", "(1_NK * (B_US", "signal A is clear only for clear track"),
        ("LE_AS * 2_NK * East_T", "LE_AS * East_T", "signal ME is clear only for a locked route"),
        ("A_AS = (A_AS + West_T + ", "A_AS = (A_AS + West_T + East_T + ", "approach locking holds for signal A"),
        ("A_TE after 120 s = !A_AS * !A_RR * !A_H", "A_TE after 120 s = !A_AS", "approach locking holds for signal A"),
        ("A_US = (A_US + 1_T) * A_AS", "A_US = A_AS", "no signal clears against a train that has passed signal A"),
        ("* !A_X * 1_T", "* !A_X", "signal A does not clear again by itself behind a train"),
        ("ME_AS * 2_RK * East_T", "ME_AS * 2_RK * 2_NK * East_T", "signal LE can clear"),
    ],
)
def test_each_property_fails_with_its_fault(old, new, name):
    result = stellwerk.check(loop((old, new), ("possible track", "logic without trains #")))
    assert result.verdict == "faulty"
    prop = violated(result)[name]
    assert prop.kind == "signal-witness" or replays(result, prop)


def test_trains_collide_if_a_signal_ignores_its_track():
    result = stellwerk.check(loop(("(1_NK * Main_T * (B_US", "(1_NK * (B_US")))
    assert "no train runs into another at track Main" in violated(result)


def test_the_time_release_is_taken_on_trust():
    station = loop(("possible track", "logic without trains #"))
    assert "approach-locking" in violated_kinds(stellwerk.check(station, without=["approach-timer"]))


@pytest.mark.parametrize("design", [whole_route_logic, sectional_logic])
@pytest.mark.parametrize("track", ["passing-loop", "double-junction"])
def test_logic_in_other_styles_is_proved(design, track):
    lines = (STATIONS / f"{track}.stw").read_text().splitlines(keepends=True)
    kept = ("track", "points", "crossing", "open end", "signal", "distant", "join", "coupled", "couple")
    result = stellwerk.check(stellwerk.loads(design("".join(line for line in lines if line.startswith(kept)))))
    assert result.verdict == "proved"
    assert {"collision", "approach-locking"} <= {prop.kind for prop in result.properties}


def test_a_route_that_is_freed_too_soon_lets_points_move_ahead_of_its_train():
    track = """
        track In, Between, Up, Down, Spur
        points 1: toe In, normal Between, reverse Spur
        points 2: toe Between, normal Up, reverse Down
        open end west: In
        buffer stop up: Up
        buffer stop down: Down
        buffer stop spur: Spur
        signal A: In to 1
    """
    text = sectional_logic("\n".join(map(str.strip, track.splitlines())))
    assert stellwerk.check(stellwerk.loads(text)).verdict == "proved"
    assert "R0_US1 = (R0_US1 + Between_T) * R0_US0" in text
    text = text.replace("R0_US1 = (R0_US1 + Between_T) * R0_US0", "R0_US1 = R0_US0")
    result = stellwerk.check(stellwerk.loads(text + "logic without trains\n"))
    assert list(violated(result)) == ["points 2 cannot be thrown ahead of a train"]


def test_an_overlap_holds_until_its_timer_runs_out():
    text = sectional_logic(LOOP_TRACK + "overrun ME: into 2\noverrun LE: into 2\nassume short overruns\n")
    assert stellwerk.check(stellwerk.loads(text)).verdict == "proved"
    assert verdict_of(stellwerk.loads(text), ("overlap-timer",), 300)[0] == "violated"


def test_track_may_be_read_through_repeaters():
    edits = [("wire every section: clear *_T", "wire every section: clear *_TR")]
    repeaters = "".join(f"{name}_T = {name}_TR\n" for name in ("West", "1", "Main", "Loop", "2", "East"))
    result = stellwerk.check(loop(*edits, more=repeaters))
    assert result.verdict == "proved"
    assert "track-repeaters" in [assumption.name for assumption in result.assumptions]


def test_logic_is_held_against_its_table():
    result = stellwerk.check(loop(more=TABLE + OTHER_ROWS))
    assert result.verdict == "proved"
    assert sum(prop.kind == "beyond-table" for prop in result.properties) == 6


@pytest.mark.parametrize(
    ("table", "remark"),
    [
        (TABLE.replace("clear 1 Main", "clear 1 Main, flank points 2 normal"), "route A1 needs points 2"),
        (TABLE.partition("route A2")[0], "the table has no such route from A to LE"),
    ],
)
def test_logic_that_permits_more_than_its_table_is_faulty(table, remark):
    result = stellwerk.check(loop(more=table + OTHER_ROWS))
    assert remark in violated(result)["signal A clears only as the control table allows"].trace[-1].remark


def test_signals_that_are_kept_apart_only_by_their_calls_are_proved():
    """No circuit says that the two are never clear together, so the prover must learn it from the order of events."""
    apart = {"AH": "ARR * !AAS * !L * 1T * (NK * NorthT + RK * SouthT)", "BH": "BRR * !BAS * !L * 1T * NK * WestT"}
    name = "signals A and B are never clear over the same track"
    verdicts = {p.name: p.verdict for p in stellwerk.check(junction("logic without trains\n", **apart)).properties}
    assert verdicts[name] == "proved"
    hasty = {"BRR": "(BRR + BP * AAS * !N * !R) * !X * 1T", "ARR": "(ARR + AP * BAS * !N * !R) * !X * 1T"}
    assert name in violated(stellwerk.check(junction("logic without trains\n", **apart, **hasty)))


def test_a_buzzer_is_an_error_with_its_steps():
    result = stellwerk.check(junction("BUZZ = X * !BUZZ\n"))
    (finding,) = (finding for finding in result.findings if finding.code == "relays-never-settle")
    assert (result.verdict, finding.subjects) == ("faulty", ("BUZZ",))
    assert [step.command[1] for step in finding.trace] == ["X"]
    with pytest.raises(stellwerk.Refused, match="never settles"):
        stellwerk.Simulation(result.station).do("press", "X")


def test_a_buzzer_that_needs_two_buttons_is_a_warning():
    result = stellwerk.check(junction("BUZZ = X * AP * !BUZZ\n"))
    assert (result.verdict, subjects(result, "relays-never-settle")) == ("proved", [("BUZZ",)])


def test_logic_that_never_comes_to_rest_is_not_proved():
    result = stellwerk.check(junction("BUZZ = !BUZZ\n"), timeout=60)
    assert result.verdict == "faulty"
    assert subjects(result, "relays-never-settle") == [("BUZZ",)]


def test_a_race_is_a_warning_with_its_steps():
    result = stellwerk.check(junction("P = (P + X) * !Q\nQ = (Q + X) * !P\n"))
    (finding,) = (finding for finding in result.findings if finding.code == "relay-race")
    assert (result.verdict, set(finding.subjects), len(finding.trace)) == ("proved", {"P", "Q"}, 1)


def test_a_fault_that_needs_another_order_shows_the_relays_in_its_trace():
    """The call drops behind a train only if it is quicker than SLOW."""
    stick = {"ARR": "(ARR + AP * !BP * BAS * !N * !R * 1T) * !X * (1T + !SLOW)", "SLOW": "1T * ARR"}
    station = junction("logic without trains\n", **stick)
    assert "relay-order" in [assumption.name for assumption in stellwerk.check(station).assumptions]
    result = stellwerk.check(station, without=["relay-order"])
    prop = violated(result)["signal A does not clear again by itself behind a train"]
    assert "relay" in {step.actor for step in prop.trace}
    assert replays(result, prop)


def test_a_signal_for_moves_on_sight_may_lead_into_occupied_track():
    blind = {"BH": "BRR * !BAS * !L * 1T * AAS * NK"}
    assert "signal-into-occupied" in violated_kinds(stellwerk.check(junction("logic without trains\n", **blind)))
    assert stellwerk.check(junction("logic without trains\nwire signal B: on sight\n", **blind)).verdict == "proved"


def test_levers_and_level_crossings_are_wired_too():
    text = """
        track West, Road, East
        join West to Road
        join Road to East
        open end west: West, entry only
        open end east: East, exit only
        signal A: West to Road
        level crossing LC: on Road
        lever 1
        lever 2
        wire every section: clear *T
        wire lever 1: reversed SIG
        wire lever 2: reversed GATE, free GATE_FREE
        wire level crossing LC: closed GATE
        wire signal A: clear H, automatic
        AS = (AS + WestT + !RoadT) * !SIG * !H
        GATE_FREE = !GATE + AS * RoadT
        H = SIG * GATE * !AS * !GATE_FREE * RoadT * EastT
    """
    text = "\n".join(map(str.strip, text.splitlines()))
    assert stellwerk.check(stellwerk.loads(text)).verdict == "proved"
    play(stellwerk.loads(text), "pull 2 1\nexpect signal A clear\nexpect refused restore 2 by GATE_FREE")
    assert "level-crossing" in violated_kinds(stellwerk.check(stellwerk.loads(text.replace("AS * RoadT", "AS"))))


def test_a_time_release_is_held_against_braking():
    figures = "speed 100 km/h\ntrain Goods: length 300 m, fastest 100 km/h, acceleration 0.2 m/s2, braking 0.4 m/s2\n"
    assert stellwerk.check(loop(more=figures)).verdict == "proved"
    result = stellwerk.check(loop(("A_TE after 120 s", "A_TE after 20 s"), more=figures))
    assert subjects(result, "approach-timer-too-short") == [("A-ME",), ("A-LE",)]
    assert "approach-locking" in [item.name for item in result.not_checked]
