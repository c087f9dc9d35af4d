"""Running a paper's notebook with papermill."""

import hashlib
import json
import logging
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from ed_core.book.building import BuildError
from ed_core.book.building.kernel import KERNEL, own_kernel
from ed_core.book.building.parameters import declared, read_values, refusal
from ed_core.book.building.standalone import standalone
from ed_core.errors import InfeasibleError, InputError, SearchError
from ed_core.resources import NOTEBOOKS, paper_names

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": KERNEL},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def notebook_path(paper: str) -> Path:
    """The notebook of a paper, or an InputError that lists the papers."""
    if paper not in paper_names():
        raise InputError(f"unknown paper {paper!r}; choose from {', '.join(paper_names())}")
    return NOTEBOOKS / f"{paper}.ipynb"


def execute(path: Path, values: Mapping[str, Any] | None = None) -> nbformat.NotebookNode:
    """Run a notebook in an empty folder, and return it with no trace of the machine or the time."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    # Windows cannot remove the folder while a process that the kernel started is still in it.
    empty = TemporaryDirectory(prefix="ed-core-paper-", ignore_cleanup_errors=True)
    with empty as folder, own_kernel():
        try:
            notebook = papermill.execute_notebook(
                shutil.copy(path, Path(folder, "paper.ipynb")),
                None,
                dict(values or {}),
                kernel_name=KERNEL,
                language="python",
                cwd=folder,
                progress_bar=sys.stderr.isatty() and {"desc": path.stem, "leave": False},
            )
        except papermill.PapermillExecutionError as error:
            raise _failure(path, error, bool(values)) from None
        except DeadKernelError:
            raise BuildError(f"the kernel of {path.name} died. Did memory run out?") from None
    # papermill takes Ctrl-C as the end of the notebook, and returns what it has.
    if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
        raise KeyboardInterrupt
    return _tidy(notebook)


def _failure(path: Path, error: papermill.PapermillExecutionError, changed: bool) -> Exception:
    if changed and error.ename == "InputError":
        return refusal(path, error.evalue)
    for kind in (InfeasibleError, SearchError):
        if changed and error.ename == kind.__name__:
            return kind(error.evalue)
    trace = without_colour("\n".join(error.traceback))
    return BuildError(f"{path.name} failed in code cell {error.exec_count}:\n{trace}")


def without_colour(text: str) -> str:
    """Text that was meant for a terminal, without its control codes."""
    return re.sub(r"\x1b\[[0-9;]*[A-Za-z]", "", text)


def _tidy(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    kept = {key: value for key, value in notebook.metadata.items() if key in ("myst", "mystnb")}
    notebook.metadata = nbformat.from_dict(kept | METADATA)
    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        if cell.cell_type == "code":
            cell.outputs = _join_streams(cell.outputs)
    return notebook


def _join_streams(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """Where printed text breaks into outputs depends on timing, so undo the breaks."""
    joined: list[nbformat.NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def save(notebook: nbformat.NotebookNode, path: Path) -> None:
    """Write a notebook whole, or not at all."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        nbformat.write(notebook, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def reproduce(
    paper: str, pairs: Iterable[tuple[str, str]], out: Path, report: Callable[[str], None]
) -> Path:
    """Run a paper with parameters given as text, and write it to the folder `out`."""
    path = notebook_path(paper)
    values = read_values(path, pairs)
    target = out / path.name
    if target.exists() and not _is_untouched_run(target):
        raise InputError(
            f"{target} was not written by this command, or has been edited since. "
            "Move it, or choose another --out."
        )
    check_writable(out)
    settings = {name: parameter.default for name, parameter in declared(path).items()} | values
    report(f"Running {paper} with {', '.join(f'{k}={v}' for k, v in settings.items())}")
    notebook = standalone(execute(path, values))
    notebook.metadata["ed_core"] = {"version": 1, "sources": _digest(notebook.cells)}
    out.mkdir(parents=True, exist_ok=True)
    save(notebook, target)
    return target


def check_writable(folder: Path) -> None:
    """Refuse, before a long run, a folder that could not be written after it."""
    nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder. Choose another --out.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest} cannot be written to. Choose another --out.")


def _is_untouched_run(path: Path) -> bool:
    try:
        notebook = json.loads(path.read_bytes())
        return notebook["metadata"]["ed_core"]["sources"] == _digest(notebook["cells"])
    except (KeyError, TypeError, ValueError):
        return False


def _digest(cells: Iterable[Mapping[str, Any]]) -> str:
    sources = ["".join(cell["source"]) for cell in cells]
    return hashlib.sha256(json.dumps(sources).encode()).hexdigest()
