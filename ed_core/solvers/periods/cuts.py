"""Cuts: consequences of a ramp limit that still bind when dispatches are mixed.

Let a unit's output be x in one period and y in a neighbouring one, with x − y ≤ R. Clipping to
any interval [lo, hi] keeps the order of two numbers, so every schedule obeys

    clip(x − R, lo, hi) − clip(y, lo, hi) ≤ 0.

A cut is a row of six numbers: the period of x, the period of y, the unit, lo, hi and R.
"""

from typing import NamedTuple, Self

import numpy as np

from ed_core.model.curves import Indices
from ed_core.model.unit import Array
from ed_core.solvers.compiled import kernel

X_PERIOD, Y_PERIOD, UNIT, LO, HI, RAMP = range(6)
NO_CUTS = np.empty((0, 6))


class Terms(NamedTuple):
    """The two sides of each cut, sorted by period. Each is sign × (clip(output, lo, hi) − lo)."""

    first: Indices  # period t has the terms from first[t] up to first[t + 1]
    cut: Indices
    sign: Array
    towards: Array  # 1 if the cut's other side is in the next period, and −1 if in the last
    shape: Array  # a row a term: unit, lo, hi

    @classmethod
    def of(cls, cuts: Array, periods: int) -> Self:
        period = np.concatenate([cuts[:, X_PERIOD], cuts[:, Y_PERIOD]])
        shape = np.tile(cuts[:, UNIT:RAMP], (2, 1))
        shape[: len(cuts), 1:] += cuts[:, RAMP:]
        order = np.lexsort((shape[:, 2], shape[:, 1], shape[:, 0], period))
        first = np.searchsorted(period[order], np.arange(periods + 1))
        on_y, cut = np.divmod(order, max(len(cuts), 1))
        sign = 1.0 - 2 * on_y
        towards = sign * (cuts[cut, Y_PERIOD] - cuts[cut, X_PERIOD])
        return cls(first, cut, sign, towards, shape[order])

    def values(self, period: Indices, power: Array) -> tuple[Indices, Indices, Array]:
        """What some dispatches add to the cuts, as a sparse matrix: dispatch, cut and value."""
        counts = np.diff(self.first)[period]
        dispatch = np.repeat(np.arange(len(period)), counts)
        term = np.arange(len(dispatch)) + (self.first[period + 1] - np.cumsum(counts))[dispatch]
        unit, lo, hi = self.shape[term].T
        value = self.sign[term] * (np.clip(power[dispatch, unit.astype(np.int64)], lo, hi) - lo)
        used = np.abs(value) > 1e-9
        return dispatch[used], self.cut[term[used]], value[used]

    def charges(self, prices: Array, towards: int = 0) -> tuple[Indices, Array]:
        """The terms with a price, as `first` and rows of unit, lo, hi and slope in $/MWh.

        With `towards`, only those that stand for the next period (1) or for the last (−1).
        """
        slope = self.sign * prices[self.cut] * (self.towards != -towards)
        priced = np.flatnonzero(slope)
        return np.searchsorted(priced, self.first), np.column_stack([self.shape, slope])[priced]


@kernel()
def broken_cuts(
    first: Indices, power: Array, weight: Array, up: Array, down: Array, box: Array, mode: int
) -> Array:
    """For each ramp limit, the cut that a mixture breaks most, with that excess in MW added.

    Period t mixes the dispatches from first[t] up to first[t + 1]. The excess of a cut is the
    integral from lo to hi of share(x − R > v) − share(y > v), so the best cut is the stretch
    over which that integral is largest.
    """
    periods, units = len(first) - 1, power.shape[1]
    found, count = np.empty((4 * periods * units, 7)), 0
    place, change = np.empty(len(weight)), np.empty(len(weight))
    for t in range(periods - 1):
        for i in range(units):
            for x_period, y_period, ramp in ((t + 1, t, up[i]), (t, t + 1, down[i])):
                if box[1, x_period, i] - box[0, y_period, i] <= ramp:
                    continue
                size, whole = first[t + 2] - first[t], 0.0
                for j in range(size):  # an insertion sort, since the mixtures are small
                    k = first[t] + j
                    is_x = first[x_period] <= k < first[x_period + 1]
                    v, step = (power[k, i] - ramp, -weight[k]) if is_x else (power[k, i], weight[k])
                    whole -= step * v
                    while j > 0 and place[j - 1] > v:
                        place[j], change[j] = place[j - 1], change[j - 1]
                        j -= 1
                    place[j], change[j] = v, step
                share = area = most = lo = hi = start = 0.0
                for j in range(size - 1):
                    share += change[j]
                    if area <= 1e-9:
                        area, start = 0.0, place[j]
                    area += share * (place[j + 1] - place[j])
                    if area > most + 1e-9:
                        most, lo, hi = area, start, place[j + 1]
                if mode and whole > 1e-9:
                    cut = found[count]
                    cut[0], cut[1], cut[2], cut[3] = x_period, y_period, i, min(box[0, x_period, i] - ramp, box[0, y_period, i])
                    cut[4], cut[5], cut[6] = max(box[1, x_period, i] - ramp, box[1, y_period, i]), ramp, whole
                    count += 1
                    if mode == 1:
                        continue
                if most > 0:
                    cut = found[count]
                    cut[0], cut[1], cut[2], cut[3] = x_period, y_period, i, lo
                    cut[4], cut[5], cut[6] = hi, ramp, most
                    count += 1
    return found[:count]
