"""An audit that forgives a miss only where the rounding of the digits given can explain it."""

from dataclasses import replace

import numpy as np

from ed_core.model.audit import Audit, Violation, audit
from ed_core.model.case import Case
from ed_core.model.unit import Array

TOLERANCE_MW = 1e-3
FLOAT_NOISE_MW = 1e-9


def audit_rounded(case: Case, power: Array, rounding: Array) -> tuple[Audit, list[Violation]]:
    """The audit, and the misses that it forgave. Output i is known to ± `rounding[i]` MW.

    A unit's constraints widen by its own rounding, and the balance by the sum. One tolerance for
    both would let the digits of forty units excuse a fault in one. A ramp between two periods
    widens by the rounding of both its ends.
    """
    strict = audit(case, power, TOLERANCE_MW)
    power, rounding = np.atleast_2d(strict.power, rounding)
    totals, imbalances = rounding.sum(axis=1).round(12), np.atleast_1d(strict.imbalance)
    column = {unit.name: index for index, unit in enumerate(case.units)}
    later = case._period(1) if case.periods > 1 else case
    broken, forgiven = [], []
    for miss in strict.violations:
        row = getattr(miss, "period", 1) - 1
        if miss.unit is None:
            period = later if row else case
            allowance = _room_to_balance(period, power[row], imbalances[row], rounding[row])
        else:
            first = row - 1 if row and miss.kind == "ramp" else row
            allowance = rounding[first : row + 1, column[miss.unit]].sum()
        if miss.size <= allowance + FLOAT_NOISE_MW:
            forgiven.append(miss)
        elif miss.unit is None and miss.size <= totals[row] + FLOAT_NOISE_MW:
            reason = f"with the units' limits kept, rounding explains only {allowance:.3g} MW"
            broken.append(replace(miss, message=f"{miss.message}; {reason}"))
        else:
            broken.append(miss)
    tolerance = max(TOLERANCE_MW, float(totals.max()))
    return replace(strict, violations=broken, tolerance=tolerance), forgiven


def _room_to_balance(case: Case, outputs: Array, imbalance: float, rounding: Array) -> float:
    """The imbalance that rounding can explain. A unit at its maximum hides no further output."""
    delivered = 1 - case.loss.incremental(outputs) if case.loss else np.ones(len(rounding))
    helps = -np.sign(imbalance) * delivered
    room = 0.0
    for unit, power, half, slope in zip(case.units, outputs, rounding, helps, strict=True):
        spans = [(max(low - power, -half), min(high - power, half)) for low, high in unit.allowed]
        moves = [move for low, high in spans if low <= high for move in (low, high)]
        room += max(slope * move for move in moves or (-half, half))
    return max(float(room), 0.0)
