import random

import pytest
import yaml
from pytest import approx
from scipy.integrate import quad

import stellwerk
from stellwerk.dynamics.braking import Deceleration, stop_ahead, stop_at_end
from stellwerk.dynamics.failures import CannotStop, Stalls
from stellwerk.dynamics.running import fastest_run
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.trains import GRAVITY, Brakes, Resistance, Traction, Train, Vehicles

from fine_steps import path_text, random_line, random_stock, seconds_by_steps

# Published by TrainRuns.jl, which holds the acceleration over steps of 20 m, and by exact integration.
TRAIN_RUNS = {
    "const": {"freight": (745.07, 748.43), "local": (391.62, 393.87), "longdistance": (330.75, 330.96)},
    "slope": {"freight": (840.82, 844.11), "local": (395.52, 397.81), "longdistance": (331.61, 331.83)},
    "speed": {"freight": (750.45, 753.67), "local": (523.31, 525.56), "longdistance": (501.02, 501.26)},
}
# Its effort is 10 ‰ of its weight at any speed, and nothing resists it.
STEADY = Train("", 100, 20, Brakes(0.3), traction=Traction(greatest=1000 * GRAVITY), engine=Vehicles(100, Resistance()))


def train_run(shared, path, train):
    folder = shared / "data" / "trainruns"
    return stellwerk.timing(folder / "paths" / f"{path}.yaml", train=folder / "trains" / f"{train}.yaml")


@pytest.mark.parametrize(("path", "train"), [(path, train) for path in TRAIN_RUNS for train in TRAIN_RUNS[path]])
def test_train_runs(shared, path, train):
    (published, exact), seconds = TRAIN_RUNS[path][train], train_run(shared, path, train).seconds
    assert seconds == approx(published, rel=0.007)
    assert seconds == approx(exact, rel=0.0005)


def test_points_of_interest(shared):
    first, *_, last = train_run(shared, "slope", "local").passings
    assert (first.moment.seconds, last.moment.seconds) == approx((62.40, 332.45), rel=0.0005)


@pytest.mark.parametrize("seed", range(10))
def test_random_lines_against_short_steps(write, seed):
    chance = random.Random(seed)
    rows, stock = random_line(chance, 15_000, steepest=chance.choice((10, 40))), random_stock(chance)
    run = stellwerk.timing(write("path.yaml", path_text(rows)), train=write("train.yaml", yaml.safe_dump(stock)))
    assert run.seconds == approx(seconds_by_steps(rows, stock), rel=1e-4)


@pytest.mark.parametrize(
    "rows",
    [
        [[0, 160, 0], [4000, 150, 0], [4050, 120, 0], [4100, 90, 0], [4120, 20, 0], [4125, 160, 0], [7000, 160, 0]],
        [[0, 100, 0], [3000, 100, 60], [3200, 40, 60], [3250, 100, -20], [5000, 100, 0]],
        [[0, 100, -5], [3000, 100, 70], [3150, 100, 0], [3400, 100, 0]],
        [[-50, 10, 0], [-20, 10, 0]],
    ],
    ids=[
        "braking across several limits",
        "a rise that slows more than the brakes",
        "the same before the stop",
        "short",
    ],
)
def test_awkward_lines(write, rows):
    stock = random_stock(random.Random(1))
    stock["vehicles"][0]["a_braking"] = -0.2
    run = stellwerk.timing(write("path.yaml", path_text(rows)), train=write("train.yaml", yaml.safe_dump(stock)))
    assert run.seconds == approx(seconds_by_steps(rows, stock, step=0.2), rel=1e-4)


@pytest.mark.parametrize("method", ["exact", "mueller"])
def test_a_train_stalls_where_its_momentum_is_spent(method):
    with pytest.raises(Stalls) as stall:
        fastest_run(STEADY, [Stretch(1000), Stretch(5000, gradient=30)], method=method)
    assert stall.value.metres == approx(1500, rel=1e-4)
    with pytest.raises(Stalls) as stall:
        fastest_run(STEADY, [Stretch(1000, gradient=10.1)], method=method)
    assert stall.value.metres == 0


def test_brakes_that_cannot_hold_a_fall():
    with pytest.raises(CannotStop) as failure:
        fastest_run(STEADY, [Stretch(700), Stretch(500, gradient=-31), Stretch(900)])
    assert failure.value.metres == 700
    assert fastest_run(STEADY, [Stretch(700), Stretch(500, gradient=-30), Stretch(900)]).seconds > 0


@pytest.mark.parametrize("terms", [(0.5, 0, 0), (0.5, 0.01, 0), (0.5, 0, 1e-4), (0.4, 0.002, 1e-4), (0.01, 0.02, 1e-4)])
def test_the_closed_forms_of_braking(terms):
    braking = Deceleration(*terms)
    assert braking.seconds(40) == approx(quad(lambda v: 1 / braking.at(v), 0, 40)[0])
    assert braking.metres(40) == approx(quad(lambda v: v / braking.at(v), 0, 40)[0])
    assert braking.speed_before(15, braking.metres(40) - braking.metres(15)) == approx(40)


def test_braking_over_changes_of_gradient():
    line = [Stretch(200, gradient=-10), Stretch(100, gradient=20), Stretch(50)]
    stop = stop_ahead(STEADY, 20, line)
    # The energy at the start is the work of the brakes and the height gained, which is none.
    assert stop.metres == approx(20**2 / (2 * 0.3))
    assert stop_at_end(STEADY, 20, [Stretch(stop.metres - 300), *line[1::-1]]) == approx(stop)
