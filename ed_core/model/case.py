"""A dispatch problem: units, a demand for one period or several, and perhaps losses."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ed_core.errors import InputError, finite, whole
from ed_core.model.curves import Curves
from ed_core.model.display import summary_html, unit_frame
from ed_core.model.loss import Loss
from ed_core.model.unit import Array, Unit

if TYPE_CHECKING:
    import pandas as pd

MAX_UNITS = 20_000
MAX_UNITS_WITH_LOSSES = 2_000
MAX_PERIODS = 10_000  # a year has 8,760 hours
MAX_OUTPUTS = 1_000_000  # periods × units
FEATURES = ("valve_points", "zones", "ramps", "losses")


@dataclass(frozen=True, repr=False)
class Case:
    """Units that must together generate `demand` MW plus the `loss`.

    `demand` is a number, or a list with a number for each period of an hour, which is kept as a
    tuple. The ramp limits join each period to the next. A list of one is a single period.

    A case never changes: `replace`, `replace_unit` and `without` return a new one. Units with
    no name are numbered from 1. `source` and `provenance` say where the figures come from.
    """

    units: Sequence[Unit]
    demand: Any
    loss: Loss | None = None
    name: str = "case"
    source: str = ""
    provenance: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", _checked_units(self.units))
        object.__setattr__(self, "demand", checked_demand(self.demand))
        if (outputs := self.periods * len(self.units)) > MAX_OUTPUTS:
            raise InputError(
                f"{self.periods:,} periods of {len(self.units):,} units make {outputs:,} outputs; "
                f"the limit is {MAX_OUTPUTS:,}"
            )
        if self.loss is None:
            return
        if not isinstance(self.loss, Loss):
            raise InputError("loss must be an ed.Loss, such as ed.Loss(B), or None")
        count, size = len(self.units), len(self.loss.B)
        if count > MAX_UNITS_WITH_LOSSES:
            raise InputError(f"{count:,} units; the limit with losses is {MAX_UNITS_WITH_LOSSES:,}")
        if size != count:
            raise InputError(f"B is {size} × {size}, but the case has {count} units")

    @property
    def periods(self) -> int:
        """The number of periods."""
        return len(self.demand) if isinstance(self.demand, tuple) else 1

    @cached_property
    def curves(self) -> Curves:
        """The units' figures as flat arrays."""
        return Curves.of(self.units)

    @property
    def _money(self) -> str:
        """What the case's cost is measured in."""
        return "$" if self.periods > 1 else "$/h"

    def _period(self, index: int) -> Self:
        """One period by itself, counted from 0. Only the first is tied to `p0`."""
        units = [replace(unit, p0=None) for unit in self.units] if index else self.units
        return replace(self, units=units, demand=np.atleast_1d(self.demand)[index])

    @cached_property
    def _ramps(self) -> Array:
        """Two rows: the most that each unit can fall in a period, and the most that it can rise."""
        limits = np.array([(unit.ramp_down, unit.ramp_up) for unit in self.units], dtype=float)
        return np.where(np.isnan(limits), np.inf, limits).T

    @property
    def features(self) -> tuple[str, ...]:
        """Which of valve_points, fuels, zones, ramps and losses the case has."""
        present = {
            "valve_points": any(fuel.has_ripple for unit in self.units for fuel in unit.fuels),
            "fuels": any(len(unit.fuels) > 1 for unit in self.units),
            "zones": any(unit.zones for unit in self.units),
            "ramps": any((unit.ramp_up, unit.ramp_down) != (None, None) for unit in self.units),
            "losses": self.loss is not None,
        }
        return tuple(feature for feature, found in present.items() if found)

    def cost(self, power: ArrayLike) -> Any:
        """The cost in $/h of one dispatch, or of each row (or period). Nothing is checked."""
        return self.curves.unit_costs(self._outputs(power)).sum(axis=-1)

    def imbalance(self, power: ArrayLike) -> Any:
        """Generation − loss − demand in MW, for one dispatch or each row of several."""
        power = self._schedule(power) if self.periods > 1 else self._outputs(power)
        return power.sum(axis=-1) - (self.loss(power) if self.loss else 0.0) - self.demand

    def _outputs(self, power: ArrayLike) -> Array:
        try:
            outputs = np.atleast_1d(np.asarray(power, dtype=float))
        except (TypeError, ValueError, OverflowError):
            raise InputError("a dispatch must be a list of outputs in MW, one a unit") from None
        if outputs.shape[-1] != len(self.units):
            raise InputError(
                f"the dispatch has {outputs.shape[-1]} outputs, "
                f"but {self.name} has {len(self.units)} units"
            )
        return outputs

    def _schedule(self, power: ArrayLike) -> Array:
        """Outputs with a row for each period and a column for each unit."""
        shape = self.periods, len(self.units)
        wanted = f"a schedule of {self.name} has {shape[0]} rows (periods) of {shape[1]} outputs"
        try:
            outputs = np.asarray(power, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{wanted}, all of them numbers in MW") from None
        if outputs.shape != shape:
            hint = "; transpose it" if outputs.shape == shape[::-1] else ""
            raise InputError(f"{wanted}, but this has the shape {outputs.shape}{hint}")
        return outputs

    def replace(self, **changes: Any) -> Self:
        """A copy with other fields: ``case.replace(demand=900)``."""
        _refuse_unknown(changes, list(self.__dataclass_fields__), "field of a case")
        return replace(self, **changes)

    def replace_unit(self, name: str, /, **changes: Any) -> Self:
        """A copy with one unit changed: ``case.replace_unit("2", pmin=165, c1=21.0)``.

        Cost coefficients change on every fuel of the unit. New limits move the ends of its
        curve, and with them a ripple that has no `origin` of its own.
        """
        names = [unit.name for unit in self.units]
        _refuse_unknown([str(name)], names, "unit")
        coefficients = ["c0", "c1", "c2", "e", "f", "origin"]
        _refuse_unknown(changes, [*Unit.__dataclass_fields__, *coefficients], "field of a unit")
        units, index = list(self.units), names.index(str(name))
        try:
            units[index] = _changed_unit(units[index], changes, coefficients)
        except InputError as error:
            raise InputError(f"unit {name}: {error}") from None
        return replace(self, units=units)

    def without(self, *features: str) -> Self:
        """A copy without some of "valve_points", "zones", "ramps" and "losses"."""
        _refuse_unknown(features, FEATURES, "feature")
        units = list(self.units)
        if "valve_points" in features:
            units = [replace(u, fuels=[replace(f, e=0, f=0) for f in u.fuels]) for u in units]
        if "zones" in features:
            units = [replace(unit, zones=()) for unit in units]
        if "ramps" in features:
            units = [replace(unit, p0=None, ramp_up=None, ramp_down=None) for unit in units]
        return replace(self, units=units, loss=None if "losses" in features else self.loss)

    def copies(self, count: int) -> Self:
        """`count` copies of the system side by side, with the demand scaled to match."""
        count = whole("count", count)
        _refuse_too_many(count * len(self.units))
        units = [replace(unit, name="") for unit in self.units] * count
        loss = self.loss and Loss(
            np.kron(np.eye(count), self.loss.B), np.tile(self.loss.B0, count), self.loss.B00 * count
        )
        demand = np.multiply(self.demand, count)
        return replace(self, units=units, demand=demand, loss=loss, name=f"{self.name}x{count}")

    def to_frame(self) -> "pd.DataFrame":
        """The unit table, a row a fuel segment, without the columns that the case does not use."""
        features = self.features
        rows = []
        for unit in self.units:
            for fuel in unit.fuels:
                if fuel.hi < unit.pmin or fuel.lo > unit.pmax:
                    continue
                pmin, pmax = max(fuel.lo, unit.pmin), min(fuel.hi, unit.pmax)
                row: dict[str, Any] = {"unit": unit.name}
                if "fuels" in features:
                    row["fuel"] = fuel.name
                row |= {"pmin": pmin, "pmax": np.inf if unit.capped and pmax == unit.pmax else pmax}
                row |= {"c0": fuel.c0, "c1": fuel.c1, "c2": fuel.c2}
                if "valve_points" in features:
                    row |= {"e": fuel.e, "f": fuel.f}
                if fuel.has_ripple and fuel.ripple_origin != pmin:
                    row["origin"] = fuel.ripple_origin
                if "ramps" in features:
                    for field in ("p0", "ramp_up", "ramp_down"):
                        row[field] = np.nan if (value := getattr(unit, field)) is None else value
                if "zones" in features:
                    row["zones"] = "; ".join(f"{a:.15g}-{b:.15g}" for a, b in unit.zones)
                rows.append(row)
        return unit_frame(rows)

    def __repr__(self) -> str:
        features = ", ".join(self.features).replace("_", " ") or "plain quadratic costs"
        if self.periods == 1:
            demand = f"{self.demand:.10g}"
        else:
            demand = f"{self.periods} periods of {min(self.demand):.10g} to {max(self.demand):.10g}"
        return f"Case {self.name}: {len(self.units)} units, {demand} MW; {features}"

    def _repr_html_(self) -> str:
        return summary_html([repr(self)], self.to_frame())


def checked_demand(demand: Any) -> float | tuple[float, ...]:
    """The demand of a single period as a float, and those of several as a tuple."""
    if isinstance(demand, np.ndarray) and demand.ndim == 0:
        demand = demand.item()
    if isinstance(demand, str | bytes | Mapping | Set) or not hasattr(demand, "__len__"):
        return finite("demand", demand)
    if getattr(demand, "ndim", 1) != 1:
        raise InputError(f"demand must be one row or column, but its shape is {demand.shape}")
    if not len(demand):
        raise InputError("demand is an empty list; give a number in MW for each period")
    if len(demand) > MAX_PERIODS:
        raise InputError(f"{len(demand):,} periods; the limit is {MAX_PERIODS:,}")
    demands = tuple(finite(f"the demand of period {k}", mw) for k, mw in enumerate(demand, start=1))
    return demands if len(demands) > 1 else demands[0]


def _checked_units(units: Sequence[Unit]) -> tuple[Unit, ...]:
    if not isinstance(units, Sequence) or not units or not all(isinstance(u, Unit) for u in units):
        raise InputError("units must be a list of one or more ed.Unit")
    _refuse_too_many(len(units))
    named = tuple(u if u.name else replace(u, name=str(k)) for k, u in enumerate(units, start=1))
    name, count = Counter(unit.name for unit in named).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} units are named {name!r}; give each its own name")
    return named


