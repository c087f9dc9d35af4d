"""A dispatch as a table in the terminal, a CSV file and a figure."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ed_core.cli.options import Command
from ed_core.cli.schedule import show_schedule
from ed_core.cli.terminal import say, show, show_table
from ed_core.errors import InputError

if TYPE_CHECKING:
    from ed_core.model.dispatch import Dispatch

MAX_ROWS_SHOWN = 1000
SUFFIXES = {"--out": (".csv", ".txt"), "--plot": (".png", ".svg", ".pdf", ".jpg", ".jpeg")}


def output_options(command: Command) -> Command:
    """Add --out, --plot and --force."""
    options = [
        click.option("--out", metavar="FILE", help="Write the dispatch as CSV."),
        click.option(
            "--plot",
            metavar="FILE",
            help="Draw each unit's cost curve and operating point, or a schedule as a stack, as "
            "PNG, SVG, PDF or JPEG.",
        ),
        click.option("--force", is_flag=True, help="Let --out and --plot replace a file."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@dataclass(frozen=True)
class Outputs:
    """The files asked for. They are checked at once, so that no work is done in vain."""

    out: str | None
    plot: str | None
    force: bool
    inputs: Sequence[str]

    def __post_init__(self) -> None:
        for flag, target in (("--out", self.out), ("--plot", self.plot)):
            if target is not None and (fault := self._fault(Path(target), SUFFIXES[flag])):
                raise InputError(f"{flag} {target}: {fault}")

    def _fault(self, path: Path, suffixes: Sequence[str]) -> str | None:
        if path.exists() and any(os.path.exists(i) and path.samefile(i) for i in self.inputs):
            return "this is one of the inputs, which are never replaced; choose another name"
        if path.exists() and not path.is_file():
            return "this is not a file; give a file's name"
        if path.suffix.lower() not in suffixes:
            return f"the name must end in one of {', '.join(suffixes)}"
        if os.path.lexists(path) and not self.force:
            return "the file exists; choose another name, or replace it with --force"
        if not path.parent.is_dir():
            return f"there is no folder {path.parent}"
        if not os.access(path.parent, os.W_OK | os.X_OK):
            return f"the folder {path.parent} cannot be written to"
        return None

    def write(self, dispatch: "Dispatch", title: str) -> None:
        """Write the files, but only once all of them have been made."""
        from ed_core.formats import write_new

        contents: dict[str, str | bytes] = {}
        if self.out is not None:
            contents[self.out] = _csv(dispatch)
        if self.plot is not None:
            contents[self.plot] = _figure(dispatch, title, Path(self.plot).suffix.lower()[1:])
        for path, content in contents.items():
            write_new(path, content, overwrite=self.force)
            say(f"Wrote {path}")


def show_dispatch(dispatch: "Dispatch") -> None:
    """Print each unit's output, its cost and what holds it, and then the power balance."""
    if dispatch.case.periods > 1:
        return show_schedule(dispatch)
    case, units = dispatch.case, dispatch.units
    headers = {"unit": "Unit", "power": "Output (MW)", "cost": "Cost ($/h)"}
    if "fuels" in case.features:
        headers["fuel"] = "Fuel"
    headers["held_by"] = "Held by"
    rows = [
        [number(unit[key]) if key in ("power", "cost") else unit[key] or "-" for key in headers]
        for unit in units[:MAX_ROWS_SHOWN]
    ]
    show()
    show_table(list(headers.values()), rows, right=(headers["power"], headers["cost"]))
    if len(units) > MAX_ROWS_SHOWN:
        show(f"... and {len(units) - MAX_ROWS_SHOWN} more units; --out and --json give them all.")
    show()
    loss = f", loss {number(dispatch.loss)} MW" if case.loss else ""
    show(f"Generation {number(dispatch.power.sum())} MW, demand {case.demand:.10g} MW{loss}")


def number(value: float) -> str:
    """Four decimals, as the papers print."""
    return f"{value:z.4f}" if abs(value) < 1e15 else f"{value:.4e}"


def _csv(dispatch: "Dispatch") -> str:
    from ed_core.formats import csv_text
    from ed_core.formats.by_unit.dispatch import exact_text

    if dispatch.case.periods == 1:
        return csv_text(unit | {"power": exact_text(unit["power"])} for unit in dispatch.units)
    figures = dispatch._by_period()
    rows = [["period", *(unit.name for unit in dispatch.case.units), *figures]]
    for period, (outputs, *rest) in enumerate(zip(dispatch.power, *figures.values(), strict=True)):
        rows.append([str(period + 1), *map(exact_text, outputs), *rest])
    return csv_text(rows)


def _figure(dispatch: "Dispatch", title: str, kind: str) -> bytes:
    import matplotlib

    if "matplotlib.pyplot" not in sys.modules:  # A notebook that calls the command keeps its own.
        matplotlib.use("agg")
    import matplotlib.pyplot as plt

    from ed_core.plots.curves import plot_cost_curves
    from ed_core.plots.schedule import plot_schedule

    if dispatch.case.periods > 1:
        figure = plot_schedule(dispatch, title=title)
    else:
        figure = plot_cost_curves(dispatch.case, dispatch.power, title=title)
    image = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(image, format=kind, dpi=150)
    plt.close(figure)
    if any("Glyph" in str(warning.message) for warning in caught):
        say("Note: the figure's font lacks some characters of the units' names")
    return image.getvalue()
