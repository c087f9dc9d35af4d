"""The lower bound of a box, by column generation.

Put a price of at least 0 on each cut, and add price × (its left side) to the cost. No schedule
becomes dearer, and the periods no longer depend on each other. So the periods' own lower bounds
add up to a lower bound for the day, whatever the prices. The rest is a search for good prices.
"""

import math
from typing import NamedTuple

import numpy as np

from ed_core.model.curves import Indices
from ed_core.model.unit import Array
from ed_core.solvers.periods.clock import Clock
from ed_core.solvers.periods.cuts import LEAST_EXCESS, NO_CUTS, UNIT, Terms, broken_cuts
from ed_core.solvers.periods.day import Day
from ed_core.solvers.periods.planes import Mask, Peak, Planes
from ed_core.solvers.periods.pool import Pool
from ed_core.solvers.periods.pricing import Pricing

FIRST_STEP = 0.1  # how far a price may rise at once, as a share of the day's typical slope, ...
GROWTH = 1.3  # ... after it is multiplied by this
LONGEST_STEP = 1e7
REACH = 0.3  # the share of the way to the programme's prices that is tried
EFFORT = 1000  # boxes in the search of one period, at first
PATIENCE = 12  # programmes for which a cut or a dispatch may go unused before it is dropped
STALLS = 4  # rounds that may add cuts after the prices have settled


class Start(NamedTuple):
    """What a box inherits: the cuts and dispatches in use, the best prices and the basis."""

    cuts: Array
    prices: Array
    period: Indices
    power: Array
    basic: Mask
    tight: Mask


class Mixture(NamedTuple):
    """Dispatches sorted by period, with weights that add up to 1 in each period."""

    first: Indices
    period: Indices
    power: Array
    weight: Array

    def total(self, values: Array) -> Array:
        """The weighted sum in each period, of values that have a row for each dispatch."""
        return np.add.reduceat(self.weight[:, None] * values, self.first[:-1])


