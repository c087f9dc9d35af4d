import math
import re
import time
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyscipopt as scip
import pytest

import ed_core as ed
from ed_core.solvers.periods.convex import is_convex, solve
from ed_core.solvers.periods.convex.programme import Point, Programme

LOOK_AHEAD = [
    ed.Unit.quadratic(0, 100, c1=10, name="A"),
    ed.Unit.quadratic(0, 200, c1=30, ramp_up=40, ramp_down=40, name="B"),
]


def random_unit(rng, step, is_linear):
    """Round figures, which make ties, and optima that sit exactly on limits."""
    pmin = step * rng.integers(-1, 4)
    edges = pmin + step * np.cumsum([0, *rng.integers(1, 7, rng.choice([1, 1, 3]))])
    if rng.random() < 0.07:
        edges = [pmin, pmin]
    cost, slope, fuels = rng.integers(50), rng.integers(-2, 8) * 2.0, []
    for lo, hi in pairwise(edges):
        c2 = rng.choice([0, 0, 0.01, 0.05]) * (not is_linear)
        c1 = slope - 2 * c2 * lo
        fuels.append(ed.Fuel(lo, hi, cost - c1 * lo - c2 * lo**2, c1, c2))
        cost, slope = fuels[-1].cost(hi), c1 + 2 * c2 * hi + rng.integers(3)
    up, down = (
        rng.choice([None, 0, step, 2 * step, 3 * step], p=[0.2, 0.05, 0.25, 0.25, 0.25])
        for _ in "ud"
    )
    p0 = rng.choice([None, edges[0], edges[1]])
    return ed.Unit(pmin, edges[-1], fuels, p0=p0, ramp_up=up, ramp_down=down)


def random_day(seed):
    """Demands that follow a walk of the units, which now and then takes too long a step."""
    rng = np.random.default_rng(seed)
    step = rng.choice([10.0, 10.0, rng.uniform(1, 50)])
    units = [random_unit(rng, step, seed % 3 == 0) for _ in range(rng.integers(1, 6))]
    low, high = np.array([(unit.pmin, unit.pmax) for unit in units]).T
    power = np.array([unit.pmin if unit.p0 is None else unit.p0 for unit in units])
    demands = []
    for _ in range(rng.integers(2, 9)):
        power = np.clip(power + step * rng.integers(-2, 3, len(units)), low, high)
        demands.append(power.sum())
    return ed.Case(units, demands)


def scip_cost(case):
    """The optimum, or inf if there is none."""
    model = scip.Model()
    model.hideOutput()
    model.setParam("numerics/feastol", 1e-8)
    before, costs = [unit.p0 for unit in case.units], []
    for demand in np.atleast_1d(case.demand):
        outputs = []
        for unit, previous in zip(case.units, before, strict=True):
            parts = [model.addVar(lb=fuel.lo, ub=fuel.hi) for fuel in unit.fuels]
            output = unit.pmin + scip.quicksum(
                x - f.lo for x, f in zip(parts, unit.fuels, strict=True)
            )
            costs.append(float(unit.cost(unit.pmin)))
            for x, fuel in zip(parts, unit.fuels, strict=True):
                costs.append(cost := model.addVar(lb=None))
                model.addCons(cost >= fuel.c0 + fuel.c1 * x + fuel.c2 * x * x - fuel.cost(fuel.lo))
            if previous is not None and unit.ramp_up is not None:
                model.addCons(output - previous <= unit.ramp_up)
            if previous is not None and unit.ramp_down is not None:
                model.addCons(previous - output <= unit.ramp_down)
            outputs.append(output)
        model.addCons(scip.quicksum(outputs) == demand)
        before = outputs
    model.setObjective(scip.quicksum(costs))
    model.setParam("limits/absgap", 1e-4)
    model.optimize()
    return math.inf if model.getStatus() == "infeasible" else model.getObjVal()


def optimum(case):
    try:
        return ed.solve(case).cost
    except ed.InfeasibleError:
        return math.inf


def test_a_slow_unit_starts_early_and_the_price_says_so():
    result = ed.solve(ed.Case(LOOK_AHEAD, [100, 180]))
    assert result.power.tolist() == [[60, 40], [100, 80]]
    assert (result.status, result.cost) == ("optimal", 5200)
    assert result.marginal_price.tolist() == [10, 50]
    assert 5200 - 1e-6 < result.lower_bound <= 5200
    assert [row["held_by"] for row in result.units] == ["", "ramp up to next", "maximum", "ramp up"]


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ([50, 200], "periods 1 and 2 .* supply 0 to 190 MW in period 2, whose demand is 200"),
        ([100] * 70 + [300, 260, 100, 100], "periods 70 and 71 "),
        ([100, 50, 170, 250, 200], "periods 2 to 4 .* to 230 MW in period 4"),
        ([100, 301, 100, 400], "in period 2, .* 0 to 300 MW.* period 4"),
    ],
)
def test_an_impossible_day_names_its_periods(demand, message):
    with pytest.raises(ed.InfeasibleError, match=message):
        ed.solve(ed.Case(LOOK_AHEAD, demand))


