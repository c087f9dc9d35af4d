"""A day as arrays, and the boxes that the search divides it into.

A box is an array of shape 2 × periods × units: the least and the greatest output allowed.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ed_core.model.curves import Curves
from ed_core.model.loss import Loss
from ed_core.model.unit import Array, Fuel, Unit
from ed_core.solvers.exact.records import ROUNDING


class Day:
    """Units, a demand for each period, and perhaps losses.

    Attributes:
        curves: The costs and allowed outputs, without regard to `p0`.
        up, down: The ramp limits, infinite where there is none.
        slack: The MW by which every bound lets a ramp be exceeded, to allow for rounding.
        box: The box that holds every schedule.
        slope: A typical incremental cost in $/MWh, which sizes the steps of the prices.
        dearest: More than any schedule costs.
    """

    def __init__(self, units: Sequence[Unit], demands: Array, loss: Loss | None) -> None:
        self.units, self.demands, self.loss = units, demands, loss
        self.periods = len(demands)
        self.curves = Curves.of([replace(unit, p0=None) for unit in units])
        self.up = np.array([math.inf if u.ramp_up is None else u.ramp_up for u in units])
        self.down = np.array([math.inf if u.ramp_down is None else u.ramp_down for u in units])

        box = np.empty((2, self.periods, len(units)))
        box[0], box[1] = self.curves.pmin, self.curves.pmax
        if loss is None:
            _trim_to_demand(box, demands)
        size = np.abs(box).max(axis=(0, 1))
        self.slack = 2e-10 + ROUNDING * float(size.max())
        box[:, 0] = np.transpose([(u.allowed[0][0], u.allowed[-1][1]) for u in units])
        if loss is None:
            _trim_to_demand(box, demands)
        self.box = self.spread(box, 0)

        c0, c1, c2, e, f, _ = np.abs(self.curves.coefficients)
        size = size[self.curves.fuel_unit]
        self.dearest = 2 * self.periods * float((c0 + c1 * size + c2 * size**2 + e).sum()) + 1e-6
        slopes = c1 + c2 * size + e * f + c0 / np.maximum(size, 1) / 100
        self.slope = float(np.median(slopes[slopes > 0])) if slopes.any() else 1.0

    def cost(self, power: Array) -> Array:
        """The cost of each dispatch, in $."""
        return self.curves.unit_costs(power).sum(axis=-1)

    def spread(self, box: Array, period: int) -> Array:
        """Narrow the other periods of a box to what the ramps reach from one of them."""
        later = (np.arange(self.periods) - period)[:, None]
        with np.errstate(invalid="ignore"):  # 0 × ∞ at the period itself, which fmin ignores
            rise = abs(later) * (np.where(later > 0, self.up, self.down) + self.slack)
            fall = abs(later) * (np.where(later > 0, self.down, self.up) + self.slack)
        lo, hi = box
        return np.array([np.fmax(lo, lo[period] - fall), np.fmin(hi, hi[period] + rise)])

    def part(self, start: int, stop: int) -> "Day":
        """Some periods by themselves, at no cost: only whether they can be met matters."""
        units = [
            replace(u, fuels=[Fuel(u.pmin, u.pmax)], p0=None if start else u.p0) for u in self.units
        ]
        return Day(units, self.demands[start:stop], self.loss)


def _trim_to_demand(box: Array, demands: Array) -> None:
    """Trim limits that the demand puts far out of reach, such as 1e10 for none."""
    lo, hi = box
    spare = demands - (lo - 1e-9 * abs(lo)).sum(axis=1)
    np.minimum(hi, lo + np.maximum(spare, 0)[:, None] + 1, out=hi)
    spare = (hi + 1e-9 * abs(hi)).sum(axis=1) - demands
    np.maximum(lo, hi - np.maximum(spare, 0)[:, None] - 1, out=lo)
