"""A student can run what a chapter shows, and the build checks the numbers that it works out."""

import re

import matplotlib.pyplot as plt
import nbformat
import pytest
from myst_nb.core.read import read_myst_markdown_notebook

from ed_core.book import check_printed
from ed_core.resources import ROOT
from tests.book.support import python

CHAPTERS = sorted(f"course/{path.stem}" for path in (ROOT / "book" / "course").glob("*.md"))
CHAPTERS += ["further/beyond"]
WORKED = [name for name in CHAPTERS if name not in ("course/checking", "course/day")]
HIDDEN = {"hide-input", "hide-cell", "remove-input", "remove-cell"}


def read(chapter):
    text = (ROOT / "book" / f"{chapter}.md").read_text(encoding="utf-8")
    return read_myst_markdown_notebook(text)


def visible_cells(notebook):
    return [cell for cell in notebook.cells if not HIDDEN & set(cell.metadata.get("tags", ()))]


def run_visible_cells(notebook):
    """A reader may leave any solution folded, so each runs on its own copy of the names."""
    names = chapter = {}
    for cell in visible_cells(notebook):
        if cell.cell_type == "code":
            exec(cell.source, names)
            continue
        for edge in re.findall(r"\{solution-(start|end)\}", cell.source):
            names = dict(chapter) if edge == "start" else chapter


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_visible_cells_run_from_top_to_bottom(chapter, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    with plt.rc_context():
        run_visible_cells(read(chapter))


@pytest.mark.parametrize(
    "definition",
    [
        "```{code-cell}\n:tags: [hide-input]\nkilovolts = 230\n```",
        "```{solution-start} ex\n```\n```{code-cell}\nkilovolts = 230\n```\n```{solution-end}\n```",
    ],
)
def test_data_in_a_folded_cell_is_noticed(definition):
    notebook = read_myst_markdown_notebook(f"{definition}\n```{{code-cell}}\nkilovolts\n```")
    with pytest.raises(NameError, match="kilovolts"):
        run_visible_cells(notebook)


def test_the_visible_cells_of_the_comparison_define_every_name_that_they_use(tmp_path):
    """It takes minutes to run, so here it is only read."""
    notebook = read("further/comparison")
    notebook.cells = visible_cells(notebook)
    nbformat.write(notebook, tmp_path / "page.ipynb")
    run = python("-m", "ruff", "check", "--isolated", "--select=F821", "page.ipynb", cwd=tmp_path)
    assert run.returncode == 0, run.stdout


@pytest.mark.parametrize("chapter", WORKED)
def test_every_long_number_in_the_text_is_data_or_is_checked(chapter):
    """A figure changed in the text, and not in its `check_printed`, would escape the build."""

    def numbers(kind):
        text = "\n".join(cell.source for cell in read(chapter).cells if cell.cell_type == kind)
        text = re.sub(r"(?<=\d)[,_](?=\d{3})", "", text)
        return set(map(float, re.findall(r"(?<![\w.])(?:\d+\.\d+|\d{3,})", text)))

    assert numbers("markdown") - numbers("code") == set()


def test_a_printed_figure_may_be_rounded():
    check_printed("9.148 -14.06 850 0.50", 9.14826, [-14.0604, 850.4], 0.4951)


@pytest.mark.parametrize(
    ("printed", "value"),
    [("9.149", 9.14826), ("0.50", 0.51), ("-1", 1), ("1", float("nan")), ("1 2", 1)],
)
def test_a_wrong_or_missing_figure_is_refused(printed, value):
    with pytest.raises(AssertionError, match="print"):
        check_printed(printed, value)
