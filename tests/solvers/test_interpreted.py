"""When kernels run as plain Python, and when they are compiled."""

import math
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

import ed_core as ed
from ed_core.solvers import interpreted
from ed_core.solvers.compiled import INTERPRETER, Kernel, kernel
from ed_core.solvers.interpreted import force, interpreted_first, single_answer
from tests.solvers.both_ways import digits

HOMEWORK = "unit,pmin,pmax,c0,c1,c2\nA,20,200,0,10,0.01\nB,20,200,0,10,0.02\n"


def sum_of_roots(first, count):
    total = 0.0
    for k in range(count):
        for _ in range(1):
            total += math.sqrt(first + k)
    return total


@pytest.fixture
def new_solver(tmp_path, monkeypatch):
    """Makes a function, as a new process would find it, that gives its answer and its way."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def new_solver(patience=math.inf):
        monkeypatch.setattr(interpreted, "PATIENCE", patience)
        roots = kernel()(sum_of_roots)

        @interpreted_first(roots)
        def solver(first=4, count=1):
            return roots(first, count), "interpreted" if INTERPRETER.get() else "compiled"

        return solver

    return new_solver


def test_small_work_is_interpreted_and_leaves_no_file(new_solver, tmp_path):
    assert new_solver()() == (2, "interpreted")
    assert not list(tmp_path.iterdir())


def test_one_long_call_is_given_up_and_later_ones_are_compiled(new_solver):
    solver = new_solver(patience=0.05)
    assert solver(0, 10**7) == (pytest.approx(2 / 3 * 10**10.5), "compiled")
    assert solver() == (2, "compiled")


def test_many_short_calls_add_up(new_solver, monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(interpreted, "time", type("Clock", (), {"perf_counter": ticks.__next__}))
    solver = new_solver(patience=20)
    ways = [solver()[1] for _ in range(20)]
    assert ways == sorted(ways, reverse=True)
    assert 1 < ways.count("interpreted") < 20


def test_cached_code_is_used_unless_one_small_answer_is_all(new_solver, monkeypatch):
    with force("compiled"):
        assert new_solver()() == (2, "compiled")
    assert new_solver()() == (2, "compiled")
    monkeypatch.setattr(interpreted, "LOADING", math.inf)
    with single_answer():
        assert new_solver()() == (2, "interpreted")


def test_what_python_will_not_calculate_is_left_to_compiled_code(new_solver):
    assert new_solver()(-1) == (pytest.approx(math.nan, nan_ok=True), "compiled")


def test_threads_that_run_in_different_ways_do_not_disturb_each_other():
    case = ed.load_case("dhayanand10")

    def solve(way):
        with force(way) if way else nullcontext():
            return digits(ed.solve(case))

    with ThreadPoolExecutor(6) as pool:
        first, *others = pool.map(solve, ["compiled", "interpreted", None] * 4)
    assert others == [first] * 11


def test_a_search_that_outgrows_the_interpreter_gives_the_compiled_answer(monkeypatch):
    case = ed.load_case("sinha13").copies(4)
    with force("compiled"):
        expected = digits(ed.solve(case))
    monkeypatch.setattr(interpreted, "PATIENCE", 0.02)
    absent = Kernel(sum_of_roots, inline=False)
    monkeypatch.setattr(absent, "_digest", "never compiled")
    assert digits(interpreted_first(absent)(ed.solve)(case)) == expected


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        ("solve gaing6", "15449.8995"),
        ("audit sinha3 --power 300.27,400.00,149.73", "8234.07"),
        ("solve units.csv --demand 150", "1650"),
    ],
)
def test_a_first_answer_does_not_even_import_numba(tmp_path, words, answer):
    (tmp_path / "units.csv").write_text(HOMEWORK, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ed_core", *words.split()],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert answer in done.stdout
    imported = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert imported & {"numpy", "numba"} == {"numpy"}
