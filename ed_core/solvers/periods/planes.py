"""The linear programme that chooses prices, solved by HiGHS.

A bound is a sum of blocks, each the least of many linear functions of the prices. The functions
known so far are planes that lie on or above their block, and the programme finds their peak:

    maximise Σ level + gain · prices,  with  level[block] ≤ cost + slopes · prices  for each plane.

Its dual values are weights that mix the planes of each block. Nothing here enters a bound: the
prices are only a suggestion, so the solver's tolerances cannot make a proof false.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ed_core.model.curves import Indices
from ed_core.model.unit import Array
from ed_core.solvers.periods.clock import Clock

Mask = NDArray[np.bool_]
Slopes = tuple[Indices, Indices, Array]  # sparse: plane, price, value

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which restarts cheaply
    "simplex_iteration_limit": 500,  # between looks at the clock
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
}
_STATUS, _BASIS = highspy.HighsModelStatus, highspy.HighsBasisStatus


class Stuck(Exception):
    """HiGHS could not solve the programme."""


class Peak(NamedTuple):
    prices: Array
    levels: Array
    weights: Array
    excess: Array  # the slope in each price, which is 0 unless a limit holds that price


class Planes:
    """Money is in $ outside, and in multiples of `scale` inside, so that any currency will do."""

    def __init__(self, blocks: int, scale: float, clock: Clock) -> None:
        self.blocks, self.scale, self.clock = blocks, scale, clock
        self.highs: Any = highspy.Highs()
        for option, value in OPTIONS.items():
            self.highs.setOptionValue(option, value)
        self.clear()

    def clear(self) -> None:
        self.highs.clearModel()
        free = np.full(self.blocks, np.inf)
        self.highs.addCols(self.blocks, -np.ones(self.blocks), -free, free, 0, [], [], [])

    def add_prices(self, gain: Array, slopes: Slopes | None = None) -> None:
        """Add prices, with the slopes of the present planes in them. They need limits next."""
        plane, price, value = slopes or (np.arange(0), np.arange(0), np.empty(0))
        zeros = np.zeros(len(gain))
        self.highs.addCols(
            len(gain), -gain, zeros, zeros, *_packed(price, plane, -value, len(gain))
        )

    def add_planes(self, block: Indices, cost: Array, slopes: Slopes) -> None:
        (plane, price, value), count = slopes, len(block)
        matrix = _packed(
            np.concatenate([np.arange(count), plane]),
            np.concatenate([block, price + self.blocks]),
            np.concatenate([np.ones(count), -value]),
            count,
        )
        self.highs.addRows(count, np.full(count, -np.inf), cost / self.scale, *matrix)

    def set_costs(self, cost: Array) -> None:
        """Change the cost of every plane. An infinite cost takes a plane out of use."""
        count = len(cost)
        every = np.arange(count, dtype=np.int32)
        self.highs.changeRowsBounds(count, every, np.full(count, -np.inf), cost / self.scale)

    def limit_prices(self, lo: Array, hi: Array) -> None:
        every = np.arange(self.blocks, self.blocks + len(lo), dtype=np.int32)
        self.highs.changeColsBounds(len(lo), every, lo / self.scale, hi / self.scale)

    def peak(self) -> Peak:
        if not self._run():
            self.highs.clearSolver()
            if not self._run():
                raise Stuck
        solution = self.highs.getSolution()
        values = self.scale * np.array(solution.col_value)
        weights, excess = -np.array(solution.row_dual), -np.array(solution.col_dual)
        return Peak(values[self.blocks :], values[: self.blocks], weights, excess[self.blocks :])

    def _run(self) -> bool:
        for _ in range(20 + self.highs.getNumRow() // 10):
            self.clock.check()
            self.highs.run()
            if (status := self.highs.getModelStatus()) != _STATUS.kIterationLimit:
                return status == _STATUS.kOptimal
        return False

    def basis(self) -> tuple[Mask, Mask]:
        """Which prices are in the simplex basis, and which planes are not: a place to restart."""
        basic = self.highs.getBasicVariables()[1]
        prices, planes = np.zeros(self.highs.getNumCol(), bool), np.ones(len(basic), bool)
        prices[basic[basic >= 0]], planes[-1 - basic[basic < 0]] = True, False
        return prices[self.blocks :], planes

    def restart(self, prices: Mask, planes: Mask) -> None:
        basis = highspy.HighsBasis()
        inside, lower, upper = _BASIS.kBasic, _BASIS.kLower, _BASIS.kUpper
        basis.col_status = [inside] * self.blocks + [
            inside if b else lower for b in prices.tolist()
        ]
        basis.row_status = [upper if tight else inside for tight in planes.tolist()]
        basis.alien = bool(self.blocks + prices.sum() != planes.sum())
        self.highs.setBasis(basis)


def _packed(major: Indices, minor: Indices, value: Array, count: int) -> tuple:
    """A sparse matrix in the compressed form that HiGHS takes."""
    order = np.argsort(major, kind="stable")
    starts = np.searchsorted(major[order], np.arange(count))
    return len(order), starts.astype(np.int32), minor[order].astype(np.int32), value[order]
