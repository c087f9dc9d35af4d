"""Verdicts on constructed claims, at the edges of what is forgiven."""

from dataclasses import replace
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Decimal

import numpy as np
import pytest

import ed_core as ed
from ed_core.claims.optimum import least_cost, worth_of_misses
from ed_core.claims.rounding import cost_tolerance, figure_tolerance, output_rounding
from ed_core.claims.transcript import Claim
from ed_core.claims.variants import DOUBTS
from ed_core.claims.verdicts import check_dispatch, judge, proven_optimum

# At 10 and 20 $/MWh, the optimum is 100 + 50 MW for 2000 $/h.
CHEAP = ed.Unit.quadratic(10, 100, c1=10, zones=[(60, 70)])
DEAR = ed.Unit.quadratic(10, 200, c1=20, p0=60, ramp_up=40)
CASE = ed.Case([CHEAP, DEAR], 150)


def claim(outputs, cost, **fields):
    return Claim(CASE, cost, tuple(outputs.split()), **fields)


@pytest.mark.parametrize(
    ("outputs", "cost", "verdict", "reason"),
    [
        ("90.25 59.75", "2097.5", "confirmed", "97.500 $/h above the proven optimum"),
        ("90.25 59.75", "2090.5", "miscosted", "7.000 $/h more than printed"),
        ("90.25 59.75", "", "feasible", "no cost is printed"),
        ("90.25 58.75", "2077.5", "infeasible", "1.000 MW short"),
        ("90.25 58.75", "1", "infeasible", "2076.500 $/h more than printed"),
        ("101.25 48.75", "1987.5", "infeasible", "1.250 MW above its maximum"),
        ("62.25 87.75", "2377.5", "infeasible", "2.250 MW inside its prohibited zone"),
        ("45.25 104.75", "2547.5", "infeasible", "4.750 MW above the 100 MW"),
        ("", "1990.5", "below-bound", "9.500 $/h below the proven optimum"),
        ("", "2010.5", "unchecked", "10.500 $/h above the proven optimum"),
    ],
)
def test_each_verdict_and_its_reason(outputs, cost, verdict, reason):
    finding = judge(claim(outputs, cost))
    assert finding.verdict == verdict
    assert reason in finding.reason


@pytest.mark.parametrize(
    ("outputs", "verdict"),
    [
        ("90.25 59.76", "feasible"),  # both rounded up
        ("90.25 59.77", "infeasible"),
        ("90.25 59.73", "feasible"),  # both cut off
        ("90.25 59.72", "infeasible"),
        ("90.2500 59.7600", "feasible"),  # padded
        ("90.2501 59.7600", "infeasible"),
        ("90.250001 59.750901", "feasible"),  # within the floor
        ("90.250001 59.751101", "infeasible"),
        ("90 60.25", "feasible"),  # an integer that may be rounded
        ("100 50.25", "infeasible"),  # an integer on a limit
        ("70 80.25", "infeasible"),  # and on a zone's edge
        ("100.01 49.99", "feasible"),
        ("100.02 49.98", "infeasible"),
    ],
)
def test_the_edges_of_rounding(outputs, verdict):
    assert check_dispatch(claim(outputs, ""), tolerance=0).verdict == verdict


@pytest.mark.parametrize(
    ("forgiven", "broken"),
    [
        ("90.2501 59.6499", "90.2501 59.6498"),  # a shortfall
        ("90.2501 59.8499", "90.2501 59.8501"),  # a surplus
        ("100.0999 49.9001", "100.1001 49.8999"),  # a limit
        ("60.0999 89.9001", "60.1001 89.8999"),  # a zone
        ("90.2 59.6", "90.2 59.5"),  # rounding explains more than 0.1 MW, and is not added to it
    ],
)
def test_a_tenth_of_a_megawatt_is_forgiven_however_many_digits_are_printed(forgiven, broken):
    assert judge(claim(forgiven, "")).verdict == "feasible"
    assert judge(claim(broken, "")).verdict == "infeasible"
    assert judge(claim(broken, ""), tolerance=1).verdict == "feasible"


