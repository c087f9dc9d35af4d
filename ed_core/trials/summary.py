"""The table that papers print: best, median, mean, worst and spread, and the gap to the optimum."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ed_core.solvers.result import Result


def summarise_runs(
    runs: Mapping[str, Sequence[Result]] | pd.DataFrame, optimum: float | None = None
) -> pd.DataFrame:
    """A row a method: best, median, mean, worst and std of the cost, all in $/h.

    `runs` is from `collect_runs` or `run_trials`. With an `optimum`, "best gap" and "median gap"
    are the excess over it. The figures are of the trials that gave a dispatch; if any did not,
    a last column, "failed", counts them.
    """
    frame = runs if isinstance(runs, pd.DataFrame) else _cost_frame(runs)
    costs = frame.groupby("method", sort=False)["cost"]
    table = costs.agg(best="min", median="median", mean="mean", worst="max", std="std")
    if optimum is not None:
        table["best gap"] = table["best"] - optimum
        table["median gap"] = table["median"] - optimum
    if frame["cost"].isna().any():
        table["failed"] = costs.size() - costs.count()
    return table


def _cost_frame(runs: Mapping[str, Sequence[Result]]) -> pd.DataFrame:
    rows = [
        (label, cost)
        for label, results in runs.items()
        for cost in [run.cost for run in results] + [np.nan] * len(getattr(results, "failed", ()))
    ]
    return pd.DataFrame(rows, columns=["method", "cost"])
