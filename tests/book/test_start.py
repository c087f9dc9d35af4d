"""A student's way from the site to a running notebook, in a new environment with no checkout."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener
from zipfile import ZipFile

import nbformat
import pytest
from bs4 import BeautifulSoup
from hatchling.builders.sdist import SdistBuilder

from ed_core.book.building.downloads import WHEEL
from ed_core.resources import ROOT, case_names, paper_names
from tests.book.support import printed, toc_pages

# What could lead the new environment back to the checkout.
LEAKS = ("PYTHONPATH", "VIRTUAL_ENV", "JUPYTER_PATH")
# Bytecode is made only for what is imported, which saves most of the time.
PINNED = ("--quiet", "--no-compile", "--constraint", ROOT / "constraints.txt")
fetch = build_opener(ProxyHandler({})).open


class Student:
    """Has the start page, and the folder that its zip unpacks to."""

    def __init__(self, served, home):
        self.address = served + "book/start.html"
        self.page = BeautifulSoup(fetch(self.address).read(), "html.parser")
        (home / "course.zip").write_bytes(fetch(self.link(".zip")).read())
        with ZipFile(home / "course.zip") as archive:
            archive.extractall(home)
        self.home, self.folder = home, home / "ed-core-course"
        self.scripts = self.folder / ".venv" / ("Scripts" if os.name == "nt" else "bin")

    def link(self, suffix):
        return urljoin(self.address, self.page.select_one(f"article a[href$='{suffix}']")["href"])

    def commands(self, name):
        """The lines of one of the page's blocks of commands."""
        lines = self.page.find(id=name).text.replace("\\", "/").strip().splitlines()
        return [shlex.split(line) for line in lines]

    def run(self, program, *arguments, cwd=None, status=0):
        """Run a program of the new environment, unless its whole path is given."""
        env = {name: value for name, value in os.environ.items() if name not in LEAKS}
        done = subprocess.run(
            [self.scripts / program, *map(str, arguments)],
            cwd=cwd or self.folder,
            env=env | {"no_proxy": "127.0.0.1", "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
            timeout=1800,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def pip(self, *arguments):
        self.run("python", "-m", "pip", *arguments)

    def run_notebook(self, path, status=0):
        return self.run("jupyter-execute", "--inplace", path, status=status)

    def empty_folder(self, name):
        (self.home / name / "empty").mkdir(parents=True)
        return self.home / name / "empty"


@pytest.mark.slow
def test_from_the_start_page_to_running_notebooks(served, tmp_path):
    """One test, because each step adds to the one environment."""
    home = tmp_path / "Zoë's files"
    home.mkdir()
    student = Student(served, home)
    make, install, start = student.commands("start-windows" if os.name == "nt" else "start-unix")
    student.run(sys.executable, *make[1:])
    for command in (install, start):
        assert student.folder / command[0] == student.scripts / "python"

    student.pip("install", *PINNED, student.link(".whl"))
    the_wheel_alone_solves_draws_and_lists(student)
    the_sample_files_work(student)
    a_missing_extra_says_how_to_get_it(student)

    student.pip("uninstall", "--yes", "ed-core")
    student.run("python", *install[1:], *PINNED)
    student.run("python", *start[1:], "--version")
    a_chapter_and_an_assignment_run(student)
    a_notebook_installs_the_package_or_says_how(student, served)

    student.pip("install", *PINNED, f"./{WHEEL}[book]")
    a_paper_runs(student)
    the_installed_package_makes_the_same_wheel(student)


def the_wheel_alone_solves_draws_and_lists(student):
    empty = student.empty_folder("solve")
    run = student.run("ed-core", "solve", "gaing6", "--json", "--plot", "curves.png", cwd=empty)
    answer = json.loads(run.stdout)
    assert (answer["status"], answer["cost"]) == ("optimal", pytest.approx(15449.8995, abs=1e-3))
    assert [path.name for path in empty.iterdir()] == ["curves.png"]

    listed = json.loads(student.run("ed-core", "list", "--json").stdout)
    assert set(case_names()) <= {case["name"] for case in listed["cases"]}
    assert [paper["name"] for paper in listed["papers"]] == paper_names()
    where = student.run("python", "-c", "from ed_core.resources import ROOT; print(ROOT)").stdout
    assert Path(where.strip()).resolve().is_relative_to(student.folder.resolve())


def the_sample_files_work(student):
    commands = student.commands("start-samples")
    runs = [student.run(Path(program).name, *rest, "--json") for program, *rest in commands]
    costs = [json.loads(run.stdout)["cost"] for run in runs]
    assert costs == pytest.approx([8194.356, 8344.593, 8200.47], abs=1e-3)


def a_missing_extra_says_how_to_get_it(student):
    empty = student.empty_folder("extra")
    for command in (["reproduce", "singh_kumar"], ["book"]):
        message = student.run("ed-core", *command, cwd=empty, status=2).stderr
        assert ".whl[book]" in message
        assert "Traceback" not in message
    assert list(empty.iterdir()) == []


def a_chapter_and_an_assignment_run(student):
    chapter = student.folder / "chapters" / "01-dispatch.ipynb"
    student.run_notebook(chapter)
    assert nbformat.read(chapter, 4).cells[1].outputs == []  # it had nothing to install
    assert_drew_a_figure(chapter)

    path = student.folder / "assignments" / "1-lambda.ipynb"
    notebook = nbformat.read(path, 4)
    (blank,) = (cell for cell in notebook.cells if cell.source.startswith("def dispatch"))
    solutions = Path(__file__).with_name("solutions.py").read_text(encoding="utf-8")
    blank.source = solutions + "dispatch = lossless"
    nbformat.write(notebook, path)
    student.run_notebook(path)
    assert "8 of 8 checks passed" in path.read_text(encoding="utf-8")


def a_notebook_installs_the_package_or_says_how(student, served):
    notebook = nbformat.reads(fetch(served + "_notebooks/book/course/dispatch.ipynb").read(), 4)
    installer = notebook.cells[1].source
    use = nbformat.v4.new_code_cell("import ed_core; print(ed_core.load_case('gaing6'))")

    def run(folder, address, status=0):
        lines = installer.splitlines()
        lines[[line.startswith("address = ") for line in lines].index(True)] = f"{address = }"
        notebook.cells = [nbformat.v4.new_code_cell("\n".join(lines)), use]
        nbformat.write(notebook, folder / "page.ipynb")
        errors = student.run_notebook(folder / "page.ipynb", status).stderr
        return errors if status else printed(folder / "page.ipynb")

    alone = student.empty_folder("alone")
    student.pip("install", "--quiet", "--no-index", wheel_of_another_project(student.home))
    assert f"Download {WHEEL} from" in run(alone, "", status=1)
    assert "6 units" in run(alone, student.link(".whl"))
    student.pip("uninstall", "--yes", "ed-core")
    assert "6 units" in run(student.folder / "chapters", "")


def wheel_of_another_project(folder):
    """A stand-in for the unrelated package that has our name on PyPI."""
    path, info = folder / "ed_core-0.4.6-py3-none-any.whl", "ed_core-0.4.6.dist-info"
    with ZipFile(path, "w") as wheel:
        wheel.writestr("ed_core/__init__.py", "")
        wheel.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\nName: ed-core\nVersion: 0.4.6\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{info}/RECORD", "")
    return path


def a_paper_runs(student):
    options = ["-p", "trials", 2, "-p", "iterations", 10, "--out", "run"]
    student.run("ed-core", "reproduce", "singh_kumar", *options)
    assert_drew_a_figure(student.folder / "run" / "singh_kumar.ipynb")


def the_installed_package_makes_the_same_wheel(student):
    """So `ed-core book` can offer the wheel even where there is no checkout."""
    code = "from ed_core.book.building.downloads import Path, write_wheel; write_wheel(Path('new'))"
    student.run("python", "-c", code)
    assert (student.folder / "new" / WHEEL).read_bytes() == (student.folder / WHEEL).read_bytes()


def assert_drew_a_figure(path):
    outputs = [
        output for cell in nbformat.read(path, 4).cells for output in cell.get("outputs", ())
    ]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(output.output_type == "error" for output in outputs)


def test_the_wheel_and_the_source_archive_have_the_code_the_data_and_the_book(site):
    with ZipFile(site / "_downloads" / WHEEL) as wheel:
        names = [name for name in wheel.namelist() if name.startswith("ed_core/")]
    shipped = {name.removeprefix("ed_core/bundled/") for name in names}
    wanted = {page + (".ipynb" if page.startswith("notebooks/") else ".md") for page in toc_pages()}
    wanted |= {"_config.yml", "_toc.yml", "book/references.bib"}
    for folder in ("ed_core", "book/_ext", "book/_static", "book/samples", "data"):
        files = (path.relative_to(ROOT) for path in (ROOT / folder).rglob("[!.]*.*"))
        wanted |= {path.as_posix() for path in files if "__pycache__" not in path.parts}
    assert wanted - shipped == set()
    archived = SdistBuilder(str(ROOT)).recurse_included_files()
    assert shipped - {Path(file.distribution_path).as_posix() for file in archived} == set()


def test_the_commands_for_windows_differ_only_in_their_paths(served, tmp_path):
    student = Student(served, tmp_path)
    windows, unix = student.commands("start-windows"), student.commands("start-unix")
    assert [command[1:] for command in windows] == [command[1:] for command in unix]
    assert [command[0] for command in windows] == ["py", *["./.venv/Scripts/python"] * 2]
    listed = {cell.text for cell in student.page.table.select("td:first-child")}
    assert listed == {path.name for path in student.folder.iterdir()}
