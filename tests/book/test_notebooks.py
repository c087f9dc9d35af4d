"""The papers' notebooks. `make test` also runs them whole, under nbval."""

import json
import re
import shutil

import nbformat
import pytest

from ed_core.book.building.parameters import declared
from ed_core.resources import NOTEBOOKS, SYSTEMS
from tests.book.support import ed_core, machine_paths, python, relocated, toc_pages

PAPERS = [page.removeprefix("notebooks/") for page in toc_pages() if page.startswith("notebooks/")]

pytestmark = pytest.mark.parametrize("paper", PAPERS)


def test_stored_outputs_are_whole_and_carry_no_trace_of_a_machine(paper):
    text = (NOTEBOOKS / f"{paper}.ipynb").read_text()
    notebook = nbformat.reads(text, 4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not any({"papermill", "execution"} & set(c.metadata) for c in [notebook, *code])
    assert machine_paths(text) == []


@pytest.mark.parametrize(("trials", "iterations"), [(1, 1), (3, 5)])
def test_it_runs_at_other_values(paper, trials, iterations, tmp_path):
    values = {"seed": 1, "trials": trials, "population": 8, "iterations": iterations}
    assert set(values) <= set(declared(NOTEBOOKS / f"{paper}.ipynb"))
    options = [word for pair in values.items() for word in ("-p", *pair)]
    run = ed_core("reproduce", paper, *options, "--out", tmp_path)
    assert run.returncode == 0, run.stderr
    cells = nbformat.read(tmp_path / f"{paper}.ipynb", 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    prose = " ".join(output.get("data", {}).get("text/markdown", "") for output in outputs)
    assert prose.strip()
    assert not re.search(r".{0,60}\b(nan|inf)\b.{0,60}", prose)


def test_a_changed_cost_coefficient_fails_nbval(paper, tmp_path):
    systems = shutil.copytree(SYSTEMS, tmp_path / "systems")
    path = shutil.copy(NOTEBOOKS / f"{paper}.ipynb", tmp_path)
    env = relocated(tmp_path, SYSTEMS=systems)

    def nbval():
        options = ["--nbval", "--nbval-current-env", "-x", "-rf", "--color=no"]
        return python("-m", "pytest", *options, path, cwd=tmp_path, env=env)

    for system in systems.glob("*.json"):
        case = json.loads(system.read_text())
        for fuel in case["units"][0]["fuels"]:
            fuel["c1"] += 0.01
        system.write_text(json.dumps(case))
    run = nbval()
    failed = re.search(r"FAILED \S+::Cell (\d+)", run.stdout)
    assert failed, run.stdout

    # With the data put back the same cells pass, so it was the coefficient that failed them.
    shutil.copytree(SYSTEMS, systems, dirs_exist_ok=True)
    notebook = nbformat.read(path, 4)
    notebook.cells = [c for c in notebook.cells if c.cell_type == "code"][: int(failed[1]) + 1]
    nbformat.write(notebook, path)
    run = nbval()
    assert run.returncode == 0, run.stdout