def test_a_ramp_limit_is_forgiven_as_much():
    assert judge(claim("49.9001 100.0999", "")).verdict == "feasible"
    assert judge(claim("49.8999 100.1001", "")).verdict == "infeasible"


@pytest.mark.parametrize(
    ("outputs", "miss", "worth", "words"),
    [
        ("90.25 59.75", 0, 0, "meets every constraint"),
        ("90.25 58.75", 1, 20, "a miss worth 20.00 $/h."),
        ("90.25 60.75", 1, -20, "above demand, a miss worth 20.00 $/h."),
        ("90.251 59.699", 0.05, 1, "worth 1.00 $/h, which is within the 0.1 MW that we forgive"),
        ("102.25 47.75", 2.25, 22.5, "would lower the optimum by 22.50 $/h"),
        ("102.25 46.75", 2.25, 42.5, "a miss worth 20.00 $/h. Unit 1 is 2.250 MW above"),
        ("100.051 49.949", 0.051, 0.51, "a miss of 0.051 MW, which we forgive"),
        ("62.25 87.75", 2.25, 0, "would not lower the optimum"),
    ],
)
def test_each_miss_is_shown_with_its_worth(outputs, miss, worth, words):
    finding = judge(claim(outputs, ""))
    assert (finding.miss, finding.worth) == pytest.approx((miss, worth), abs=1e-4)
    assert words in finding.reason


def test_the_worth_of_a_zone_and_of_a_ramp_limit():
    # At 75 MW the zone holds the cheap unit to 60 MW. Each MW more of it saves 10 $/h.
    assert worth_of_misses(CASE.replace(demand=75), [62, 13]) == pytest.approx((20, 0), abs=1e-4)
    held = CASE.replace_unit("2", ramp_down=5)
    assert worth_of_misses(held, [98, 52]) == pytest.approx((30, 0), abs=1e-4)


def test_an_output_that_lost_its_point_is_judged_though_its_miss_has_no_price():
    finding = judge(Claim(ed.load_case("sinha3"), "8234.07", ("3002669", "400", "149.7331")))
    assert finding.verdict == "infeasible"
    assert np.isnan(finding.worth)
    assert "nan" not in finding.reason


@pytest.mark.parametrize(
    ("cost", "verdict"),
    [
        ("2097.81", "confirmed"),  # 0.01 MW × (10 + 20) $/MWh, and 0.01 $/h of its own
        ("2097.82", "miscosted"),
        ("2097.19", "confirmed"),
        ("2097.18", "miscosted"),
        ("2098.00", "confirmed"),
        ("2099.00", "miscosted"),
    ],
)
def test_the_edges_of_a_cost(cost, verdict):
    assert judge(claim("90.25 59.75", cost)).verdict == verdict


@pytest.mark.parametrize(
    ("cost", "verdict"),
    # 0.1 MW short saves 2 $/h, and 0.1 MW over the cheap unit's maximum saves 1 $/h more.
    [
        ("1997.001", "unchecked"),
        ("1996.998", "below-bound"),
        ("1997.01", "unchecked"),
        ("1997", "unchecked"),
        ("1995", "below-bound"),
    ],
)
def test_the_edges_of_the_bound(cost, verdict):
    assert judge(claim("", cost)).verdict == verdict


@pytest.mark.parametrize("system", ["sinha3", "singh10", "chen3", "gaing6", "gaing15", "lin10"])
def test_no_dispatch_that_is_forgiven_costs_less_than_the_bound(system):
    case = ed.load_case(system)
    bound, rng = least_cost(case, 0.1), np.random.default_rng(0)
    short = proven_optimum(case.replace(demand=case.demand - 0.1))
    nearby = short.power + rng.choice([-0.1, 0, 0.1], (300, len(case.units)))
    costs = [case.cost(power) for power in nearby if ed.audit(case, power, 0.1 + 1e-9).feasible]
    assert len(costs) > 20
    assert short.cost - 2 < bound <= min(*costs, short.cost) + 1e-4


