"""Flank protection, bolts, gates, ends, classes and overlaps, on small stations whose answers are model-labelled."""

import pytest

import stellwerk
from stellwerk.api.assembly import assemble
from stellwerk.formats.stw.writer import as_stw
from stellwerk.runtime.state import State

from helpers import ROOT, locks_of, play, subjects, violated_kinds

CASES = ROOT / "tests" / "cases" / "stations"
# For each case: its errors and warnings, and the kinds of property that it violates.
FAULTY = {
    "approach-too-short": ({"approach-too-short"}, set()),
    "bolt-missing": ({"missing-bolt"}, {"facing-point-lock"}),
    "distant-lever": (set(), {"signal-unlocked"}),
    "flank-none": ({"missing-flank"}, {"flank"}),
    "flank-trap-lever": ({"missing-flank"}, {"flank"}),
    "flank-wrong": ({"wrong-flank-position"}, {"flank"}),
    "gates-missing": ({"missing-gate"}, {"level-crossing"}),
    "overrun-cannot-occur": ({"overrun-cannot-occur"}, set()),
    "unprotected-end": ({"unprotected-end"}, {"collision", "route-released-early"}),
    "wrong-arm": ({"wrong-arm"}, {"wrong-arm"}),
}
WARNINGS = {
    "bolt-kept": {"lever-works-nothing"},
    "country-station": {"lever-works-nothing", "missing-flank", "unused-track"},
    "flank-crossover": {"missing-flank"},
    "overlap-unchecked": {"wrong-overlap", "wrong-point-position"},
    "signal-without-route": {"signal-without-route"},
    "single-line": {"single-line-deadlock"},
    "unknown-kind": {"unknown-kind"},
}
NAMES = sorted({path.stem for path in CASES.glob("*.stw")})


def case(name, *edits, add=""):
    text = (CASES / f"{name}.stw").read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return stellwerk.loads(text + add + "\n", f"{name}.stw")


def outcome(station, **options):
    result = stellwerk.check(station, **options)
    return result.verdict, {f.code for f in result.findings if f.severity != "note"}, violated_kinds(result)


@pytest.mark.parametrize("name", NAMES)
def test_each_case_has_its_answer_and_keeps_it_when_written_again(name):
    expected = ("faulty", *FAULTY[name]) if name in FAULTY else ("proved", WARNINGS.get(name, set()), set())
    assert outcome(case(name)) == expected
    if name != "unknown-kind":
        assert outcome(stellwerk.loads(as_stw(case(name)))) == expected


@pytest.mark.parametrize("name", sorted(FAULTY))
def test_each_trace_replays(name):
    result = stellwerk.check(case(name))
    for prop in (prop for prop in result.properties if prop.verdict == "violated"):
        assert prop.name in [reply.text for reply in stellwerk.Player(result.station).play(result.script(prop))]


@pytest.mark.parametrize(
    ("name", "edit", "kind"),
    [
        ("country-station", ("2-6+, ", ""), "facing-point-lock"),
        ("country-station", ("2-6+, 2-20+, ", "2-6+, "), "level-crossing"),
        ("country-station", ("G1-16+, ", ""), "flank"),
        ("country-station", ("assume signalman waits", ""), "level-crossing"),
        ("bolt", ("3-1±", "2-1±"), "facing-point-lock"),
        ("bolt", ("assume signalman waits", ""), "facing-point-lock"),
        ("selection", ("2-1±", ""), "signal-unlocked"),
        ("selection", ("works A/1 A/2", "works A/1\nlever 3 signal, works A/2\n2-3-, 3-1±"), "wrong-arm"),
        ("call-on", ("class call-on, ", ""), "collision"),
        ("call-on", ("class call-on, points 1 normal, ", "class call-on, "), "signal-unlocked"),
        ("call-on", ("class call-on, points 1 normal, clear 1", "class call-on, points 1 normal"), "collision"),
        ("shunt-without-overlap", ("class shunt", "class main"), "collision"),
        ("overlap-track-circuit", ("track circuit CO: OL", ""), "collision"),
        ("swinging-overlap", (", overlap 1", ""), "collision"),
        ("advanced-starter", ("normal, clear 1 Neck Line", "normal, clear 1"), "collision"),
        (
            "one-way-junction",
            ("open end b: Branch", "open end b: Branch\nsignal X: east to Out\nroute X: from X to b"),
            "route-witness",
        ),
    ],
)
def test_a_proved_case_fails_once_it_is_broken(name, edit, kind):
    assert kind in violated_kinds(stellwerk.check(case(name, edit)))


