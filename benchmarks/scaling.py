"""The exact solver's time and peak memory from 40 to 10,000 units, each in a fresh process."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import ed_core as ed
from benchmarks.systems import distinct, with_losses
from ed_core.solvers.interpreted import force

SIZES = (40, 160, 640, 2560, 10_000)
TIME_LIMIT = 20


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def row(kind: str, size: int) -> dict[str, object]:
    with force("compiled"):
        for name in ("sinha3", "gaing6"):  # loads the compiled code, without and with losses
            ed.solve(ed.load_case(name))
    case = ed.load_case("sinha40").copies(size // 40) if kind == "copies" else distinct(size)
    if kind == "distinct, with losses":
        case = with_losses(case, size)
    before, started, used = peak_megabytes(), time.perf_counter(), time.thread_time()
    result = ed.solve(case, time_limit=TIME_LIMIT)
    return {
        "kind": kind,
        "units": size,
        "seconds": time.perf_counter() - started,
        "processor seconds": time.thread_time() - used,
        "nodes": result.nodes,
        "status": result.status,
        "gap ($/h)": result.cost - result.lower_bound,
        "peak memory (MB)": peak_megabytes(),
        "added by the solve (MB)": peak_megabytes() - before,
    }


if __name__ == "__main__":
    jobs = [(kind, size) for kind in ("copies", "distinct") for size in SIZES]
    jobs += [("distinct, with losses", size) for size in SIZES[:3]]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        pool.submit(row, *jobs[0]).result()  # so that no measured process has had to compile
        rows = list(pool.map(row, *zip(*jobs, strict=True)))

    from benchmarks.record import save  # late, to keep pandas out of the measured processes

    save("scaling", {"sizes": rows})
