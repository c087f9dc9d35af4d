from dataclasses import replace

import numpy as np
import pytest

import ed_core as ed
from ed_core.book.referee import (
    Point,
    check_runs,
    contests,
    contests_table,
    departures,
    iterations_to,
    listed,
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
