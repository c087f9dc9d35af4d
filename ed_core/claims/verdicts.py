"""Judge a printed cost or dispatch, and say why."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ed_core.claims.rounding import (
    FLOOR_MW,
    balance_tolerance,
    cost_tolerance,
    decimals,
    figure_tolerance,
    output_rounding,
)
from ed_core.claims.transcript import Claim
from ed_core.claims.variants import variants
from ed_core.errors import SearchError
from ed_core.model.audit import Violation, audit
from ed_core.model.case import Case
from ed_core.solvers.registry import solve
from ed_core.solvers.result import Result

VERDICTS = ("infeasible", "miscosted", "confirmed", "below-bound", "unchecked")


@dataclass(frozen=True)
class Check:
    """A printed dispatch recomputed, in MW and $/h, with what rounding cannot account for.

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


@dataclass(frozen=True)
class Finding:
    """The verdict on a claim. `check` is None where no dispatch was printed.

    `variant` names the variant of the data that accounts for the figure in full, if one does.
    """

    claim: Claim
    verdict: str
    arithmetic: str
    optimum: float
    check: Check | None = None
    variant: str = ""

    @property
    def reason(self) -> str:
        """The arithmetic, and what it rests on."""
        return _join(self.arithmetic, self.claim.remark, self.claim.rests_on)


@lru_cache(maxsize=64)  # Keyed by every figure of the case, so changed data is solved afresh.
def proven_optimum(case: Case) -> Result:
    """The exact solver's answer, refused unless it comes with a proof."""
    best = solve(case)
    if best.status != "optimal":
        raise SearchError(f"the optimum of {case.name} was not proved within the time limit")
    return best


def judge(claim: Claim, others: Sequence[Claim] = ()) -> Finding:
    """The first verdict that applies. `others`, the paper's other claims, only add to a reason."""
    return _judge_dispatch(claim) if claim.outputs else _judge_cost(claim, others)


def check_dispatch(claim: Claim, case: Case | None = None) -> Check:
    """Recompute a claim's dispatch on its own case, or on a variant of it."""
    case, power = case or claim.case, np.array(claim.power)
    rounding = output_rounding(claim.case, claim.outputs)
    cut = 2 * rounding
    printed_loss = float(claim.loss) if claim.uses_printed_loss else 0.0
    report = audit(case.replace(demand=case.demand + printed_loss), power, tolerance=FLOOR_MW)

    # Digits cut off the outputs can explain a shortfall, but not a surplus.
    balance = balance_tolerance(case, power, cut if report.imbalance < 0 else rounding)
    if printed_loss:  # A loss of zero says that there is none, whatever its digits.
        balance += figure_tolerance(claim.loss)
    reach = dict(zip([None, *(u.name for u in case.units)], [balance, *cut], strict=True))
    # The last term keeps floating-point noise from deciding a case that is just on the edge.
    violations = [v for v in report.violations if v.size > reach[v.unit] + 1e-9]
    tolerance = cost_tolerance(case, power, cut)
    error, verdict = 0.0, "feasible"
    if claim.cost:
        tolerance += figure_tolerance(claim.cost)
        error = report.cost - float(claim.cost)
        verdict = "miscosted" if abs(error) > tolerance + 1e-9 else "confirmed"
    return Check(
        verdict="infeasible" if violations else verdict,
        total=float(power.sum()),
        loss=report.loss + printed_loss,
        imbalance=report.imbalance,
        cost=report.cost,
        violations=violations,
        balance_tolerance=max(balance, FLOOR_MW),
        cost_tolerance=tolerance,
        cost_error=error,
    )


def _judge_dispatch(claim: Claim) -> Finding:
    check, optimum = check_dispatch(claim), proven_optimum(claim.case).cost
    sentences = [_constraints(claim, check), _cost(claim, check)]
    if claim.cost:
        sentences.append(_distance(claim, "The printed cost is"))
    variant, explanation = _explain_dispatch(claim, check)
    sentences += [_sum_mismatch(claim, check), explanation]
    return Finding(claim, check.verdict, _join(*sentences), optimum, check, variant)


def _constraints(claim: Claim, check: Check) -> str:
    if not check.violations:
        return f"The dispatch meets every constraint (imbalance {_mw(abs(check.imbalance))})."
    largest = sorted(check.violations, key=lambda v: (v.unit is not None, -v.size))
    faults = [_fault(claim, check, violation) for violation in largest[:3]]
    if rest := largest[3:]:
        faults.append(f"and {len(rest)} more, of at most {_mw(rest[0].size)}")
    text = "; ".join(faults)
    return f"{text[0].upper()}{text[1:]}."


def _fault(claim: Claim, check: Check, violation: Violation) -> str:
    if violation.unit is not None:
        return violation.message
    loss = f" plus the printed loss of {claim.loss} MW" if claim.uses_printed_loss else ""
    return f"{violation.message}{loss} (tolerance {_mw(check.balance_tolerance)})"


def _cost(claim: Claim, check: Check) -> str:
    priced = f"Without {claim.without} it" if claim.without else "It"
    start = f"{priced} costs {check.cost:.3f} $/h"
    if not claim.cost:
        return f"{start}; no cost is printed."
    if abs(check.cost_error) <= check.cost_tolerance + 1e-9:
        return f"{start}, which is the printed cost to within rounding."
    side = "more" if check.cost_error > 0 else "less"
    return (
        f"{start}, {_money(abs(check.cost_error))} {side} than printed "
        f"(tolerance {_money(check.cost_tolerance)})."
    )


