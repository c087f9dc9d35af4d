"""Judge a printed cost or dispatch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ed_core.claims import reasons
from ed_core.claims.optimum import is_too_low, proven_optimum, worth_of_misses
from ed_core.claims.recompute import FORGIVEN_MW, Check, check_dispatch
from ed_core.claims.transcript import Claim
from ed_core.claims.variants import variants
from ed_core.errors import finite

VERDICTS = ("infeasible", "miscosted", "confirmed", "below-bound", "unchecked")
BASES = ("printed data", "our copy", "variant")


@dataclass(frozen=True)
class Finding:
    """The verdict on a printed figure.

    Attributes:
        check: The claim's dispatch recomputed on our copy of the data, doubted figures included.
            It is None if no table of the paper prints a dispatch for the claim.
        variant: The known variant of the data on which the fault disappears, or "".
        doubted: Whether the claim is unchecked because the fault may be in our copy.
        miss: The dispatch's largest miss in MW, forgiven or not, with doubted figures set aside.
        worth: How far those misses together lower the optimum, in $/h.
        repeats: The row in which the same claim is judged and counted, if it is not this one.
    """

    claim: Claim
    verdict: str
    arithmetic: str
    optimum: float
    check: Check | None = None
    variant: str = ""
    doubted: bool = False
    miss: float = math.nan
    worth: float = math.nan
    repeats: Claim | None = None

    @property
    def basis(self) -> str:
        """Which of `BASES` the verdict rests on, or is explained by."""
        if self.variant:
            return "variant"
        return "printed data" if self.claim.inputs_printed else "our copy"

    @property
    def reason(self) -> str:
        """The arithmetic, and what it rests on."""
        return reasons.join(self.arithmetic, self.claim.remark, self.claim.rests_on)


def judge(claim: Claim, others: Sequence[Claim] = (), tolerance: float = FORGIVEN_MW) -> Finding:
    """The first verdict that applies, forgiving `tolerance` MW on every constraint.

    `others` are all the rows of the paper. Rows that print the same claim share one verdict: that
    of the first with a dispatch.
    """
    tolerance = finite("tolerance", tolerance, minimum=0)
    rows = [other for other in others if claim.same_as(other)]
    first = min(rows, key=lambda row: not row.outputs, default=claim)
    if first.outputs:
        finding = _judge_dispatch(first, tolerance)
    else:
        finding = _judge_cost(first, others, tolerance)
    if first.place == claim.place:
        return replace(finding, claim=claim)
    arithmetic = reasons.join(reasons.repeats(claim, first), finding.arithmetic)
    return replace(finding, claim=claim, arithmetic=arithmetic, repeats=first)


def _judge_dispatch(claim: Claim, tolerance: float) -> Finding:
    doubt, check = claim.doubt, check_dispatch(claim, claim.case, tolerance)
    firm = check_dispatch(claim, claim.firm_case, tolerance)
    # Ripples of unknown height can explain any excess over the smooth cost, but no deficit.
    cost_in_doubt = doubt is not None and doubt.raises_cost and not check.costs_as_printed
    under_smooth = firm.cost_error > firm.cost_tolerance
    if check.holds or firm.violations:
        verdict = check.verdict
    elif check.costs_as_printed or (cost_in_doubt and not under_smooth):
        verdict = "unchecked"
    else:
        verdict = "miscosted"

    of_units, of_balance = worth_of_misses(claim.with_printed_loss(claim.firm_case), claim.power)
    variant, explanation = ("", "") if check.holds else _explain_dispatch(claim, check, tolerance)
    arithmetic = reasons.join(
        reasons.balance(claim, firm, of_balance),
        reasons.units(firm, of_units),
        reasons.doubted_misses(doubt, check, firm) if doubt else "",
        reasons.cost(claim, check),
        reasons.doubted_cost(doubt, under_smooth) if doubt and cost_in_doubt else "",
        reasons.distance(claim),
        reasons.total(claim, check),
        explanation,
    )
    return Finding(
        claim,
        verdict,
        arithmetic,
        proven_optimum(claim.case).cost,
        check,
        variant,
        doubted=verdict == "unchecked",
        miss=max((miss.size for miss in firm.misses), default=0.0),
        worth=of_units + of_balance,
    )


def _explain_dispatch(claim: Claim, check: Check, tolerance: float) -> tuple[str, str]:
    """The variant on which the claim holds, or else a sentence on one that halves its fault."""
    partly = ""
    for variant in variants(claim.case.name):
        case = variant.apply(claim.case)
        other = check_dispatch(claim, case, tolerance)
        if other.holds:
            return variant.name, reasons.holds_with(variant)
        if case != claim.firm_case:  # which the reason has covered
            partly = partly or reasons.closer_with(variant, check, other)
    return "", partly


def _judge_cost(claim: Claim, others: Sequence[Claim], tolerance: float) -> Finding:
    too_low = is_too_low(claim.cost, claim.case, tolerance)
    stands = too_low and is_too_low(claim.cost, claim.firm_case, tolerance)
    allowing = (
        variant
        for variant in variants(claim.case.name)
        if too_low and not is_too_low(claim.cost, variant.apply(claim.case), tolerance)
    )
    variant = next(allowing, None)
    arithmetic = reasons.join(
        reasons.distance(claim),
        reasons.bound(claim, too_low, tolerance),
        reasons.doubted_cost(claim.doubt, stands) if claim.doubt and too_low else "",
        reasons.possible_with(variant, claim) if variant else "",
        reasons.elsewhere(claim, others),
    )
    return Finding(
        claim,
        "below-bound" if stands else "unchecked",
        arithmetic,
        proven_optimum(claim.case).cost,
        variant=variant.name if variant else "",
        doubted=too_low and not stands,
    )