def _changed_unit(unit: Unit, changes: dict[str, Any], coefficients: Sequence[str]) -> Unit:
    curve = {key: value for key, value in changes.items() if key in coefficients}
    fields = {key: value for key, value in changes.items() if key not in coefficients}
    if "pmax" in fields:
        fields.setdefault("capped", False)
    if "fuels" in fields:
        unit = replace(unit, **fields)
    fuels = [replace(fuel, **curve) for fuel in unit.fuels]
    if "pmin" in fields or "pmax" in fields:
        limits = Unit.quadratic(fields.get("pmin", unit.pmin), fields.get("pmax", unit.pmax))
        low, high = limits.pmin, limits.pmax
        ends = [min(low, fuels[0].lo), *(f.hi for f in fuels[:-1]), max(high, fuels[-1].hi)]
        fuels = [
            replace(fuel, lo=max(start, low), hi=min(end, high))
            for fuel, start, end in zip(fuels, ends, ends[1:], strict=False)
            if start <= high and end >= low
        ]
    return replace(unit, **fields | {"fuels": fuels})


def _refuse_too_many(count: int) -> None:
    if count > MAX_UNITS:
        raise InputError(f"{count:,} units; the limit is {MAX_UNITS:,}")


def _refuse_unknown(given: Any, known: Sequence[str], kind: str) -> None:
    for name in given:
        if name not in known:
            choices = ", ".join(known[:20]) + (", …" if len(known) > 20 else "")
            raise InputError(f"{name!r} is not a {kind}; choose from {choices}")
