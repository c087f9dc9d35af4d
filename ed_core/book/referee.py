"""The evidence in a paper's chapter: checked runs, their gaps to the optimum, and contests."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ed_core.book.page import Table
from ed_core.claims.transcript import Claim
from ed_core.claims.verdicts import proven_optimum
from ed_core.model.audit import audit
from ed_core.model.case import Case
from ed_core.solvers.registry import Seed
from ed_core.solvers.result import TOLERANCE_MW, Result
from ed_core.trials.plan import Methods
from ed_core.trials.run import collect_runs
from ed_core.trials.statistics import corrected, pairwise, target_cost

Runs = Mapping[str, Sequence[Result]]
Studies = Mapping[str, Runs]


def run_experiment(
    cases: Mapping[str, Case], methods: Methods, trials: int, *, rng: Seed, **options: Any
) -> Studies:
    """`collect_runs` on each of the named cases, with every run checked."""
    studies = {
        name: collect_runs(case, methods, trials, rng=rng, **options)
        for name, case in cases.items()
    }
    for runs in studies.values():
        check_runs(runs, trials)
    return studies


def departures(**settings: tuple[Any, Any]) -> str:
    """A warning that names each setting, given as (used, usual), that is not at its usual value."""
    changed = [f"`{name} = {used}`" for name, (used, usual) in settings.items() if used != usual]
    if not changed:
        return ""
    return (
        f"This run has {listed(changed)}, which departs from the paper's settings or from our "
        "reading of them. What it says of our runs holds for these settings only."
    )


def listed(names: Sequence[str], empty: str = "none") -> str:
    """Names as they stand in a sentence: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or empty


def check_runs(runs: Runs, trials: int, evaluations: int | None = None) -> None:
    """Assert what must hold at any settings. `evaluations` leaves out a network's training."""
    for label, results in runs.items():
        assert len(results) == trials, f"{label}: {len(results)} results of {trials} trials"
        bound = proven_optimum(results[0].case).lower_bound
        for run in results:
            assert audit(run.case, run.power, TOLERANCE_MW).feasible, f"{label} is infeasible"
            # The audit's tolerance on the balance is worth a little money.
            assert bound is not None, "the optimum has no bound"
            assert run.cost >= bound - 1e-4, f"{label} is below the lower bound"
            spent = run.evaluations - run.training_evaluations
            assert evaluations in (None, spent), f"{label}: {spent} evaluations, not {evaluations}"


def contests(
    studies: Studies,
    pairs: list[tuple[str, str]],
    score: Callable[[Result], float] = lambda run: run.cost,
) -> pd.DataFrame:
    """`statistics.pairwise` in each study, corrected as one family. The lower score wins."""
    tests = []
    for study, runs in studies.items():
        rows = [(label, k, score(run)) for label in runs for k, run in enumerate(runs[label])]
        trials = pd.DataFrame(rows, columns=["method", "trial", "cost"])
        tests.append(pairwise(trials, pairs).assign(study=study))
    return corrected(pd.concat(tests, ignore_index=True))


def contests_table(tests: pd.DataFrame, anchor: str, caption: str) -> Table:
    """The result of `contests`, in words and counts."""
    counts = tests[["wins", "ties", "losses"]].astype(str).agg("–".join, axis=1)
    columns = {
        "System": tests["study"].mask(tests["study"].duplicated(), ""),
        "Contest": tests["first"] + " against " + tests["second"],
        "Won–tied–lost": counts,
        "p": [f"{p:.3f}" if p >= 0.001 else "< 0.001" for p in tests["p Holm"]],
        "Better": tests["better"].replace("", "not shown"),
    }
    return Table(pd.DataFrame(columns), anchor, caption)


def iterations_to(run: Result, cost: float) -> float:
    """The first iteration at which a run had reached `cost`: infinite if it never did."""
    reached = np.flatnonzero(run.history <= cost)
    return float(reached[0] + 1) if len(reached) else np.inf


