"""A second lower bound, for many units: price each period, and let each unit plan its day.

At any prices, Σ over units of min(cost − price × output), plus Σ price × demand, is a lower bound.
Its gap is that of a few units however many there are, so it suits the systems that are too large
to branch on. Losses are split among the units as in the exact solver's `balance`.
"""

import math
from collections.abc import Iterator

import numpy as np

from ed_core.model.curves import Indices
from ed_core.model.unit import Array
from ed_core.solvers.compiled import kernel
from ed_core.solvers.exact.curve import arch, segment_cost
from ed_core.solvers.exact.problem import Problem
from ed_core.solvers.exact.records import Records
from ed_core.solvers.periods.clock import Clock
from ed_core.solvers.periods.day import Day
from ed_core.solvers.periods.planes import Planes

MOST_CELLS = 4096  # into which a unit's range is divided
ALL_CELLS = 25_000_000  # over all units and periods, which keeps a round below a second
ROUNDS = 100
ACCURACY = 2e-6  # relative


def price_periods(day: Day, anchor: Array, clock: Clock) -> Iterator[tuple[float, Array | None]]:
    """Yield a bound for each set of prices tried, and with the last one a plan for the day.

    The loss is linearised at `anchor`. The plan mixes each unit's replies so as to meet the
    demand, and may miss a ramp limit by a cell or two.
    """
    replies, count = Replies(day, anchor, clock), len(day.units)
    planes = Planes(count, day.slope, clock)
    planes.add_prices(-replies.surplus)
    prices = centre = np.full(day.periods, day.slope / 2)
    best, step, levels = -math.inf, day.slope / 8, np.full(count, math.inf)
    owners, paths = [], []
    for _ in range(ROUNDS):
        bound, power, cost, net = replies.at(prices)
        yield bound, None
        if bound > best:
            best, centre = bound, prices
        accuracy = ACCURACY * abs(best) + 1e-7 * day.slope
        gain = levels - (cost - net @ prices)
        new = np.flatnonzero(gain > 0.1 * accuracy / count)
        plane, period = np.nonzero(net[new])
        planes.add_planes(new, cost[new], (plane, period, -net[new][plane, period]))
        owners.append(new)
        paths.append(power[new])
        settled = gain.clip(0).sum() < accuracy
        if settled:
            centre, step = prices, 4 * step
        planes.limit_prices(centre - step, centre + step)
        prices, levels, weights, excess = planes.peak()
        if best > day.dearest or (settled and np.abs(excess).max() < 1e-6):
            break
    plan = np.zeros((count, day.periods))
    np.add.at(plan, np.concatenate(owners), weights[:, None] * np.concatenate(paths))
    yield best, plan.T


