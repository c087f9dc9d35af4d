"""The proven optimum of a case, and how far it falls when constraints may be missed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ed_core.claims.rounding import FLOOR_MW, cost_tolerance, figure_tolerance
from ed_core.errors import InfeasibleError, InputError, SearchError
from ed_core.model.case import Case
from ed_core.model.loss import Loss
from ed_core.model.unit import Unit
from ed_core.solvers.registry import solve
from ed_core.solvers.result import Result


@lru_cache(maxsize=512)  # Keyed by every figure of the case, so changed data is solved afresh.
def proven_optimum(case: Case) -> Result:
    """The exact solver's answer, refused unless it comes with a proof."""
    best = solve(case)
    if best.status != "optimal":
        raise SearchError(f"the optimum of {case.name} was not proved within the time limit")
    return best


def is_optimum(cost: str, case: Case) -> bool:
    """Whether a printed cost is the optimum, to within its rounding."""
    best = proven_optimum(case)
    allowed = figure_tolerance(cost) + cost_tolerance(case, best.power, np.zeros_like(best.power))
    return abs(float(cost) - best.cost) <= allowed


def is_too_low(cost: str, case: Case, tolerance: float) -> bool:
    """Whether a printed cost is lower than its rounding and misses of `tolerance` MW explain."""
    most = float(cost) + figure_tolerance(cost)
    return most < proven_optimum(case).cost and most < least_cost(case, tolerance)


def least_cost(case: Case, tolerance: float) -> float:
    """A lower bound on the cost of any dispatch that misses no constraint by over `tolerance`."""
    mw = max(tolerance, FLOOR_MW)
    # A free, lossless unit lets the others deliver anything within `mw` of the demand.
    units = [*(_widened(unit, mw) for unit in case.units), Unit.quadratic(0, 2 * mw)]
    loss = case.loss and Loss(
        np.pad(case.loss.B, (0, 1)), np.pad(case.loss.B0, (0, 1)), case.loss.B00
    )
    bound = proven_optimum(Case(units, case.demand + mw, loss, case.name)).lower_bound
    return -math.inf if bound is None else bound


def worth_of_misses(case: Case, power: Sequence[float]) -> tuple[float, float]:
    """What a dispatch's misses are worth in $/h: those of its units, then that of the balance.

    Each is how far the optimum falls when the constraints move just enough to admit the dispatch.
    A surplus usually has a negative worth. Both are NaN if the moved problem cannot be solved.
    """
    try:
        units = [_admitting(unit, output) for unit, output in zip(case.units, power, strict=True)]
        moved, imbalance = case.replace(units=units), float(case.imbalance(power))
        delivered = case.demand + imbalance if abs(imbalance) > FLOOR_MW else case.demand
        first, second, third = (
            proven_optimum(each).cost for each in (case, moved, moved.replace(demand=delivered))
        )
    except (InfeasibleError, InputError, SearchError):  # as when an output has lost its point
        return math.nan, math.nan
    return first - second, second - third


def _widened(unit: Unit, mw: float) -> Unit:
    return _with_limits(
        replace(unit, name=""),
        unit.pmin - mw,
        unit.pmax + mw,
        zones=[(start + mw, end - mw) for start, end in unit.zones if start + mw < end - mw],
        ramp_up=None if unit.ramp_up is None else unit.ramp_up + mw,
        ramp_down=None if unit.ramp_down is None else unit.ramp_down + mw,
    )


def _admitting(unit: Unit, power: float) -> Unit:
    if any(low <= power <= high for low, high in unit.allowed):
        return unit
    zones = []
    for start, end in unit.zones:
        if start < power < end:
            start, end = (power, end) if power - start < end - power else (start, power)
        zones.append((start, end))
    low, high = unit.ramp_window
    return _with_limits(
        unit,
        min(unit.pmin, power),
        max(unit.pmax, power),
        zones=zones,
        ramp_up=None if unit.ramp_up is None else unit.ramp_up + max(power - high, 0),
        ramp_down=None if unit.ramp_down is None else unit.ramp_down + max(low - power, 0),
    )


def _with_limits(unit: Unit, pmin: float, pmax: float, **changes: Any) -> Unit:
    """The unit with wider limits. Its curve extends outward, and its ripples stay in place."""
    fuels = [replace(fuel, origin=fuel.ripple_origin) for fuel in unit.fuels]
    fuels[0] = replace(fuels[0], lo=min(fuels[0].lo, pmin))
    fuels[-1] = replace(fuels[-1], hi=max(fuels[-1].hi, pmax))
    return replace(unit, pmin=pmin, pmax=pmax, fuels=fuels, **changes)
