"""Assignments 3 and 4: a search among valve points, and a lower bound on what it can find."""

from functools import partial
from random import Random
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ed_core.book.assignments.task import (
    Assignment,
    Check,
    Function,
    Mistake,
    feasible_outputs,
    loaded,
    numbers,
    random_units,
)
from ed_core.model.case import Case
from ed_core.model.unit import Array, Unit
from ed_core.solvers.registry import solve

RUNS = 9
TARGET = 1  # % above the optimum, for the median run
SLACK = 0.5  # $/h by which a bound may be weaker than the best at its price


class _Rippled(Assignment):
    def _system(self, random: Random) -> Case:
        units = random_units(random, 8, random.uniform(15, 40), ripple=True)
        return loaded(Case(units, 0), random.uniform(0.4, 0.6))


class Search(_Rippled):
    """The student writes `search(cost, pmin, pmax, demand, budget, rng)`, giving the outputs."""

    name = "search"
    budget = 20_000

    def _checks(self) -> dict[str, Check]:
        return {
            "A feasible dispatch, within the budget": partial(self._feasible, self.case),
            "A demand close to the greatest output": partial(
                self._feasible, loaded(self.case, 0.99)
            ),
            "A demand close to the least output": partial(self._feasible, loaded(self.case, 0.01)),
            "The same random numbers give the same result": self._repeats,
            f"The median of {RUNS} runs is within {TARGET}% of the optimum": self._comes_close,
        }

    def _run(self, case: Case, function: Function, budget: int, seed: int = 0) -> Array:
        spent = 0

        def cost(power: ArrayLike) -> Any:
            nonlocal spent
            costs = case.cost(power)
            spent += np.size(costs)
            if spent > budget:
                raise Mistake(
                    f"The budget was {budget:,} evaluations, and your search asked for more. "
                    "Each row of an array counts as one, and so does each of the starting points."
                )
            return costs

        pmin, pmax = np.array([(unit.pmin, unit.pmax) for unit in case.units]).T
        answer = function(cost, pmin, pmax, case.demand, budget, np.random.default_rng(seed))
        advice = "Repair each candidate before you evaluate it, and return a repaired one."
        return feasible_outputs(case, answer, lambda _: advice)

    def _feasible(self, case: Case, function: Function) -> None:
        self._run(case, function, 2000)

    def _repeats(self, function: Function) -> None:
        first, second = (self._run(self.case, function, 2000) for _ in range(2))
        if not np.array_equal(first, second):
            raise Mistake("Two runs with equal generators differ. Draw only from the given rng.")

    def _comes_close(self, function: Function) -> None:
        runs = [self._run(self.case, function, self.budget, seed) for seed in range(RUNS)]
        gaps = 100 * (self.case.cost(runs) / solve(self.case).cost - 1)
        if np.median(gaps) > TARGET:
            raise Mistake(
                f"Your median run is {np.median(gaps):.2f}% above the optimum, and your best is "
                f"{gaps.min():.2f}% above it. Do you use the whole budget, and return the best "
                "dispatch that you have seen? If the population soon gathers at one point, make "
                "it larger, or let it take larger steps."
            )


class Bound(_Rippled):
    """The student writes `lower_bound(units, demand, price)`, which returns a cost."""

    name = "bound"

    def _checks(self) -> dict[str, Check]:
        smooth = self.case.without("valve_points")
        price = round(solve(smooth, "lambda").marginal_price or 0, 2)
        trials = {
            "Your units without their ripples (e = 0)": (smooth, price),
            "Your units, at a price of zero": (self.case, 0),
            "Your units, at a very high price": (self.case, 10 * price),
            "Your units, at a low price": (self.case, 0.85 * price),
            "Your units, at a middle price": (self.case, price),
            "Your units, at a high price": (self.case, 1.15 * price),
        }
        return {name: partial(self._bounds, *trial) for name, trial in trials.items()}

    def _bounds(self, case: Case, price: float, function: Function) -> None:
        units = case.to_frame().reindex(columns=self.units.columns, fill_value=0.0)
        bound = numbers(function(units, case.demand, price), (), "one number, in $/h")
        # A market that buys or sells any amount at this price frees the units from the balance.
        size = sum(unit.pmax for unit in case.units)
        market = Unit.quadratic(-size, size, c1=price, name="market")
        excess = float(bound) - solve(case.replace(units=[*case.units, market])).cost
        at = f"At {price:.2f} $/MWh your value is {abs(excess):.3f} $/h"
        if excess > 1e-3:
            raise Mistake(
                f"{at} above the true q(λ), so nothing proves that it is a lower bound. For some "
                "unit you have missed the least value. A grid or a local search can miss a valve "
                "point, or an end of the range."
            )
        if price and abs(excess + price * case.demand) <= SLACK:
            raise Mistake(f"{at} too low, which is just λ times the demand.")
        if excess < -SLACK:
            raise Mistake(
                f"{at} below q(λ). It is a lower bound, but it must be within {SLACK} $/h. Does "
                "your cost have c0, and the absolute value of the ripple? Is any grid fine enough?"
            )
