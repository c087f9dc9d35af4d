"""One generator: its cost curve and the outputs that it is allowed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ed_core.errors import InputError, finite

Array = NDArray[np.float64]
Interval = tuple[float, float]

MAX_VALVE_POINTS = 10_000


def fuel_cost(power: Any, c0: Any, c1: Any, c2: Any, e: Any, f: Any, origin: Any) -> Any:
    """The cost equation in $/h, for numbers or arrays alike."""
    return c0 + c1 * power + c2 * power**2 + np.abs(e * np.sin(f * (origin - power)))


@dataclass(frozen=True)
class Fuel:
    """A segment of a cost curve: ``c0 + c1·P + c2·P² + |e·sin(f·(origin − P))|`` on [lo, hi].

    Outputs are in MW and costs in $/h. `origin` is `lo` unless given. `name` labels the fuel.
    """

    lo: float
    hi: float
    c0: float = 0.0
    c1: float = 0.0
    c2: float = 0.0
    e: float = 0.0
    f: float = 0.0
    origin: float | None = None
    name: str = "1"

    def __post_init__(self) -> None:
        for field in ("lo", "hi", "c0", "c1", "c2", "e", "f"):
            object.__setattr__(self, field, finite(field, getattr(self, field)))
        if self.origin is not None:
            object.__setattr__(self, "origin", finite("origin", self.origin))
        object.__setattr__(self, "name", str(self.name))
        if self.lo > self.hi:
            raise InputError(f"lo ({self.lo:g}) is above hi ({self.hi:g}); are they swapped?")

    @property
    def ripple_origin(self) -> float:
        """The output at which the ripple starts."""
        return self.lo if self.origin is None else self.origin

    @property
    def has_ripple(self) -> bool:
        """Whether the segment has valve points."""
        return self.e != 0 and self.f != 0

    @property
    def coefficients(self) -> tuple[float, float, float, float, float, float]:
        """c0, c1, c2, e, f and the ripple's origin."""
        return self.c0, self.c1, self.c2, self.e, self.f, self.ripple_origin

    def cost(self, power: ArrayLike) -> Any:
        """The cost in $/h at one output or at an array of them."""
        return fuel_cost(np.asarray(power, dtype=float), *self.coefficients)


@dataclass(frozen=True)
class Unit:
    """A generator with limits in MW, fuel segments that cover them, zones and ramp limits.

    A zone is an open interval, so its edges are allowed. `ramp_up` and `ramp_down` limit the
    move from one period to the next, and from the previous output `p0` if that is given; None
    means no limit. A `capped` unit has no maximum: its `pmax` only stands in for one.
    """

    pmin: float
    pmax: float
    fuels: Sequence[Fuel]
    zones: Sequence[Interval] = ()
    p0: float | None = None
    ramp_up: float | None = None
    ramp_down: float | None = None
    name: str = ""
    capped: bool = False

    def __post_init__(self) -> None:
        pmin, pmax = _checked_limits(self.pmin, self.pmax)
        checked = {
            "pmin": pmin,
            "pmax": pmax,
            "fuels": _checked_fuels(self.fuels, pmin, pmax),
            "zones": _checked_zones(self.zones),
            "name": str(self.name),
        }
        for field, minimum in (("p0", -math.inf), ("ramp_up", 0), ("ramp_down", 0)):
            if getattr(self, field) is not None:
                checked[field] = finite(field, getattr(self, field), minimum)
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    @classmethod
    def quadratic(
        cls,
        pmin: float,
        pmax: float,
        c0: float = 0.0,
        c1: float = 0.0,
        c2: float = 0.0,
        e: float = 0.0,
        f: float = 0.0,
        **rest: Any,
    ) -> Self:
        """A unit with one fuel. Further keywords (`name`, `zones`, `p0`, …) go to `Unit`."""
        pmin, pmax = _checked_limits(pmin, pmax)
        return cls(pmin, pmax, [Fuel(pmin, pmax, c0, c1, c2, e, f)], **rest)

    @cached_property
    def ramp_window(self) -> Interval:
        """How far the ramp limits reach from `p0`, whatever the unit's own limits."""
        if self.p0 is None:
            return -math.inf, math.inf
        # Rounded, so that 0.1 + 0.2 meets a limit or a zone's edge written as 0.3.
        low = -math.inf if self.ramp_down is None else round(self.p0 - self.ramp_down, 10)
        high = math.inf if self.ramp_up is None else round(self.p0 + self.ramp_up, 10)
        return min(low, self.p0), max(high, self.p0)

    @cached_property
    def allowed(self) -> tuple[Interval, ...]:
        """The closed intervals left by limits, ramps and zones. A single point counts."""
        low, high = max(self.pmin, self.ramp_window[0]), min(self.pmax, self.ramp_window[1])
        intervals = []
        for start, end in self.zones:
            if start >= high:
                break
            if start >= low:
                intervals.append((low, start))
            low = max(low, end)
        if low <= high:
            intervals.append((low, high))
        return tuple(intervals)

    def cost(self, power: ArrayLike) -> Any:
        """The cost in $/h at one output or at an array of them. The end fuels extend outward."""
        power = np.asarray(power, dtype=float)
        nearest = np.clip(power, self.pmin, self.pmax)
        cost = np.full(power.shape, np.inf)
        for fuel in self.fuels:
            burns = (fuel.lo <= nearest) & (nearest <= fuel.hi)
            cost = np.where(burns, np.minimum(cost, fuel.cost(power)), cost)
        return cost[()]

    def fuel_at(self, power: float) -> Fuel:
        """The fuel burnt at this output: at a shared edge, the cheaper one."""
        nearest = min(max(power, self.pmin), self.pmax)
        candidates = [fuel for fuel in self.fuels if fuel.lo <= nearest <= fuel.hi]
        return min(candidates, key=lambda fuel: fuel.cost(power))

    def held_by(self, power: float, tolerance: float = 1e-6) -> str:
        """The limit or kink that this output sits on, or "" where the unit is free to move."""
        if not self.pmin - tolerance <= power <= self.pmax + tolerance:
            return ""
        marks = [(self.pmin, "fixed")] if self.pmin == self.pmax else []
        marks += [(self.pmin, "minimum"), (self.pmax, "maximum")]
        marks += zip(self.ramp_window, ("ramp down", "ramp up"), strict=True)
        marks += [(edge, "zone edge") for zone in self.zones for edge in zone]
        marks += [(fuel.lo, "fuel edge") for fuel in self.fuels[1:]]
        fuel = self.fuel_at(power)
        if fuel.has_ripple:
            phase = math.remainder(fuel.f * (power - fuel.ripple_origin), math.pi)
            marks.append((power - phase / fuel.f, "valve point"))
        return next((label for at, label in marks if abs(power - at) <= tolerance), "")


