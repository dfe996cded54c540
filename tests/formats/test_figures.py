"""Speeds, gradients, times and trains, as each format gives them."""

import json
from math import inf

import pytest
from pytest import approx

import stellwerk
from stellwerk.api.station_digest import digest_of
from stellwerk.formats.stw.writer import as_stw
from stellwerk.model.motion.track_profile import TrackProfile
from stellwerk.model.topology import Topology
from stellwerk.views.files.conversion import converted

from helpers import ROOT, errors_of, subjects

TRACK = """
track W 1000 m, Mid 500 m, L 500 m, E 800 m
points 1: toe W, normal Mid, reverse L, length 40 m
points 2: toe E, normal Mid, reverse L
open end west: W
open end east: E
signal A: W to 1
"""
FIGURES = """
speed 90 km/h
speed 36 km/h: 1.reverse L
speed 54 km/h: W, towards west, from 0 m to 300 m, one way
gradient 1 in 200: W 1 Mid, towards east
gradient −4 ‰: E, towards 2, from 100 m to 800 m
curve 500 m: L
length 10 m: 2.toe
length 30 m: 2.reverse
approach speed 50 mph: A
overrun speed 25 km/h
approach timer 2 min
trains: fastest 100 km/h, braking 0.6 m/s2, length 300 m
train "Fast goods": mass 85 t resistance 2.5 0.01 0.0006, load 900 t resistance strahl-goods, rotating mass 6 %,
  effort 300 kN at 0 km/h 200 kN at 60 km/h, power 4 MW, braking 45 ‰
route A1: from A to east, points 1 normal 2 normal, clear 1 Mid 2 E, approach W west, approach timer 90 s, speed 80 km/h
"""


def profile(station, first, *onward):
    """Lengths, km/h and gradients from an end on, by the given positions of points. Like stretches are joined."""
    topology, track, lies, found = Topology(station.layout), TrackProfile(station.layout), list(onward), []
    port = topology.joints[first, ""]
    while ways := topology.entering[port]:
        step = ways[0] if len(ways) == 1 else ways[lies.pop(0)]
        for metres, limit, gradient, *_ in (stretch for stretch in track.of(step) if stretch.length):
            figures = round(limit * 3.6, 2), round(gradient, 2)
            if found and found[-1][1:] == figures:
                metres += found.pop()[0]
            found.append((round(metres, 2), *figures))
        port = topology.ahead(step)
    return found


@pytest.mark.parametrize("is_written_again", [False, True])
def test_a_station_file(is_written_again):
    station = first = stellwerk.loads(TRACK + FIGURES)
    station = stellwerk.loads(as_stw(station)) if is_written_again else station
    assert profile(station, "west", 0) == [(1540, 90, 5), (10, 90, 0), (700, 90, 4), (100, 90, 0)]
    assert profile(station, "east", 1) == [
        *((100, 90, 0), (700, 90, -4), (40, 90, 0)),
        *((500, 36, 0), (40, 36, -5), (300, 54, -5), (700, 90, -5)),
    ]
    assert station.routes[0].figures == approx({"approach timer": 90, "speed": 80 / 3.6})
    assert station.layout.figures.value("approach speed", "A") == approx(22.352)
    assert stellwerk.timing(station).occupations[0].seconds == approx(stellwerk.timing(first).occupations[0].seconds)
    assert stellwerk.diff(first, station).changes == ()


