"""`python -m ed_core.book.building.refresh [PAPER]...`, which `make notebooks` runs."""

import time

import click

from ed_core.book.building.papers import execute, notebook_path, save
from ed_core.resources import paper_names


@click.command()
@click.argument("papers", nargs=-1, type=click.Choice(paper_names()))
def refresh(papers: tuple[str, ...]) -> None:
    """Re-run the papers (all, unless some are named) and store their outputs in place."""
    for paper in papers or paper_names():
        path, started = notebook_path(paper), time.perf_counter()
        click.echo(f"Running {paper}", err=True)
        save(execute(path), path)
        click.echo(f"Refreshed notebooks/{path.name} in {time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    refresh()