@pytest.mark.parametrize("tolerance", [-1, float("nan"), "wide"])
def test_a_tolerance_must_be_a_size(tolerance):
    with pytest.raises(ed.InputError, match="tolerance"):
        judge(claim("", "2000"), tolerance=tolerance)


def on_our_copy(system, outputs, cost):
    printed = tuple(f"{power:.4f}" for power in outputs)
    return Claim(ed.load_case(system), f"{cost:.4f}", printed, doubt=DOUBTS[system])


def test_a_doubted_ramp_limit_is_not_held_against_a_dispatch_but_another_fault_is():
    case = ed.load_case("chen3")
    free = proven_optimum(case.without("ramps"))
    finding = judge(on_our_copy("chen3", free.power, free.cost))
    assert (finding.verdict, finding.doubted, finding.miss) == ("unchecked", True, 0)
    assert finding.check.verdict == "infeasible"
    assert "we doubt the initial outputs" in finding.reason
    assert judge(replace(finding.claim, doubt=None)).verdict == "infeasible"
    assert judge(on_our_copy("chen3", free.power, free.cost - 5)).verdict == "miscosted"

    short = free.power - [1, 0, 0]
    finding = judge(on_our_copy("chen3", short, case.cost(short)))
    assert (finding.verdict, finding.doubted) == ("infeasible", False)
    assert finding.miss == pytest.approx(-case.imbalance(short), abs=1e-3)


@pytest.mark.parametrize(
    ("system", "cost", "verdict", "doubted"),
    [
        ("chen3", 3640.1234, "unchecked", False),
        ("chen3", 3625.1234, "unchecked", True),
        ("chen3", 3615.1234, "below-bound", False),
        ("lin10", 623.7001, "below-bound", False),
        ("chiang10", 623.7001, "below-bound", False),
    ],
)
def test_a_bound_must_hold_with_the_doubted_figures_set_aside(system, cost, verdict, doubted):
    finding = judge(on_our_copy(system, (), cost))
    assert (finding.verdict, finding.doubted) == (verdict, doubted)


def test_doubted_ripples_excuse_only_a_cost_above_the_smooth_one():
    case = ed.load_case("chiang10")
    power = proven_optimum(ed.load_case("lin10")).power.round(4)
    rippled, smooth = case.cost(power), case.without("valve_points").cost(power)
    costs = [rippled, rippled + 1, (rippled + smooth) / 2, smooth - 0.1]
    verdicts = [judge(on_our_copy("chiang10", power, cost)).verdict for cost in costs]
    assert verdicts == ["confirmed", "unchecked", "unchecked", "miscosted"]


@pytest.mark.parametrize("system", ["lin10", "chiang10"])
def test_the_doubted_minimum_of_unit_4_is_not_held_against_a_dispatch(system):
    power = np.array([250, 230, 400.1234, 92, 350, 265, 350, 265, 297.8766, 200])
    finding = judge(on_our_copy(system, power, ed.load_case(system).cost(power)))
    assert (finding.verdict, finding.doubted) == ("unchecked", True)
    assert "unit 4 is 7.000 MW below its minimum" in finding.reason


@pytest.mark.parametrize(
    ("changes", "same"),
    [
        ({}, True),
        ({"cost": "2097.54"}, True),
        ({"cost": "2097"}, True),
        ({"method": "A [7]"}, True),
        ({"cost": "2097.6"}, False),
        ({"method": "B"}, False),
        ({"statistic": "mean"}, False),
        ({"paper": "another"}, False),
        ({"case": CASE.replace(demand=151)}, False),
        ({"outputs": ("90.25", "58.75")}, False),
    ],
)
def test_a_dispatchs_verdict_stands_for_every_row_of_its_claim(changes, same):
    dispatch = claim("90.25 59.75", "2097.5", method="A", table="2")
    row = replace(dispatch, **{"table": "1", "statistic": "minimum", "outputs": ()} | changes)
    finding = judge(row, [row, dispatch])
    assert (finding.verdict == "confirmed") == (finding.repeats is dispatch) == same
    assert finding.claim is row
    assert judge(dispatch, [row, dispatch]).repeats is None


