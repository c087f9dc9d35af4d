"""A convex day from start to finish, within the time limit."""

import signal
import time
from concurrent.futures import BrokenExecutor, wait

import numpy as np

from ed_core.errors import SearchError
from ed_core.model.case import Case
from ed_core.model.unit import Array
from ed_core.solvers.periods.convex.optimum import interior_point, miss, polished, simplex
from ed_core.solvers.periods.convex.prices import marginal_prices
from ed_core.solvers.periods.convex.programme import Programme
from ed_core.solvers.result import TOLERANCE_MW

# The solvers cannot be interrupted. Up to this many variables they take a second or two.
MAX_IN_PROCESS = 40_000

Answer = tuple[Array, float, Array]


def solve_convex(case: Case, time_limit: float) -> Answer:
    """The outputs, a lower bound on the cost, and each period's price."""
    day = Programme(case)
    if case.periods * len(day.width) <= MAX_IN_PROCESS:
        return _answer(day)

    import loky

    deadline = time.perf_counter() + time_limit
    ignore_ctrl_c = signal.SIGINT, signal.SIG_IGN  # this process handles it, and ends that one
    worker = loky.ProcessPoolExecutor(1, initializer=signal.signal, initargs=ignore_ctrl_c)
    try:
        future = worker.submit(_answer, day)
        while not wait([future], timeout=0.1).done:
            if time.perf_counter() > deadline:
                raise SearchError(
                    f"the exact solver found no schedule within its time limit of {time_limit:g} "
                    "s; one may still exist, so try a larger time_limit"
                )
        return future.result()
    except BrokenExecutor:
        raise SearchError("the solver's process died; is there enough memory?") from None
    finally:
        worker.shutdown(kill_workers=True)


def _answer(day: Programme) -> Answer:
    near = interior_point(day) if day.curve.any() else simplex(day)
    if not miss(day, near) <= TOLERANCE_MW / 10:
        from ed_core.solvers.periods.convex.conflict import refuse_conflict

        refuse_conflict(day)
        near = interior_point(day, persist=True)  # there is no conflict, so it gave up too soon
    point = polished(day, near)
    # The polish sharpens the multipliers, but may spoil them where its equations repeat each other.
    rough = near._replace(fill=point.fill)
    bound = max(day.lower_bound(point), day.lower_bound(rough))
    prices = marginal_prices(day, point)
    prices = np.where(np.isnan(prices), marginal_prices(day, rough), prices)
    return day.power(point.fill), bound, prices