class Replies:
    """Each unit's most profitable day at given prices."""

    def __init__(self, day: Day, anchor: Array, clock: Clock) -> None:
        self.day, self.clock = day, clock
        self.units, self.segments, *_ = Problem.of(day.curves, day.loss, 0.0, 0.0)
        self.cells = min(max(ALL_CELLS // anchor.size, 64), MOST_CELLS)
        self.anchor = anchor if day.loss else np.zeros_like(anchor)
        self.weight = 1 - day.loss.incremental(anchor) if day.loss else np.ones_like(anchor)
        loss = day.loss(anchor) if day.loss else 0.0
        self.surplus = self.anchor.sum(axis=1) - loss - day.demands

    def at(self, prices: Array) -> tuple[float, Array, Array, Array]:
        """The bound, and for each unit its outputs, their cost and its share of the surplus."""
        day, anchor, weight = self.day, self.anchor.T, self.weight.T
        bend = np.where(prices >= 0, self.units["under"][:, None], self.units["over"][:, None])
        # −price × net output, as square·x² + linear·x + constant
        square, linear = prices * bend, -prices * (weight + 2 * bend * anchor)
        constant = prices * (weight + bend * anchor) * anchor
        terms, power = [constant.sum(), -prices @ self.surplus], np.empty(anchor.shape)
        for i, unit in enumerate(self.units):
            self.clock.check()
            segments, sides = self.segments[unit["first"] : unit["stop"]], day.box[:, :, i].copy()
            ramps = day.up[i] + day.slack, day.down[i] + day.slack
            quadratic = np.array([square[i], linear[i]])
            terms.append(_best_day(segments, sides, *ramps, quadratic, self.cells, power[i]))
        size = np.abs(day.box).max(axis=0).T
        magnitude = (abs(constant) + (abs(square) * size + abs(linear)) * size).sum() + day.dearest
        allowance = 1e-11 * magnitude + 1e-8 * abs(prices).sum()
        cost = day.curves.unit_costs(power.T).sum(axis=0)
        net = (weight - bend * (power - anchor)) * (power - anchor)
        return math.fsum(terms) - allowance, power, cost, net


@kernel()
def _best_day(
    segments: Records,
    sides: Array,
    up: float,
    down: float,
    quadratic: Array,
    cells: int,
    power: Array,
) -> float:
    """A lower bound on one unit's day, by dynamic programming over equal cells of its range.

    A cell costs no more than its cheapest point, and two cells are joined if any points of theirs
    are within a ramp. So every real day is a path of cells that costs no more. Fills `power`.
    """
    periods, bottom, top = len(power), sides[0].min(), sides[1].max()
    width = max(top - bottom, 1e-6) / cells
    pieces = _pieces(segments, bottom, top, width, cells)
    rise, fall = int(min(up / width + 1.001, cells)), int(min(down / width + 1.001, cells))
    total, output = np.empty((periods, cells)), np.empty((periods, cells))
    queue = np.empty(cells, np.int64)
    for t in range(periods):
        row, square, linear = total[t], quadratic[0, t], quadratic[1, t]
        row[:] = math.inf
        for p in range(len(pieces)):
            k, lo, hi = int(pieces[p, 0]), pieces[p, 1], pieces[p, 2]
            if hi < sides[0, t] or lo > sides[1, t]:
                continue
            left = pieces[p, 3] + (square * lo + linear) * lo
            right = pieces[p, 4] + (square * hi + linear) * hi
            # The ripple is concave on a piece, so only the parabola can sag below the chord.
            least = min(left, right) - max(pieces[p, 5] + square, 0.0) * (hi - lo) ** 2 / 4
            if least < row[k]:
                row[k], output[t, k] = least, lo if left <= right else hi
        if t > 0:
            _add_least_nearby(total[t - 1], rise, fall, row, queue)
    start, stop = 0, cells
    for t in range(periods - 1, -1, -1):
        k = start + int(total[t, start:stop].argmin())
        power[t], start, stop = output[t, k], max(k - rise, 0), min(k + fall + 1, cells)
    return total[periods - 1].min()


@kernel()
def _pieces(segments: Records, bottom: float, top: float, width: float, cells: int) -> Array:
    """Split the curve at cells and valve points. A row: cell, both ends, their costs, and c2."""
    room = cells + 2
    for s in segments:
        room += 4 + (int((s.hi - s.lo) / s.period) if s.e > 0 else 0)
    pieces, count, k = np.empty((room, 6)), 0, 0
    for s in segments:
        lo, last = max(s.lo, bottom), min(s.hi, top)
        while lo <= last:
            while k < cells - 1 and bottom + (k + 1) * width <= lo:
                k += 1
            hi = min(last, bottom + (k + 1) * width) if k < cells - 1 else last
            hi = min(hi, arch(s, lo)[1]) if s.e > 0 else hi
            piece = pieces[count]
            piece[0], piece[1], piece[2] = k, lo, hi
            piece[3], piece[4], piece[5] = segment_cost(s, lo), segment_cost(s, hi), s.c2
            count += 1
            lo = hi if hi < last else math.inf
    return pieces[:count]


@kernel()
def _add_least_nearby(before: Array, rise: int, fall: int, row: Array, queue: Indices) -> None:
    """Add to each row[k] the least of before[k − rise … k + fall], kept in a rising queue."""
    head = tail = entered = 0
    for k in range(len(row)):
        while entered < min(k + fall + 1, len(row)):
            while tail > head and before[queue[tail - 1]] >= before[entered]:
                tail -= 1
            queue[tail] = entered
            tail, entered = tail + 1, entered + 1
        if queue[head] < k - rise:
            head += 1
        row[k] += before[queue[head]]
