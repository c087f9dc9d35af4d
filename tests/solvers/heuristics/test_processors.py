"""A seed fixes every digit, whichever instructions the processor has."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ed_core as ed
from ed_core.solvers.registry import METHODS


def seeded_runs():
    """Every heuristic, with valve points, with zones and losses, and with several fuels."""
    methods = [name for name, entry in METHODS.items() if entry.location.startswith("heuristics")]
    runs = {}
    for name in ("sinha13", "gaing15", "chiang10"):
        for method in methods:
            result = ed.solve(ed.load_case(name), method, rng=0, population=30, iterations=40)
            runs[f"{method} on {name}"] = [result.power.tolist(), result.history.tolist()]
    return runs


@pytest.mark.slow
@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"),
    reason="other processors and maths libraries have not been tried",
)
def test_a_seed_gives_the_same_digits_when_compiled_for_a_generic_processor():
    newer = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    generic = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NPY_DISABLE_CPU_FEATURES": " ".join(newer),
        "OPENBLAS_CORETYPE": "Nehalem",
    }
    script = """if True:
        import json
        from numba.core.registry import cpu_target
        from tests.solvers.heuristics.test_processors import seeded_runs

        print(json.dumps([cpu_target.target_context.codegen().magic_tuple()[1:], seeded_runs()]))
    """
    command, root = [sys.executable, "-c", script], Path(__file__).parents[3]
    target, runs = json.loads(subprocess.check_output(command, cwd=root, env=os.environ | generic))
    assert target == ["generic", ""]
    assert len(runs) >= 48
    assert runs == seeded_runs()
