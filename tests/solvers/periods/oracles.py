"""Two answers to a day that share no code with the solvers: brute force and SCIP."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

import ed_core as ed
from tests.solvers.oracles import scip_model


def brute_force(case, points=300):
    """The cost of the cheapest schedule of two units on a grid, or infinity if there is none.

    Either unit takes a grid of outputs while the other balances. Every pair of dispatches in
    neighbouring periods is then tried.
    """
    up, down = (
        np.array([math.inf if ramp is None else ramp + 1e-10 for ramp in ramps])
        for ramps in zip(*((unit.ramp_up, unit.ramp_down) for unit in case.units), strict=True)
    )
    before, total = None, None
    for t, demand in enumerate(case.demand):
        units = [replace(unit, p0=None) if t else unit for unit in case.units]
        period = ed.Case(units, demand, case.loss)
        power = np.concatenate([_dispatches(period, free, points) for free in (0, 1)])
        if not len(power):
            return math.inf
        if t:
            move = power - before[:, None]
            joined = ((move <= up) & (-move <= down)).all(axis=-1)
            total = np.where(joined, total[:, None], math.inf).min(axis=0) + period.cost(power)
        else:
            total = period.cost(power)
        before = power
    return total.min()


def _dispatches(case, free, points):
    unit = case.units[1 - free]
    marks = [*np.ravel(unit.allowed), *(fuel.lo for fuel in unit.fuels)]
    shifts = [0, *(sign * r for r in (unit.ramp_up, unit.ramp_down) if r for sign in (1, -1))]
    grid = [*np.linspace(unit.pmin, unit.pmax, points), *np.add.outer(marks, shifts).ravel()]
    power = np.zeros((len(grid), 2))
    power[:, 1 - free] = grid
    # The imbalance is c + b·x − a·x² in the free unit's output x.
    a = case.loss.B[free, free] if case.loss else 0.0
    b = 1 - case.loss.incremental(power)[:, free] if case.loss else np.ones(len(power))
    c = case.imbalance(power)
    with np.errstate(all="ignore"):
        q = (b + np.copysign(np.sqrt(b * b + 4 * a * c), b)) / 2
        power = np.tile(power, (2, 1))
        power[:, free] = np.concatenate([-c / q, q / a])
        fits = abs(case.imbalance(power)) < 1e-10
    for unit, x in zip(case.units, power.T, strict=True):
        fits &= np.any([(lo <= x) & (x <= hi) for lo, hi in unit.allowed], axis=0)
    return power[fits]


def scip_day(case, ripple="arches"):
    """The day as a SCIP model, and its output variables, a row a period."""
    import pyscipopt as scip

    units = [
        replace(unit, name="", p0=None if t else unit.p0)
        for t in range(case.periods)
        for unit in case.units
    ]
    model, outputs = scip_model(ed.Case(units, 0), ripple)
    model.delCons(model.getConss()[-1])  # one balance for all, which gives way to one a period
    size = len(case.units)
    rows = [outputs[start : start + size] for start in range(0, len(outputs), size)]
    for row, demand in zip(rows, case.demand, strict=True):
        supply = scip.quicksum(row)
        if case.loss:
            supply -= case.loss.B00 + scip.quicksum(
                x * (b0 + scip.quicksum(b * y for b, y in zip(line, row, strict=True) if b))
                for x, b0, line in zip(
                    row, case.loss.B0.tolist(), case.loss.B.tolist(), strict=True
                )
            )
        model.addCons(supply == demand)
    for before, after in pairwise(rows):
        for unit, x, y in zip(case.units, before, after, strict=True):
            if unit.ramp_up is not None:
                model.addCons(y - x <= unit.ramp_up)
            if unit.ramp_down is not None:
                model.addCons(x - y <= unit.ramp_down)
    return model, rows


def scip_bounds(case, seconds):
    """SCIP's lower bound and best cost, both infinite if it finds the day impossible."""
    model, _ = scip_day(case)
    model.setParams({"limits/time": seconds, "limits/absgap": 1e-3, "numerics/feastol": 1e-7})
    model.setParam("timing/clocktype", 1)
    model.optimize()
    if model.getStatus() == "infeasible":
        return math.inf, math.inf
    return model.getDualbound(), model.getObjVal() if model.getNSols() else math.inf
