"""MyST rewritten for plain Jupyter."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ed_core.book.building.papers import execute
from ed_core.book.building.standalone import standalone
from tests.book.support import write_paper


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("{cite:t}`dhayanand2009`", "Dhayanand et al. (2009)"),
        ("{cite:p}`singh_kumar, vu2010`", "(Singh and Kumar, n.d.; Vu et al., 2010)"),
        ("(target)=\n## Title", "## Title"),
        ("[losses](../course/losses.md#b) and [](#fig-a)", "losses and the figure"),
        ("{ref}`that one <fig-a>`, {func}`~ed_core.solve`", "that one, ed_core.solve"),
        ("$$\nx = 1\n$$ (eq-x)\n\nBy {eq}`eq-x`", "$$\nx = 1 \\tag{1}\n$$\n\nBy (1)"),
        ("```{exercise} Ramps\n:label: ex-a\n\nFind $x$.\n```", "**Exercise: Ramps**\n\nFind $x$."),
        ("```{solution-start} ex-a\n:class: dropdown\n```\nSo.", "**Solution**\n\nSo."),
        ("::::{note}\n:::{tip}\nNested.\n:::\n::::", "**Note**\n\n**Tip**\n\nNested."),
        ("```python\nx = {1}\n```", "```python\nx = {1}\n```"),
        ("[a licence](https://example.org/a.md)", "[a licence](https://example.org/a.md)"),
    ],
)
def test_myst_becomes_plain_markdown(myst, plain):
    assert standalone(new_notebook(cells=[new_markdown_cell(myst)])).cells[0].source == plain


def test_captions_and_references_become_cells():
    metadata = {"tags": ["hide-input"], "mystnb": {"figure": {"caption": "See {cite:t}`lin1984`."}}}
    cells = [
        new_code_cell("plot()", metadata=metadata),
        new_markdown_cell("```{solution-end}\n```"),
    ]
    code, caption, ending = standalone(new_notebook(cells=cells)).cells
    assert code.metadata.jupyter["source_hidden"]
    assert caption.source == "See Lin and Viviani (1984)."
    assert "Hierarchical economic dispatch" in ending.source
    assert "second-hand" in ending.source


def test_the_installing_cell_does_nothing_where_the_package_is_there(tmp_path):
    path = write_paper(tmp_path / "page.ipynb", "import pymoo")
    nbformat.write(standalone(nbformat.read(path, 4), "git+file:///nowhere"), path)
    installer = execute(path).cells[1]
    assert installer.source.endswith('"ed-core @ git+file:///nowhere" pymoo')
    assert installer.outputs == []