def test_flank_protection_by_points_is_an_error_where_it_is_required():
    assert outcome(case("flank-crossover", add="require flank")) == ("faulty", {"missing-flank"}, {"flank"})


def test_a_waiver_is_printed_and_covers_its_own_row_alone():
    waiver = ', waive flank D: "wagons are chained"'
    one = case("flank-none", ("clear 1 Main", "clear 1 Main" + waiver))
    assert subjects(stellwerk.check(one), "missing-flank") == [("W1", "D")]
    assert "flank" in violated_kinds(stellwerk.check(one))
    both = case(
        "flank-none",
        ("clear 1 Main", "clear 1 Main" + waiver),
        ("normal, clear 1 West", "normal, clear 1 West" + waiver),
    )
    result = stellwerk.check(stellwerk.loads(as_stw(both)))
    assert result.verdict == "proved"
    assert ["wagons are chained" in item.text for item in result.not_checked] == [True, True]
    assert subjects(stellwerk.check(case("flank-right", ("clear East", "clear East" + waiver))), "needless-waiver") == [
        ("N1", "D")
    ]


SHARED_POINTS = """track U0, U1, D0, D1, Yard
    points 1: toe U0, normal U1, reverse 3
    points 2: toe D0, normal D1, reverse 3
    points 3: toe Yard, normal 1, reverse 2
    open end uw: U0
    open end dw: D0
    buffer stop ue: U1
    buffer stop de: D1
    buffer stop y: Yard
    signal U: U0 to 1
    signal D: D0 to 2
    signal Y: Yard to 3
    require flank
"""


def test_points_that_two_routes_need_both_ways_pass_the_protection_on():
    table = stellwerk.routes(stellwerk.loads(SHARED_POINTS), generate=True)
    up = next(route for route in table.routes if route.name == "U-ue")
    assert (up.flank_points, up.flank_signals, "D-de" in up.conflicts) == ((), ("Y",), False)
    assert outcome(table.station) == ("proved", set(), set())
    rows = """route U: from U to ue, points 1 normal, clear 1 U1{}
        route D: from D to de, points 2 normal, clear 2 D1, flank signals Y
        route Y: from Y to dw, points 3 reverse 2 reverse, clear 3 2 D0, flank points 1 normal"""
    for flank, verdict in ((", flank signals Y", "proved"), (", flank points 3 reverse", "proved"), ("", "faulty")):
        result = stellwerk.check(stellwerk.loads(SHARED_POINTS + rows.format(flank)))
        assert (result.verdict, subjects(result, "missing-flank")) == (verdict, [] if flank else [("U", "Y")])


def test_generation_keeps_the_locks_of_levers_that_it_knows_nothing_about():
    table = stellwerk.routes(case("bolt-kept", add="7-2+"), generate=True)
    assert locks_of(table.station) == ["2-20+", "2-6+", "6-7±"]
    assert [f.subjects for f in table.findings if f.code == "lock-replaced"] == [("7", "2")]


@pytest.mark.parametrize("name", ["bolt-missing", "gates-missing", "distant-lever", "flank-trap-lever", "selection"])
def test_generation_writes_the_locks_that_are_missing(name):
    station = case(
        name, add="assume signalman waits\nassume signalman sees " + " ".join(case(name).layout.pieces) + " clear"
    )
    assert stellwerk.check(stellwerk.routes(station, generate=True).station).verdict == "proved"


@pytest.mark.parametrize("facing", ["ME", "MW"])
def test_a_call_on_move_joins_the_train_that_stands_there(facing):
    script = f"""start {facing}
        expect refused set A1
        set A1c
        expect refused set B1
        enter west
        advance West 1
        vacate west West 1
        expect points 1 free
        set E1
        advance Main 2
        vacate Main
        expect track Main clear"""
    assert "joins the train on track Main" in play(case("call-on"), script)
    assert "collision" in violated_kinds(stellwerk.check(case("call-on"), without=["on-sight"]))


def test_a_call_on_route_may_need_its_track_occupied():
    station = case("call-on", ("call-on, ", "call-on, occupied Main, "))
    play(station, "expect refused set A1c\nstart ME\nset A1c")
    assert outcome(station) == ("proved", set(), set())


def test_a_call_on_move_into_a_platform_of_two_sections():
    station = case(
        "call-on",
        ("track West, Main,", "track Far\njoin Main to Far\ntrack West, Main,"),
        ("toe East, normal Main", "toe East, normal Far"),
        ("ME: Main", "ME: Far"),
        ("2 Main", "2 Far Main"),
        ("clear 1 Main", "clear 1 Main Far"),
    )
    assert outcome(station) == ("proved", set(), set())


