"""Say why a demand cannot be met: the reachable range, or the gap that it falls in."""

import math

import numpy as np

from ed_core.errors import InfeasibleError
from ed_core.model.case import Case
from ed_core.model.curves import Curves
from ed_core.model.loss import Loss
from ed_core.model.reach import reachable_range
from ed_core.model.unit import Fuel, Unit
from ed_core.solvers.exact.problem import Problem
from ed_core.solvers.exact.search import Search, advance
from ed_core.solvers.interpreted import clock, interpreted_first

SECONDS = 0.5  # for each figure in a message that takes a search of its own
MAX_INTERVALS = 20_000


def unreachable(case: Case) -> InfeasibleError:
    """The error for a demand that is known to be impossible."""
    (least, most), sure = supply_range(case)
    after = " after losses" if case.loss else ""
    opening = f"a demand of {case.demand:.15g} MW cannot be met"
    span = f"{_mw(least, case)} to {_mw(most, case)} MW{after}"
    supply = f"the units can supply {span}" if sure else f"the units' supply lies within {span}"
    if not least <= case.demand <= most:
        return InfeasibleError(f"{opening}: {supply}")
    gap = lossless_gap(case)
    if gap is None:
        gap = _nearest(case, case.demand, -1)[0], _nearest(case, case.demand, 1)[0]
    if not gap[0] < case.demand < gap[1]:
        return InfeasibleError(f"{opening}: {supply}, but no allowed outputs add up to it")
    return InfeasibleError(
        f"{opening}: {supply}, but prohibited zones leave a gap "
        f"between {_mw(gap[0], case)} and {_mw(gap[1], case)} MW"
    )


def lossless_gap(case: Case) -> tuple[float, float] | None:
    """The gap in the units' total output that holds the demand, if adding intervals finds one."""
    if case.loss:
        return None
    lo = hi = np.zeros(1)
    work = 0
    for unit in sorted(case.units, key=lambda unit: len(unit.allowed)):
        work += len(lo) * len(unit.allowed)
        if len(lo) > MAX_INTERVALS or work > 100 * MAX_INTERVALS:
            return None
        starts, ends = np.array(unit.allowed).T
        lo, hi = np.add.outer(starts, lo).ravel(), np.add.outer(ends, hi).ravel()
        order = lo.argsort(kind="stable")
        lo, hi = lo[order], np.maximum.accumulate(hi[order])
        apart = lo[1:] > hi[:-1] + 1e-9
        lo, hi = lo[np.append(True, apart)], hi[np.append(apart, True)]
    above = int(np.searchsorted(lo, case.demand))
    if 0 < above < len(lo) and hi[above - 1] + 1e-6 < case.demand < lo[above] - 1e-6:
        return float(hi[above - 1]), float(lo[above])
    return None


def supply_range(case: Case) -> tuple[tuple[float, float], bool]:
    """Limits on generation − loss, and whether they are known to be reached."""
    if ends := reachable_range(case):
        return ends, True
    beyond = _beyond(case)
    (least, low_sure), (most, high_sure) = _nearest(case, -beyond, 1), _nearest(case, beyond, -1)
    return (least, most), low_sure and high_sure


def _beyond(case: Case) -> float:
    """More MW than the units can supply or absorb."""
    size = np.maximum(np.abs(case.curves.pmin), np.abs(case.curves.pmax))
    loss = case.loss and Loss(np.abs(case.loss.B), np.abs(case.loss.B0), abs(case.loss.B00))
    return float(size.sum() + (loss(size) if loss else 0) + 1)


@interpreted_first(advance)
def _nearest(case: Case, demand: float, side: int) -> tuple[float, bool]:
    """The nearest supply above (+1) or below (−1) a demand, and whether it is known exactly.

    This is itself a dispatch: the units cost nothing, and one more unit makes up the difference
    at 1 $/MWh. If time runs out, nothing nearer than the figure returned can be supplied.
    """
    free = [
        Unit(u.pmin, u.pmax, [Fuel(u.pmin, u.pmax)], u.zones, u.p0, u.ramp_up, u.ramp_down)
        for u in case.units
    ]
    lo, hi = sorted((0.0, -side * 2 * _beyond(case)))
    curves = Curves.of([*free, Unit.quadratic(lo, hi, c1=-side)])
    loss = case.loss and Loss(
        np.pad(case.loss.B, (0, 1)), np.append(case.loss.B0, 0), case.loss.B00
    )
    search = Search(Problem.of(curves, loss, demand, 1e-7))
    search.run(-math.inf)  # any compiling comes before the clock starts
    search.run(clock() + SECONDS)
    sure = search.state["best_cost"] - search.lower_bound <= 1e-6
    distance = float(search.state["best_cost"]) if sure else max(search.lower_bound, 0.0)
    return demand + side * distance, bool(sure)


def _mw(value: float, case: Case) -> str:
    """Four decimals, or as many as tell the figure from the demand."""
    decimals = 4 if abs(value - case.demand) > 1e-3 else 10
    return f"{round(value, decimals):z.15g}"
