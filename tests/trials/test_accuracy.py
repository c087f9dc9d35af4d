import numpy as np
import pytest

import ed_core as ed
from ed_core.trials.accuracy import Sweep, trained_network, training_error


@pytest.fixture(scope="module")
def sweep():
    # Equal incremental costs give the first unit two thirds of any demand up to 150 MW.
    units = [ed.Unit.quadratic(0, 100, c1=10, c2=c2) for c2 in (0.01, 0.02)]
    return Sweep.of(ed.Case(units, 100), percent=5)


def test_a_sweep_steps_through_every_demand_inside_the_range(sweep):
    assert sweep.demands == pytest.approx(np.arange(5, 200, 5))
    first = np.minimum(2 / 3 * sweep.demands, 100)
    assert sweep.optimal == pytest.approx(np.column_stack([first, sweep.demands - first]), abs=0.1)


def test_within_keeps_both_edges(sweep):
    near = sweep.within(10)
    assert near.demands == pytest.approx([90, 95, 100, 105, 110])
    assert near.optimal.sum(axis=1) == pytest.approx(near.demands)


def test_coaching_learns_a_straight_line(sweep):
    near = sweep.within(10)
    assert near.errors(near.coach(0, epochs=0)).max() > 5
    network = near.coach(0, epochs=2000)
    assert near.errors(network).max() < 1
    assert training_error(network) == near.errors(network).max()


def test_the_trained_network_is_the_one_that_nn_uses():
    case = ed.load_case("sinha3")
    options = {"population": 8, "iterations": 5, "samples": 6, "epochs": 30, "w_max": 1.0}
    raw = ed.solve(case, "nn", rng=3, **options).raw_power
    assert trained_network(case, 3, **options).predict(case.demand) == pytest.approx(raw)