def test_figures_do_not_part_a_station_from_its_journal():
    row = "route A1: from A to east, points 1 normal 2 normal, clear 1 Mid 2 E"
    timed = f"{TRACK}speed 50 km/h: W\napproach timer 9 s\n{row}, approach timer 5 s"
    assert digest_of(stellwerk.loads(timed)) == digest_of(stellwerk.loads(TRACK + row))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("speed 80 m", "is no speed"),
        ("speed -5 km/h", "no possible speed"),
        ("speed 80", "does not belong"),
        ("speed 80 km/h: X", "X is not declared"),
        ("speed 80 km/h: 1.left", "no leg left"),
        ("speed 80 km/h: W, one way", "no direction"),
        ("gradient 5 ‰: W", "no direction"),
        ("gradient 5 ‰", "no place"),
        ("gradient 1 in 0: W, towards east", "no possible gradient"),
        ("gradient 5 ‰: Mid, towards L", "not clear which way"),
        ("gradient 5 ‰: W, towards 1, from 900 m to 1100 m", "only 1000 m long"),
        ("gradient 5 ‰: W W, towards 1", "declared twice"),
        ("curve 50 m: W", "is not known"),
        ("length 5 m: W", "not a leg of points"),
        ("reaction time 3 s: A", "whole station"),
        ("distant distance 700 m", "names no signal"),
        ("distant distance 700 m: Z", "Z is not declared"),
        ("train T: effort 100 kN", "has no mass"),
        ("train T: mass 80 t, effort 100 kN", "no resistance"),
        ("train T: mass 80 t resistance davis", "no formula called davis"),
        ("train T: braking 0 m/s2", "no possible acceleration"),
        ("train T: length 5 m, length 6 m", "given twice"),
    ],
)
def test_missing_and_impossible_figures(line, words):
    [error] = errors_of(TRACK + line)
    assert (words in error.cause, error.location.line) == (True, 8), error


def test_the_new_words_are_still_names():
    station = stellwerk.loads("""
track speed, timer, gradient, train, hump, 1T
join speed to timer to gradient to train to hump to 1T
open end way: speed
open end towards: 1T
signal speed: timer to gradient
signal curve: gradient to train
overrun curve: into train
overrun speed: into gradient
route time: from speed to curve, clear gradient, overlap train, approach timer speed
""")
    assert (station.routes[0].approach, station.layout.figures.are_given) == (("timer", "speed"), False)
    assert [str(lock.group) for lock in stellwerk.loads("gradient -6-\n").locks] == ["gradient-6-"]


@pytest.mark.parametrize("name", ["railjson", "railml"])
def test_other_formats_hold_the_profile_and_say_what_they_cannot_hold(name):
    station = stellwerk.load(ROOT / "examples/timed-station.stw")
    text, remarks = converted(station, name, "")
    assert all(words in " ".join(remarks) for words in ("reaction time", "Local, Goods"))
    again = stellwerk.loads(text)
    for end, side in (("west", 0), ("east", 0)):
        assert profile(again, end, side) == profile(station, end, side)
    assert [limit for _, limit, _ in profile(again, "west", 1)] == [100, 100, 50, 100, 100]


def railjson(**changes):
    def track(name, length, *slopes):
        slopes = [{"gradient": rise, "begin": begin, "end": end} for rise, begin, end in slopes]
        return {"id": name, "length": length, "slopes": slopes, "curves": []}

    ranges = [("a", 0, 1000, "BOTH"), ("b", 200, 600, "STOP_TO_START")]
    keys = "track", "begin", "end", "applicable_directions"
    ends = {"A": {"track": "a", "endpoint": "END"}, "B": {"track": "b", "endpoint": "END"}}
    return json.dumps(
        {
            "track_sections": [track("a", 1000, (8, 300, 900)), track("b", 600, (5, 0, 500))],
            "switches": [{"id": "link", "switch_type": "link", "ports": ends}],
            "buffer_stops": [{"id": "w", "track": "a", "position": 0}, {"id": "e", "track": "b", "position": 0}],
            "detectors": [{"id": "d", "track": "a", "position": 500}],
            "speed_sections": [
                {"id": "s", "speed_limit": 20, "track_ranges": [dict(zip(keys, r, strict=True)) for r in ranges]}
                | changes
            ],
        }
    )


def test_railjson_with_tracks_that_meet_end_to_end():
    station = stellwerk.loads(railjson(), "f.json")
    for subject in (station, stellwerk.loads(as_stw(station))):
        assert profile(subject, "w") == [(300, 72, 0), (600, 72, 8), (200, 72, 0), (300, 72, -5), (200, inf, -5)]
        assert profile(subject, "e") == [(500, inf, 5), (100, inf, 0), (100, 72, 0), (600, 72, -8), (300, 72, 0)]


@pytest.mark.parametrize("changes", [{"speed_limit": -3}, {"speed_limit": "fast"}, {"on_routes": ["r"]}])
def test_a_speed_that_cannot_be_used_is_named_and_the_file_is_read(changes):
    station = stellwerk.loads(railjson(**changes), "f.json")
    assert (station.layout.figures.has_speeds, len(subjects(station, "skipped"))) == (False, 1)


