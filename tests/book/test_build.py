"""`ed-core book` and `jupyter-book build`, on a book of three pages with the real configuration."""

import json
import re
import shutil

import nbformat
import pytest
from bs4 import BeautifulSoup

from ed_core import InputError
from ed_core.book.building.folder import files_in, publish
from ed_core.book.building.papers import execute
from ed_core.book.building.site import JUPYTER_BOOK
from ed_core.resources import ROOT
from tests.book.support import ed_core, foreign_kernel, python, relocated, write_paper

PAGE = """\
---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---
# A lesson

```{code-cell} ipython3
import numpy as np
from ed_core.resources import ROOT

rng = np.random.default_rng(41)
print("page", (ROOT / "data" / "value").read_text())
```
"""
FRONT = "# Front\n\n```{build-record} pages\n```\n\n```{bibliography}\n```\n"
TOC = "format: jb-book\nroot: book/index\nchapters:\n- file: book/lesson\n- file: notebooks/small\n"


class SmallBook:
    def __init__(self, folder):
        self.root = root = folder / "source"
        shutil.copytree(ROOT / "book", root / "book", ignore=shutil.ignore_patterns("*.md"))
        for name in ("_config.yml", "CITATION.cff", "LICENSE"):
            shutil.copy(ROOT / name, root)
        (root / "data").mkdir()
        (root / "data" / "value").write_text("first")
        (root / "_toc.yml").write_text(TOC)
        (root / "book" / "index.md").write_text(FRONT)
        (root / "book" / "lesson.md").write_text(PAGE)
        code = (
            "from ed_core.resources import ROOT\nprint('paper', (ROOT / 'data/value').read_text())"
        )
        self.paper = write_paper(root / "notebooks" / "small.ipynb", code)
        self.env = relocated(folder, ROOT=root) | foreign_kernel(folder)
        self.env["ED_CORE_REPOSITORY"] = ""
        self.site = root / "_build" / "html"

    def build(self, *arguments):
        return ed_core("book", *arguments, cwd=self.root, env=self.env)

    def build_plainly(self):
        return python(*JUPYTER_BOOK[1:], "build", ".", "-W", cwd=self.root, env=self.env)

    def page(self, name):
        return BeautifulSoup((self.site / f"{name}.html").read_text(), "html.parser")

    def buttons(self, name):
        return [link["href"] for link in self.page(name).select(".article-header-buttons a")]


@pytest.fixture
def book(tmp_path):
    return SmallBook(tmp_path)


def passed(run):
    assert run.returncode == 0, run.stderr
    return run


def test_each_build_is_fresh_and_a_failed_one_keeps_the_last_site(book):
    sources = {name: (book.root / name).read_bytes() for name in files_in(book.root)}
    run = passed(book.build())
    assert str(book.site / "index.html") in run.stdout
    assert re.search(r"notebooks/small: \d+ s\n.*book/lesson: \d+ s", run.stderr, re.DOTALL)
    after = {name for name in files_in(book.root) if not name.startswith("_build/")}
    assert {name: (book.root / name).read_bytes() for name in after} == sources
    record = book.page("book/index").select_one("#tab-build-pages").get_text(" ", strip=True)
    assert re.search(r"A lesson seed=41 [\d.]+ A small paper seed=0, trials=3.* [\d.]+$", record)
    assert book.buttons("book/lesson") == ["../_notebooks/book/lesson.ipynb"]
    assert book.buttons("book/index") == []

    (book.root / "data" / "value").write_text("second")
    passed(book.build())
    assert "page second" in book.page("book/lesson").text
    assert "paper second" in book.page("notebooks/small").text

    (book.root / "book" / "lesson.md").write_text(PAGE.replace("rng = np.", "rng = pn."))
    failed = book.build()
    assert failed.returncode == 1
    assert "book/lesson.md" in failed.stderr
    assert "name 'pn' is not defined" in failed.stderr
    assert not re.search("jupyter_book|nbclient|err.log", failed.stderr)
    assert "page second" in book.page("book/lesson").text


def test_warnings_are_fatal(book):
    (book.root / "book" / "lesson.md").write_text("# Lesson\n\n3 $/h or 4 $/h. [No](gone.md)\n")
    run = book.build()
    assert run.returncode == 1
    assert "was read as a formula" in run.stderr
    assert "gone" in run.stderr
    assert not book.site.exists()


def test_a_failing_paper_shows_its_error(book):
    write_paper(book.paper, "1 / 0")
    run = book.build()
    assert run.returncode == 1
    assert "small.ipynb failed in code cell 2" in run.stderr
    assert "ZeroDivisionError" in run.stderr


def test_plain_jupyter_book_uses_stored_papers_and_never_a_stale_page(book):
    stored = execute(write_paper(book.paper, "print('as stored')"))
    stored.cells[-1].source = "print('run again')"
    nbformat.write(stored, book.paper)
    for stray in (".venv/lib/notes.md", "README.md", "scratch/notes.md"):
        (book.root / stray).parent.mkdir(parents=True, exist_ok=True)
        (book.root / stray).write_text("[broken](nowhere.md)")
    passed(book.build_plainly())
    assert book.page("notebooks/small").select_one(".cell_output").text.strip() == "as stored"
    assert "stored outputs" in book.page("book/index").text

    (book.root / "data" / "value").write_text("second")
    passed(book.build_plainly())
    assert "page second" in book.page("book/lesson").text
    publish(book.root / "data", book.site)
    assert files_in(book.site) == {"value"}


def test_the_repositorys_address_turns_on_source_and_colab(book):
    config, address = book.root / "_config.yml", "https://github.com/OWNER/NAME"
    config.write_text(re.sub(r"(?m)^  url: .*", f"  url: {address}.git", config.read_text()))
    passed(book.build())
    colab = "https://colab.research.google.com/github/OWNER/NAME/blob/colab/"
    for source in ("book/lesson.md", "notebooks/small.ipynb"):
        page = source.partition(".")[0]
        expected = {address, f"{address}/blob/main/{source}?plain=1", f"{colab}{page}.ipynb"}
        assert expected < set(book.buttons(page))
        # The workflow pushes this folder to the branch that the button names.
        notebook = nbformat.read(book.site / "_notebooks" / f"{page}.ipynb", 4)
        first = next(cell for cell in notebook.cells if cell.cell_type == "code")
        assert f'%pip install --quiet "ed-core @ git+{address}@main"' in first.source
    assert not any("colab" in link for link in book.buttons("book/index"))


def test_a_folder_with_other_files_is_refused_before_any_work(book):
    before = files_in(book.root)
    for out in ("book", ".", "LICENSE"):
        run = book.build("--out", out)
        assert run.returncode == 2
        assert run.stderr.startswith("Error: ")
    assert files_in(book.root) == before


def test_replacing_a_site_removes_only_its_own_files(tmp_path):
    old, new, out = tmp_path / "old", tmp_path / "new", tmp_path / "out"
    for folder in (old, new):
        folder.mkdir()
        (folder / f"{folder.name}.html").touch()
    publish(old, out)
    (out / "CNAME").touch()
    listed = {"version": 1, "files": ["old.html", "../old/old.html"]}
    (out / ".ed-core-site.json").write_text(json.dumps(listed))
    publish(new, out)
    assert files_in(out) == {"new.html", "CNAME"}
    assert files_in(old) == {"old.html"}
    with pytest.raises(InputError, match="not an earlier build"):
        publish(new, old)
