"""What a paper's notebook needs to reach its verdict: checked runs, contests, and the claims."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ed_core.book.page import Table
from ed_core.claims.verdicts import proven_optimum
from ed_core.model.audit import audit
from ed_core.solvers.result import TOLERANCE_MW, Result
from ed_core.trials.statistics import corrected, pairwise

Runs = Mapping[str, Sequence[Result]]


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


def check_runs(runs: Runs, trials: int, evaluations: int) -> None:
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
            assert spent == evaluations, f"{label} made {spent} evaluations, not {evaluations}"


def contests(
    studies: Mapping[str, Runs],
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