def test_a_conflict_longer_than_the_first_windows():
    slow = ed.Unit.quadratic(0, 100, c1=1, p0=0, ramp_up=1)
    case = ed.Case([slow, LOOK_AHEAD[0]], [100] * 89 + [195])
    with pytest.raises(ed.InfeasibleError, match=r"periods 1 to 90 .* to 190 MW"):
        ed.solve(case)


@pytest.mark.parametrize("seed", range(120))
def test_against_scip(seed):
    case = random_day(seed)
    assert is_convex(case)
    expected = scip_cost(case)
    if expected < math.inf:
        result = ed.solve(case)
        assert result.status == "optimal"
        assert result.cost == pytest.approx(expected, abs=1e-3)
        return
    with pytest.raises(ed.InfeasibleError) as caught:
        ed.solve(case)
    first, last = re.search(r"periods? (\d+)(?: \w+ (\d+))?", str(caught.value)).groups()
    blamed = case._period(int(first) - 1)
    assert (
        scip_cost(blamed.replace(demand=case.demand[int(first) - 1 : int(last or first)]))
        == math.inf
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_price_is_the_slope_both_ways_and_is_missing_only_at_a_kink(seed):
    case, step = random_day(seed), 1e-3
    if optimum(case) == math.inf:
        case = case.without("ramps")
    result = ed.solve(case)
    for price, nudge in zip(result.marginal_price, step * np.eye(case.periods), strict=True):
        more = (optimum(case.replace(demand=case.demand + nudge)) - result.cost) / step
        less = (result.cost - optimum(case.replace(demand=case.demand - nudge))) / step
        if math.isnan(price):
            assert more - less > 1e-2
        else:
            assert (more, less) == pytest.approx((price, price), abs=1e-3)


@pytest.mark.parametrize("name", ["sinha3", "sinha40", "korea140"])
def test_slack_ramps_give_the_single_periods(name):
    case = ed.load_case(name).without("valve_points", "zones", "ramps")
    demands = case.demand * np.array([0.8, 1, 0.9, 1.05])
    hours = [ed.solve(case.replace(demand=demand)) for demand in demands]
    ramps = np.abs(np.diff([hour.power for hour in hours], axis=0)).max(axis=0) + 1
    units = [replace(u, ramp_up=r, ramp_down=r) for u, r in zip(case.units, ramps, strict=True)]
    day = ed.solve(case.replace(demand=demands, units=units))
    assert day.cost == pytest.approx(sum(hour.cost for hour in hours), abs=1e-3)
    assert day.marginal_price == pytest.approx([hour.marginal_price for hour in hours])
    assert [row["held_by"] for row in day.units] == [r["held_by"] for h in hours for r in h.units]


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_for_wrong_multipliers(seed):
    case, rng = random_day(seed), np.random.default_rng(seed)
    if (cost := optimum(case)) < math.inf:
        day = Programme(case)
        best = solve.interior_point(day)
        for size in (1e-3, 1, 100):
            price = best.price + rng.normal(0, size, best.price.shape)
            ramp_price = best.ramp_price + rng.normal(0, size, best.ramp_price.shape)
            assert day.lower_bound(Point(best.fill, price, ramp_price)) <= cost + 1e-9


@pytest.mark.parametrize(
    "unit",
    [
        ed.Unit.quadratic(0, 100, c2=-0.01),
        ed.Unit.quadratic(0, 100, e=1, f=0.1),
        ed.Unit.quadratic(0, 100, zones=[(40, 50)], p0=0, ramp_up=10),
        ed.Unit(0, 100, [ed.Fuel(0, 50, 0, 10), ed.Fuel(50, 100, 250, 5)]),
        ed.Unit(0, 100, [ed.Fuel(0, 50, 0, 10), ed.Fuel(50, 100, 0, 11)]),
    ],
    ids=["concave", "ripple", "zone", "falling slope", "jump"],
)
def test_what_is_not_convex(unit):
    assert not is_convex(ed.Case([unit], [10, 20]))


def test_a_large_day_is_solved_in_a_process_that_the_time_limit_ends(monkeypatch):
    monkeypatch.setattr(solve, "MAX_IN_PROCESS", 0)
    case = ed.Case(LOOK_AHEAD, [100, 180])
    assert ed.solve(case).marginal_price.tolist() == [10, 50]
    with pytest.raises(ed.InfeasibleError, match="periods 1 and 2"):
        ed.solve(case.replace(demand=[50, 200]))
    monkeypatch.setattr(solve, "_answer", lambda day: time.sleep(3600))
    with pytest.raises(ed.SearchError, match="time limit"):
        ed.solve(case, time_limit=0.1)


@pytest.mark.parametrize("method", ["lambda", "pso", "de", lambda objective, bounds, rng: None])
def test_the_other_methods_refuse_several_periods(method):
    with pytest.raises(ed.InputError, match="single period, and this case has 2 periods"):
        ed.solve(ed.Case(LOOK_AHEAD, [100, 180]), method)
