"""A convex day as a quadratic programme, and the lower bound that any multipliers give."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ed_core.errors import InputError
from ed_core.model.case import MAX_OUTPUTS, Case
from ed_core.model.unit import Array, Fuel, Unit


def is_convex(case: Case) -> bool:
    """Whether there are no losses, and each unit has one range with a slope that never falls."""
    return case.loss is None and all(map(_is_convex, case._period(1).units))


def _is_convex(unit: Unit) -> bool:
    if len(unit.allowed) > 1:
        return False
    fuels = _fuels(unit)
    for below, above in pairwise(fuels):
        edge = above.lo
        joins = math.isclose(below.cost(edge), above.cost(edge), abs_tol=1e-9)
        slopes = [fuel.c1 + 2 * fuel.c2 * edge for fuel in (below, above)]
        if not joins or slopes[1] < slopes[0] - 1e-9:
            return False
    return all(fuel.c2 >= 0 and not fuel.has_ripple for fuel in fuels)


def _fuels(unit: Unit) -> list[Fuel]:
    [(low, high)] = unit.allowed
    return [fuel for fuel in unit.fuels if fuel.lo <= high and fuel.hi >= low]


class Point(NamedTuple):
    """The programme's variables and multipliers. Each has a row a period."""

    fill: Array  # the MW used of each segment
    price: Array  # λ, the multiplier of the balance
    ramp_price: Array  # ν for each unit: positive at the limit up, and negative at the limit down


class Programme:
    """Minimise the cost of the fills, subject to the balances and to the limits on the moves.

    Each fuel is a segment, filled from 0 to its `width` at a cost of slope·x + curve·x². A unit's
    output is its `least` plus its fills; convex costs fill the segments in order by themselves.
    A move is the sum of a unit's fills less that of the period before, which at first is 0.
    """

    def __init__(self, case: Case) -> None:
        units, periods = case._period(1).units, case.periods
        self.least, self.most = np.array([unit.allowed[0] for unit in units]).T
        fuels = [(index, fuel) for index, unit in enumerate(units) for fuel in _fuels(unit)]
        if periods * len(fuels) > MAX_OUTPUTS:
            raise InputError(
                f"{periods:,} periods of {len(fuels):,} cost segments make "
                f"{periods * len(fuels):,} variables; the limit is {MAX_OUTPUTS:,}"
            )
        self.owner = np.array([index for index, _ in fuels])
        self.first = np.searchsorted(self.owner, np.arange(len(units)))
        lo, hi, c0, c1, c2 = np.array([(f.lo, f.hi, f.c0, f.c1, f.c2) for _, f in fuels]).T
        self.start = np.maximum(lo, self.least[self.owner])
        self.width = np.minimum(hi, self.most[self.owner]) - self.start
        self.start_cost = c0 + c1 * self.start + c2 * self.start**2
        self.slope, self.curve = c1 + 2 * c2 * self.start, c2

        span = self.most - self.least
        down, up = case._ramps
        self.low, self.high = np.tile(-down, (periods, 1)), np.tile(up, (periods, 1))
        self.low[0], self.high[0] = np.array([u.ramp_window for u in case.units]).T - self.least
        # A limit that cannot bind needs no row, and is put just out of reach.
        self.limited = (self.low > -span) | (self.high < span)
        self.low, self.high = np.maximum(self.low, -span - 1), np.minimum(self.high, span + 1)

        # The audit lets a demand be a hair out of range.
        self.need = np.clip(np.array(case.demand) - self.least.sum(), 0, span.sum())
        first = np.maximum(self.low[0], 0).sum(), np.minimum(self.high[0], span).sum()
        self.need[0] = np.clip(self.need[0], *first)

        count = len(fuels)
        ownership = sparse.csr_array((np.ones(count), (self.owner, np.arange(count))))
        same, before = sparse.eye_array(periods), sparse.eye_array(periods, k=-1)
        self.balances = sparse.kron(same, np.ones((1, count)), "csr")
        self.moves = sparse.kron(same - before, ownership, "csr")[self.limited.ravel()]

    def power(self, fill: Array) -> Array:
        """The outputs in MW."""
        power = self.least + np.add.reduceat(fill, self.first, axis=1)
        tidy = power.round(6)  # 100, not 99.99999999999997
        power = np.where(np.abs(tidy - power) <= 1e-11, tidy, power)
        return np.clip(power, self.least, self.most) + 0.0

    def move(self, fill: Array) -> Array:
        """Each unit's move into each period."""
        return np.diff(np.add.reduceat(fill, self.first, axis=1), axis=0, prepend=0)

    def cost(self, fill: Array) -> float:
        """The cost in $, above that of every unit at its least."""
        return float((fill * (self.slope + self.curve * fill)).sum())

    def paid(self, point: Point) -> Array:
        """The price that each segment sees: λ(t) − ν(t) + ν(t + 1)."""
        paid = point.price[:, None] + np.diff(point.ramp_price, axis=0, append=0)
        return paid[:, self.owner]

    def excess(self, point: Point) -> Array:
        """Each segment's incremental cost less that price. It is 0 where the segment is free."""
        return self.slope + 2 * self.curve * point.fill - self.paid(point)

    def lower_bound(self, point: Point) -> float:
        """The Lagrangian bound. It holds for any multipliers, so it trusts no solver.

        Each unit takes its best output on each of its fuels, so it needs no convexity either.
        """
        paid, nu = self.paid(point), point.ramp_price
        gain = paid - self.slope
        whole = np.where(gain > 0, self.width, 0.0)
        best = np.divide(gain, 2 * self.curve, out=whole, where=self.curve > 0).clip(0, self.width)
        net_cost = self.start_cost + best * (self.slope + self.curve * best)
        net_cost -= paid * (self.start - self.least[self.owner] + best)
        terms = [
            np.minimum.reduceat(net_cost, self.first, axis=1),
            point.price * self.need,
            -nu * np.where(nu > 0, self.high, self.low),
        ]
        rounding = 1e-14 * sum(np.abs(term).sum() for term in terms)
        return float(sum(term.sum() for term in terms) - rounding)
