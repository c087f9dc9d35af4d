"""The whole build: papermill, then jupyter-book, on a fresh copy of the sources."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import ed_core as ed
from ed_core.book.building import BuildError
from ed_core.book.building.folder import check_replaceable, publish
from ed_core.book.building.papers import check_writable, execute, save
from ed_core.resources import ROOT
from ed_core.solvers.registry import METHODS, option_names

SOURCES = ("_config.yml", "_toc.yml", "CITATION.cff", "LICENSE", "book", "data", "notebooks")
# `jupyter-book` on the PATH may belong to another environment.
JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
PAGE_RAN = re.compile(r"(\S+)\.md: Executed notebook in ([\d.]+) seconds")
# What jupyter-book prints around a page's own error: its tracebacks, and a log that is not kept.
NOISE = re.compile(
    r'Traceback \(most recent call last\):\n  File "<string>"(?s:.*)'
    r"|Traceback \(most recent call last\):\n(?:  .*\n)+nbclient\.exceptions\.\w+: "
    r"|.*Notebook exception traceback saved in.*"
)

Report = Callable[[str], None]


def build_site(out: Path, report: Report) -> Path:
    """Re-run every paper and page, put the site in `out`, and return its front page.

    Nothing is kept from one build to the next, and `out` changes only once all has passed.
    """
    check_writable(out)
    check_replaceable(out)
    with TemporaryDirectory(prefix="ed-core-book-") as folder:
        stage = Path(folder).resolve()
        _copy_sources(stage)
        report("Compiling the solvers (slow only the first time)")
        _compile()
        _run_papers(stage, report)
        report("Running the other pages, and rendering the site")
        _render(stage, report)
        publish(stage / "_build" / "html", out)
    return out.resolve() / "index.html"


def _copy_sources(stage: Path) -> None:
    for source in (ROOT / name for name in SOURCES):
        if source.is_dir():
            ignore = shutil.ignore_patterns("__pycache__", ".*")
            shutil.copytree(source, stage / source.name, ignore=ignore)
        else:
            shutil.copyfile(source, stage / source.name)


def _compile() -> None:
    """Fill numba's cache on two cores, since a page that compiles would use only one."""
    searches = [name for name, entry in METHODS.items() if entry.location.startswith("heuristics")]
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        list(pool.map(_run_once, [["exact"], searches]))


def _run_once(methods: list[str]) -> None:
    # Matplotlib lists the fonts on first use, with a message that must not land on a page.
    import matplotlib.font_manager  # noqa: F401

    for method in methods:
        options = {"iterations": 2} if "iterations" in option_names(method) else {}
        with suppress(ed.SearchError):
            ed.solve(ed.load_case("gaing6"), method, rng=0, **options)


def _run_papers(stage: Path, report: Report) -> None:
    papers = sorted((stage / "notebooks").glob("*.ipynb"))
    for number, path in enumerate(papers, 1):
        report(f"Running paper {number} of {len(papers)}: {path.stem}")
        started = time.perf_counter()
        notebook = execute(path)
        seconds = time.perf_counter() - started
        notebook.metadata["ed_core"] = {"seconds": seconds}  # for the page on this build
        save(notebook, path)
        report(f"  notebooks/{path.stem}: {seconds:.0f} s")


def _render(stage: Path, report: Report) -> None:
    command = [*JUPYTER_BOOK, "build", str(stage), "--warningiserror", "--keep-going"]
    environment = os.environ | {"PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1", "NO_COLOR": "1"}

    def plain(text: bytes) -> str:
        decoded = text.decode(errors="replace").replace(f"{stage}{os.sep}", "")
        return re.sub(r"\x1b\[[0-9;]*[A-Za-z]", "", decoded)

    with TemporaryFile() as errors:
        with subprocess.Popen(
            command, cwd=stage, env=environment, stdout=subprocess.PIPE, stderr=errors
        ) as process:
            try:
                for line in process.stdout or ():
                    if ran := PAGE_RAN.search(plain(line)):
                        report(f"  {ran[1]}: {float(ran[2]):.0f} s")
            except KeyboardInterrupt:
                process.terminate()
                raise
        if process.returncode:
            errors.seek(0)
            causes = NOISE.sub("", plain(errors.read())).strip()
            raise BuildError(f"the book did not build, and any earlier site is kept.\n{causes}")
