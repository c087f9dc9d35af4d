"""Assignments 1 and 2: lambda iteration, without losses and with them."""

from functools import partial
from random import Random
from typing import Any

import numpy as np

from ed_core.book.assignments.task import (
    TOLERANCE,
    Assignment,
    Check,
    Function,
    Mistake,
    Raised,
    feasible_outputs,
    loaded,
    numbers,
    random_units,
)
from ed_core.model.case import Case
from ed_core.model.loss import Loss
from ed_core.model.unit import Array, Unit
from ed_core.solvers.registry import solve

NEAR = 0.1  # MW from the optimum
SAME_PRICE = 2e-4  # relative


class Lambda(Assignment):
    """The student writes `dispatch(units, demand)`, which returns the outputs and the price."""

    name = "lambda"

    def _system(self, random: Random) -> Case:
        price = round(random.uniform(15, 40), 2)
        linear = Unit.quadratic(0, 10 * round(random.uniform(30, 40)), c1=price, name="G6")
        return loaded(
            Case([*random_units(random, 5, price), linear], 0), random.uniform(0.85, 0.92)
        )

    def _checks(self) -> dict[str, Check]:
        curved = self.case.replace(units=self.case.units[:-1])
        cases = {
            "G1 to G5, all between their limits": loaded(curved, 0.5),
            "G1 to G5, with some at their maximum": loaded(curved, 0.95),
            "G1 to G5, with some at their minimum": loaded(curved, 0.05),
            "Twelve other units, with very expensive fuel": loaded(
                Case(random_units(self._random("other"), 12, 1500), 0), 0.8
            ),
            "Your six units, at your demand": self.case,
            "Your six units, when G6 sets the price": loaded(self.case, 0.5),
        }
        return {
            **{name: partial(self._dispatches, case) for name, case in cases.items()},
            "A demand that is too high": partial(self._refuses, loaded(self.case, 1.01)),
            "A demand that is too low": partial(self._refuses, loaded(self.case, -0.01)),
        }

    def _dispatches(self, case: Case, function: Function) -> None:
        _judge(case, function(case.to_frame(), case.demand))

    def _refuses(self, case: Case, function: Function) -> None:
        try:
            function(case.to_frame(), case.demand)
        except Raised as raised:
            if isinstance(raised.__cause__, ValueError):
                return
            raise
        raise Mistake(f"No dispatch can meet {case.demand:g} MW, so raise a ValueError.")


class Losses(Assignment):
    """The student writes `dispatch(units, B, B0, B00, demand)`, with the same result."""

    name = "losses"

    @property
    def loss(self) -> Loss:
        """The loss coefficients `B`, `B0` and `B00`."""
        assert self.case.loss
        return self.case.loss

    def _system(self, random: Random) -> Case:
        units = random_units(random, 4, random.uniform(15, 40))
        # A diagonal that outweighs the rest of its row keeps the loss convex.
        upper = np.triu([[random.uniform(0.5e-5, 1.5e-5) for _ in units] for _ in units], 1)
        own = sorted((5e-5, 8e-5, 11e-5, 14e-5), key=lambda _: random.random())
        B = upper + upper.T + np.diag([b + random.uniform(0, 1e-5) for b in own])
        B0 = [round(sign * random.uniform(0.004, 0.008), 4) for sign in (1, -1, 1, -1)]
        loss = Loss(B.round(6), B0, round(random.uniform(0.5, 2), 2))
        return loaded(Case(units, 0, loss), random.uniform(0.45, 0.6))

    def _checks(self) -> dict[str, Check]:
        B = self.loss.B
        cases = {
            "No loss: every coefficient is zero": self.case.replace(loss=Loss(0 * B)),
            "Only the diagonal of B": self.case.replace(loss=Loss(np.diag(B.diagonal()))),
            "The whole of B, without B0 and B00": self.case.replace(loss=Loss(B)),
            "Your system, at your demand": self.case,
            "Your system, with some units at their maximum": loaded(self.case, 0.95),
            "Your system, with some units at their minimum": loaded(self.case, 0.05),
        }
        return {name: partial(self._dispatches, case) for name, case in cases.items()}

    def _dispatches(self, case: Case, function: Function) -> None:
        assert case.loss
        B, B0, B00 = case.loss.B.copy(), case.loss.B0.copy(), case.loss.B00
        _judge(case, function(case.to_frame(), B, B0, B00, case.demand))