def convergence_time(run: Result) -> float:
    """The first iteration within 0.1% of the proven optimum: the book's meaning of "converged".

    A penalised history can get there while out of balance, so the audited cost must too.
    """
    target = target_cost(proven_optimum(run.case).cost)
    return min(iterations_to(run, target), len(run.history)) if run.cost <= target else np.inf


def median_gaps(studies: Studies) -> pd.DataFrame:
    """The median cost above the proven optimum in $/h: a row a method, and a column a study."""
    return pd.DataFrame(
        {
            study: {label: np.median(_gaps(results)) for label, results in runs.items()}
            for study, runs in studies.items()
        }
    )


def gaps_table(studies: Studies, anchor: str, caption: str, digits: int = 2) -> Table:
    """The best, median and worst cost above the proven optimum, and the runs that converged."""
    rows = {}
    for study, runs in studies.items():
        for label, results in runs.items():
            converged = np.isfinite([convergence_time(run) for run in results]).sum()
            spread = np.percentile(_gaps(results), [0, 50, 100])
            rows[study, label] = [*spread, f"{converged} of {len(results)}"]
    frame = pd.DataFrame(
        rows.values(), pd.MultiIndex.from_tuples(rows), ["Best", "Median", "Worst", "Converged"]
    )
    return Table(frame, anchor, f"{caption}: the cost above the proven optimum, in $/h.", digits)


def cost_account(claims: Mapping[str, Claim]) -> pd.DataFrame:
    """From the proven optimum to the cost of each printed dispatch, one missed constraint a step.

    The ramp limits are lifted if the dispatch breaks them, and the demand is then set to the one
    that the dispatch does meet.
    """
    columns = {}
    for name, claim in claims.items():
        case, report = claim.case, audit(claim.case, claim.power)
        breach = max((v.size for v in report.violations if v.kind == "ramp"), default=0.0)
        free = case.without("ramps") if breach else case
        lighter = free.replace(demand=case.demand + report.imbalance)
        optimum, unramped, least = (proven_optimum(each).cost for each in (case, free, lighter))
        unmet = case.demand + float(claim.loss or 0) - sum(claim.power)
        columns[name] = {
            "Shortfall, with the printed loss (MW)": unmet,
            "Shortfall, with the recomputed loss (MW)": -report.imbalance,
            "Largest breach of a ramp limit (MW)": breach or np.nan,
            "Proven optimum ($/h)": optimum,
            "− saved without the ramp limits": optimum - unramped if breach else np.nan,
            "− saved by the shortfall": unramped - least,
            "+ spent above the optimum of that easier problem": report.cost - least,
            "= recomputed cost": report.cost,
            "Printed cost": float(claim.cost),
        }
    return pd.DataFrame(columns).dropna(how="all")


def _gaps(results: Sequence[Result]) -> list[float]:
    return [run.cost - proven_optimum(run.case).cost for run in results]


# Readers' copies of the first release's notebooks reach their verdict with the three names below.


class Point(NamedTuple):
    """A paper's `claim`, what was `found`, and whether it `held` in each case that tests it."""

    claim: str
    found: str
    held: Sequence[bool]

    @property
    def outcome(self) -> str:
        """Yes, in part, or no."""
        return "no" if not any(self.held) else "yes" if all(self.held) else "in part"


def verdict(points: Sequence[Point]) -> str:
    """Replicated if every claim held throughout, not replicated if none held anywhere."""
    outcomes = {point.outcome for point in points}
    if outcomes <= {"no"}:
        return "**Not replicated.**"
    return "**Replicated.**" if outcomes == {"yes"} else "**Partly replicated.**"


def points_table(points: Sequence[Point], anchor: str) -> Table:
    """The claims one by one."""
    rows = [(point.claim, point.found, point.outcome) for point in points]
    frame = pd.DataFrame(rows, columns=["Claim", "What we found", "Borne out?"])
    return Table(frame, anchor, "The paper's claims, one by one.")
