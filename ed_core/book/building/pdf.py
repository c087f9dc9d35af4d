"""`python -m ed_core.book.building.pdf SITE FILE`, which `make pdf` runs: a built site as one PDF.

The chapters are joined into one web page, which Chromium prints. The page's side of the work is
in the site's print.js and print.css.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import click

from ed_core import __version__
from ed_core.book.building import BuildError, require
from ed_core.book.building.browser import find_browser
from ed_core.errors import InputError

if TYPE_CHECKING:
    from playwright.sync_api import Browser

MINUTES = 60_000
BLANK = '<!DOCTYPE html><html lang="en" data-theme="light"><meta charset="utf-8">'


def print_site(site: Path, target: Path) -> int:
    """Write the site's pages to `target` as one PDF, and return its number of pages."""
    from playwright.sync_api import sync_playwright
    from pypdf import PdfReader, PdfWriter
    from pypdf.generic import NameObject, TextStringObject

    site = site.resolve()
    if not (site / "_static" / "print.js").is_file():
        raise InputError(f"{site} is not a built site. Run `ed-core book` first.")
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=find_browser())
        chapters = _read_chapters(browser, site)
        # Only a page that is itself a file may load the site's files.
        blank = Path(folder, "book.html")
        blank.write_text(BLANK, encoding="utf-8")
        page = browser.new_page(offline=True)
        page.set_default_timeout(10 * MINUTES)
        page.goto(blank.as_uri())
        page.emulate_media(media="print")
        page.add_script_tag(path=site / "_static" / "print.js")
        book = {"chapters": chapters, "site": site.as_uri() + "/", "version": __version__}
        page.evaluate("book => bind(book)", book)

        def printed() -> PdfReader:
            data = page.pdf(
                prefer_css_page_size=True, print_background=True, outline=True, tagged=True
            )
            return PdfReader(BytesIO(data))

        # The first printing finds where the chapters start, for the contents of the second.
        starts = _chapter_starts(printed(), len(chapters))
        page.evaluate("starts => numberContents(starts)", starts)
        document = PdfWriter(clone_from=printed())
        headings = page.evaluate("headings()")
    # Chromium repeats the first line of a heading that starts a sheet, and runs its lines together.
    marks = list(_bookmarks(document.get_outline_root()))
    if len(marks) == len(headings):
        for mark, heading in zip(marks, headings, strict=True):
            mark[NameObject("/Title")] = TextStringObject(heading)
    target.parent.mkdir(parents=True, exist_ok=True)
    document.write(target)
    return len(document.pages)


def _bookmarks(parent: Any) -> Iterator[Any]:
    link = parent.get("/First")
    while link is not None:
        mark = link.get_object()
        yield mark
        yield from _bookmarks(mark)
        link = mark.get("/Next")


def _read_chapters(browser: "Browser", site: Path) -> list[dict[str, Any]]:
    """Each page in reading order, as its scripts leave it but with its formulas still in TeX."""
    page = browser.new_page(offline=True)
    # The icons of the theme are slow to load, and are not printed.
    page.route(re.compile(r"/mathjax/|/fontawesome\.js"), lambda route: route.abort())
    front = re.search(r'href="([^"]+\.html)"', (site / "index.html").read_text(encoding="utf-8"))
    address = front and (site / front[1]).as_uri()
    chapters = []
    while address:
        page.goto(address)
        page.add_script_tag(path=site / "_static" / "print.js")
        chapters.append(page.evaluate("site => readChapter(site)", site.as_uri() + "/"))
        address = chapters[-1]["next"]
    page.close()
    return chapters


def _chapter_starts(document: Any, count: int) -> list[int]:
    tops = [item for item in document.outline if not isinstance(item, list)]
    if len(tops) != count:
        raise BuildError(f"the PDF has {len(tops)} top-level bookmarks for {count} chapters")
    return [document.get_destination_page_number(item) + 1 for item in tops]


@click.command()
@click.argument("site", type=click.Path(path_type=Path), default="_build/html")
@click.argument("file", type=click.Path(path_type=Path), default="_build/ed-core.pdf")
@click.option("--check", is_flag=True, help="Only check that there is a browser to print with.")
def pdf(site: Path, file: Path, check: bool) -> None:
    """Print a built SITE as one PDF, FILE."""
    try:
        require("pdf")
        find_browser()
        if not check:
            click.echo("Printing the PDF", err=True)
            pages = print_site(site, file)
            click.echo(f"The PDF ({pages} pages) is at {file.resolve()}")
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        raise SystemExit(2) from None


if __name__ == "__main__":
    pdf()