def railml_2(distant):
    return f"""<railml><infrastructure><tracks><track id="t"><trackTopology>
<trackBegin id="b" pos="0"><openEnd id="w"/></trackBegin><trackEnd id="x" pos="4000"><bufferStop id="e"/></trackEnd>
</trackTopology><trackElements><speedChanges>
<speedChange id="s1" pos="0" dir="up" vMax="144"/><speedChange id="s2" pos="3500" dir="up" vMax="40"/>
<speedChange id="s3" pos="3600" dir="up" vMax="end"/><speedChange id="s4" pos="1000" dir="down" vMax="60"/>
</speedChanges><gradientChanges><gradientChange id="g" pos="3000" slope="-2.5"/></gradientChanges></trackElements>
<ocsElements><signals><signal id="a" pos="{3000 - distant}" dir="up" type="distant"/>
<signal id="A" pos="3000" dir="up" type="main"/></signals></ocsElements></track></tracks></infrastructure></railml>"""


def test_railml_2():
    station = stellwerk.loads(railml_2(1700), "f.xml")
    assert profile(station, "w") == [(3000, 144, 0), (500, 144, -2.5), (100, 40, -2.5), (400, 144, -2.5)]
    assert profile(station, "e") == [(1000, inf, 2.5), (2000, inf, 0), (1000, 60, 0)]


@pytest.mark.parametrize(
    ("metres", "verdict", "is_listed"), [(1700, "proved", False), (1000, "proved", True), (600, "faulty", False)]
)
def test_without_braking_only_a_distance_that_no_train_could_stop_in_is_an_error(metres, verdict, is_listed):
    station = stellwerk.loads(railml_2(metres), "f.xml")
    for result in map(stellwerk.check, (station, stellwerk.loads(as_stw(station)))):
        assert (result.verdict, "distant-distance" in dict(result.not_checked)) == (verdict, is_listed)


def test_railml_3():
    text = """<railML><infrastructure><topology><netElements><netElement id="n" length="1000"/></netElements></topology>
<geometry><gradientCurves><gradientCurve id="g" gradient="7"><linearLocation id="l" applicationDirection="reverse">
<associatedNetElement netElementRef="n" intrinsicCoordBegin="0.5" intrinsicCoordEnd="0"/></linearLocation>
</gradientCurve></gradientCurves></geometry><functionalInfrastructure><speeds>
<speedSection id="s" maxSpeed="80"><linearLocation id="m" applicationDirection="normal">
<associatedNetElement netElementRef="n" posBegin="200" posEnd="1000"/></linearLocation></speedSection>
</speeds></functionalInfrastructure></infrastructure></railML>"""
    station = stellwerk.loads(text, "f.xml")
    assert profile(station, "n begin") == [(200, inf, -7), (300, 80, -7), (500, 80, 0)]
    assert profile(station, "n end") == [(500, inf, 0), (500, inf, 7)]


def test_the_outside_samples(shared):
    example = stellwerk.load(shared / "data/railml/railML_SimpleExample_v11_railML3-1_04.xml")
    assert example.routes[0].figures == {"overlap timer": 60}
    assert [s.value * 3.6 for s in example.layout.figures.profiles["69W03", "reverse"].spans] == approx([40])
    plan = stellwerk.load(shared / "data/planpro/p-hausen.planpro")
    assert plan.layout.figures.value("distant distance", "60B") == approx(700, abs=0.1)
    assert {span.kind for _, spans in plan.layout.figures.profiles.values() for span in spans} == {
        "speed",
        "gradient",
        "curve",
    }
    assert {route.figures.get("overlap timer") for route in plan.routes} == {None, 32, 50, 58, 68, 78}


@pytest.mark.parametrize("name", ["small_infra", "tiny_infra", "nested_switches"])
def test_no_metre_of_a_railjson_file_is_lost(shared, name):
    path = shared / "data" / "railjson" / f"{name}.json"
    layout, document = stellwerk.load(path).layout, json.loads(path.read_text())
    lengths = {track["id"]: track["length"] for track in document["track_sections"]}
    behind_stops = sum(min(s["position"], lengths[s["track"]] - s["position"]) for s in document["buffer_stops"])
    legs = sum(length or 0 for length, _ in layout.figures.profiles.values())
    assert legs + sum(piece.length or 0 for piece in layout.pieces.values()) == approx(
        sum(lengths.values()) - behind_stops
    )
