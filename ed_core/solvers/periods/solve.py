"""The exact solver's public function for several periods."""

import math
from collections.abc import Callable

import numpy as np

from ed_core.errors import InputError, finite
from ed_core.model.case import Case
from ed_core.model.reach import refuse_unreachable
from ed_core.solvers.periods.convex import is_convex, solve_convex
from ed_core.solvers.result import Result


def solve_day(
    case: Case,
    time_limit: float = 60,
    tolerance: float | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """The cheapest schedule, with a lower bound on its total cost.

    Args:
        case: The units, and a demand for each of several periods.
        time_limit: Seconds after which the best schedule and bound so far are returned.
        tolerance: The status is "optimal" when cost − lower bound is at most this, in $. By
            default it is a millionth of the cost.
        progress: Called during a search with the best cost (inf if none yet) and the bound.

    Raises:
        InfeasibleError: It is proved that no schedule exists. The message names the periods.
        SearchError: Time ran out before any schedule was found.
    """
    if time_limit != math.inf:
        time_limit = finite("time_limit", time_limit, minimum=0)
    if tolerance is not None:
        tolerance = finite("tolerance", tolerance, minimum=0)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of a cost and a bound, not {progress!r}")
    refuse_unreachable(case)
    if is_convex(case):
        (power, bound, prices), nodes = solve_convex(case, time_limit), 0
    else:
        from ed_core.solvers.periods.search import search_day

        found = search_day(
            case.units,
            np.array(case.demand),
            case.loss,
            tolerance=tolerance,
            time_limit=time_limit,
            progress=progress,
        )
        power, bound, prices, nodes = found.power, found.lower_bound, None, found.nodes

    cost = float(case.cost(power).sum())
    proved = cost - bound <= (default_tolerance(cost) if tolerance is None else tolerance)
    return Result._audited(
        case,
        power,
        status="optimal" if proved else "feasible",
        lower_bound=min(float(bound), cost),
        marginal_price=prices if proved else None,
        nodes=int(nodes),
    )


def default_tolerance(cost: float) -> float:
    """A millionth of the cost, which for a day that costs nothing is a millionth of a dollar."""
    return 1e-6 * max(abs(cost), 1.0)