def _sum_mismatch(claim: Claim, check: Check) -> str:
    if not claim.total:
        return ""
    reach = 2 * output_rounding(claim.case, claim.outputs).sum() + figure_tolerance(claim.total)
    if abs(check.total - float(claim.total)) <= max(reach, FLOOR_MW):
        return ""
    return (
        f"The outputs add up to {check.total:.3f} MW, not the printed {claim.total} MW, "
        "so a cell may be misprinted or misread."
    )


def _explain_dispatch(claim: Claim, check: Check) -> tuple[str, str]:
    """The variant on which the claim holds, or else a sentence on one that halves its fault."""
    if check.verdict in ("confirmed", "feasible"):
        return "", ""
    partly = ""
    for variant in variants(claim.case.name):
        other, opening = check_dispatch(claim, variant.apply(claim.case)), f"With {variant.name}"
        if other.verdict in ("confirmed", "feasible"):
            return variant.name, f"{opening}, a known variant of the data, the claim holds."
        if check.violations and not other.violations:
            partly = f"{opening} it is feasible, but still does not cost what is printed."
        elif _missed(other) < _missed(check) / 2:
            left = max(other.violations, key=lambda violation: violation.size)
            partly = f"{opening} most of the fault goes, but {left.message}."
        elif not check.violations and abs(other.cost_error) < abs(check.cost_error) / 2:
            partly = f"{opening} it costs {other.cost:.3f} $/h: closer, but no match."
        elif abs(other.imbalance) < abs(check.imbalance) / 2:
            partly = f"{opening} the imbalance falls to {_mw(abs(other.imbalance))}."
    return "", partly


def _missed(check: Check) -> float:
    return sum(violation.size for violation in check.violations)


def _judge_cost(claim: Claim, others: Sequence[Claim]) -> Finding:
    verdict = "below-bound" if _below_bound(claim) else "unchecked"
    sentences, explained = [_distance(claim, f"The printed {claim.statistic} is")], ""
    if verdict == "below-bound":
        sentences.append("No feasible dispatch costs so little.")
        explained, explanation = _explain_cost(claim)
        sentences.append(explanation)
    else:
        sentences.append("Nothing rules it out, but this table has no dispatch to check.")

    alike = [other for other in others if other.cost and other.case == claim.case]
    same_cost = [other for other in alike if other.outputs and _same_cost(claim, other)]
    # Prefer the same method: a paper may print one cost under two names.
    twin = min(same_cost, key=lambda other: other.method != claim.method, default=None)
    if twin and claim.statistic == "minimum":
        found = judge(twin)
        explained = explained or found.variant
        sizes = [violation.size for violation in check_dispatch(twin).violations]
        size = f" by {_mw(max(sizes))}" if sizes else ""
        holds = f", but holds with {found.variant}" if found.variant else ""
        sentences.append(
            f"Table {twin.table} has this cost under {twin.method}, with a dispatch that is "
            f"{found.verdict}{size}{holds}."
        )
    for other in alike:
        row = (other.table, other.method, other.statistic) == (claim.table, claim.method, "minimum")
        if row and (short := float(other.cost) - float(claim.cost)) > figure_tolerance(claim.cost):
            sentences.append(f"It is also {_money(short)} below the minimum printed beside it.")
    optimum = proven_optimum(claim.case).cost
    return Finding(claim, verdict, _join(*sentences), optimum, variant=explained)


def _same_cost(claim: Claim, other: Claim) -> bool:
    """Whether two costs are equal, or are one method's cost printed to different digits."""
    apart = abs(float(claim.cost) - float(other.cost))
    return apart == 0 or (claim.method == other.method and apart < 10.0 ** -decimals(other.cost))


def _explain_cost(claim: Claim) -> tuple[str, str]:
    """The variant whose optimum this cost is, or else a sentence on one that would allow it."""
    possible = ""
    for variant in variants(claim.case.name):
        other = replace(claim, case=variant.apply(claim.case))
        optimum = proven_optimum(other.case).cost
        if abs(float(claim.cost) - optimum) <= _bound_tolerance(other):
            return variant.name, f"It is the optimum with {variant.name}, {optimum:.4f} $/h."
        if not _below_bound(other):
            possible = f"It would be possible with {variant.name} (optimum {optimum:.4f} $/h)."
    return "", possible


def _bound_tolerance(claim: Claim) -> float:
    power = proven_optimum(claim.case).power
    return figure_tolerance(claim.cost) + cost_tolerance(claim.case, power, np.zeros_like(power))


def _below_bound(claim: Claim) -> bool:
    bound = proven_optimum(claim.case).lower_bound
    return bound is not None and float(claim.cost) < bound - _bound_tolerance(claim)


def _distance(claim: Claim, opening: str) -> str:
    optimum = proven_optimum(claim.case).cost
    gap = float(claim.cost) - optimum
    where = f"{_money(abs(gap))} {'above' if gap > 0 else 'below'}"
    if abs(gap) <= _bound_tolerance(claim):
        where = "within rounding of"
    return f"{opening} {where} the proven optimum of {optimum:.4f} $/h."


def _mw(size: float) -> str:
    return f"{size:.3f} MW" if size >= 0.01 else f"{size:.4f} MW"


def _money(size: float) -> str:
    return f"{size:.3f} $/h"


def _join(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
