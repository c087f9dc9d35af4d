"""SCIP and a piecewise linear MILP in HiGHS on the four built-in days, in 120 s each.

SCIP solves the model as it stands, with each of two formulations of the ripple. Its costs are its
own figures, for schedules that meet the constraints to its default relative tolerance of 1e-6.

The MILP replaces each cost curve by chords, four to an arch of the ripple, lowered just enough to
lie under the curve. So its bound holds for the real day. Its cost is the real cost of the best
schedule that it has found. A linear model cannot hold the losses, so it runs on two days only.

Both are asked for our gap, a millionth of the cost. Building their models is not timed.
"""

import math
import time
from itertools import pairwise

import highspy
import numpy as np

import ed_core as ed
from benchmarks.days import MARKS, Run, tables, time_limit, two_at_a_time
from benchmarks.record import save
from tests.solvers.periods.oracles import scip_day

CHORDS = 4


def run_scip(case: ed.Case, ripple: str, limit: float) -> Run:
    model, _ = scip_day(case, ripple)
    model.setParam("limits/gap", 1e-6)
    trace, processor = [], time.process_time()
    for mark in [*(mark for mark in MARKS if mark < limit), limit]:
        model.setParam("limits/time", mark)
        model.optimize()  # which goes on from where it stopped
        cost = model.getObjVal() if model.getNSols() else math.inf
        bound = model.getDualbound() if model.getDualbound() > -1e19 else -math.inf
        trace.append((min(model.getSolvingTime(), mark), cost, bound))
    processor = time.process_time() - processor
    return Run(case.name, f"SCIP ({ripple})", limit, trace, processor, model.getNNodes())


def run_milp(case: ed.Case, limit: float) -> Run:
    highs, outputs = milp(case)
    trace, best = [], [math.inf]

    def note(bound: float) -> None:
        trace.append((time.perf_counter() - started, min(best), bound))

    def improved(event) -> None:
        power = np.asarray(event.data_out.mip_solution)[outputs]
        if (audit := ed.audit(case, power, 1e-4)).feasible:
            best.append(audit.cost)
        note(event.data_out.mip_dual_bound)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(lambda event: note(event.data_out.mip_dual_bound))
    for option, value in {"time_limit": limit, "mip_rel_gap": 1e-6, "threads": 1}.items():
        highs.setOptionValue(option, value)
    started, processor = time.perf_counter(), time.process_time()
    highs.run()
    info = highs.getInfo()
    note(info.mip_dual_bound)
    processor = time.process_time() - processor
    return Run(case.name, "HiGHS (MILP)", limit, trace, processor, info.mip_node_count)


def milp(case: ed.Case) -> tuple[highspy.Highs, np.ndarray]:
    """The incremental formulation: a chord may be used only once the one before it is full."""
    highs = highspy.Highs()
    highs.silent()
    rows, offset = [[] for _ in case.demand], 0.0
    for unit in case.units:
        (fuel,) = unit.fuels
        step = math.pi / fuel.f / CHORDS
        points = np.append(np.arange(unit.pmin, unit.pmax, step), unit.pmax)
        widths, costs = np.diff(points), unit.cost(points)
        offset += case.periods * (costs[0] - fuel.c2 * widths.max(initial=0) ** 2 / 4)
        for row in rows:
            row.append(highs.addVariable(unit.pmin, unit.pmax))
            fills = [highs.addVariable(0, 1, rise) for rise in np.diff(costs)]
            used = sum(float(width) * fill for width, fill in zip(widths, fills, strict=True))
            highs.addConstr(row[-1] - used == unit.pmin)
            for lower, upper in pairwise(fills):
                full = highs.addBinary()
                highs.addConstr(upper <= full)
                highs.addConstr(full <= lower)
        for before, after in pairwise(rows):
            highs.addConstr(-unit.ramp_down <= after[-1] - before[-1] <= unit.ramp_up)
    for row, demand in zip(rows, case.demand, strict=True):
        highs.addConstr(sum(row) == demand)
    highs.changeObjectiveOffset(offset)
    return highs, np.array([[output.index for output in row] for row in rows])


if __name__ == "__main__":
    cases = [ed.load_case(name) for name in ("ded5", "ded5_loss", "ded10", "ded10_loss")]
    limit = time_limit(120)
    jobs = [(run_scip, case, ripple, limit) for case in cases for ripple in ("arches", "sine")]
    jobs += [(run_milp, case, limit) for case in cases if case.loss is None]
    save("days_peers", tables(two_at_a_time(jobs)), peers=["pyscipopt", "highspy"])
