"""Solve one period exactly, inside a box, with the cuts' prices added to its cost curves.

A charge adds slope × (clip(output, lo, hi) − lo) to one unit's cost. That is piecewise linear,
so it only splits the unit's fuels into more segments, and the exact solver needs nothing new.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from ed_core.model.curves import Indices
from ed_core.model.unit import Array
from ed_core.solvers.compiled import kernel
from ed_core.solvers.exact.polish import polish
from ed_core.solvers.exact.problem import Problem
from ed_core.solvers.exact.search import Search
from ed_core.solvers.periods.clock import REPORT_SECONDS, Clock
from ed_core.solvers.periods.day import Day

Known = tuple[Array, float]  # a dispatch, and its cost with charges

NO_CHARGES = np.empty((0, 4))
MEMORY_BYTES = 32 * 2**20


class Answer(NamedTuple):
    """No dispatch costs less than `bound` with its charges. `power` is the best found, if any."""

    bound: float
    value: float
    power: Array | None


class Pricing:
    """Remembers its answers, since a branch leaves most periods as they were."""

    def __init__(self, day: Day, clock: Clock) -> None:
        self.day, self.clock = day, clock
        self.answers: dict[bytes, Answer] = {}
        self.bytes = 0

    def solve(
        self,
        period: int,
        sides: Array,
        charges: Array,
        tolerance: float,
        nodes: int,
        known: Known | None = None,
    ) -> Answer:
        """Search up to `nodes` boxes between the outputs `sides`, to improve on `known`."""
        self.clock.check()
        key = self.day.demands[period].tobytes() + sides.tobytes() + charges.tobytes()
        answer = self.answers.get(key)
        if answer is None or answer.value > answer.bound + 2 * tolerance:
            answer = self._search(self._problem(period, sides, charges, tolerance, known), nodes)
            self.bytes += 2 * len(key) + 400
            if self.bytes > MEMORY_BYTES:
                self.answers, self.bytes = {}, 0
            self.answers[key] = answer
        return answer

    def polished(self, period: int, sides: Array, power: Array, cost: float) -> Array:
        """A dispatch, slid to the bottom of its own valley between `sides`."""
        self.clock.check()
        sides = np.array([np.minimum(sides[0], power), np.maximum(sides[1], power)])
        problem = self._problem(period, sides, NO_CHARGES, 0.0, (power, cost))
        if problem is None:
            return power
        polish(*problem, 50)
        return problem.units["best"]

    def _search(self, problem: Problem | None, nodes: int) -> Answer:
        if problem is None:
            return Answer(math.inf, math.inf, None)
        search, state = Search(problem), problem.state[0]
        while True:
            search.run(time.perf_counter() + REPORT_SECONDS, nodes)
            if not state["open"] or state["nodes"] >= nodes:
                break
            self.clock.check()
        if not state["found"]:
            return Answer(search.lower_bound, math.inf, None)
        return Answer(search.lower_bound, float(state["best_cost"]), problem.units["best"].copy())

    def _problem(
        self, period: int, sides: Array, charges: Array, tolerance: float, known: Known | None
    ) -> Problem | None:
        """The period as the exact solver takes it, or None if some unit has no output left."""
        day, curves = self.day, self.day.curves
        lo = np.maximum(curves.interval_lo, sides[0][curves.interval_unit])
        hi = np.minimum(curves.interval_hi, sides[1][curves.interval_unit])
        kept = np.flatnonzero(lo <= hi)
        first_interval = np.searchsorted(kept, curves.first_interval)
        if (first_interval[1:] == first_interval[:-1]).any():
            return None
        first_fuel, fuel_lo, fuel_hi, coefficients = _charged_fuels(
            curves.first_fuel,
            curves.fuel_lo,
            curves.fuel_hi,
            curves.coefficients,
            np.ascontiguousarray(sides),
            charges,
        )
        charged = curves._replace(
            first_fuel=first_fuel,
            fuel_lo=fuel_lo,
            fuel_hi=fuel_hi,
            coefficients=coefficients,
            first_interval=first_interval,
            interval_lo=lo[kept],
            interval_hi=hi[kept],
        )
        problem = Problem.of(charged, day.loss, float(day.demands[period]), tolerance)
        if known is not None and known[1] < math.inf:
            problem.units["best"], problem.state["best_cost"], problem.state["found"] = *known, 1
        return problem


@kernel()
def _charged_fuels(
    first_fuel: Indices,
    fuel_lo: Array,
    fuel_hi: Array,
    coefficients: Array,
    sides: Array,
    charges: Array,
) -> tuple[Indices, Array, Array, Array]:
    """The fuels within `sides`, split where a charge starts or ends. Charges are sorted by unit."""
    room = len(fuel_lo) + 2 * len(charges)
    first, starts, ends = np.empty_like(first_fuel), np.empty(room), np.empty(room)
    source, constant, linear = np.empty(room, np.int64), np.empty(room), np.empty(room)
    count = stop = first[0] = 0
    for i in range(len(first_fuel) - 1):
        begin = stop
        while stop < len(charges) and charges[stop, 0] == i:
            stop += 1
        for fuel in range(first_fuel[i], first_fuel[i + 1]):
            start, last = max(fuel_lo[fuel], sides[0, i]), min(fuel_hi[fuel], sides[1, i])
            while start <= last:
                end, c0, c1 = last, 0.0, 0.0
                for k in range(begin, stop):
                    lo, hi, slope = charges[k, 1], charges[k, 2], charges[k, 3]
                    if start < lo:
                        end = min(end, lo)
                    elif start < hi:
                        end, c0, c1 = min(end, hi), c0 - slope * lo, c1 + slope
                    else:
                        c0 += slope * (hi - lo)
                starts[count], ends[count], source[count] = start, end, fuel
                constant[count], linear[count] = c0, c1
                count += 1
                start = end if end < last else math.inf
        first[i + 1] = count
    charged = np.empty((6, count))
    for k in range(count):
        for row in range(6):
            charged[row, k] = coefficients[row, source[k]]
        charged[0, k] += constant[k]
        charged[1, k] += linear[k]
    return first, starts[:count], ends[:count], charged
