from dataclasses import replace

import numpy as np
import pytest

import ed_core as ed
from ed_core.book import load_paper, proven_optimum
from ed_core.book.referee import (
    Point,
    check_runs,
    contests,
    contests_table,
    convergence_time,
    cost_account,
    departures,
    gaps_table,
    iterations_to,
    listed,
    median_gaps,
    points_table,
    verdict,
)

YES, PART, NO = (Point("c", "f", held) for held in ([True], [True, False], [False, False]))


@pytest.fixture(scope="module")
def run():
    return ed.solve(ed.load_case("sinha3"), "pso", rng=0, population=5, iterations=3)


@pytest.mark.parametrize(
    ("points", "opening"),
    [([YES, YES], "Replicated"), ([YES, NO], "Partly"), ([PART], "Partly"), ([NO, NO], "Not")],
)
def test_the_verdict_follows_from_the_points(points, opening):
    assert verdict(points).startswith(f"**{opening}")


def test_a_claim_with_no_evidence_is_not_borne_out():
    table = points_table([YES, PART, NO, Point("c", "f", [])], "tab-x")
    assert list(table.frame["Borne out?"]) == ["yes", "in part", "no", "no"]


def test_departures_names_only_what_changed():
    assert departures(trials=(100, 100), population=(None, None)) == ""
    text = departures(trials=(1, 100), population=(None, None))
    assert "`trials = 1`" in text
    assert "population" not in text


def test_listed():
    assert [listed(list("abc"[:k])) for k in range(4)] == ["none", "a", "a and b", "a, b and c"]


def test_check_runs_catches_each_fault(run):
    check_runs({"pso": [run]}, 1, 20)
    faults = {
        "results of": [run, run],
        "infeasible": [replace(run, power=run.power + 0.01)],
        "below the lower bound": [replace(run, cost=8234.0)],
        "evaluations": [replace(run, evaluations=21)],
    }
    for message, results in faults.items():
        with pytest.raises(AssertionError, match=message):
            check_runs({"pso": results}, 1, 20)


def test_contests_are_corrected_as_one_family(run):
    runs = {"a": [run] * 6, "b": [replace(run, cost=run.cost + k + 1) for k in range(6)]}
    alone = contests({"one": runs}, [("a", "b")])
    assert alone.loc[0, ["p Holm", "better"]].tolist() == [pytest.approx(2 / 2**6), "a"]
    table = contests_table(contests({"one": runs, "two": runs}, [("a", "b")]), "tab-x", "").frame
    assert table.iloc[1].tolist() == ["two", "a against b", "6–0–0", "0.062", "not shown"]
    assert contests({"one": runs}, [("a", "b")], lambda run: -run.cost).loc[0, "better"] == "b"


def test_iterations_to(run):
    run = replace(run, history=np.array([9.0, 7.0, 7.0]))
    assert [iterations_to(run, cost) for cost in (9, 7, 6)] == [1, 2, np.inf]


def test_a_penalised_history_does_not_converge_unless_the_audited_cost_does(run):
    optimum = proven_optimum(run.case).cost
    run = replace(run, history=optimum * np.array([1.002, 1.0009, 0.99]))
    assert convergence_time(replace(run, cost=optimum)) == 2
    assert convergence_time(replace(run, cost=optimum * 1.002)) == np.inf


def test_gaps_are_measured_from_the_optimum(run):
    optimum = proven_optimum(run.case).cost
    studies = {"s": {"a": [replace(run, cost=optimum + gap) for gap in (1, 2, 90)]}}
    *spread, converged = gaps_table(studies, "tab-x", "Runs").frame.loc["s", "a"]
    assert (spread, converged) == (pytest.approx([1, 2, 90]), "2 of 3")
    assert median_gaps(studies).loc["a", "s"] == pytest.approx(2)


def test_the_account_prices_the_ramps_and_the_shortfall_apart():
    claim = load_paper("augusteen_rengaraj").finding(6, "NCOAED").claim
    optimum, ramps, shortfall, spent, cost, _ = cost_account({"s": claim})["s"].iloc[3:]
    assert ramps == pytest.approx(32704.4501 - 32553.3041, abs=1e-3)
    assert shortfall == pytest.approx(3.06 * 10.9, rel=0.01)  # MW times the marginal price
    assert optimum - ramps - shortfall + spent == pytest.approx(cost)
