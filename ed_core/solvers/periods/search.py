"""The search for the cheapest schedule of a day that is not convex."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ed_core.errors import InputError, SearchError
from ed_core.model.case import Case
from ed_core.model.loss import Loss
from ed_core.model.reach import require_allowed_outputs
from ed_core.model.unit import Array, Unit
from ed_core.solvers.periods.by_unit import Replies
from ed_core.solvers.periods.clock import Clock, TimeUp
from ed_core.solvers.periods.day import Day
from ed_core.solvers.periods.impossible import any_schedule, periods_at_fault
from ed_core.solvers.periods.tree import MANY_UNITS, Tree

MAX_PERIODS = 744  # a month of hours
MAX_OUTPUTS = 25_000  # periods × units
MAX_UNITS_WITH_LOSSES = 200


class Found(NamedTuple):
    """`power` has a row a period. No schedule costs less than `lower_bound`."""

    power: Array
    lower_bound: float
    nodes: int


def search_day(
    units: Sequence[Unit],
    demands: ArrayLike,
    loss: Loss | None,
    *,
    tolerance: float | None,
    time_limit: float,
    progress: Callable[[float, float], None] | None = None,
) -> Found:
    """The cheapest schedule that is found in time, with a lower bound.

    Args:
        units: The units, with their ramp limits and any `p0`.
        demands: The demand of each period, in MW.
        loss: The losses of every period, or None.
        tolerance: The gap in $ at which to stop. None means a millionth of the cost.
        time_limit: Seconds, not counting any compiling.
        progress: Called about ten times a second with the best cost and the lower bound. Each
            is infinite until there is one.

    Raises:
        InputError: The day is too large.
        InfeasibleError: It is proved that there is no schedule.
        SearchError: The search ended before it found one.
    """
    demands = np.asarray(demands, dtype=float)
    _refuse_too_large(len(demands), len(units), loss)
    require_allowed_outputs(Case(units, 0))
    day = Day(units, demands, loss)
    _compile(len(units) > MANY_UNITS)

    def report() -> None:
        if progress:
            progress(tree.best.cost, tree.lower_bound)

    clock = Clock(time_limit, report)
    tree = Tree(day, tolerance, clock)
    with suppress(TimeUp):
        tree.begin()
        tree.run(nodes=1)
        if tree.lower_bound == math.inf:
            raise periods_at_fault(day, clock)
        if tree.best.power is None:
            tree.best.descend(any_schedule(day, clock), tree.tolerance)
        tree.run()
        tree.best.polish()
    if tree.best.power is None:
        raise SearchError(
            f"the search found no feasible schedule within its time limit of {time_limit:g} s; "
            "one may still exist, so try a larger time_limit"
        )
    report()
    return Found(tree.best.power + 0.0, tree.lower_bound, tree.nodes)


def _refuse_too_large(periods: int, units: int, loss: Loss | None) -> None:
    kind = "with valve points, zones, losses or other costs that are not convex, the limit is"
    if periods > MAX_PERIODS:
        raise InputError(f"{periods:,} periods; {kind} {MAX_PERIODS:,}")
    if periods * units > MAX_OUTPUTS:
        raise InputError(f"{periods:,} periods × {units:,} units; {kind} {MAX_OUTPUTS:,} outputs")
    if loss is not None and units > MAX_UNITS_WITH_LOSSES:
        raise InputError(
            f"{units:,} units; with losses and several periods the limit is {MAX_UNITS_WITH_LOSSES}"
        )


@cache
def _compile(many_units: bool) -> None:
    """Call every kernel on a tiny day, so that compiling stays outside the time limit."""
    units = [Unit.quadratic(0, 9, c1=price, ramp_up=price) for price in (1, 5)]
    day = Day(units, np.array([2.0, 7.0]), Loss(1e-4 * np.eye(2)))
    tree = Tree(day, None, Clock(math.inf))
    tree.begin()
    tree.relaxation.improve(1.0)
    tree.best.polish()
    if many_units:
        Replies(day, day.box[0], tree.clock).at(np.ones(2))
