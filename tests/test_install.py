"""The wheel, installed in a new environment and used from an empty folder."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ed_core.resources import ROOT, case_names, paper_names
from tests.book.support import toc_pages

pytestmark = pytest.mark.slow

# What could lead the new environment back to the checkout, or to its compiled kernels.
LEAKS = ("PYTHONPATH", "VIRTUAL_ENV", "JUPYTER_PATH", "NUMBA_CACHE_DIR")


def run(*command, cwd, status=0):
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env={name: value for name, value in os.environ.items() if name not in LEAKS},
        capture_output=True,
        text=True,
        timeout=3600,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def install(scripts, requirement):
    # Bytecode is made only for what is imported, which saves most of the time.
    pip = [scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile"]
    run(*pip, "--constraint", ROOT / "constraints.txt", requirement, cwd=scripts)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built by way of the source archive, so that a file missing from either is noticed."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def scripts(wheel, tmp_path_factory):
    """The folder of commands in an environment that has the base package only."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder, cwd=folder)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    install(scripts, wheel)
    return scripts


def test_the_base_package_solves_and_draws(scripts, tmp_path):
    command = [scripts / "ed-core", "solve", "gaing6", "--json", "--plot", "curves.png"]
    answer = json.loads(run(*command, cwd=tmp_path).stdout)
    assert (answer["status"], answer["cost"]) == ("optimal", pytest.approx(15449.8995, abs=1e-3))
    assert [path.name for path in tmp_path.iterdir()] == ["curves.png"]


def test_the_data_notebooks_and_book_sources_shipped(scripts, tmp_path):
    listed = json.loads(run(scripts / "ed-core", "list", "--json", cwd=tmp_path).stdout)
    assert [case["name"] for case in listed["cases"]] == case_names()
    assert [paper["name"] for paper in listed["papers"]] == paper_names()

    where = "from ed_core.resources import ROOT; print(ROOT)"
    bundled = Path(run(scripts / "python", "-c", where, cwd=tmp_path).stdout.strip())
    assert bundled.resolve().is_relative_to(scripts.parent.resolve())
    wanted = [page + (".ipynb" if page.startswith("notebooks/") else ".md") for page in toc_pages()]
    wanted += ["_config.yml", "_toc.yml", "book/references.bib", "../book/explorer/explorer.js"]
    for pattern in ("book/_ext/**/*.py", "book/_static/*.*", "data/**/*.csv", "data/**/*.json"):
        wanted += [path.relative_to(ROOT) for path in ROOT.glob(pattern)]
    assert [name for name in wanted if not (bundled / name).is_file()] == []


def test_a_missing_extra_says_how_to_get_it_and_then_a_paper_runs(scripts, wheel, tmp_path):
    """One test, because installing the extra changes the environment."""
    reproduce = [scripts / "ed-core", "reproduce", "singh_kumar"]
    for command in (reproduce, [scripts / "ed-core", "book"]):
        message = run(*command, cwd=tmp_path, status=2).stderr
        assert ".whl[book]" in message
        assert "Traceback" not in message
    assert list(tmp_path.iterdir()) == []

    install(scripts, f"{wheel}[book]")
    run(*reproduce, "-p", "trials", 2, "-p", "iterations", 10, "--out", "run", cwd=tmp_path)
    cells = json.loads((tmp_path / "run/singh_kumar.ipynb").read_bytes())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(output["output_type"] == "error" for output in outputs)
