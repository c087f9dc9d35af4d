"""Cases whose answers follow from arithmetic, for the exact solver and lambda iteration."""

import math

import numpy as np
import pytest

import ed_core as ed
from ed_core import Case, Fuel, Loss, Unit

pytestmark = pytest.mark.usefixtures("each_way")

quadratic = Unit.quadratic
A, B = quadratic(20, 200, 0, 10, 0.01, name="A"), quadratic(20, 200, 0, 10, 0.02, name="B")
both = pytest.mark.parametrize("method", ["exact", "lambda"])


def held(result):
    return [unit["held_by"] for unit in result.units]


@both
@pytest.mark.parametrize(
    ("demand", "power", "cost", "price"),
    [
        (150, [100, 50], 1650, 12),
        (350, [200, 150], 4350, 16),
        (400, [200, 200], 5200, None),
        (40, [20, 20], 412, None),
    ],
)
def test_two_units_come_out_clean(method, demand, power, cost, price):
    result = ed.solve(Case([A, B], demand), method)
    assert (result.power.tolist(), result.cost, result.marginal_price) == (power, cost, price)
    assert result.status == "optimal"


@both
@pytest.mark.parametrize("demand", [401, 39, 400.00001, -5, 1e30])
def test_a_demand_out_of_range_is_told_the_range(method, demand):
    with pytest.raises(ed.InfeasibleError, match="40 to 400 MW"):
        ed.solve(Case([A, B], demand), method)


@both
def test_the_range_allows_for_losses(method):
    with pytest.raises(ed.InfeasibleError, match=r"39\.92 to 392 MW after losses"):
        ed.solve(Case([A, B], 395, Loss(1e-4 * np.eye(2))), method)


@both
def test_the_range_is_right_when_more_output_delivers_less(method):
    # P − 0.005·P² peaks at 50 MW, at P = 100, and is −22 MW at the unit's maximum.
    case = Case([quadratic(10, 220, 0, 10)], 60, Loss([[0.005]]))
    with pytest.raises(ed.InfeasibleError, match=r"supply -22 to 50 MW"):
        ed.solve(case, method)


@both
@pytest.mark.parametrize(
    ("limits", "why"),
    [
        ({"p0": 5, "ramp_up": 10}, "ramp up only to 15 MW, below its minimum of 20"),
        ({"p0": 250, "ramp_down": 10}, "ramp down only to 240 MW, above its maximum of 200"),
        ({"p0": 90, "ramp_up": 5, "ramp_down": 5, "zones": [(80, 100)]}, "85 to 95 MW.*zone"),
    ],
)
def test_a_unit_with_no_allowed_output_is_named(method, limits, why):
    with pytest.raises(ed.InfeasibleError, match=f"unit A .*{why}"):
        ed.solve(Case([A, B], 150).replace_unit("A", **limits), method)


@both
def test_a_blank_ramp_is_no_limit(method):
    case = Case([A, B], 150).replace_unit("A", p0=85, ramp_up=5, ramp_down=5)
    result = ed.solve(case.replace_unit("B", p0=20), method)
    assert (result.power.tolist(), result.cost, held(result)) == ([90, 60], 1653, ["ramp up", ""])


@both
def test_a_dear_unit_is_held_at_its_minimum(method):
    result = ed.solve(Case([A, quadratic(20, 200, 0, 70)], 150), method)
    assert (result.power.tolist(), result.cost, held(result)) == ([130, 20], 2869, ["", "minimum"])
    assert result.marginal_price == 12.6


@both
def test_one_unit_covers_its_own_loss(method):
    result = ed.solve(Case([quadratic(0, 200, 0, 10, 0.01)], 98, Loss([[2e-4]])), method)
    assert [*result.power, result.loss, result.cost] == pytest.approx([100, 2, 1100], abs=1e-9)
    assert result.marginal_price == pytest.approx(12 / 0.96)


@both
def test_a_piecewise_linear_curve(method):
    steps = Unit(0, 200, [Fuel(0, 100, 0, 10), Fuel(100, 200, -400, 14)])
    result = ed.solve(Case([steps, B], 150), method)
    assert (result.power.tolist(), result.marginal_price) == ([100, 50], 12)


@both
@pytest.mark.parametrize(("second", "price"), [(10, 10), (12, None)])
def test_with_every_unit_held_a_price_exists_only_if_both_sides_agree(method, second, price):
    case = Case([quadratic(0, 100, 0, 10), quadratic(0, 100, 0, second)], 100)
    result = ed.solve(case, method)
    assert (result.cost, result.marginal_price) == (1000, price)


