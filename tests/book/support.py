"""What the book's tests share."""

import os
import re
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import nbformat
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ed_core.resources import ROOT


def toc_pages():
    """The book's pages in reading order, as "book/course/dispatch"."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    return [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]


@cache
def parsed(path):
    """A page of a built site. Tests share it, so they must not change it."""
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def python(*arguments, cwd=None, env=None):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"PYTHONUTF8": "1"} | (env or {}),
        capture_output=True,
        encoding="utf-8",
        timeout=3600,
    )


def ed_core(*arguments, **options):
    """Run the command in a process of its own."""
    return python("-c", "from ed_core.cli import main; main()", *arguments, **options)


def relocated(folder, **paths):
    """An environment whose Pythons read ed_core's resources, such as SYSTEMS, from elsewhere."""
    hook = folder / "hook"
    hook.mkdir(exist_ok=True)
    lines = ["from pathlib import Path", "from ed_core import resources"]
    lines += [f"resources.{name} = Path({str(path)!r})" for name, path in paths.items()]
    (hook / "sitecustomize.py").write_text("\n".join(lines), encoding="utf-8")
    return {"PYTHONPATH": os.pathsep.join([str(hook), str(ROOT)])}


def open_page(page, address):
    """Go to a page, and wait until its maths is typeset."""
    page.goto(address)
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")


def write_paper(path, *cells):
    """A small notebook in the form of a paper's, with `cells` of code after its parameters."""
    parameters = new_code_cell(
        "seed = 0  # of every run\n"
        "trials = 3  # runs of each method\n"
        "population: int | None = None  # none means the paper's\n"
        "alpha = 0.45\n"
        "signed = False\n"
        'handling = "slack # not a comment"  # for the balance',
        metadata={"tags": ["parameters"]},
    )
    title = new_markdown_cell("# A small paper\n\nAfter {cite:t}`singh_kumar`.")
    notebook = new_notebook(cells=[title, parameters, *map(new_code_cell, cells)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "", "language": "python"}
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    return path


def printed(path):
    """All that a notebook's cells printed."""
    cells = nbformat.read(path, 4).cells
    return "".join(out.get("text", "") for cell in cells for out in cell.get("outputs", ()))


def foreign_kernel(folder):
    """An environment in which the kernel named `python3` is not a Python at all."""
    spec = folder / "jupyter" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_bytes(b'{"argv": ["false"], "display_name": "Another", "language": "python"}')
    return {"JUPYTER_PATH": str(folder / "jupyter")}


def machine_paths(text):
    """The paths of this machine that `text` gives away."""
    folders = {str(ROOT), sys.prefix, str(Path.home()), tempfile.gettempdir()}
    starts = [re.escape(os.path.join(folder, "")) for folder in folders if folder != os.sep]
    return re.findall(rf"(?<![\w/+.])(?:{'|'.join(starts)})[\w./-]*|site-packages", text)
