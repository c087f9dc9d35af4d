"""Find any schedule at all, or prove that there is none and name the periods at fault.

This is the same search with every cost set to 0. Any schedule then costs 0, so a lower bound
above 0 proves that there is none.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ed_core.errors import InfeasibleError, SearchError
from ed_core.model.case import Case
from ed_core.model.unit import Array
from ed_core.solvers.exact.reach import unreachable
from ed_core.solvers.periods.clock import Clock, TimeUp
from ed_core.solvers.periods.day import Day
from ed_core.solvers.periods.tree import Tree

SECONDS = 2.0  # for each stretch of periods that is tried, once the day is proved impossible


def any_schedule(day: Day, clock: Clock) -> Array:
    """A schedule, whatever it costs. Raises InfeasibleError if there is none."""
    tree = _settled(day.part(0, day.periods), clock)
    if tree.best.power is not None:
        return tree.best.power
    if tree.lower_bound < math.inf:
        raise SearchError(
            "the search found no schedule, and could not prove that there is none; "
            "the demands may be at the very edge of what the ramp limits allow"
        )
    raise periods_at_fault(day, clock)


def periods_at_fault(day: Day, clock: Clock) -> InfeasibleError:
    """The error for a day that is known to be impossible, with its first impossible stretch."""

    def impossible(start: int, stop: int) -> bool:
        with suppress(TimeUp):
            return _settled(day.part(start, stop), clock.within(SECONDS)).lower_bound == math.inf
        return False

    stop = _shortest(day.periods, lambda length: impossible(0, length))
    start = stop - _shortest(stop, lambda length: impossible(stop - length, stop))
    return InfeasibleError(_reason(day, start, stop))


def _settled(day: Day, clock: Clock) -> Tree:
    tree = Tree(day, 1e-4, clock)
    tree.begin()
    tree.run()
    return tree


def _shortest(longest: int, impossible: Callable[[int], bool]) -> int:
    """Bisection returns `longest`, which is known to be impossible, or a length proved so."""
    return 1 + bisect_left(range(1, longest), True, key=impossible)


def _reason(day: Day, start: int, stop: int) -> str:
    if stop - start == 1:
        units = [replace(unit, p0=None) if start else unit for unit in day.units]
        return f"period {stop}: {unreachable(Case(units, float(day.demands[start]), day.loss))}"
    joint = "and" if stop - start == 2 else "to"
    first, last = day.demands[[start, stop - 1]]
    origin = " from p0" if start == 0 and any(unit.p0 is not None for unit in day.units) else ""
    zones = " and prohibited zones" if any(unit.zones for unit in day.units) else ""
    return (
        f"the demands of periods {start + 1} {joint} {stop} cannot be met together: the units' "
        f"ramp limits{origin}{zones} do not let them follow the demand from {first:.10g} MW in "
        f"period {start + 1} to {last:.10g} MW in period {stop}"
    )
