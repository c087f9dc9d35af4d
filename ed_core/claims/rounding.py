"""How far a printed figure may be from the number behind it, and what that does to a cost.

Papers cut digits off as well as round them: 126.9716 reappears as 126.971. So the number behind
a figure may lie half a unit of the last digit below it, or a whole unit above it.

`ed-core audit` has a stricter rule of its own, in `ed_core.cli.rounding`. It takes a user's digits
at face value, whereas a paper gets the benefit of every doubt about how its figures were printed.
"""

import math
from collections.abc import Sequence

import numpy as np

from ed_core.model.audit import Audit, Violation
from ed_core.model.case import Case
from ed_core.model.unit import Array, Fuel, Unit

FLOOR_MW = 0.001
# Keeps floating-point noise from deciding a case that is just on the edge.
NOISE = 1e-9


def decimals(text: str) -> int:
    """The digits printed after the point."""
    return len(text.partition(".")[2])


def figure_rounding(text: str) -> float:
    """Half a unit of the last digit. Final zeros after the point may be padding: 15450.00 ± 0.5."""
    return 0.5 * 10.0 ** -len(text.partition(".")[2].rstrip("0"))


def figure_tolerance(text: str) -> float:
    """How far a printed cost, loss or total may be out: it may be padded, rounded or cut short."""
    return max(figure_rounding(text), 10.0 ** -decimals(text))


def output_rounding(case: Case, outputs: Sequence[str]) -> Array:
    """Half a unit of each output's last digit, in MW.

    Final zeros that the whole dispatch shares are padding, so 455.0000 beside 168.9200 has two
    decimals. A bare integer on one of its unit's limits is as precise as the rest.
    """
    finest = min(map(figure_rounding, outputs))
    rounding = []
    for unit, text in zip(case.units, outputs, strict=True):
        limits = {unit.pmin, unit.pmax, *(end for interval in unit.allowed for end in interval)}
        on_limit = decimals(text) == 0 and float(text) in limits
        rounding.append(finest if on_limit else max(finest, 0.5 * 10.0 ** -decimals(text)))
    return np.array(rounding)


def unexplained(report: Audit, balance: float, outputs: Array) -> list[Violation]:
    """The violations that exceed their allowance in MW: that of the balance, or of their unit."""
    names = [None, *(unit.name for unit in report.case.units)]
    allowed = dict(zip(names, [balance, *outputs.tolist()], strict=True))
    # Written so that a size that overflowed to NaN is not excused.
    return [miss for miss in report.violations if not miss.size <= allowed[miss.unit] + NOISE]


def balance_tolerance(case: Case, power: Array, rounding: Array) -> float:
    """The most in MW that errors of `rounding` in the outputs can move generation − loss."""
    if case.loss is None:
        return float(rounding.sum())
    delivered = np.abs(1 - case.loss.incremental(power))
    return float(delivered @ rounding + rounding @ np.abs(case.loss.B) @ rounding)


def cost_tolerance(case: Case, power: Array, rounding: Array) -> float:
    """The most in $/h that errors of `rounding` can move the cost; at least 0.001 MW's worth."""
    units = list(zip(case.units, power.tolist(), rounding.tolist(), strict=True))
    carried = sum(_cost_swing(unit, output, reach) for unit, output, reach in units)
    steepest = max(_slope(unit.fuel_at(output), output, FLOOR_MW) for unit, output, _ in units)
    return max(carried, FLOOR_MW * steepest)


def _cost_swing(unit: Unit, power: float, reach: float) -> float:
    """A bound on the change in a unit's cost within `reach` MW, a change of fuel included."""
    here = unit.fuel_at(power)
    near = [fuel for fuel in unit.fuels if fuel.lo - reach <= power <= fuel.hi + reach]
    return max(
        abs(float(fuel.cost(power) - here.cost(power))) + reach * _slope(fuel, power, reach)
        for fuel in [here, *near]
    )


def _slope(fuel: Fuel, power: float, reach: float) -> float:
    """A bound on the size of the curve's slope within `reach` MW, in $/MWh."""
    quadratic = abs(fuel.c1 + 2 * fuel.c2 * power) + 2 * abs(fuel.c2) * reach
    cosine = abs(math.cos(fuel.f * (fuel.ripple_origin - power))) + abs(fuel.f) * reach
    return quadratic + abs(fuel.e * fuel.f) * min(1.0, cosine)
