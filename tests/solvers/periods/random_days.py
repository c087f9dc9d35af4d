"""Seeded random days, made of the awkward units and losses of `random_systems`."""

from dataclasses import replace

import numpy as np

from tests.solvers.random_systems import random_case

RAMPS = ("equal", "unequal", "mixed", "from p0")
DEMANDS = ("inside", "at the limits", "anywhere")


def random_day(seed, size, periods, kind="mixed", losses="none", ramps="mixed", demand="inside"):
    """A day, and a schedule that meets it. "anywhere" has none, and is often impossible.

    "mixed" ramps may be zero or missing, each way. "at the limits" moves the units as far as
    they may go, so that few schedules are left.
    """
    rng = np.random.default_rng([seed, size, periods, RAMPS.index(ramps), DEMANDS.index(demand)])
    case = random_case(seed, size, kind, losses)
    units = [_with_ramps(rng, unit, ramps) for unit in case.units]
    power = np.transpose([_walk(rng, unit, periods, demand == "at the limits") for unit in units])
    demands = power.sum(axis=1) - (case.loss(power) if case.loss else 0)
    if demand == "anywhere":
        demands, power = demands + rng.normal(0, 15, periods), None
    name = f"{kind}/{losses}/{ramps}/{demand}/{size}x{periods}/{seed}"
    return case.replace(units=units, demand=demands.tolist(), name=name), power


def _with_ramps(rng, unit, ramps):
    up, down = np.round(rng.uniform(3, 50, 2), 1).tolist()
    if ramps == "equal":
        down = up
    if ramps in ("mixed", "from p0"):
        up, down = ((ramp, ramp, ramp, 0.0, None)[rng.integers(5)] for ramp in (up, down))
    p0 = None
    if ramps == "from p0" and rng.random() < 0.8:
        p0 = round(rng.uniform(unit.pmin - 5, unit.pmax + 5), 1)
    changed = replace(unit, p0=p0, ramp_up=up, ramp_down=down)
    return changed if changed.allowed else _with_ramps(rng, unit, ramps)


def _walk(rng, unit, periods, extreme):
    outputs, allowed = [], unit.allowed
    for t in range(periods):
        if extreme and t:
            outputs.append(allowed[-1][1] if t % 4 in (1, 2) else allowed[0][0])
        else:
            lo, hi = allowed[rng.integers(len(allowed))]
            outputs.append(min(max(round(rng.uniform(lo, hi), 1), lo), hi))
        allowed = replace(unit, p0=outputs[-1]).allowed
    return outputs