def check_caps(units: Sequence[Unit], demand: ArrayLike, power: ArrayLike | None = None) -> None:
    """Refuse if a stand-in for a maximum could bind at this demand, or does at these outputs.

    `demand` may have a figure for each period, and `power` a row for each.
    """
    if not any(unit.capped for unit in units):
        return
    spare = float(np.max(demand)) - sum(unit.pmin for unit in units)
    highest = (
        np.max(np.atleast_2d(power), axis=0) if power is not None else [-math.inf] * len(units)
    )
    for unit, output in zip(units, highest, strict=True):
        if unit.capped and max(output, unit.pmin + spare) >= unit.pmax - 1e-6:
            raise InputError(
                f"unit {unit.name} has no maximum, so {unit.pmax:.10g} MW stood in for one, and "
                "here that is too little; give the unit a pmax"
            )


def _checked_limits(pmin: float, pmax: float) -> Interval:
    pmin, pmax = finite("pmin", pmin), finite("pmax", pmax)
    if pmin > pmax:
        raise InputError(f"pmin ({pmin:g}) is above pmax ({pmax:g}); are they swapped?")
    return pmin, pmax


def _checked_fuels(fuels: Sequence[Fuel], pmin: float, pmax: float) -> tuple[Fuel, ...]:
    if not isinstance(fuels, Sequence) or not fuels or not all(isinstance(f, Fuel) for f in fuels):
        raise InputError("fuels must be a list of one or more Fuel segments")
    ordered = tuple(sorted(fuels, key=lambda fuel: (fuel.lo, fuel.hi)))
    for below, above in pairwise(ordered):
        if below.hi != above.lo:
            fault = "leave a gap" if below.hi < above.lo else "overlap"
            raise InputError(
                f"fuels {fault}: one ends at {below.hi:.12g} MW and the next starts at "
                f"{above.lo:.12g} MW; each must start where the last one ends"
            )
    if ordered[0].lo > pmin or ordered[-1].hi < pmax:
        raise InputError(
            f"fuels cover {ordered[0].lo:g} to {ordered[-1].hi:g} MW, "
            f"but pmin and pmax are {pmin:g} and {pmax:g} MW"
        )
    valve_points = sum(abs(f.f) * (f.hi - f.lo) / math.pi for f in ordered if f.has_ripple)
    if valve_points > MAX_VALVE_POINTS:
        raise InputError(
            f"f gives {valve_points:,.0f} valve points, and the limit is {MAX_VALVE_POINTS:,} "
            "a unit; f is in radians per MW"
        )
    return ordered


def _checked_zones(zones: Sequence[Interval]) -> tuple[Interval, ...]:
    try:
        pairs = [(start, end) for start, end in zones]
    except (TypeError, ValueError):
        raise InputError("zones must be a list of (start, end) pairs in MW") from None
    pairs = [(finite("zones", start), finite("zones", end)) for start, end in pairs]
    for start, end in pairs:
        if start >= end:
            raise InputError(f"zones: {start:g} to {end:g} MW must start below its end")
    return tuple(sorted(pairs))
