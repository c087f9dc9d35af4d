"""The programme's solution: by HiGHS or PIQP, and then a step exactly onto the limits."""

from typing import Any

import highspy
import numpy as np
import piqp
from scipy import sparse

from ed_core.model.unit import Array
from ed_core.solvers.periods.convex.programme import Point, Programme

SLACK_MW = 1e-9


def simplex(day: Programme) -> Point:
    """The optimum if the costs are linear, for which HiGHS is several times as fast as PIQP."""
    periods, rows = len(day.need), day.limited
    matrix = sparse.vstack([day.balances, day.moves], "csr")
    count, size = matrix.shape
    highs: Any = highspy.Highs()
    highs.silent()
    highs.setOptionValue("presolve", "off")  # there is nothing for it to remove
    highs.addVars(size, np.zeros(size), np.tile(day.width, periods))
    highs.changeColsCost(size, np.arange(size), np.tile(day.slope, periods))
    low, high = np.r_[day.need, day.low[rows]], np.r_[day.need, day.high[rows]]
    highs.addRows(count, low, high, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    highs.run()
    found = highs.getSolution()
    price, ramp_duals = np.split(np.array(found.row_dual), [periods])
    ramp_price = np.zeros(rows.shape)
    ramp_price[rows] = -ramp_duals
    return Point(np.reshape(found.col_value, (periods, -1)).clip(0, day.width), price, ramp_price)


def interior_point(day: Programme, persist: bool = False) -> Point:
    """Close to the optimum. Unless it must `persist`, it gives up if the day looks impossible."""
    periods, rows = len(day.need), day.limited
    width = np.tile(day.width, periods)
    found = _minimise(
        np.tile(day.curve, periods),
        np.tile(day.slope, periods),
        (day.balances.tocsc(), day.need),
        (day.moves.tocsc(), day.low[rows], day.high[rows], np.zeros_like(width), width),
        persist,
    )
    ramp_price = np.zeros(rows.shape)
    ramp_price[rows] = found.z_u - found.z_l
    return Point(found.x.reshape(periods, -1).clip(0, day.width), -found.y, ramp_price)


def polished(day: Programme, near: Point) -> Point:
    """The optimum with the binding limits as equations, or else `near` itself.

    An interior point only approaches its limits, and would give 199.9997 MW for 200 MW. A limit is
    taken to bind where its multiplier is larger than its slack.
    """
    excess, move = day.excess(near), day.move(near.fill)
    empty, full = near.fill <= excess, day.width - near.fill <= -excess
    falls, rises = move - day.low < -near.ramp_price, day.high - move < near.ramp_price
    for _ in range(10):
        fill = np.where(empty, 0, np.where(full, day.width, near.fill))
        ramp_price = np.where(falls | rises, near.ramp_price, 0)
        targets = np.where(falls, day.low, np.where(rises, day.high, np.nan))
        point = _step(day, Point(fill, near.price, ramp_price), ~(empty | full), targets)
        move = day.move(point.fill)
        broken = (
            point.fill < -SLACK_MW,
            point.fill > day.width + SLACK_MW,
            day.limited & (move < day.low - SLACK_MW),
            day.limited & (move > day.high + SLACK_MW),
        )
        if not any(newly.any() for newly in broken):
            break
        for binding, newly in zip((empty, full, falls, rises), broken, strict=True):
            binding |= newly
    point = point._replace(fill=point.fill.clip(0, day.width))
    cost = day.cost(near.fill)
    is_as_cheap = day.cost(point.fill) <= cost + 1e-9 * max(abs(cost), 1)
    return point if is_as_cheap and miss(day, point) <= 10 * SLACK_MW else near


def miss(day: Programme, point: Point) -> float:
    """The most by which a balance or a ramp limit is missed, in MW."""
    move = day.move(point.fill)
    imbalance = np.abs(point.fill.sum(axis=1) - day.need).max()
    return float(np.max([imbalance, (day.low - move).max(), (move - day.high).max()]))


def _step(day: Programme, point: Point, free: Any, targets: Array) -> Point:
    """Newton's step for the `free` fills, onto the balances and the moves that have a target."""
    if not free.any():
        return point
    periods, tied = len(day.need), ~np.isnan(targets)
    equations = sparse.vstack([day.balances, day.moves[tied[day.limited]]], "csc")
    gaps = np.r_[day.need - point.fill.sum(axis=1), (targets - day.move(point.fill))[tied]]
    # Linear costs may tie. A little curvature then makes the step the shortest one.
    curve = np.broadcast_to(np.where(day.curve > 0, day.curve, 1e-3), free.shape)
    found = _minimise(curve[free], day.excess(point)[free], (equations[:, free.ravel()], gaps))
    fill, ramp_price = point.fill.copy(), point.ramp_price.copy()
    fill[free] += found.x
    ramp_price[tied] += found.y[periods:]
    return Point(fill, point.price - found.y[:periods], ramp_price)


def _minimise(
    curve: Array, slope: Array, equations: tuple, limits: tuple = (), persist: bool = True
) -> Any:
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.max_iter = 100 if limits else 20
    settings.eps_abs = settings.eps_duality_gap_abs = 1e-9 if limits else 1e-12
    settings.eps_rel = settings.eps_duality_gap_rel = 1e-13
    # Without this it stalls on about one in a hundred days whose limits leave no room.
    settings.iterative_refinement_always_enabled = True
    if persist:
        settings.eps_primal_inf = settings.eps_dual_inf = 1e-30
    solver.setup(sparse.diags_array(2 * curve, format="csc"), slope, *equations, *limits)
    # Its status is not needed: the audit checks the outputs, and the bound checks their cost.
    solver.solve()
    return solver.result
