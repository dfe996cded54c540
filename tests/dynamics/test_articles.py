"""The worked examples of Bräuler, Müller, Czygan, Koref, Ammann and Baumann: as printed, and by exact integration."""

from dataclasses import replace

import pytest
from pytest import approx

from stellwerk.dynamics import rolling
from stellwerk.dynamics.balancing import balancing_gradient, balancing_speed, greatest_load
from stellwerk.dynamics.braking import stop_ahead
from stellwerk.dynamics.forces import tractive_effort
from stellwerk.dynamics.running import fastest_run
from stellwerk.formats.stw.train_statements import read_trains
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.trains import GRAVITY, KMH, RESISTANCE_FORMULAS, Brakes, Train

BRAEULER, MUELLER, KOREF = read_trains(
    """
train Bräuler: mass 200 t resistance braeuler, boiler 153 m2 braeuler, braking 60 ‰
train Müller: mass 129.15 t resistance frank-engine, load 500 t resistance strahl, rotating mass 7 %,
  effort 7200 kgf, boiler 214.6 m² frank-passenger, braking 0.35 m/s2 uniform
train Koref: mass 131 t resistance 0 0 0, load 400 t resistance strahl-express, effort 9990 kgf
""",
    "articles.stw",
)
HIS_LINE = [Stretch(metres, gradient=rise) for metres, rise in ((500, 0), (2000, 10), (500, 0), (1000, -5), (1500, 0))]


@pytest.mark.parametrize(
    ("gradient", "speed", "printed", "exact"),
    [
        (0, 10, (29, 230), (31.8, 204.6)),
        (0, 27, (244, 4780), (259.2, 4983.8)),
        (10, 10, (None, 370), (54.1, 372.2)),
        (10, 16, (None, 2450), (214.4, 2576.9)),
        (-5, 20, (None, 1044), (85.5, 1076.1)),
        (-5, 30, (None, 3980), (204.5, 4147.7)),
    ],
)
def test_braeulers_starts(gradient, speed, printed, exact):
    *_, reached, _ = fastest_run(BRAEULER, [Stretch(9000, speed, gradient)], stops=False).moments
    assert reached[:3] == approx((*exact, speed), rel=0.002)
    assert reached.metres == approx(printed[1], rel=0.15)
    assert printed[0] is None or reached.seconds == approx(printed[0], rel=0.15)


@pytest.mark.parametrize(
    ("speed", "printed", "exact"),
    [(10, (92, 16), (80.7, 16.20)), (27, (560, 43), (553.5, 41.99)), (30, (695, 47), (672.8, 46.18))],
)
def test_braeulers_stops(speed, printed, exact):
    stop = stop_ahead(BRAEULER, speed, [])
    assert stop == approx(exact, rel=0.002)
    assert stop == approx(printed, rel=0.15)


def test_braeulers_whole_run():
    course = fastest_run(BRAEULER, HIS_LINE, stops=False)
    places = [course.at(metres) for metres in (500, 2500, 3000, 4000, 5500)]
    assert [at.speed for at in places] == approx([13.78, 16.56, 19.29, 24.50, 26.64], rel=0.002)
    assert [at.seconds for at in places] == approx([56.5, 186.1, 214.0, 259.3, 317.8], rel=0.002)
    assert [at.speed for at in places] == approx([13.5, 16.6, 20, 25, 27], rel=0.15)
    assert [at.seconds for at in places] == approx([52, 185, 212, 258, 316], rel=0.15)
    stop = stop_ahead(BRAEULER, places[-1].speed, [])
    assert (stop.metres, course.seconds + stop.seconds) == approx((540.0, 359.3), rel=0.002)
    to_his_stop = fastest_run(BRAEULER, [*HIS_LINE, Stretch(560)]).seconds
    assert to_his_stop == approx(360.0, rel=0.002)
    assert to_his_stop == approx(359, rel=0.01)


def test_braeulers_balancing_speeds():
    assert [balancing_speed(BRAEULER, rise) for rise in (0, 10, -5)] == approx([29.95, 17.99, 35.18], abs=0.01)


def test_muellers_engine():
    speeds = [kmh * KMH for kmh in (40, 60, 80)]
    efforts = [tractive_effort(MUELLER.traction)(speed) / GRAVITY for speed in speeds]
    resistances = [MUELLER.engine.mass * MUELLER.engine.resistance.at(speed) for speed in speeds]
    found = [*efforts, *resistances, greatest_load(MUELLER, speeds[0], 6)]
    assert found == approx([5660, 4620, 4000, 460, 632, 877, 497], rel=0.005)
    assert found == approx([5653, 4615, 3997, 461.3, 634.4, 876.7, 496.2], rel=0.0002)


