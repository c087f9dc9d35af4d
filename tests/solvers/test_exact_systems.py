"""The exact solver on the built-in systems, their variants and their copies."""

from dataclasses import replace

import numpy as np
import pytest

import ed_core as ed
from ed_core.resources import case_names
from tests.solvers.both_ways import solve_both_ways

pytestmark = pytest.mark.usefixtures("compiled")

OPTIMA = [
    ("sinha3", 850, 8234.0717),
    ("dhayanand10", 1036, 28274.3700),
    ("sinha40", 10500, 121412.5355),
    ("singh3", 850, 8231.8663),
    ("singh10", 1036, 27974.7959),
    ("chen3", 300, 3634.7694),
    ("gaing6", 1263, 15449.8995),
    ("gaing15", 2630, 32704.4501),
    ("lin10", 2400, 481.7226),
    ("lin10", 2500, 526.2388),
    ("lin10", 2600, 574.3808),
    ("lin10", 2700, 623.8092),
    ("chiang10", 2400, 481.7305),
    ("chiang10", 2500, 526.2427),
    ("chiang10", 2600, 574.3839),
    ("chiang10", 2700, 623.8266),
    ("sinha13", 1800, 17963.8292),
    ("sinha13", 2520, 24169.9177),
    ("korea140", 49342, 1658002.7254),
]


def ripples_from_the_minimum(case):
    units = [replace(u, fuels=[replace(f, origin=u.pmin) for f in u.fuels]) for u in case.units]
    return case.replace(units=units)


VARIANTS = [
    ("chen3", lambda c: c.without("ramps"), 3619.7563),
    ("gaing6", lambda c: c.replace(loss=ed.Loss(c.loss.B, c.loss.B0, 0.056)), 15443.0752),
    ("gaing15", lambda c: c.without("ramps"), 32553.3041),
    ("chiang10", ripples_from_the_minimum, 623.8223),
    ("sinha13", lambda c: c.replace_unit("3", e=150), 17960.3661),
    ("korea140", lambda c: c.without("ramps"), 1559748.4537),
    ("dhayanand10", lambda c: c.replace_unit("2", pmin=165), 28289.5122),
    ("singh3", lambda c: c.without("valve_points"), 8194.0467),
    ("singh10", lambda c: c.without("valve_points"), 27700.2354),
    ("sinha40", lambda c: c.copies(2), 242794.7295),
    ("sinha40", lambda c: c.copies(4), 485550.9388),
    ("sinha40", lambda c: c.copies(16), 1942203.4071),
    ("chiang10", lambda c: c.copies(4), 2495.3062),
    ("chiang10", lambda c: c.copies(16), 9981.2250),
]


def assert_proves(case, optimum):
    result = solve_both_ways(case) if len(case.units) <= 140 else ed.solve(case)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, abs=2e-4)
    assert result.cost - 1e-4 <= result.lower_bound <= result.cost
    assert ed.audit(case, result.power, tolerance=1e-8).feasible


@pytest.mark.parametrize(("name", "demand", "optimum"), OPTIMA)
def test_known_optimum(name, demand, optimum):
    assert_proves(ed.load_case(name, demand=demand), optimum)


@pytest.mark.parametrize(("name", "change", "optimum"), VARIANTS)
def test_known_optimum_of_a_variant(name, change, optimum):
    assert_proves(change(ed.load_case(name)), optimum)


@pytest.mark.parametrize("name", case_names())
def test_marginal_price_is_the_slope_of_the_optimal_cost(name):
    case = ed.load_case(name)
    below, above = (
        ed.solve(case.replace(demand=case.demand + step), tolerance=1e-7).cost
        for step in (-1e-3, 1e-3)
    )
    assert ed.solve(case).marginal_price == pytest.approx((above - below) / 2e-3, abs=1e-3)


@pytest.mark.parametrize("name", case_names())
def test_every_unit_is_on_a_mark_or_at_the_marginal_price(name):
    case = ed.load_case(name)
    result = ed.solve(case)
    delivered = 1 - case.loss.incremental(result.power) if case.loss else np.ones(len(case.units))
    for unit, power, share in zip(case.units, result.power, delivered, strict=True):
        if unit.held_by(power):
            assert unit.held_by(power, tolerance=1e-11)
        else:
            slope = (unit.cost(power + 5e-7) - unit.cost(power - 5e-7)) / 1e-6
            assert slope / share == pytest.approx(result.marginal_price, abs=1e-4)


def test_history_falls_to_the_cost_and_a_second_solve_is_identical():
    case = ed.load_case("sinha40")
    result, again = ed.solve(case), ed.solve(case)
    assert len(result.history) == len(result.spent) > 1
    assert (np.diff(result.history) <= 0).all()
    assert (np.diff(result.spent) > 0).all()
    assert (result.history[-1], result.spent[-1]) == (result.cost, result.evaluations)
    assert (again.power.tolist(), again.nodes) == (result.power.tolist(), result.nodes)


def test_ordering_twins_keeps_the_tree_of_many_copies_small():
    result = ed.solve(ed.load_case("sinha40").copies(64))
    assert result.status == "optimal"
    assert result.nodes < 2000


def test_units_that_differ_only_in_price_are_ordered_too():
    case = ed.load_case("sinha13").copies(4)
    for k, unit in enumerate(case.units):
        case = case.replace_unit(unit.name, c1=unit.fuels[0].c1 - 1e-4 * k)
    result = ed.solve(case)
    assert result.status == "optimal"
    assert result.nodes < 5000


@pytest.mark.parametrize("name", ["chen3", "gaing6", "gaing15"])
def test_a_large_cap_for_a_missing_maximum_is_proved_with_losses_too(name):
    case = ed.load_case(name).without("valve_points", "zones", "ramps")
    for unit in case.units:
        case = case.replace_unit(unit.name, pmax=10 * case.demand)
    result, convex = solve_both_ways(case), ed.solve(case, "lambda")
    assert (result.status, convex.status) == ("optimal", "optimal")
    assert result.cost == pytest.approx(convex.cost, abs=1e-4)
    assert result.nodes < 100