@pytest.mark.parametrize(
    ("text", "tolerance"),
    [("15450.00", 0.5), ("15450", 1), ("15449.90", 0.05), ("15443.32", 0.01)],
)
def test_a_figures_own_tolerance(text, tolerance):
    assert figure_tolerance(text) == pytest.approx(tolerance)


def test_an_output_with_fewer_digits_keeps_its_own_rounding():
    assert output_rounding(CASE, ["90.3", "59.7512"]) == pytest.approx([0.05, 0.00005])


def test_a_printed_loss_stands_in_for_missing_coefficients():
    assert judge(claim("90.25 61.25", "2127.5", loss="1.51")).verdict == "confirmed"
    finding = judge(claim("90.25 61.25", "2127.5", loss="1.75"))
    assert "0.250 MW short of demand plus the printed loss of 1.75 MW" in finding.reason
    assert judge(claim("90.25 60.05", "2103.5", loss="0.00")).verdict == "infeasible"


def test_a_printed_loss_is_not_trusted_where_it_can_be_recomputed():
    lossy = CASE.replace(loss=ed.Loss(np.zeros((2, 2)), B00=3))
    found = check_dispatch(replace(claim("90.25 61.25", "2127.5", loss="1.50"), case=lossy))
    assert (found.verdict, found.imbalance) == ("infeasible", pytest.approx(-1.5))


def test_rounding_across_a_change_of_fuel_carries_the_jump():
    unit = ed.Unit(0, 100, [ed.Fuel(0, 50, c1=1), ed.Fuel(50, 100, c0=30, c1=1)])
    case, reach = ed.Case([unit], 50), np.array([0.01])
    assert cost_tolerance(case, np.array([50.0]), reach) == pytest.approx(30.01)
    assert cost_tolerance(case, np.array([49.0]), reach) == pytest.approx(0.01)


@pytest.mark.parametrize("mode", [ROUND_HALF_EVEN, ROUND_DOWN])
@pytest.mark.parametrize("system", ["sinha3", "sinha40", "chen3", "gaing15", "chiang10"])
def test_a_true_result_is_confirmed_however_it_is_printed(system, mode):
    case = ed.load_case(system)
    runs = [ed.solve(case, "random", rng=seed, evaluations=100) for seed in range(5)]
    for result in [proven_optimum(case), *runs]:
        for places in range(7):
            step = Decimal(10) ** -places
            cost, *outputs = (
                f"{Decimal(value).quantize(step, mode):f}" for value in [result.cost, *result.power]
            )
            assert check_dispatch(Claim(case, cost, tuple(outputs))).verdict == "confirmed"
            assert judge(Claim(case, cost)).verdict == "unchecked"


def test_a_variant_is_credited_only_where_the_fault_disappears():
    case = ed.load_case("gaing15")
    free = proven_optimum(case.without("ramps"))
    outputs, cost = tuple(f"{power:.4f}" for power in free.power), f"{free.cost:.3f}"
    for printed in (Claim(case, cost, outputs), Claim(case, cost)):
        assert judge(printed).variant == "no ramp limits"
        assert "no ramp limits" in judge(printed).reason

    assert judge(Claim(case, "32560.5", outputs)).variant == ""
    allowed, too_low = judge(Claim(case, "32560.5")), judge(Claim(case, "32500.5"))
    assert (allowed.verdict, allowed.basis) == ("below-bound", "variant")
    assert (too_low.verdict, too_low.basis) == ("below-bound", "our copy")
    assert "it is possible" in allowed.reason
    assert "ramp" not in too_low.reason