@pytest.mark.parametrize(
    ("method", "expected"), [("mueller", (62.93, 3096, 84.41, 9368)), ("exact", (62.28, 3066, 83.99, 9300))]
)
def test_muellers_minutes(method, expected):
    course = fastest_run(MUELLER, [Stretch(20_000)], stops=False, method=method)
    five, ten = course.at_time(300), course.at_time(600)
    assert (five.speed / KMH, five.metres, ten.speed / KMH, ten.metres) == approx(expected, rel=0.002)


@pytest.mark.parametrize(("method", "kmh"), [("mueller", 52.4), ("exact", 52.6)])
def test_muellers_train_slows_on_a_rise(method, kmh):
    course = fastest_run(MUELLER, [Stretch(9000, 80 * KMH, 6)], from_rest=False, stops=False, method=method)
    assert course.at_time(300).speed / KMH == approx(kmh, rel=0.002)


@pytest.mark.parametrize(("rate", "expected"), [(0.35, (705.5, 63.5)), (0.6, (411.5, 37.0))])
def test_muellers_rates_of_braking(rate, expected):
    assert stop_ahead(Train("", brakes=Brakes(rate)), 80 * KMH, []) == approx(expected, abs=0.05)


def test_a_restriction_lasts_for_its_length_and_the_trains():
    train = Train("", 200, 20, Brakes(0.5), acceleration=0.25)
    line = [Stretch(3000), Stretch(100, 10), Stretch(3000)]
    lost = fastest_run(train, line, from_rest=False, stops=False).seconds - 6100 / 20
    assert lost == approx(10**2 / (2 * 0.5 * 20) + 300 * (1 / 10 - 1 / 20) + 10**2 / (2 * 0.25 * 20))


def test_czygans_resistances():
    assert [RESISTANCE_FORMULAS[name].at(60 * KMH) for name in ("erfurt", "strahl")] == approx([5.17, 3.4], abs=0.005)


def test_korefs_gradient():
    resistances = [KOREF.load.resistance.at(kmh * KMH) for kmh in (20, 36.2, 50, 60, 70, 80)]
    assert resistances == approx([2.76, 3.09, 3.46, 3.80, 4.18, 4.62], abs=0.01)
    assert balancing_gradient(KOREF, 20 * KMH) == approx(16.73, abs=0.01)
    assert balancing_speed(KOREF, balancing_gradient(KOREF, 20 * KMH)) == approx(20 * KMH)
    assert greatest_load(KOREF, 20 * KMH, balancing_gradient(KOREF, 20 * KMH)) == approx(400)


def test_a_curve_resists_like_a_gradient():
    curved, rising = [Stretch(3000, radius=380)], [Stretch(3000, gradient=2)]
    train = replace(MUELLER, fastest=30)
    assert fastest_run(train, curved).seconds == approx(fastest_run(train, rising).seconds)
    assert fastest_run(train, curved).seconds > fastest_run(train, [Stretch(3000)]).seconds + 10


def test_ammanns_intervals():
    bad, good = (rolling.roll(1, [(400, rate)]) for rate in (0.1, 0.175))
    detector = rolling.Detector(toe=100, length=8, tongue=5)
    assert rolling.detector_needed(5, 6, 0.5) == 8
    assert rolling.ammanns_interval(bad, good, detector, 8) == approx(10.59, abs=0.01)
    assert rolling.least_interval(bad, good, detector, 8) == approx(10.51, abs=0.01)
    assert [rolling.catching_up(bad, good, metres, metres) for metres in (10, 12)] == approx([114.9, 158.0], abs=0.1)
    assert rolling.catching_up(good, bad, 10, 10) is None
    assert rolling.catching_up(bad, bad, 10, 10) is None


def test_ammanns_shares_of_partings():
    def share(*splits):
        return 100 * sum(rolling.share_of_partings(one, other, 40) for one, other in splits)

    ranks = share((20, 20)), share((10, 10), (10, 10)), share((5, 5), (5, 5), (3, 7), (3, 7))
    assert ranks == approx((51.28, 25.64, 11.79), abs=0.01)


def test_baumanns_times():
    assert (rolling.gravity_minutes(50), rolling.light_engine_minutes(1000)) == approx((10, 3.6))