SWINGING = ("overrun N: into 1", "overrun N: into M"), ("overlap 1", "overlap 1 M Br, swinging 1")


def test_an_overlap_swings_only_to_a_way_that_is_clear():
    station = case("swinging-overlap", *SWINGING)
    assert outcome(station) == ("proved", set(), set())
    script = """set N2
        start A
        set An
        cancel N2
        fail M
        expect refused throw 1 normal
        repair M
        throw 1 normal
        expect section M locked
        expect section Br free
        set N1"""
    play(station, script)
    assert "collision" in violated_kinds(stellwerk.check(case("swinging-overlap", *SWINGING, ("1 M Br", "1 M"))))


def test_two_rows_from_one_signal_to_one_exit_each_have_their_overlap():
    rows = """overlap 1 M, overlap points 1 normal, conflicts N2
route Ar: from A to N, clear P, overlap 1 Br, overlap points 1 reverse"""
    station = case("swinging-overlap", SWINGING[0], ("overlap 1", rows))
    assert outcome(station) == ("proved", set(), set())


def test_a_route_closes_and_holds_its_level_crossing():
    station = case("one-way-line", add="level crossing LC: on AB")
    script = """expect crossing LC open
        set S1-S3
        expect crossing LC closed
        expect refused open LC
        enter west
        advance AA
        vacate west AA
        expect refused open LC
        set S3-east
        advance AB
        vacate AB
        open LC"""
    play(station, script)
    assert outcome(station) == ("proved", set(), set())
    assert "level-crossing" in violated_kinds(
        stellwerk.check(case("one-way-line", add="level crossing LC: on AB\nundetected AB"))
    )
    assert outcome(case("one-way-line", add="level crossing LC: on AA")) == (
        "faulty",
        {"unprotected-end"},
        {"level-crossing"},
    )


def test_trains_keep_to_the_direction_of_an_end():
    play(case("one-way-line"), "expect refused enter east")
    wrong = case(
        "one-way-junction",
        ("Main\nopen end b", "Main, entry only\nopen end b"),
        (", exit only", ""),
        add="signal X: Out to 1\nroute X: from X to m, points 1 normal, clear 1 Main",
    )
    assert "wrong-direction" in violated_kinds(stellwerk.check(wrong))
    assert subjects(stellwerk.check(wrong), "broken-path") == [("X",)]


def test_line_block_is_printed_and_needed_where_a_signal_stands_at_an_end():
    names = {assumption.name for assumption in stellwerk.check(case("line-block-unprinted")).assumptions}
    assert {"line-block", "detectors-see-trains", "points-obey", "trains-stay-whole"} <= names
    assert outcome(case("line-block-unprinted"), without=["line-block"])[2] == {"collision"}


def test_listed_signals_on_other_paths_are_alternatives_for_a_distant():
    station = case("shunt-without-overlap", add="distant signal a: for A ME LE")
    play(station, "set A2\nexpect signal a danger\nset E2\nexpect signal a clear")
    play(station, "set A2\nset E1\nexpect signal a danger")


def test_a_sequential_lock_bars_pulling_and_not_putting_back():
    station = stellwerk.loads(as_stw(stellwerk.loads("levers 2 3 signal\nbar pulling 2 while 3-")))
    play(station, "pull 2 3\nrestore 2\nexpect refused pull 2\nrestore 3\npull 2")


def test_the_trains_that_block_each_other_have_a_trace(cli):
    [finding] = [f for f in cli("check", CASES / "single-line.stw", "--json").json["findings"] if f["trace"]]
    box = stellwerk.Simulation(case("single-line"))
    for step in finding["trace"]:
        box.do(*step["command"])
    assert (box.state("track", "S1"), box.state("track", "S2")) == ("occupied", "occupied")


def test_a_mistyped_kind_names_the_nearest():
    findings = case("unknown-kind", add="lever 3 home\nlevers AB CD\nlevers 8 II").findings
    assert [(f.subjects, f.message.split()[-1]) for f in findings] == [
        (("2", "home"), "signal?"),
        (("6", "FPL"), "lock?"),
        (("3", "home"), "signal?"),
    ]


def test_what_was_not_checked_is_in_the_text_the_json_and_junit(cli, shared, tmp_path):
    file = shared / "data" / "railjson" / "tiny_infra.json"
    assert "not checked:\n  flank " in cli("check", file, "--junit", "j.xml").out
    assert 'name="not checked: flank"' in (tmp_path / "j.xml").read_text()
    cli("convert", file, "-o", "t.stw")
    names = [item["name"] for item in cli("check", "t.stw", "--json").json["not_checked"]]
    assert names == ["flank", "approach-locking", "approach-timer"]
    assert cli("check", CASES / "flank-right.stw", "--json").json["not_checked"] == []


