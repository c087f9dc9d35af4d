"""Convex costs without losses: one sparse quadratic programme. Its files, in reading order:

programme  a case as that programme, and the lower bound that any multipliers give
optimum    its solution, by HiGHS or PIQP
prices     the periods that have a marginal price
conflict   the periods that cannot be met together
solve      these steps in order, within the time limit
"""

from ed_core.solvers.periods.convex.programme import is_convex
from ed_core.solvers.periods.convex.solve import solve_convex

__all__ = ["is_convex", "solve_convex"]