def _judge(case: Case, answer: Any) -> None:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise Mistake("Your function must return two things, as in: return power, price")
    if np.isscalar(answer[0]) and not np.isscalar(answer[1]):
        raise Mistake("Return the outputs first and the price second, as in: return power, price")
    power = feasible_outputs(case, answer[0], partial(_why_infeasible, case))
    best = solve(case, "lambda")
    if np.abs(power - best.power).max() > NEAR:
        raise Mistake(
            f"For a demand of {case.demand:g} MW your dispatch is feasible, but it costs "
            f"{case.cost(power) - best.cost:.2g} $/h more than the optimum. "
            + _why_dear(case, power)
        )
    price = numbers(answer[1], (), "the price as one number")
    if not np.isclose(price, best.marginal_price or 0, rtol=SAME_PRICE):
        factor = " times its penalty factor" if case.loss else ""
        raise Mistake(
            f"The outputs are right, but {price:.3f} $/MWh is not the marginal price. That is the "
            f"incremental cost of a unit that is not at a limit{factor}."
        )


def _why_infeasible(case: Case, power: Array) -> str:
    units = case.to_frame()
    if ((power < units.pmin - TOLERANCE) | (power > units.pmax + TOLERANCE)).any():
        return "A unit must stop at its limit, and the others must make up the difference."
    if case.loss and abs(power.sum() - case.demand) < TOLERANCE:
        return "Your outputs add up to the demand alone. They must also cover the loss."
    if case.loss and abs(case.imbalance(power) + case.loss.B00) < TOLERANCE:
        return "That is just the size of B00. Is it in your formula for the loss?"
    if (units.c2 == 0).any():
        return "When the price equals c1 of a unit with c2 = 0, which outputs may that unit take?"
    return "Does the answer lie in your range of prices, and do you iterate for long enough?"


def _why_dear(case: Case, power: Array) -> str:
    units = case.to_frame()
    slopes = (units.c1 + 2 * units.c2 * power).to_numpy()
    can_fall, can_rise = power > units.pmin + NEAR, power < units.pmax - NEAR
    incremental = case.loss.incremental(power) if case.loss else np.zeros(len(power))
    if case.loss and (free := (can_fall & can_rise).to_numpy()).sum() > 2:
        B, B0 = case.loss.B, case.loss.B0
        slips = {
            "Your units run at equal incremental cost, so the penalty factors are missing.": 0 * B0,
            "Check ∂loss/∂P: the derivative of B·P² has a factor of 2.": B @ power + B0,
            "Check ∂loss/∂P: it includes B0.": 2 * B @ power,
            "Check ∂loss/∂P: it includes the other units' outputs, through the rest of B.": (
                2 * B.diagonal() * power + B0
            ),
        }
        for advice, mistaken in slips.items():
            prices = (slopes / (1 - mistaken))[free]
            if np.ptp(prices) < SAME_PRICE * prices.mean() / 10:
                return advice
    prices = slopes / (1 - incremental)
    dear = np.where(can_fall, prices, -np.inf).argmax()
    cheap = np.where(can_rise, prices, np.inf).argmin()
    return (
        f"One more MW delivered costs {prices[dear]:.3f} $/MWh from {units.index[dear]}, but only "
        f"{prices[cheap]:.3f} from {units.index[cheap]}. Moving output from the first to the "
        "second would lower the cost."
    )