def test_overruns_over_slips_are_proved():
    assert stellwerk.check(CASES.parent / "hard" / "overlaps-over-slips.stw", timeout=120).verdict == "proved"


def text_outcome(*lines):
    return outcome(stellwerk.loads("\n".join(lines)))


def test_a_distant_needs_a_signal_beyond_trailing_points_however_they_lie():
    station = stellwerk.loads("""track A, B, C, D, X
        join A to B
        points 1: toe C, normal X, reverse B
        join C to D
        open end w: A
        buffer stop x: X
        buffer stop d: D
        signal H: A to B
        signal M: B to 1
        signal S: C to D
        distant signal dist: for H S""")
    play(station, "set H-M\nexpect signal dist danger\nset S-d\nexpect signal dist clear")


@pytest.mark.parametrize(("lock", "kinds"), [("1-2+", set()), ("", {"signal-unlocked"})])
def test_a_distant_that_falls_with_its_home_signal_still_needs_its_lock(lock, kinds):
    edits = ("for H S", "for H"), ("works d", "works d, replaced by train"), ("1-3+", lock)
    assert outcome(case("distant-lever", *edits, ("works H", "works H, replaced by train")))[2] == kinds


@pytest.mark.parametrize(("second_bar", "errors"), [("bar pulling 2 while 1-", set()), ("", {"missing-conflict"})])
def test_two_sequential_locks_keep_opposing_signals_apart(second_bar, errors):
    station = """track W, M, E
        join W to M to E
        open end w: W
        open end e: E
        signal A: W to M
        signal B: E to M
        signal C: M to E
        signal D: M to W
        lever 1 signal, works A
        lever 2 signal, works B
        bar pulling 1 while 2-
        assume signalman sees M clear"""
    assert text_outcome(station, second_bar)[:2] == ("faulty" if errors else "proved", errors)


def test_a_bolt_holds_hand_points():
    by_hand = ("lever 1 points, works 1\n", ""), ("3-1±, ", "")
    assert outcome(case("bolt", *by_hand)) == ("proved", set(), set())
    assert "signal-unlocked" in outcome(case("bolt", *by_hand, ("2-3+", "")))[2]


@pytest.mark.parametrize(("seen", "verdict"), [("B C", "proved"), ("B", "faulty")])
def test_no_train_starts_in_the_overlap_of_a_lever_frame(seen, verdict):
    station = """track A, B, C
        join A to B to C
        open end w: A
        buffer stop c: C
        signal H: A to B
        signal S: B to C
        signal R: C to B
        overrun S: into C
        lever 1 signal, works H, replaced by train"""
    assert text_outcome(station, f"assume signalman sees {seen} clear")[0] == verdict


def test_an_end_may_have_the_name_of_a_signal():
    assert outcome(case("single-line", ("stop ea", "stop XA"), ("stop eb", "stop IE")))[0] == "proved"


def test_trains_block_each_other_with_a_shunt_signal_between_them():
    edits = ("S1, S2", "S1, Mid, S2"), ("S1 to S2 to", "S1 to Mid to S2 to"), ("IE: S1 to S2", "IE: S1 to Mid")
    station = case("single-line", *edits, ("IW: S2 to S1", "IW: S2 to Mid"), add="shunt signal Sh: Mid to S1")
    assert ("IE", "IW") in [tuple(sorted(pair)) for pair in subjects(stellwerk.check(station), "single-line-deadlock")]


def test_an_overlap_that_swings_takes_only_the_flank_protection_of_its_way():
    station = case(
        "swinging-overlap",
        SWINGING[0],
        ("overlap 1", "overlap 1 M Br, swinging 1, flank points D normal"),
        ("buffer stop b: Br", "track S\nderailer D: Br to S\nbuffer stop b: S"),
        ("reverse, clear 1 Br", "reverse D reverse, clear 1 Br D S"),
        ("clear 1 M\n", "clear 1 M, flank points D normal\n"),
    )
    assert outcome(station) == ("proved", set(), set())
    play(station, "set An\nexpect points D locked\nthrow 1 reverse\nexpect points D free\nexpect section Br locked")


def test_the_routes_of_a_lever_frame_come_with_a_run_that_sets_them():
    machine = assemble(case("country-station")).machine
    witnesses = [prop for prop in machine.properties if prop.kind == "route-witness"]
    assert len(witnesses) == 8
    for prop in witnesses:
        state = State(machine)
        assert state.play(prop.suggestion)
        assert any(map(state.reaches, prop.cases))