class Relaxation:
    """Works on one box at a time: `enter` it, then `improve` until that returns False.

    Attributes:
        bound, prices: The best lower bound so far, and the prices that gave it.
        cuts, period, power: The cuts and the dispatches that are in the linear programme.
        value, mixture: Its latest solution. The value estimates the best bound, and is not one.
    """

    prices: Array
    terms: Terms
    value: float
    cut_idle: Array  # the programmes since each was last in use
    plane_idle: Array

    def __init__(self, day: Day, clock: Clock) -> None:
        self.day, self.clock = day, clock
        self.pool, self.pricing = Pool(day), Pricing(day, clock)
        self.planes = Planes(day.periods, day.slope, clock)
        none, nothing = np.empty(0, np.int64), np.empty(0, bool)
        self.blank = Start(NO_CUTS, np.empty(0), none, day.box[0, :0], nothing, nothing)

    def enter(self, box: Array, start: Start, accuracy: float, effort: int = EFFORT) -> None:
        """Bound the box at the prices that it inherits, which gives each period a dispatch."""
        self.box, self.step, self.effort = box, FIRST_STEP * self.day.slope, effort
        self.stalls, self.reach = 0, REACH
        self._load(start)
        self.bound, _ = self._evaluate(self.prices, accuracy)
        if self.bound < math.inf:
            power, _ = self.pool.cheapest(box, *self.terms.charges(self.prices))
            self._add_dispatches(np.arange(self.day.periods), power)

    def improve(self, accuracy: float) -> bool:
        """Try new prices. False once the bound seems within `accuracy` $ of its best."""
        if (self.plane_idle > PATIENCE).mean() > 0.4:
            self._load(self.start())
        peak = self._peak()
        excess, added = self._add_broken_cuts(peak, accuracy), self._add_from_pool(peak, accuracy)
        if excess or added:
            peak = self._peak()

        # The programme knows too little of the periods, and overshoots. So go part of the way.
        prices = self._rounded(self.prices + self.reach * (peak.prices - self.prices))
        bound, value = self._evaluate(prices, max(accuracy, (self.value - self.bound) / 4))
        if bound > self.bound:
            self.bound, self.prices = bound, prices
        added = self._add_from_pool(peak, accuracy)
        self.reach = REACH if added else 1.0
        if value - bound > max(accuracy, self.value - self.bound) / 2 and self.effort < 2**40:
            self.effort *= 2  # the periods' own gaps are what holds the bound down
            added = True
        excess = self._add_broken_cuts(peak, accuracy)

        if added and self.value - self.bound > accuracy:
            return True
        if np.maximum(peak.excess, 0).sum() * self.step > accuracy:  # the step is too short
            self.step *= 2
            return self.step < LONGEST_STEP * self.day.slope
        self.stalls += 1
        return (excess > accuracy or self.value - self.bound > accuracy) and self.stalls < STALLS

    def start(self) -> Start:
        """The present state, without the cuts and dispatches that have long gone unused."""
        basic, tight = self.planes.basis()
        cuts = basic | (self.cut_idle <= PATIENCE) | (self.prices > 0)
        planes = tight | (self.plane_idle <= PATIENCE)
        return Start(
            self.cuts[cuts],
            self.prices[cuts],
            self.period[planes],
            self.power[planes],
            basic[cuts],
            tight[planes],
        )

    def estimate(self, box: Array) -> float:
        """Guess the bound of a smaller box from the dispatches in use. It proves nothing."""
        inside = self._inside(box)
        if len(np.unique(self.period[inside])) < self.day.periods:
            return math.inf
        self.planes.set_costs(np.where(inside, self.cost, math.inf))
        return float(self.planes.peak().levels.sum())

    def _load(self, start: Start) -> None:
        self.planes.clear()
        self.cuts, self.prices, self.period, self.power = self.blank[:4]
        self.cost = self.cut_idle = self.plane_idle = np.empty(0)
        self.terms = Terms.of(self.cuts, self.day.periods)
        self._add_cuts(start.cuts)
        self._add_dispatches(start.period, start.power)
        self.prices = start.prices
        self.cut_idle += PATIENCE // 2
        self.plane_idle += PATIENCE // 2
        if len(start.period):
            self.planes.set_costs(np.where(self._inside(self.box), self.cost, math.inf))
            self.planes.restart(start.basic, start.tight)

    def _inside(self, box: Array) -> Mask:
        lo, hi = box[:, self.period]
        return ((lo <= self.power) & (self.power <= hi)).all(axis=1)

    def _evaluate(self, prices: Array, accuracy: float) -> tuple[float, float]:
        """The bound at these prices, and the cost with charges of the best dispatches found.

        Nothing else here makes a bound. New dispatches go to the pool.
        """
        day = self.day
        first, charges = self.terms.charges(prices)
        power, value = self.pool.cheapest(self.box, first, charges)
        bounds, new = [-2 * day.slack * prices.sum()], []
        for t in range(day.periods):
            question = t, self.box[:, t], charges[first[t] : first[t + 1]]
            tolerance, nodes = 0.1 * accuracy / day.periods, self.effort
            answer = self.pricing.solve(*question, tolerance, nodes, (power[t], value[t]))
            while answer.value == math.inf > answer.bound:
                nodes *= 2
                answer = self.pricing.solve(*question, tolerance, nodes)
            if answer.bound == math.inf:
                return math.inf, math.inf
            if answer.value < value[t] - 1e-9 * day.slope:
                power[t], value[t] = answer.power, answer.value
                new.append(t)
            bounds.append(answer.bound)
        self.pool.add(np.array(new, np.int64), power[new])
        return math.fsum(bounds), value.sum()

    def _peak(self) -> Peak:
        """The best prices within a step of the present ones, by what is known of the periods."""
        self.planes.limit_prices(np.zeros(len(self.cuts)), GROWTH * self.prices + self.step)
        peak = self.planes.peak()
        self.cut_idle = np.where(peak.prices > 0, 0, self.cut_idle + 1)
        self.plane_idle = np.where(peak.weights > 1e-9, 0, self.plane_idle + 1)
        used = np.flatnonzero(peak.weights > 1e-9)
        used = used[np.argsort(self.period[used], kind="stable")]
        first = np.searchsorted(self.period[used], np.arange(self.day.periods + 1))
        self.mixture = Mixture(first, self.period[used], self.power[used], peak.weights[used])
        self.value = float(peak.levels.sum())
        return peak

    def _rounded(self, prices: Array) -> Array:
        """Never negative, and rounded so that an untouched period is asked the same question."""
        grain = 2.0 ** math.floor(math.log2(1e-9 * self.day.slope))
        return np.round(np.maximum(prices, 0) / grain) * grain

    def _add_broken_cuts(self, peak: Peak, accuracy: float) -> float:
        """Add the cuts that the mixture breaks. Returns a guess at what they are worth, in $."""
        day, (first, _, power, weight) = self.day, self.mixture
        found = broken_cuts(first, power, weight, day.up, day.down, self.box)
        worth = FIRST_STEP * day.slope * found[:, -1]
        # A ramp with a cut that is still broken needs a higher price, and not another cut.
        held = self.cuts[self._padded(peak.excess, math.inf) > LEAST_EXCESS]
        waiting = set(map(tuple, held[:, : UNIT + 1].tolist()))
        new = np.array([tuple(cut) not in waiting for cut in found[:, : UNIT + 1].tolist()], bool)
        new &= worth > 0.1 * max(accuracy, (self.value - self.bound) / 20)
        self._add_cuts(found[new, :-1])
        return float(worth[new].sum())

    def _add_from_pool(self, peak: Peak, accuracy: float) -> bool:
        """Add each period's best known dispatch at the peak's prices, if it lowers the peak."""
        prices = self._padded(peak.prices, 0.0)
        power, value = self.pool.cheapest(self.box, *self.terms.charges(prices))
        margin = max(0.01 * accuracy / self.day.periods, 2e-8 * self.day.slope)
        better = np.flatnonzero(value < peak.levels - margin)
        self._add_dispatches(better, power[better])
        return len(better) > 0

    def _padded(self, values: Array, fill: float) -> Array:
        """A figure for each cut, with `fill` for those that are newer than the values."""
        return np.append(values, np.full(len(self.cuts) - len(values), fill))

    def _add_cuts(self, cuts: Array) -> None:
        if not len(cuts):
            return
        zeros = np.zeros(len(cuts))
        self.planes.add_prices(
            zeros, Terms.of(cuts, self.day.periods).values(self.period, self.power)
        )
        self.cuts = np.concatenate([self.cuts, cuts])
        self.prices, self.cut_idle = np.append(self.prices, zeros), np.append(self.cut_idle, zeros)
        self.terms = Terms.of(self.cuts, self.day.periods)

    def _add_dispatches(self, period: Indices, power: Array) -> None:
        if not len(period):
            return
        cost = self.day.cost(power)
        self.planes.add_planes(period, cost, self.terms.values(period, power))
        self.period, self.cost = np.append(self.period, period), np.append(self.cost, cost)
        self.power = np.concatenate([self.power, power])
        self.plane_idle = np.append(self.plane_idle, np.zeros(len(period)))
