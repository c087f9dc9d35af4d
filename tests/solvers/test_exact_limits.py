"""The exact solver when time or memory runs out, or the user stops it."""

import math
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import ed_core as ed
from ed_core.solvers.exact import search
from ed_core.solvers.exact.problem import Problem
from ed_core.solvers.interpreted import force

pytestmark = pytest.mark.usefixtures("compiled")


def subset_sum(flexible=True):
    """Sixty on-or-off units at one price: far too many subsets to try, and no bound helps.

    Their sizes are even and the demand is odd, so the dear unit must give 1 MW.
    """
    sizes = 2 * np.random.default_rng(0).integers(100_000, 200_000, 60)
    units = [ed.Unit.quadratic(0, size, 0, 1, zones=[(0, size)]) for size in sizes]
    units += [ed.Unit.quadratic(0, 400_000, 0, 2)] * flexible
    return ed.Case(units, sizes[::2].sum() + 1)


@pytest.mark.parametrize("time_limit", [0, 0.01, 0.3])
def test_at_the_time_limit_the_dispatch_is_feasible_and_the_bound_valid(time_limit):
    case = subset_sum()
    result = ed.solve(case, time_limit=time_limit)
    assert (result.status, result.marginal_price) == ("feasible", None)
    assert case.demand - 1e-3 <= result.lower_bound <= case.demand + 1 <= result.cost


def test_the_time_limit_also_ends_an_interpreted_search():
    case = subset_sum()
    with force("interpreted"):
        result = ed.solve(case, time_limit=0.001)
    assert result.status == "feasible"
    assert case.demand - 1e-3 <= result.lower_bound <= case.demand + 1 <= result.cost


def test_a_search_stops_at_exactly_the_count_of_nodes_asked_for():
    case = subset_sum()
    tree = search.Search(Problem.of(case.curves, None, case.demand, 1e-4))
    for nodes in (1, 7, 7, 1000):
        tree.run(math.inf, nodes)
        assert tree.state["nodes"] == nodes


def test_running_out_of_time_with_no_dispatch_is_not_called_infeasible():
    with pytest.raises(ed.SearchError, match="time_limit"):
        ed.solve(subset_sum(flexible=False), time_limit=0.2)


def test_a_gap_among_many_on_or_off_units_is_found_without_trying_every_subset():
    units = [ed.Unit.quadratic(0, 2 * k, 0, 10, zones=[(0, 2 * k)]) for k in range(1, 61)]
    with pytest.raises(ed.InfeasibleError, match="gap between 1830 and 1832 MW"):
        ed.solve(ed.Case(units, 1831))


@pytest.mark.parametrize("time_limit", [-1, math.nan, "soon", None])
def test_a_bad_time_limit_is_refused(time_limit):
    with pytest.raises(ed.InputError, match="time_limit"):
        ed.solve(ed.load_case("sinha3"), time_limit=time_limit)


def test_the_time_limit_may_be_infinite():
    assert ed.solve(ed.load_case("sinha3"), time_limit=math.inf).status == "optimal"


@pytest.mark.parametrize("name", ["sinha13", "gaing6"])
def test_a_tolerance_below_rounding_ends_but_is_not_called_proved(name):
    result = ed.solve(ed.load_case(name), tolerance=0, time_limit=math.inf)
    assert result.status == "feasible"
    assert 0 < result.cost - result.lower_bound < 1e-7


def node_by_node(case):
    """The lower bound and the number of open boxes after each node."""
    tree = search.Search(Problem.of(case.curves, case.loss, case.demand, 1e-4))
    bounds, boxes = [], []
    while not bounds or tree.state["open"]:
        tree.run(deadline=-math.inf)
        bounds.append(tree.lower_bound)
        boxes.append(int(tree.state["open"]))
    return bounds, boxes


def test_the_bound_rises_to_the_optimum_and_never_past_it():
    bounds, _ = node_by_node(ed.load_case("sinha13"))
    assert bounds == sorted(bounds)
    assert bounds[0] < 17950 < bounds[-1] == pytest.approx(17963.8292, abs=2e-4)


def test_short_of_memory_the_search_goes_depth_first_and_still_proves(monkeypatch):
    case = ed.load_case("sinha13").copies(4)
    roomy_bounds, roomy = node_by_node(case)
    monkeypatch.setattr(search, "MEMORY_BYTES", 40 * 864)  # forty boxes of 52 units
    bounds, boxes = node_by_node(case)
    assert max(boxes) < 40 < max(roomy)
    assert bounds[-1] == pytest.approx(roomy_bounds[-1], abs=1e-4)


def test_boxes_dropped_for_want_of_memory_still_count_in_the_bound(monkeypatch):
    monkeypatch.setattr(search, "MEMORY_BYTES", 0)
    case = subset_sum()
    result = ed.solve(case, time_limit=0.3)
    assert result.status == "feasible"
    assert result.lower_bound <= case.demand + 1


def test_the_open_boxes_stay_within_their_memory(monkeypatch):
    monkeypatch.setattr(search, "MEMORY_BYTES", 2**20)
    case = subset_sum()
    tree = search.Search(Problem.of(case.curves, None, case.demand, 1e-4))
    while tree.state["nodes"] < 20_000:
        tree.run(time.perf_counter() + 0.05)
    assert tree.boxes.nbytes + tree.queue.nbytes <= 2**20


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_search_that_has_no_time_limit(each_way):
    script = f"""
import signal, ed_core as ed
from tests.solvers.test_exact_limits import subset_sum
from ed_core.solvers.interpreted import force
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
with force("{each_way}"):
    ed.solve(case := subset_sum(), time_limit=0)
    print("searching", flush=True)
    ed.solve(case, time_limit=float("inf"))
"""
    command, root = [sys.executable, "-c", script], Path(__file__).parents[2]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=root, encoding="utf-8", **pipes) as process:
        try:
            assert process.stdout.readline() == "searching\n"
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=20)
        finally:
            process.kill()
    assert errors.rstrip().endswith("KeyboardInterrupt")
    assert "search.py" in errors


def test_solving_loads_neither_pandas_nor_scipy_optimize():
    script = (
        "import sys, ed_core as ed; ed.solve(ed.load_case('gaing6'));"
        "assert not {'pandas', 'scipy.optimize', 'pyscipopt'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
