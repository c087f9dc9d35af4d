"""Verdicts on constructed claims, at the edges of what rounding can explain."""

from dataclasses import replace
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Decimal

import numpy as np
import pytest

import ed_core as ed
from ed_core.claims.rounding import cost_tolerance, figure_tolerance, output_rounding
from ed_core.claims.transcript import Claim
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
def test_the_edges_of_feasibility(outputs, verdict):
    assert check_dispatch(claim(outputs, "")).verdict == verdict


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
    [("1999.981", "unchecked"), ("1999.978", "below-bound"), ("1998", "below-bound")],
)
def test_the_edges_of_the_bound(cost, verdict):
    assert judge(claim("", cost)).verdict == verdict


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


def test_a_variant_is_credited_only_where_it_accounts_for_the_figure():
    case = ed.load_case("gaing15")
    free = proven_optimum(case.without("ramps"))
    outputs, cost = tuple(f"{power:.4f}" for power in free.power), f"{free.cost:.3f}"
    for printed in (Claim(case, cost, outputs), Claim(case, cost)):
        assert judge(printed).variant == "no ramp limits"
        assert "no ramp limits" in judge(printed).reason

    assert judge(Claim(case, "32560.5", outputs)).variant == ""
    allowed, too_low = judge(Claim(case, "32560.5")), judge(Claim(case, "32500.5"))
    assert (allowed.variant, too_low.variant) == ("", "")
    assert "would be possible with no ramp limits" in allowed.reason
    assert "ramp" not in too_low.reason
