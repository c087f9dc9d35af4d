"""`ed-core book` and `ed-core reproduce`."""

import time
from pathlib import Path

import click

from ed_core.book.building import require
from ed_core.cli.terminal import say, show
from ed_core.resources import paper_names


@click.command()
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="_build/html",
    show_default=True,
    metavar="DIR",
    help="Where the site goes: a new folder, an empty one, or an earlier site.",
)
def book(out: Path) -> None:
    """Re-run every paper and render the site.

    This takes some minutes, and needs the `book` extra. Any warning fails the build, and a
    failed build leaves the earlier site as it was.
    """
    require("book")
    from ed_core.book.building.site import build_site

    started = time.perf_counter()
    front = build_site(out, say)
    say(f"Built in {time.perf_counter() - started:.0f} s.")
    show(f"The site is at {front}")


@click.command(epilog=f"Papers: {', '.join(paper_names())}.")
@click.argument("paper")
@click.option(
    "-p",
    "--parameter",
    "pairs",
    type=(str, str),
    multiple=True,
    metavar="NAME VALUE",
    help="Change seed, trials, population, iterations or one of the paper's own. Repeatable.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="_build/papers",
    show_default=True,
    metavar="DIR",
    help="The folder for PAPER.ipynb. An earlier run there is replaced, unless it was edited.",
)
def reproduce(paper: str, pairs: tuple[tuple[str, str], ...], out: Path) -> None:
    """Re-run one paper's notebook, at its own settings or at yours.

    This needs the `book` extra.

    \b
    Example:
      ed-core reproduce singh_kumar -p trials 10 -p seed 1
    """
    require("book")
    from ed_core.book.building import papers

    written = papers.reproduce(paper, pairs, out, say)
    show(f"The executed notebook is at {written.resolve()}")
