"""The built site as one PDF."""

import re
import unicodedata

import pytest
from pypdf import PdfReader

from ed_core.book.building.browser import WINDOWS_FOLDERS, find_browser
from tests.book.support import parsed, python, toc_pages

# The reasons in the scoreboard are for the screen alone, and the PDF says so.
LAST_CELLS = "tbody tr:not(.ed-why) > td:last-child"


def squeezed(text):
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


@pytest.fixture(scope="module")
def document(chromium, site, tmp_path_factory):
    path = tmp_path_factory.mktemp("pdf") / "book.pdf"
    run = python("-m", "ed_core.book.building.pdf", site, path)
    assert run.returncode == 0, run.stderr
    return PdfReader(path)


@pytest.fixture(scope="module")
def texts(document):
    return [page.extract_text() for page in document.pages]


@pytest.fixture(scope="module")
def sheets(texts):
    return [squeezed(text) for text in texts]


@pytest.fixture(scope="module")
def articles(site):
    return [parsed(site / f"{name}.html").article for name in toc_pages()]


def test_bookmarks_and_contents_give_each_chapters_page(document, sheets, articles):
    assert "theedcorecontributors" in sheets[0]
    marks = [mark for mark in document.outline if not isinstance(mark, list)]
    for mark, article in zip(marks, articles, strict=True):
        title, index = squeezed(article.h1.text), document.get_destination_page_number(mark)
        assert squeezed(mark.title) == title
        assert title in sheets[index]
        assert f"{title}{index + 1}" in sheets[1] + sheets[2]


def test_maths_and_figures_are_there(document, texts, articles):
    text = "".join(texts)
    assert "∑" in text
    assert not re.search(r"\\(sum|frac)[_{]", text)
    objects = [page["/Resources"].get("/XObject", {}).values() for page in document.pages]
    drawn = sum(item["/Subtype"] == "/Image" for items in objects for item in items)
    still = "img:not([src^='data:image/gif'])"  # an animation is for the screen alone
    assert drawn >= sum(len(article.select(still)) for article in articles) > 0


def test_figures_tables_exercises_and_equations_keep_their_numbers(texts, articles):
    whole = "".join("".join(texts).split())
    numbers = [node.text for page in articles for node in page.select(".caption-number, .eqno")]
    assert numbers
    assert [number for number in numbers if "".join(number.strip("#").split()) not in whole] == []


def test_solutions_are_unfolded_and_tables_keep_their_last_column(sheets, articles):
    whole = "".join(sheets)
    solutions = [node for article in articles for node in article.select("div.solution section")]
    cells = [node for article in articles for node in article.select(LAST_CELLS)]
    assert solutions
    assert cells
    for node in solutions + cells:
        plain = [s for s in node.strings if not s.find_parent(class_="math")]
        words = squeezed(max(plain, key=len, default=""))
        # A page may break anywhere in a long text, but not in both its ends.
        assert words[:15] in whole or words[-15:] in whole, node.text[:200]


def test_without_a_browser_it_says_how_to_get_one(tmp_path):
    env = {"ED_CORE_BROWSER": str(tmp_path / "missing")}
    run = python("-m", "ed_core.book.building.pdf", "--check", env=env)
    assert run.returncode == 2
    assert "apt-get install chromium" in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.parametrize(
    ("variable", "program"),
    [
        ("PROGRAMFILES", "Google/Chrome/Application/chrome.exe"),
        ("LOCALAPPDATA", "Google/Chrome/Application/chrome.exe"),
        ("PROGRAMFILES(X86)", "Microsoft/Edge/Application/msedge.exe"),
        ("HOME", "Applications/Google Chrome.app/Contents/MacOS/Google Chrome"),
    ],
)
def test_a_browser_is_found_where_windows_and_macos_put_it(
    variable, program, tmp_path, monkeypatch
):
    for name in ("ED_CORE_BROWSER", *WINDOWS_FOLDERS):
        monkeypatch.delenv(name, raising=False)
    for name in (variable, "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    # This computer's own browsers must not be found first.
    monkeypatch.setattr("shutil.which", lambda name: name == str(tmp_path / program) and name)
    assert find_browser() == str(tmp_path / program)
