"""Is one method better than another? Success rates, ranks, paired tests and effect sizes.

Two rules hold throughout. Costs within TIE of each other are equal, so round-off wins nothing.
A failed trial counts, as worse than any that gave a dispatch.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from ed_core.errors import InputError, finite
from ed_core.model.unit import Array
from ed_core.trials.plan import Record
from ed_core.trials.run import Study
from ed_core.trials.summary import summarise_runs

TIE = 1e-4  # $/h: the tolerance to which the optimum itself is proved
LEVEL = 0.05

PAIR_COLUMNS = ["first", "second", "wins", "ties", "losses", "A", "p", "ahead"]


class Ranking(NamedTuple):
    """Mean ranks (1 is best), Friedman's test that they differ, and Kendall's W from 0 to 1."""

    ranks: pd.Series
    statistic: float
    p: float
    agreement: float


def target_cost(optimum: float, percent: float = 0.1) -> float:
    """The highest cost that counts as a success: `percent` above the optimum."""
    return optimum + max(abs(optimum) * finite("target", percent, minimum=0) / 100, TIE)


def success_rates(trials: pd.DataFrame, target: float) -> pd.DataFrame:
    """The share of trials that cost at most `target`, with its exact 95% confidence interval."""
    rows = {}
    for method, costs in trials.groupby("method", sort=False)["cost"]:
        successes = int((costs <= target).sum())
        low, high = stats.binomtest(successes, len(costs)).proportion_ci(1 - LEVEL, "exact")
        rows[method] = {"success": successes / len(costs), "low": low, "high": high}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


def evaluations_to_target(study: Study, target: float) -> dict[str, Array]:
    """For each trial, the evaluations that it took to reach `target`: infinite if it never did."""
    return {
        method: np.array([_hitting_time(record, target) for record in records])
        for method, records in study.by_method().items()
    }


def friedman(trials: pd.DataFrame) -> Ranking:
    """Rank the methods within each trial, and test whether the mean ranks differ.

    With one method there is nothing to test, and p is NaN. With nothing but ties it is 1.
    """
    table = _cost_table(trials)
    blocks, count = table.shape
    ranks = stats.rankdata([_merge_ties(row) for row in table.to_numpy()], axis=1)
    means = pd.Series(ranks.mean(axis=0), index=table.columns, name="mean rank")
    if count == 1:
        return Ranking(means, np.nan, np.nan, np.nan)
    # scipy.stats.friedmanchisquare gives the same, but takes neither two methods nor all ties.
    centred = ranks - (count + 1) / 2
    variation = (centred**2).sum()
    statistic = (count - 1) * (centred.sum(axis=0) ** 2).sum() / variation if variation else 0.0
    p = stats.chi2.sf(statistic, count - 1)
    return Ranking(means, float(statistic), float(p), float(statistic / (blocks * (count - 1))))


def pairwise(trials: pd.DataFrame, pairs: list[tuple[str, str]] | None = None) -> pd.DataFrame:
    """Wilcoxon's signed-rank test on each pair of methods, or on the given `pairs`.

    Trials of the same number are paired, as they share a random stream. `wins`, `ties` and
    `losses` are the first method's. `A` is the effect size of Vargha and Delaney: the chance
    that a run of the first beats a run of the second, a tie counting half. `better` names a
    method only where the Holm-corrected p is below 0.05.
    """
    table = _cost_table(trials)
    chosen = list(combinations(table.columns, 2)) if pairs is None else pairs
    for name in {name for pair in chosen for name in pair} - set(table.columns):
        raise InputError(f"{name!r} is not among the methods: {', '.join(table.columns)}")
    rows = [_compare(table[first], table[second]) for first, second in chosen]
    return corrected(pd.DataFrame(rows, columns=PAIR_COLUMNS))


def corrected(tests: pd.DataFrame) -> pd.DataFrame:
    """Treat rows of `pairwise`, from one case or several, as one family for Holm's correction."""
    adjusted = holm(tests["p"])
    return tests.assign(
        **{"p Holm": adjusted, "better": tests["ahead"].where(adjusted < LEVEL, "")}
    )


def holm(p_values: ArrayLike) -> Array:
    """Holm's step-down correction: the i-th smallest of m is multiplied by m − i + 1."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def standings(study: Study, optimum: float, target: float) -> pd.DataFrame:
    """A row a method, best mean rank first: costs, gaps, successes and the effort to succeed.

    The costs and gaps are of the trials that gave a dispatch. "evaluations to target" is the
    number by which half of all trials had succeeded, and is NaN if half never did.
    """
    trials = study.to_frame()
    table = summarise_runs(trials, optimum).drop(columns="failed", errors="ignore")
    needed = evaluations_to_target(study, target)
    halfway = {method: np.sort(times)[(len(times) - 1) // 2] for method, times in needed.items()}
    table.insert(0, "mean rank", friedman(trials).ranks)
    table = table.join(success_rates(trials, target))
    table["evaluations to target"] = pd.Series(halfway).replace(np.inf, np.nan)
    table["failed"] = trials["cost"].isna().groupby(trials["method"]).sum()
    return table.sort_values("mean rank", kind="stable")


def _hitting_time(record: Record, target: float) -> float:
    # A penalised history can pass the target while out of balance. The audited cost must too.
    if not record.cost <= target:
        return np.inf
    reached = record.spent[record.history <= target]
    return float(reached[0] if len(reached) else record.evaluations)


def _cost_table(trials: pd.DataFrame) -> pd.DataFrame:
    """A row a trial and a column a method, with infinity for a failure."""
    if trials.empty or trials.duplicated(["method", "trial"]).any():
        raise InputError("the table must have each trial of each method once: one case at a time")
    costs = trials.assign(cost=trials["cost"].fillna(np.inf))
    table = costs.pivot(index="trial", columns="method", values="cost")[trials["method"].unique()]
    if table.isna().any(axis=None):
        raise InputError("every method must have the same trials, since they are compared in pairs")
    return table


def _merge_ties(costs: Array) -> Array:
    """Number the costs from the lowest, giving one number to neighbours within TIE."""
    order = np.argsort(costs)
    rises = costs[order][1:] > costs[order][:-1] + TIE
    levels = np.empty(len(costs))
    levels[order] = np.concatenate([[0], np.cumsum(rises)])
    return levels


def _compare(first: pd.Series, second: pd.Series) -> list[object]:
    a, b = first.to_numpy(), second.to_numpy()
    wins, losses = a + TIE < b, b + TIE < a
    decided = wins | losses
    # Only the order of the margins matters, which lets a failure be the widest of them.
    margins = stats.rankdata(np.abs(a[decided] - b[decided])) * np.where(wins[decided], 1, -1)
    p = float(stats.wilcoxon(margins).pvalue) if decided.any() else 1.0
    ahead = "" if margins.sum() == 0 else first.name if margins.sum() > 0 else second.name

    beaten = len(b) - np.searchsorted(np.sort(b), a + TIE, side="right")
    beating = len(a) - np.searchsorted(np.sort(a), b + TIE, side="right")
    effect = 0.5 + (beaten.sum() - beating.sum()) / (2 * len(a) * len(b))
    counts = int(wins.sum()), int((~decided).sum()), int(losses.sum())
    return [first.name, second.name, *counts, float(effect), p, ahead]
