"""The built site, read as files."""

import re
from collections import Counter
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

import ed_core
from ed_core.book.building.papers import execute
from tests.book.support import machine_paths, toc_pages


@pytest.fixture(scope="module")
def pages(site):
    paths = [path for path in site.rglob("*.html") if "_static" not in path.parts]
    return {path: BeautifulSoup(path.read_text(), "html.parser") for path in paths}


def select(pages, selector):
    found = [(path.name, node) for path, page in pages.items() for node in page.select(selector)]
    assert found, f"nothing on the site is a {selector}"
    return found


def test_links_are_relative_and_reach_their_anchors(site, pages):
    anchors = {path: {node["id"] for node in page.select("[id]")} for path, page in pages.items()}
    broken = []
    for path, page in pages.items():
        for node in page.select("[href], [src]"):
            link = urlsplit(node.get("href", node.get("src")))
            if link.scheme or link.netloc:
                continue
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            there = target.is_relative_to(site) and target.is_file()
            if not there or (link.fragment and unquote(link.fragment) not in anchors[target]):
                broken.append((path.name, link.geturl()))
    assert broken == []
    assert {site / f"{name}.html" for name in toc_pages()} <= set(pages)


def test_every_image_has_alt_text(pages):
    # Sphinx falls back on the file's name.
    unnamed = re.compile(r"|.*\.(png|svg|gif|jpe?g)")
    images = select(pages, "article img")
    assert [page for page, image in images if unnamed.fullmatch(image.get("alt", ""))] == []


def test_every_figure_and_table_has_a_caption_and_a_link_by_name(pages):
    figures = select(pages, "article figure")
    for page, figure in figures:
        assert re.fullmatch(r"(fig|tab)-[\w-]+", figure.get("id", "")), page
        assert figure.select_one("figcaption a.headerlink")["href"] == f"#{figure['id']}"
        assert figure.figcaption.text.strip("#\n ")
        assert not figure.select(".caption-number")
    uses = Counter(figure["id"] for _, figure in figures)
    assert [name for name, count in uses.items() if count > 1] == []


def test_at_least_20_exercises_each_have_a_folded_solution(pages):
    exercises = [node["id"] for _, node in select(pages, "div.exercise")]
    solutions = select(pages, "div.solution.dropdown > .admonition-title a")
    assert len(exercises) >= 20
    assert sorted(link["href"].partition("#")[2] for _, link in solutions) == sorted(exercises)


def test_long_code_is_folded_in_the_papers(site, pages):
    papers = {path: page for path, page in pages.items() if path.parent == site / "notebooks"}
    for name, code in select(papers, ".cell_input"):
        folded = code.find_parent("details") or code.find_parent(class_="solution")
        assert folded or code.text.strip().count("\n") < 25, f"{name}: {code.text[:200]}"


def test_no_path_of_the_machine_is_published(site):
    kinds = (".html", ".ipynb", ".csv", ".json")
    texts = [
        path for path in site.rglob("*") if path.suffix in kinds and "_static" not in path.parts
    ]
    found = {
        path.name: machine_paths(path.read_text()) for path in [*texts, site / "searchindex.js"]
    }
    assert {name: paths for name, paths in found.items() if paths} == {}


def test_the_api_page_has_every_public_name(site, pages):
    documented = {node["id"] for node in pages[site / "book/reference/api.html"].select("dt[id]")}
    assert {f"ed_core.{name}" for name in ed_core.__all__} <= documented


def test_each_page_with_code_is_offered_as_a_plain_notebook(site, pages):
    with_code = [path for path, page in pages.items() if page.select("article div.cell")]
    assert len(with_code) >= 11
    for path in with_code:
        link = pages[path].select_one("a.btn-notebook-button")["href"]
        notebook = nbformat.read(path.parent / link, 4)
        nbformat.validate(notebook)
        text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        assert re.findall(r"(?m)\{[a-z:]+\}`.*|^[`:]{3,}\{.*|^:\w+: .*|\]\(\S+\.md.*", text) == []


def test_a_downloaded_notebook_runs_in_an_empty_folder(site):
    notebook = execute(site / "_notebooks" / "book" / "course" / "dispatch.ipynb")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", {}) for output in outputs)
