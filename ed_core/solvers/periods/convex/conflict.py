"""The periods that cannot be met together, found by linear programmes in HiGHS."""

from bisect import bisect_left
from typing import Any

import numpy as np
from scipy.optimize import milp

from ed_core.errors import InfeasibleError
from ed_core.solvers.periods.convex.programme import Programme

INFEASIBLE = 2  # SciPy's status


def refuse_conflict(day: Programme) -> None:
    """Raise InfeasibleError, with a shortest run of periods to blame, if there is one."""

    def is_impossible(start: int, end: int) -> bool:
        return _supply(day, start, end).status == INFEASIBLE

    # Conflicts are nearly always short, so short windows come first.
    periods, size = len(day.need), 48
    while True:
        for start in range(0, max(periods - size // 2, 1), size // 2):
            stop = min(start + size, periods)
            if is_impossible(start, stop):
                end = bisect_left(
                    range(stop), True, start + 1, key=lambda k: is_impossible(start, k)
                )
                start = bisect_left(
                    range(end), True, start, key=lambda k: not is_impossible(k, end)
                )
                raise InfeasibleError(_reason(day, start - 1, end))
        if size >= periods:
            return
        size *= 8


def _reason(day: Programme, start: int, end: int) -> str:
    least = day.least.sum()
    low, high = (least + sign * _supply(day, start, end, sign).fun for sign in (1, -1))
    periods = f"periods {start + 1} {'and' if end - start == 2 else 'to'} {end}"
    earlier = f"period {end - 1}" if end - start == 2 else "the earlier ones"
    return (
        f"{periods} cannot be met together: after {earlier}, the ramp limits let the units supply "
        f"{low:z.10g} to {high:z.10g} MW in period {end}, whose demand is "
        f"{least + day.need[end - 1]:.10g} MW"
    )


def _supply(day: Programme, start: int, end: int, sign: int = 0) -> Any:
    """Meet the periods from `start` up to `end`, with no regard to the others.

    With a `sign`, the last of them has no demand, and its supply times the sign is minimised.
    """
    count, rows = len(day.width), day.limited
    columns, met = slice(start * count, end * count), slice(start, end - abs(sign))
    tied = slice(start + (start > 0), end)  # only the first period of the day is tied to p0
    moves = day.moves[rows[: tied.start].sum() : rows[:end].sum(), columns]
    objective = np.zeros((end - start, count))
    objective[-1] = sign
    constraints = [
        (day.balances[met, columns], day.need[met], day.need[met]),
        (moves, day.low[tied][rows[tied]], day.high[tied][rows[tied]]),
    ]
    return milp(
        objective.ravel(),
        bounds=(0, np.tile(day.width, end - start)),
        constraints=[constraint for constraint in constraints if constraint[0].shape[0]],
    )
