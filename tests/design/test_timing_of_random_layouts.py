"""Layouts that nobody drew, with random figures: what is generated passes, and the headways are possible."""

import re

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import stellwerk
from stellwerk.formats.stw.writer import as_stw

from random_layouts import layouts

TRAINS = """
train Fast: length 120 m, fastest 140 km/h, acceleration 0.7 m/s2, braking 0.8 m/s2
train Slow: length 600 m, fastest 70 km/h, acceleration 0.1 m/s2, braking 45 ‰
shunting speed 25 km/h
reaction time 3 s
release time 2 s
"""
IN_THE_TABLE = {"approach-too-short", "approach-timer-too-short", "overlap-timer-too-short"}


@st.composite
def measured_layouts(draw):
    first, rest = draw(layouts(most=4)).split("\n", 1)
    lines = [rest, TRAINS, f"speed {draw(st.sampled_from([40, 100, 160]))} km/h"]
    for name in first.split()[1:]:
        lines.append(f"track {name} {draw(st.sampled_from([8, 60, 400, 2500]))} m")
        if draw(st.booleans()):
            lines.append(f"gradient {draw(st.integers(-25, 25))} ‰: {name}, towards {name}.b")
        if draw(st.booleans()):
            lines.append(f"speed {draw(st.sampled_from([20, 60, 120]))} km/h: {name}")
    lines += [
        f"distant distance 700 m: {name}" for name in re.findall(r"^signal (\w+)", rest, re.M) if draw(st.booleans())
    ]
    return "\n".join(lines)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(measured_layouts())
def test_a_generated_table_passes_and_can_be_timed(text):
    generated = stellwerk.routes(stellwerk.loads(text), generate=True)
    if not generated.routes:
        return
    times = stellwerk.timing(stellwerk.loads(as_stw(generated.station)), train="Slow")
    assert IN_THE_TABLE.isdisjoint(finding.code for finding in times.findings)
    assert {each.outcome for each in times.braking if each.check.startswith("approach")} == {"enough"}
    assert {each.route for each in times.occupations} == {route.name for route in generated.routes}
    as_written = stellwerk.timing(stellwerk.loads(text), train="Slow")
    assert [each.seconds for each in as_written.headways] == approx([each.seconds for each in times.headways])
    following = {each.leader: each.seconds for each in times.headways if each.leader == each.follower}
    for each in times.occupations:
        assert min(each.approach, each.running, each.clearing) >= 0
        # A train cannot follow before the one ahead has run through the route and drawn its length clear.
        assert following[each.route] >= each.running + 600 / (70 / 3.6) - 1e-6
