"""A verdict on every cost that the papers print."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from ed_core.claims.paper import Publication, paper_names
from ed_core.claims.verdicts import Finding
from ed_core.errors import InputError


def scoreboard(root: str | Path | None = None) -> pd.DataFrame:
    """One row for each cost printed in the papers, recomputed and judged.

    The verdict is the first that applies. With a printed dispatch: `infeasible` (it breaks a
    constraint), `miscosted` (it costs something else) or `confirmed`. Without one: `below-bound`
    (no feasible dispatch costs so little) or `unchecked`.

    Args:
        root: A folder laid out like data/published/, to judge other papers than the book's.

    Returns:
        A DataFrame with `paper`, `table`, `method`, `case`, `printed_cost`, `recomputed_cost`
        (NaN without a dispatch), `optimum`, `verdict` and `reason`; and then `demand`,
        `statistic` (dispatch, minimum, mean or maximum), `without` (a feature left out of the
        price), `quoted` (from another publication), `imbalance` and `largest_violation` in MW,
        `variant` (of the data, where one accounts for the figure in full), `rests_on` and
        `authors`. Costs are in $/h.
    """
    papers = [Publication.load(name, root) for name in paper_names(root)]
    rows = [
        _row(finding) | {"authors": paper.label}
        for paper in papers
        for finding in paper.findings()
        if finding.claim.cost
    ]
    if not rows:
        raise InputError(f"no printed cost found in {root}; it needs a folder for each paper")
    return pd.DataFrame(rows)


def _row(finding: Finding) -> dict[str, Any]:
    claim, check = finding.claim, finding.check
    largest = max((v.size for v in check.violations), default=0.0) if check else math.nan
    return {
        "paper": claim.paper,
        "table": claim.table,
        "method": claim.method,
        "case": claim.case.name,
        "printed_cost": float(claim.cost),
        "recomputed_cost": check.cost if check else math.nan,
        "optimum": finding.optimum,
        "verdict": finding.verdict,
        "reason": finding.reason,
        "demand": claim.case.demand,
        "statistic": claim.statistic,
        "without": claim.without,
        "quoted": claim.quoted,
        "imbalance": check.imbalance if check else math.nan,
        "largest_violation": largest,
        "variant": finding.variant,
        "rests_on": claim.rests_on,
    }
