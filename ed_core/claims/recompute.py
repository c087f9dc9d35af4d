"""Recompute a printed dispatch: the constraints that it misses, and what it costs."""

from dataclasses import dataclass

import numpy as np

from ed_core.claims.rounding import (
    FLOOR_MW,
    NOISE,
    balance_tolerance,
    cost_tolerance,
    figure_tolerance,
    output_rounding,
    unexplained,
)
from ed_core.claims.transcript import Claim
from ed_core.model.audit import Violation, audit
from ed_core.model.case import Case

# Forgiven on every constraint, so that printing more digits does not earn a harsher verdict.
FORGIVEN_MW = 0.1


@dataclass(frozen=True)
class Check:
    """A printed dispatch recomputed on one version of the data, in MW and $/h.

    `misses` has every constraint that is missed, and `violations` those that are not forgiven.
    `loss` is the printed loss where the case has no coefficients. `verdict` is infeasible,
    miscosted or confirmed; or feasible, for a dispatch with no printed cost.
    """

    verdict: str
    total: float
    loss: float
    imbalance: float
    cost: float
    violations: list[Violation]
    balance_tolerance: float
    cost_tolerance: float
    cost_error: float  # recomputed − printed; 0 with no printed cost
    misses: list[Violation]

    @property
    def holds(self) -> bool:
        """Whether nothing is wrong with the dispatch or its cost."""
        return self.verdict in ("confirmed", "feasible")

    @property
    def costs_as_printed(self) -> bool:
        """Whether rounding explains the difference from the printed cost."""
        return abs(self.cost_error) <= self.cost_tolerance + NOISE


def check_dispatch(claim: Claim, case: Case | None = None, tolerance: float = FORGIVEN_MW) -> Check:
    """Recompute a claim's dispatch on its own case, or on another version of it.

    A constraint may be missed by `tolerance` MW, or by what rounding explains if that is more.
    """
    case, power = case or claim.case, np.array(claim.power)
    rounding = output_rounding(claim.case, claim.outputs)
    cut = 2 * rounding
    report = audit(claim.with_printed_loss(case), power, tolerance=FLOOR_MW)

    # Digits cut off the outputs can explain a shortfall, but not a surplus.
    balance = balance_tolerance(case, power, cut if report.imbalance < 0 else rounding)
    if claim.assumed_loss:  # A loss of zero says that there is none, whatever its digits.
        balance += figure_tolerance(claim.loss)
    balance = max(balance, tolerance, FLOOR_MW)
    violations = unexplained(report, balance, np.maximum(cut, tolerance))

    allowed, error, verdict = cost_tolerance(case, power, cut), 0.0, "feasible"
    if claim.cost:
        allowed += figure_tolerance(claim.cost)
        error = report.cost - float(claim.cost)
        verdict = "miscosted" if abs(error) > allowed + NOISE else "confirmed"
    return Check(
        verdict="infeasible" if violations else verdict,
        total=float(power.sum()),
        loss=report.loss + claim.assumed_loss,
        imbalance=report.imbalance,
        cost=report.cost,
        violations=violations,
        balance_tolerance=balance,
        cost_tolerance=allowed,
        cost_error=error,
        misses=report.violations,
    )


def adds_up(claim: Claim) -> bool:
    """Whether the outputs add up to their printed total, if there is one."""
    if not claim.total:
        return True
    reach = 2 * output_rounding(claim.case, claim.outputs).sum() + figure_tolerance(claim.total)
    return abs(sum(claim.power) - float(claim.total)) <= max(reach, FLOOR_MW)
