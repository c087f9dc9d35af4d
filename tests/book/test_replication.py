"""The rules that turn runs into a verdict, on runs whose costs are set by hand."""

from dataclasses import replace

import numpy as np
import pytest

import ed_core as ed
from ed_core.book import load_paper, proven_optimum
from ed_core.book.replication import (
    Check,
    cheaper,
    checks_table,
    claim_verdict,
    converges,
    matches_quoted,
    numbers_verdict,
    replication,
    sooner,
)


def study(system="gaing6", **gaps):
    """Runs that end so many $/h above the optimum, having been there from their one iteration."""
    best = proven_optimum(ed.load_case(system))
    costs = {label: best.cost + np.asarray(each, float) for label, each in gaps.items()}
    runs = {
        label: [replace(best, cost=cost, history=np.array([cost])) for cost in each]
        for label, each in costs.items()
    }
    return {"s": runs}


def outcome(checks):
    (row,) = checks.values()
    return row["s"].outcome


def checks(*outcomes):
    return {f"claim {k}": {"s": Check(30, word, "")} for k, word in enumerate(outcomes)}


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ([1] * 30, [2] * 30, "yes"),
        ([2] * 30, [1] * 30, "no"),
        ([1, 2] * 15, [2, 1] * 15, "undecided"),
        ([1] * 30, [1] * 30, "undecided"),  # in the same local minimum
        ([0] * 30, [0] * 30, "both optimal"),
        ([1] * 29, [2] * 29, "too few runs"),
        ([2] * 29, [1] * 29, "too few runs"),
    ],
)
def test_a_contest_of_costs(ours, theirs, expected):
    assert outcome(cheaper(study(a=ours, b=theirs), "a", ["b"])) == expected


@pytest.mark.parametrize(("count", "expected"), [(21, "yes"), (20, "undecided"), (9, "no")])
def test_most_runs_converge_only_if_clearly_more_than_half_do(count, expected):
    gaps = [15.4] * count + [15.5] * (30 - count)  # 0.1% of the optimum is 15.45 $/h
    assert outcome(converges(study(a=gaps), "a")) == expected


def test_converging_late_loses_a_race_and_misses_a_deadline():
    runs = study(a=[0] * 30, b=[0] * 30)
    runs["s"]["b"] = [replace(r, history=r.cost + np.array([99, 99, 0])) for r in runs["s"]["b"]]
    assert outcome(sooner(runs, "a", ["b"])) == "yes"
    assert [outcome(converges(runs, "b", within)) for within in (2, 3)] == ["no", "yes"]


@pytest.mark.parametrize(
    ("system", "gap", "expected"),
    [
        ("chen3", 17, "yes"),  # the lowest quoted cost is 17.83 $/h above the optimum
        ("chen3", 18, "no"),
        ("gaing6", 0, "yes"),  # some are below the optimum here, and they still count
        ("gaing6", 0.5, "no"),
    ],
)
def test_no_quoted_rival_is_left_out(system, gap, expected):
    runs = study(system, a=[gap] + [99] * 29)
    assert outcome(matches_quoted(runs, "a", load_paper("prabakaran2016"))) == expected


@pytest.mark.parametrize(
    ("outcomes", "expected"),
    [
        (["yes", "both optimal"], "Replicated"),
        (["yes", "no"], "Partly replicated"),
        (["yes", "undecided"], "Partly replicated"),
        (["no", "undecided"], "Not replicated"),
        (["undecided"], "Inconclusive"),
        (["both optimal"], "Inconclusive"),
        (["no", "too few runs"], "Inconclusive"),
        ([], "Inconclusive"),
    ],
)
def test_the_verdict_follows_from_the_checks(outcomes, expected):
    assert replication(checks(*outcomes)) == expected


def test_runs_that_are_cut_short_are_inconclusive_and_say_so():
    full = repr(claim_verdict(checks("no", "no"), True, iterations=(100, 100)))
    assert full.endswith(
        "**Not replicated.** We made 2 checks on 30 runs of each method: 2 failed."
    )
    short = repr(claim_verdict(checks("no", "no"), False, iterations=(1, 100)))
    assert "**Inconclusive.**" in short
    assert "`iterations = 1`" in short


def test_the_table_marks_the_main_claim():
    frame = checks_table(checks("yes"), {"other": {"s": Check(30, "no", "1 of 30")}}, "tab-x").frame
    assert frame["s"].map(str).to_dict() == {
        "Main claim: claim 0": "yes ()",
        "other": "no (1 of 30)",
    }


@pytest.mark.parametrize(
    ("paper", "answer"),
    [
        ("dhayanand2009", "No."),
        ("singh_kumar", "Only in part."),
        ("prabakaran2016", "Not on our data."),
    ],
)
def test_the_answer_on_the_numbers_says_whose_data_it_rests_on(paper, answer):
    assert f"hold up?* {answer} " in repr(numbers_verdict(load_paper(paper)))
