"""The sentences that explain a verdict. Each function gives "" where it has nothing to say."""

import math
from collections.abc import Sequence

from ed_core.claims.optimum import is_optimum, least_cost, proven_optimum
from ed_core.claims.recompute import Check, adds_up
from ed_core.claims.rounding import figure_tolerance
from ed_core.claims.transcript import Claim
from ed_core.claims.variants import Doubt, Variant
from ed_core.model.audit import Violation

MOST_LISTED = 6


def balance(claim: Claim, check: Check, worth: float) -> str:
    """How far generation is from the demand, and what that is worth."""
    if not check.misses:
        return "The dispatch meets every constraint."
    miss = next((miss for miss in check.misses if miss.unit is None), None)
    if miss is None:
        return ""
    text = _capital(miss.message)
    if claim.uses_printed_loss:
        text += f" plus the printed loss of {claim.loss} MW"
    if not math.isnan(worth):
        text += f", a miss worth {abs(worth):.2f} $/h"
    if miss in check.violations:
        return f"{text}."
    return f"{text}, which is within the {check.balance_tolerance:.3g} MW that we forgive."


def units(check: Check, worth: float) -> str:
    """The limits, ramp limits and zones that are missed, and what that is worth."""
    misses = sorted((m for m in check.misses if m.unit is not None), key=lambda m: -m.size)
    if not misses:
        return ""
    broken = [miss for miss in misses if miss in check.violations]
    forgiven = [miss for miss in misses if miss not in broken]
    parts = [miss.message for miss in broken[:MOST_LISTED]]
    if rest := broken[MOST_LISTED:]:
        parts.append(f"and there {_some_misses(rest)}")
    if forgiven:
        parts.append(f"at the units' limits there {_some_misses(forgiven)}, which we forgive")
    text = f"{_capital('; '.join(parts))}."
    if math.isnan(worth):
        return text
    if worth < 0.005:
        return f"{text} Allowing this would not lower the optimum."
    return f"{text} Allowing this would lower the optimum by {worth:.2f} $/h."


def cost(claim: Claim, check: Check) -> str:
    """The recomputed cost against the printed one."""
    subject = "the dispatch" if check.misses else "it"
    priced = f"without {claim.without} {subject}" if claim.without else subject
    start = f"{_capital(priced)} costs {check.cost:.3f} $/h"
    if not claim.cost:
        return f"{start}; no cost is printed."
    if check.costs_as_printed:
        return f"{start}, which is the printed cost to within rounding."
    side = "more" if check.cost_error > 0 else "less"
    return (
        f"{start}, which is {abs(check.cost_error):.3f} $/h {side} than printed "
        f"(rounding explains {check.cost_tolerance:.3f} $/h)."
    )


def total(claim: Claim, check: Check) -> str:
    """A printed total that the outputs do not add up to."""
    if adds_up(claim):
        return ""
    return (
        f"The outputs add up to {check.total:.3f} MW, not the printed {claim.total} MW, "
        "so a cell may be misprinted or misread."
    )


def distance(claim: Claim) -> str:
    """The printed cost against the optimum."""
    if not claim.cost:
        return ""
    optimum = proven_optimum(claim.case).cost
    gap = float(claim.cost) - optimum
    where = f"{abs(gap):.3f} $/h {'above' if gap > 0 else 'below'}"
    if is_optimum(claim.cost, claim.case):
        where = "within rounding of"
    figure = "cost" if claim.outputs else claim.statistic
    return f"The printed {figure} is {where} the proven optimum of {optimum:.4f} $/h."


def bound(claim: Claim, too_low: bool, tolerance: float) -> str:
    """Whether misses that we forgive could account for a cost with no dispatch."""
    optimum = proven_optimum(claim.case).cost
    if not too_low and (float(claim.cost) > optimum or is_optimum(claim.cost, claim.case)):
        return "Nothing rules it out, but there is no dispatch to check."
    start = f"Missing every constraint by {tolerance:g} MW"
    saving = optimum - least_cost(claim.case, tolerance)
    if too_low:
        return f"{start} would save only {saving:.2f} $/h."
    return f"{start} would save {saving:.2f} $/h, so nothing rules it out."


def doubted_misses(doubt: Doubt, check: Check, firm: Check) -> str:
    """The violations on our copy that go when the doubted figures are set aside."""
    faults = "; ".join(v.message for v in check.violations if v not in firm.violations)
    if not faults:
        return ""
    return f"On our copy {faults}. We do not count that, because we doubt {doubt.figures}."


def doubted_cost(doubt: Doubt, stands: bool) -> str:
    """Whether a fault in a cost remains when the doubted figures are set aside."""
    if stands:
        return f"The cost is too low even if we set aside {doubt.figures}, which we doubt."
    return f"This may be a fault of our copy, in which we doubt {doubt.figures}."


def holds_with(variant: Variant) -> str:
    """A dispatch that is right on a variant."""
    return f"With {variant.name}, a known variant of the data, the claim holds."


def closer_with(variant: Variant, check: Check, other: Check) -> str:
    """A variant that removes at least half of a dispatch's fault, but not all."""
    opening = f"With {variant.name}"
    if check.violations and not other.violations:
        return f"{opening} the dispatch is feasible, but does not cost what is printed."
    if sum(v.size for v in other.violations) < sum(v.size for v in check.violations) / 2:
        left = max(other.violations, key=lambda violation: violation.size)
        return f"{opening} most of the fault goes, but {left.message}."
    if not check.violations and abs(other.cost_error) < abs(check.cost_error) / 2:
        return f"{opening} the dispatch costs {other.cost:.3f} $/h, which is closer but no match."
    if abs(other.imbalance) < abs(check.imbalance) / 2:
        return f"{opening} the imbalance falls to {_mw(abs(other.imbalance))}."
    return ""


def possible_with(variant: Variant, claim: Claim) -> str:
    """A cost with no dispatch that a variant allows."""
    case = variant.apply(claim.case)
    opening, optimum = f"With {variant.name}, a known variant of the data,", proven_optimum(case)
    if is_optimum(claim.cost, case):
        return f"{opening} it is the optimum, {optimum.cost:.4f} $/h."
    return f"{opening} it is possible: the optimum is then {optimum.cost:.4f} $/h."


def elsewhere(claim: Claim, others: Sequence[Claim]) -> str:
    """What the paper's other figures say of a cost with no dispatch."""
    for other in others:
        if not other.cost or other.case != claim.case:
            continue
        excess = float(other.cost) - float(claim.cost)
        if claim.statistic == "minimum" and other.outputs and excess == 0:
            return f"Table {other.table} prints the same cost under {other.method}."
        row = (other.table, other.method, other.statistic) == (claim.table, claim.method, "minimum")
        if row and excess > figure_tolerance(claim.cost):
            return f"It is {excess:.3f} $/h below the minimum printed beside it."
    return ""


def repeats(claim: Claim, first: Claim) -> str:
    """Where a claim that is printed more than once is judged."""
    if first.outputs and not claim.outputs:
        return f"Table {first.table} prints this cost with its dispatch."
    return f"This repeats Table {first.table}."


def join(*sentences: str) -> str:
    """The sentences that say something, as one text."""
    return " ".join(filter(None, sentences))


def _some_misses(misses: Sequence[Violation]) -> str:
    size = _mw(misses[0].size)
    return f"are {len(misses)} misses of at most {size}" if misses[1:] else f"is a miss of {size}"


def _mw(size: float) -> str:
    return f"{size:.3f} MW" if size >= 0.01 else f"{size:.4f} MW"


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
