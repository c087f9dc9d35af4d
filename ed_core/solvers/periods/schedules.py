"""Turn rough plans and known dispatches into schedules, and keep the cheapest."""

import math

import numpy as np

from ed_core.model.unit import Array
from ed_core.solvers.periods.clock import Clock
from ed_core.solvers.periods.day import Day
from ed_core.solvers.periods.pricing import NO_CHARGES, Answer, Pricing
from ed_core.solvers.periods.relaxation import Relaxation

EFFORT = 200  # boxes in the search of one period
GIVE = 1e-7  # MW: the most by which a ramp is ever stretched, well inside the audit's tolerance
SWEEPS = 10
CHAINS = 4  # that are extended at each period


class Incumbent:
    """The best schedule so far: `power`, at a `cost` that is infinite until there is one.

    Each method's `tolerance` is the change in the day's cost that is worth looking for, in $.
    """

    def __init__(self, day: Day, clock: Clock) -> None:
        self.day, self.pricing = day, Pricing(day, clock)
        self.power: Array | None = None
        self.cost, self.direction = math.inf, 1

    def search_near(self, relaxation: Relaxation, tolerance: float) -> None:
        """Try the mean of the mixture, and a chain of its dispatches: forwards or backwards."""
        self.follow(relaxation.mixture.total(relaxation.mixture.power), tolerance)
        self.direction = -self.direction
        self._chain(relaxation, tolerance)

    def follow(self, plan: Array, tolerance: float) -> None:
        """Solve each period in turn, in reach of the one before and near the plan for the next."""
        power = plan.copy()
        for t in range(self.day.periods):
            must, may = self._reach(power, t, after=False), self._reach(power, t, before=False)
            widening = np.outer([-1, 1], must[1] - must[0])
            windows = [np.clip(may, *must) + share * widening for share in (0, 1e-7, 1e-3, 0.03, 1)]
            stretched = np.clip(must + np.array([[-GIVE / 2], [GIVE / 2]]), *self.day.box[:, t])
            for sides in [*np.clip(windows, *must), stretched]:
                if (dispatch := self._solve(t, sides, tolerance).power) is not None:
                    power[t] = dispatch
                    break
            else:
                return
        self.descend(power, tolerance)

    def descend(self, power: Array, tolerance: float) -> None:
        """Solve each period of a schedule again between its neighbours, while that pays."""
        periods, costs = self.day.periods, self.day.cost(power)
        self._keep(power, costs)
        stale = np.ones(periods, bool)
        for sweep in range(SWEEPS):
            for t in range(periods)[:: 1 if sweep % 2 else -1]:
                if not stale[t]:
                    continue
                answer = self._solve(t, self._reach(power, t), tolerance)
                if answer.value < costs[t] - 0.1 * tolerance / periods:
                    power[t], costs[t] = answer.power, answer.value
                    stale[max(t - 1, 0) : t + 2] = True
                    self._keep(power, costs)
                stale[t] = False

    def polish(self) -> None:
        """Put the best schedule's outputs exactly on their kinks, or at equal incremental cost."""
        if self.power is None:
            return
        for t, cost in enumerate(self.day.cost(self.power)):
            dispatch = self.pricing.polished(t, self._reach(self.power, t), self.power[t], cost)
            if self.day.cost(dispatch) <= cost + 1e-8 * self.day.slope:
                self.power[t] = dispatch
        self.cost = float(self.day.cost(self.power).sum())

    def _chain(self, relaxation: Relaxation, tolerance: float) -> None:
        """The cheapest chain of known dispatches, by dynamic programming over the periods.

        At each period the most promising chains also get the best next dispatch that they can
        reach. The cuts' charges stand in for the rest of the day, in both choices.
        """
        day = self.day
        first, charges = relaxation.terms.charges(relaxation.prices, self.direction)
        rise, fall = (day.up, day.down)[:: self.direction]
        ends, total = np.empty((0, len(rise))), np.zeros(1)
        steps: list[tuple[Array, Array]] = []
        for t in range(day.periods)[:: self.direction]:
            ahead = charges[first[t] : first[t + 1]]
            reaches = [np.clip([x - fall, x + rise], *day.box[:, t]) for x in ends[:CHAINS]]
            options = [self._solve(t, sides, tolerance, ahead).power for sides in reaches]
            options.append(None if self.power is None else self.power[t])
            known = relaxation.power[relaxation.period == t]
            power = np.unique(np.vstack([known, *(x for x in options if x is not None)]), axis=0)
            move = power - ends[:, None] if steps else np.zeros((1, *power.shape))
            joined = ((move <= rise + GIVE) & (-move <= fall + GIVE)).all(axis=-1)
            ways = np.where(joined, total[:, None], math.inf)
            total = ways.min(axis=0) + day.cost(power)
            unit, lo, hi, slope = ahead.T
            promise = total + np.clip(power[:, unit.astype(np.int64)], lo, hi) @ slope
            order = np.argsort(promise, kind="stable")[: np.isfinite(total).sum()]
            if not len(order):
                return
            ends, total = power[order], total[order]
            steps.append((ends, ways.argmin(axis=0)[order]))
        k, schedule = total.argmin(), []
        for ends, came_from in reversed(steps):
            schedule.append(ends[k])
            k = came_from[k]
        self.descend(np.array(schedule[:: -self.direction]), tolerance)

    def _solve(self, t: int, sides: Array, tolerance: float, charges: Array = NO_CHARGES) -> Answer:
        return self.pricing.solve(t, sides, charges, 0.1 * tolerance / self.day.periods, EFFORT)

    def _reach(self, power: Array, t: int, before: bool = True, after: bool = True) -> Array:
        """The outputs in reach of the neighbours. If they disagree, the one before prevails."""
        day = self.day
        sides = day.box[:, t]
        if before and t > 0:
            sides = np.clip([power[t - 1] - day.down, power[t - 1] + day.up], *sides)
        if after and t + 1 < day.periods:
            sides = np.clip([power[t + 1] - day.up, power[t + 1] + day.down], *sides)
        return sides

    def _keep(self, power: Array, costs: Array) -> None:
        """The ramps are checked here, once, however the schedule was made."""
        rise = np.diff(power, axis=0)
        excess = np.maximum(rise - self.day.up, -rise - self.day.down)
        if costs.sum() < self.cost and (excess <= 2 * GIVE).all():
            self.power, self.cost = power.copy(), float(costs.sum())
