"""The demands that a case can reach, as far as that can be told without a search."""

import numpy as np

from ed_core.errors import InfeasibleError
from ed_core.model.case import Case

SLACK_MW = 1e-6  # a dispatch that balances this closely passes the solvers' audit


def require_allowed_outputs(case: Case) -> None:
    """Raise InfeasibleError if some unit has no output at all that it may run at."""
    for unit in case.units:
        if unit.allowed:
            continue
        low, high = unit.ramp_window
        if high < unit.pmin:
            why = f"it can ramp up only to {high:.10g} MW, below its minimum of {unit.pmin:.10g} MW"
        elif low > unit.pmax:
            why = (
                f"it can ramp down only to {low:.10g} MW, above its maximum of {unit.pmax:.10g} MW"
            )
        else:
            span = f"{max(low, unit.pmin):.10g} to {min(high, unit.pmax):.10g} MW"
            why = f"all that it can reach, {span}, is inside a prohibited zone"
        when = " in period 1" if case.periods > 1 else ""
        raise InfeasibleError(f"unit {unit.name} has no allowed output{when}: {why}")


def refuse_unreachable(case: Case) -> None:
    """Raise InfeasibleError for a unit with no allowed output, or a demand out of range."""
    require_allowed_outputs(case)
    demands = np.atleast_1d(case.demand).tolist()
    ranges = [reachable_range(case)]
    if case.periods > 1:
        ranges += [reachable_range(case._period(1))] * (case.periods - 1)
    faults = [
        (period, demand, reach)
        for period, (demand, reach) in enumerate(zip(demands, ranges, strict=True), start=1)
        if reach and not reach[0] - SLACK_MW <= demand <= reach[1] + SLACK_MW
    ]
    if not faults:
        return
    (period, demand, reach), *others = faults
    message = (
        f"a demand of {demand:.15g} MW cannot be met: the units can supply "
        f"{reach[0]:.10g} to {reach[1]:.10g} MW{' after losses' if case.loss else ''}"
    )
    if others:
        numbers = ", ".join(str(fault[0]) for fault in others[:24])
        rest = f" and {len(others) - 24:,} more" if len(others) > 24 else ""
        message += f". Also out of range: period{'s' * (len(others) > 1)} {numbers}{rest}"
    raise InfeasibleError(f"in period {period}, {message}" if case.periods > 1 else message)


def reachable_range(case: Case) -> tuple[float, float] | None:
    """The least and greatest demand, or None where more output can deliver less power."""
    curves = case.curves
    lower = curves.interval_lo[curves.first_interval[:-1]]
    upper = curves.interval_hi[curves.first_interval[1:] - 1]
    if case.loss:
        coupling = case.loss.B + case.loss.B.T
        steepest = np.maximum(coupling * lower, coupling * upper).sum(axis=1) + case.loss.B0
        if (steepest > 1).any():
            return None
    corners = np.array([lower, upper])
    least, most = corners.sum(axis=1) - (case.loss(corners) if case.loss else 0)
    return float(least), float(most)
