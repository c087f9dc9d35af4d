"""The exact solver beside SCIP, both warm and asked for the same gap of 1e-4 $/h.

Our time is all of `ed.solve`, audit included. SCIP's leaves out building its model, and stops at
10 s, so a ratio against a run that was cut off is a lower limit. SCIP is given the better of two
formulations of the ripple, case by case. Times are of the processor, on one thread.
"""

import statistics
import time

import ed_core as ed
from benchmarks.record import save
from benchmarks.systems import with_losses
from ed_core.solvers.interpreted import force
from tests.solvers.oracles import scip_model

CUTOFF = 10.0
GAP = 1e-4


def groups() -> dict[str, tuple[int, list[ed.Case]]]:
    """Each group of cases, with the ratio that it is meant to reach."""
    named = [("dhayanand10", 10), ("sinha13", 13), ("sinha40", 20), ("sinha40", 40)]
    sizes = [(ed.load_case(name), size) for name, size in named]
    return {
        "lossless": (300, [ed.load_case(name) for name in ("sinha13", "sinha40", "korea140")]),
        "losses": (10, [ed.load_case(name) for name in ("chen3", "gaing6", "gaing15")]),
        "valve points and losses": (10, [with_losses(*size) for size in sizes]),
        "valve points and indefinite B": (10, [with_losses(*s, indefinite=True) for s in sizes]),
    }


def time_ours(case: ed.Case) -> tuple[float, ed.Result]:
    times = []
    for _ in range(26):
        fresh = case.replace()  # without the arrays that a case keeps after its first solve
        with force("compiled"):
            started = time.thread_time()
            result = ed.solve(fresh, tolerance=GAP)
            times.append(time.thread_time() - started)
    return statistics.median(times[1:]), result


def time_scip(case: ed.Case) -> tuple[float, float, float]:
    """Seconds, lower bound and best cost, from the formulation that did best."""
    runs = []
    for ripple in ("arches", "sine") if "valve_points" in case.features else ("sine",) * 3:
        model, _ = scip_model(case, ripple)
        limit = min([CUTOFF, *(1.5 * run[0] + 0.1 for run in runs)])
        model.setParams({"limits/time": limit, "limits/absgap": GAP, "timing/clocktype": 1})
        started = time.thread_time()
        model.optimize()
        seconds = CUTOFF if model.getStatus() == "timelimit" else time.thread_time() - started
        runs.append((min(seconds, CUTOFF), model.getDualbound(), model.getPrimalbound()))
    return min(runs, key=lambda run: (run[0], run[2] - run[1]))


def row(group: str, case: ed.Case) -> dict[str, object]:
    ours, result = time_ours(case)
    theirs, bound, cost = time_scip(case)
    # SCIP meets constraints to a relative 1e-6, so its costs are only that good.
    if result.status != "optimal" or not bound - 0.05 <= result.cost <= cost * (1 + 2e-6):
        raise AssertionError(f"{case.name}: {result.cost}, but SCIP has {bound} to {cost}")
    return {
        "group": group,
        "case": case.name,
        "units": len(case.units),
        "optimum ($/h)": round(result.cost, 4),
        "nodes": result.nodes,
        "ed-core (ms)": 1e3 * ours,
        "SCIP (ms)": 1e3 * theirs,
        "SCIP proved it": theirs < CUTOFF,
        "SCIP's gap ($/h)": round(cost - bound, 4) if cost < 1e19 else None,
        "ratio": theirs / ours,
    }


if __name__ == "__main__":
    time_scip(ed.load_case("chen3"))
    rows, means = [], []
    for group, (target, cases) in groups().items():
        rows += (new := [row(group, case) for case in cases])
        mean = statistics.geometric_mean(entry["ratio"] for entry in new)
        cut_off = sum(not entry["SCIP proved it"] for entry in new)
        means.append(
            {
                "group": group,
                "geometric mean ratio": mean,
                "target": target,
                "SCIP cut off": cut_off,
            }
        )
    save("exact", {"cases": rows, "groups": means}, peers=["pyscipopt"])