@both
def test_fixed_units_and_sums_that_round(method):
    case = Case([quadratic(0.1, 0.1, 0, 10), quadratic(0.2, 0.2, 0, 10)], 0.3)
    result = ed.solve(case, method)
    assert (result.power.tolist(), result.status, result.marginal_price) == (
        [0.1, 0.2],
        "optimal",
        None,
    )


@both
def test_a_dispatchable_load(method):
    result = ed.solve(Case([A, quadratic(-100, 0, 0, 12)], 50), method)
    assert (result.power.tolist(), result.marginal_price) == ([100, -50], 12)


@both
@pytest.mark.parametrize("tolerance", [-1, math.nan, "tight", None])
def test_a_bad_tolerance_is_refused(method, tolerance):
    with pytest.raises(ed.InputError, match="tolerance"):
        ed.solve(Case([A, B], 150), method, tolerance=tolerance)


def test_the_better_edge_of_a_zone_is_taken():
    result = ed.solve(Case([A, B], 150).replace_unit("A", zones=[(85, 110)]))
    assert (result.power.tolist(), result.cost, held(result)) == (
        [110, 40],
        1653,
        ["zone edge", ""],
    )


def test_the_point_between_touching_zones_is_allowed():
    result = ed.solve(Case([A, B], 150).replace_unit("A", zones=[(50, 97), (97, 150)]))
    assert result.power.tolist() == [97, 53]


@pytest.mark.parametrize(
    ("fuels", "power"),
    [
        ([Fuel(20, 90, 0, 10, 0.01, name="coal"), Fuel(90, 200, 0, 12, 0.01)], [90, 60]),
        ([Fuel(20, 110, 0, 12, 0.01), Fuel(110, 200, 0, 10, 0.01, name="coal")], [110, 40]),
        (
            [Fuel(20, 90, 5000), Fuel(90, 90, 0, 10, 0.01, name="coal"), Fuel(90, 200, 5000)],
            [90, 60],
        ),
    ],
)
def test_a_fuel_edge_is_hit_exactly(fuels, power):
    result = ed.solve(Case([Unit(20, 200, fuels), B], 150))
    assert (result.power.tolist(), result.cost) == (power, 1653)
    assert (result.units[0]["fuel"], held(result)) == ("coal", ["fuel edge", ""])


@pytest.mark.parametrize(
    ("loss", "gap"), [(None, "40 and 110 MW"), (Loss([[1e-4, 0], [0, 0]]), "39.91 and 108.79 MW")]
)
def test_a_demand_in_a_gap_is_told_the_gap(loss, gap):
    units = [quadratic(20, 200, 0, 10, zones=[(30, 110)]), quadratic(0, 10, 0, 10)]
    with pytest.raises(ed.InfeasibleError, match=f"gap between {gap}"):
        ed.solve(Case(units, 70, loss))


def test_the_far_root_of_the_balance_is_found():
    # Both P = 40 and P = 160 deliver 32 MW. The second is cheaper.
    result = ed.solve(Case([quadratic(0, 200, 5000, -10)], 32, Loss([[0.005]])))
    assert (result.power.tolist(), result.status) == (pytest.approx([160]), "optimal")
    assert result.marginal_price == pytest.approx(-10 / (1 - 1.6))


def test_identical_units_with_different_losses_are_not_twins():
    for order in ([0, 1], [1, 0]):
        loss = Loss(np.diag(np.array([1e-3, 1e-5])[order]))
        power = ed.solve(Case([quadratic(0, 200, 0, 10, 0.001)] * 2, 150, loss)).power[order]
        assert power[0] < power[1]


def test_ten_thousand_valve_points_a_unit():
    units = [quadratic(0, 300, 0, 10, c2, 5, 100) for c2 in (0.01, 0.02)]
    result = ed.solve(Case(units, 4800 * math.pi / 100))
    assert (result.status, held(result)) == ("optimal", ["valve point"] * 2)
    assert result.power == pytest.approx([32 * math.pi, 16 * math.pi], abs=0.1)


@pytest.mark.parametrize("change", [{"c2": 1e300}, {"e": 5, "f": 0.1, "origin": 1e200}])
def test_figures_too_large_to_compute_with_are_refused(change):
    with pytest.raises(ed.InputError, match="too large"):
        ed.solve(Case([A, B], 150).replace_unit("A", **change))


def test_a_huge_number_may_stand_for_no_limit():
    units = [quadratic(20, 1e12, 0, 10, c2) for c2 in (0.01, 0.02)]
    result = ed.solve(Case(units, 150))
    assert (result.power.tolist(), result.status) == ([100, 50], "optimal")
