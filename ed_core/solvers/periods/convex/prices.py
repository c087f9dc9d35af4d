"""The periods that have a marginal price: where one MW more costs what one MW less saves."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ed_core.model.dispatch import HELD_MW
from ed_core.model.unit import Array
from ed_core.solvers.periods.convex.programme import Point, Programme


def marginal_prices(day: Programme, point: Point) -> Array:
    """The multiplier of each balance, and NaN where others would do as well.

    Picture a hub at the start of each period, and a road for each unit that passes them all. To
    drive forward through a period raises the unit's output there, and to drive back lowers it.
    To join a road makes the unit's move into that period larger, and to leave it makes it smaller.
    A route from one hub to the next then supplies one MW more in that period alone. It costs
    exactly the multiplier if it uses only links that are within the limits and have no excess
    cost. So a period has a price if such routes lead both ways between its hubs.
    """
    periods, units = day.limited.shape
    zero = 1e-7 * max(np.abs(day.slope).max(), np.abs(day.curve * point.fill).max(), 1e-3)
    at_cost = np.abs(day.excess(point)) <= zero
    forward = np.logical_or.reduceat(at_cost & (point.fill < day.width - HELD_MW), day.first, 1)
    back = np.logical_or.reduceat(at_cost & (point.fill > HELD_MW), day.first, 1)
    move, unpriced = day.move(point.fill), np.abs(point.ramp_price) <= zero
    join, leave = np.ones((2, periods + 1, units), dtype=bool)  # after the last period, all may
    join[:-1] = unpriced & (move < day.high - HELD_MW)
    leave[:-1] = unpriced & (move > day.low + HELD_MW)

    nodes = np.arange((periods + 1) * (units + 1)).reshape(periods + 1, units + 1)
    roads, hubs = nodes[:, 1:], np.broadcast_to(nodes[:, :1], join.shape)
    tails = np.r_[roads[:-1][forward], roads[1:][back], hubs[join], roads[leave]]
    heads = np.r_[roads[1:][forward], roads[:-1][back], roads[join], hubs[leave]]
    links = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(nodes.size, nodes.size))
    region = connected_components(links, connection="strong")[1][nodes[:, 0]]
    return np.where(region[:-1] == region[1:], point.price.round(9) + 0.0, np.nan)
