"""The dispatch explorer: cases solved over their range of demand, as one piece of HTML."""

import json
import math
from collections import Counter
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from ed_core.errors import InfeasibleError, InputError, SearchError, whole
from ed_core.model.case import Case
from ed_core.model.unit import Unit
from ed_core.solvers.registry import solve

MAX_MARKS = 40


class Explorer:
    """Solves each case at up to about `points` round demands, and shows them in a notebook.

    A solve that is not proved within `time_limit` seconds is shown as unproved.
    """

    def __init__(self, cases: Iterable[Case], points: int = 100, time_limit: float = 1.0) -> None:
        points = whole("points", points)
        self.systems = [_system(case, points, time_limit) for case in cases]
        if not self.systems:
            raise InputError("the explorer needs at least one case")

    @property
    def counts(self) -> Counter[str]:
        """How many demands ended optimal, feasible (not proved), infeasible or unknown."""
        return Counter(point["status"] for system in self.systems for point in system["points"])

    def __repr__(self) -> str:
        return f"Dispatch explorer: {', '.join(system['name'] for system in self.systems)}"

    def _repr_html_(self) -> str:
        style, markup, script = (
            files(__name__).joinpath(f"explorer.{kind}").read_text(encoding="utf-8")
            for kind in ("css", "html", "js")
        )
        # With every "<" escaped, no name can close the script element that holds the data.
        data = json.dumps(self.systems, separators=(",", ":")).replace("<", "\\u003c")
        return (
            f'<div class="ed-explorer tex2jax_ignore mathjax_ignore"><style>{style}</style>{markup}'
            f'<script type="application/json">{data}</script><script>{script}</script></div>'
        )


def _system(case: Case, points: int, time_limit: float) -> dict[str, Any]:
    demands = _demands(case, points)
    return {
        "name": case.name,
        "features": [feature.replace("_", " ") for feature in case.features],
        "start": demands.index(case.demand),
        "units": [_unit(unit) for unit in case.units],
        "points": [_point(case.replace(demand=demand), time_limit) for demand in demands],
    }


def _demands(case: Case, points: int) -> list[float]:
    """The case's own demand, and round ones that reach just past what the units can deliver."""
    if not all(unit.allowed for unit in case.units):
        return [case.demand]
    lowest = [unit.allowed[0][0] for unit in case.units]
    highest = [unit.allowed[-1][1] for unit in case.units]
    low, high = sorted(case.imbalance([lowest, highest]) + case.demand)
    finest = (high - low) / points or 1.0
    decade = 10.0 ** math.floor(math.log10(finest))
    step = next(size * decade for size in (1, 2, 2.5, 5, 10) if size * decade >= finest)
    multiples = range(math.ceil(low / step) - 1, math.floor(high / step) + 2)
    return sorted({case.demand, *(round(multiple * step, 9) for multiple in multiples)})


def _unit(unit: Unit) -> dict[str, Any]:
    kinks = [fuel.lo for fuel in unit.fuels[1:]]
    valve_points = []
    for fuel in unit.fuels:
        if fuel.has_ripple:
            period, origin = math.pi / abs(fuel.f), fuel.ripple_origin
            first, last = (fuel.lo - origin) / period, (fuel.hi - origin) / period
            valve_points += [origin + k * period for k in range(math.ceil(first), math.ceil(last))]
    # Dense ripples would paint the whole bar.
    if len(valve_points) <= MAX_MARKS:
        kinks += valve_points
    return {
        "name": unit.name,
        "limits": [unit.pmin, unit.pmax],
        "window": [max(unit.pmin, unit.ramp_window[0]), min(unit.pmax, unit.ramp_window[1])],
        "zones": unit.zones,
        "kinks": [round(kink, 2) for kink in kinks if unit.pmin < kink < unit.pmax],
    }


def _point(case: Case, time_limit: float) -> dict[str, Any]:
    try:
        result = solve(case, time_limit=time_limit)
    except (InfeasibleError, SearchError) as error:
        status = "infeasible" if isinstance(error, InfeasibleError) else "unknown"
        return {"demand": case.demand, "status": status, "reason": str(error)}
    units = result.units
    figures = {
        "cost": result.cost,
        "bound": result.lower_bound,
        "loss": result.loss,
        "price": result.marginal_price,
    }
    return {
        "demand": case.demand,
        "status": result.status,
        **{
            name: round(value, 4)
            for name, value in figures.items()
            if value is not None and math.isfinite(value)
        },
        "power": [round(unit["power"], 2) for unit in units],
        "held": [unit["held_by"] for unit in units],
        "fuel": [unit["fuel"] for unit in units] if "fuels" in case.features else None,
    }
