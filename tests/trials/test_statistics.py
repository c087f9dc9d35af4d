import numpy as np
import pytest
from scipy import stats

import ed_core as ed
from ed_core.trials import statistics
from ed_core.trials.plan import Record
from ed_core.trials.run import Study
from ed_core.trials.summary import summarise_runs
from tests.trials.readers import cost_frame

FAILED = np.nan


def test_the_summary_of_worked_values():
    table = summarise_runs(cost_frame(z=[12, 10, 17], a=[11, FAILED, 13]), optimum=9)
    assert list(table.index) == ["z", "a"]
    assert table.loc["z"].to_dict() == pytest.approx(
        {"best": 10, "median": 12, "mean": 13, "worst": 17, "std": 13**0.5}
        | {"best gap": 1, "median gap": 3, "failed": 0}
    )
    assert list(table.loc["a", ["mean", "failed"]]) == [12, 1]


def test_success_has_exact_intervals_and_counts_failures():
    frame = cost_frame(all=[1] * 10, none=[3] * 10, half=[2] * 5 + [3] * 3 + [FAILED] * 2)
    rates = statistics.success_rates(frame, 2)
    assert list(rates.loc["all"]) == pytest.approx([1, 0.025**0.1, 1])
    assert list(rates.loc["none"]) == pytest.approx([0, 0, 1 - 0.025**0.1])
    assert list(rates.loc["half"]) == pytest.approx([0.5, 0.1871, 0.8129], abs=1e-4)


def test_the_target_lies_above_any_optimum():
    assert statistics.target_cost(1000) == 1001
    assert statistics.target_cost(-1000) == -999
    assert statistics.target_cost(0) == statistics.target_cost(0, 0) == 1e-4
    with pytest.raises(ed.InputError, match="target"):
        statistics.target_cost(1, -1)


def test_friedman_on_worked_values():
    # Rank sums 5, 8 and 11: 12 / (4·3·4) · (25 + 64 + 121) − 3·4·4 = 4.5.
    ranking = statistics.friedman(cost_frame(a=[1, 1, 1, 2], b=[2, 2, 3, 1], c=[3, 3, 2, 3]))
    assert ranking.ranks.to_dict() == {"a": 1.25, "b": 2, "c": 2.75}
    assert ranking[1:] == pytest.approx((4.5, np.exp(-2.25), 4.5 / 8))


def test_friedman_with_ties_agrees_with_scipy():
    costs = np.random.default_rng(0).integers(0, 4, (5, 20))
    ranking = statistics.friedman(cost_frame(**dict(zip("abcde", costs, strict=True))))
    assert ranking[1:3] == pytest.approx(tuple(stats.friedmanchisquare(*costs)))


def test_one_method_and_two():
    alone = cost_frame(a=[1, 2])
    assert np.isnan(statistics.friedman(alone).p)
    assert statistics.pairwise(alone).empty
    # With two methods it is the sign test: (wins − losses)² / (wins + losses).
    assert statistics.friedman(cost_frame(a=[1] * 8, b=[2] * 7 + [0])).statistic == 36 / 8


@pytest.mark.parametrize("costs", [(8234.07, 8234.07 + 1e-9, 8234.07 + 2e-5), (FAILED,) * 3])
def test_round_off_is_no_win_and_nor_is_failing_alike(costs):
    frame = cost_frame(**{name: [cost] * 30 for name, cost in zip("abc", costs, strict=True)})
    ranking, pairs = statistics.friedman(frame), statistics.pairwise(frame)
    assert (list(ranking.ranks), ranking.p) == ([2, 2, 2], 1)
    assert pairs[["ties", "A", "p Holm", "better"]].values.tolist() == [[30, 0.5, 1, ""]] * 3


def test_pairs_on_worked_values():
    a = np.arange(8.0)
    pairs = statistics.pairwise(cost_frame(a=a, b=a + 10 + a / 10, c=a + np.r_[-1, 2:9]))
    ab, ac, bc = pairs.to_dict("records")
    # Eight wins of eight: 2 / 2⁸. One loss, of the least margin: twice that.
    assert (ab["p"], ac["p"]) == pytest.approx((2 / 256, 4 / 256))
    assert (ab["p Holm"], ac["p Holm"]) == pytest.approx((6 / 256, 6 / 256))
    assert (ab["A"], ac["wins"], ac["losses"]) == (1, 7, 1)
    assert (ab["better"], ac["better"], bc["better"]) == ("a", "a", "c")


def test_the_tests_agree_with_scipy_on_plain_samples():
    a, b = np.random.default_rng(3).integers(0, 30, (2, 40))
    pair = statistics.pairwise(cost_frame(a=a, b=b)).iloc[0]
    assert pair["p"] == pytest.approx(stats.wilcoxon((a - b)[a != b]).pvalue)
    assert pair["A"] == pytest.approx(stats.mannwhitneyu(b, a).statistic / 40**2)


def test_a_failure_loses_to_any_dispatch():
    frame = cost_frame(fragile=[1] + [FAILED] * 19, poor=[1e9] * 20)
    pair = statistics.pairwise(frame).iloc[0]
    assert (pair["better"], pair["A"]) == ("poor", pytest.approx(0.05))
    assert statistics.friedman(frame).ranks["poor"] == 1.05


def test_holm_on_worked_values():
    assert list(statistics.holm([0.01, 0.04, 0.03, 0.005])) == pytest.approx(
        [0.03, 0.06, 0.06, 0.02]
    )
    assert list(statistics.holm([0.6, 0.9])) == [1, 1]


def test_unpaired_tables_are_refused():
    with pytest.raises(ed.InputError, match="same trials"):
        statistics.friedman(cost_frame(a=[1, 2], b=[1]))
    with pytest.raises(ed.InputError, match="once"):
        statistics.friedman(cost_frame(a=[1, 2]).assign(trial=0))
    with pytest.raises(ed.InputError, match="'c' is not among"):
        statistics.pairwise(cost_frame(a=[1], b=[2]), [("a", "c")])


def test_only_a_feasible_cost_reaches_the_target():
    def record(method, trial, cost, history):
        spent = 10 * np.arange(1, len(history) + 1)
        return Record(method, trial, cost, 50, 0, "", np.empty(0), spent, np.array(history))

    records = [
        record("a", 0, 100, [105, 100.5, 100]),
        record("a", 1, 104, [105, 99]),  # a penalised history below the optimum
        record("a", 2, 100, [105, 103]),  # the last repair made it good
        record("b", 0, 100, [100]),
        record("b", 1, 103, [103]),
        record("b", 2, FAILED, []),
    ]
    study = Study(ed.load_case("sinha3"), {"seed": 0}, records)
    needed = statistics.evaluations_to_target(study, 101)
    assert (list(needed["a"]), list(needed["b"])) == ([20, np.inf, 50], [10, np.inf, np.inf])
    table = statistics.standings(study, 100, 101)
    np.testing.assert_equal(list(table.loc[["a", "b"], "evaluations to target"]), [50, np.nan])
    assert list(table.loc[["a", "b"], "failed"]) == [0, 1]
