"""`ed-core list`."""

import json
from typing import Any

import click

from ed_core.cli.options import json_option
from ed_core.cli.terminal import show, show_json, show_table
from ed_core.resources import NOTEBOOKS, case_names, day_names, paper_names


@click.command("list")
@json_option
def list_all(as_json: bool) -> None:
    """List the papers, the built-in cases and days, and the methods.

    \b
    Examples:
      ed-core list
      ed-core list --json
    """
    from ed_core.solvers.registry import METHODS

    papers = [{"name": name, "title": _title(name)} for name in paper_names()]
    cases = [_case(name) for name in case_names()]
    days = [_case(name) for name in day_names()]
    methods = [{"name": name, "summary": entry.summary} for name, entry in METHODS.items()]
    if as_json:
        show_json({"papers": papers, "cases": cases, "days": days, "methods": methods})
        return

    show("Papers, for `ed-core reproduce PAPER`", bold=True)
    show_table(["Paper", "Title"], [list(paper.values()) for paper in papers])
    show()
    show("Cases, for `ed-core solve CASE`", bold=True)
    rows = [[c["name"], str(c["units"]), f"{c['demand']:g}", _features(c)] for c in cases]
    show_table(["Case", "Units", "Demand (MW)", "Features"], rows, right=("Units", "Demand (MW)"))
    show()
    show("Days, which are cases of several periods", bold=True)
    rows = [
        [day["name"], str(day["units"]), str(len(day["demand"])), _features(day)] for day in days
    ]
    show_table(["Day", "Units", "Periods", "Features"], rows, right=("Units", "Periods"))
    show()
    show("Methods, for `--method M`", bold=True)
    show_table(["Method", "Summary"], [list(method.values()) for method in methods])


def _features(case: dict[str, Any]) -> str:
    return ", ".join(case["features"]).replace("_", " ")


def _case(name: str) -> dict[str, Any]:
    from ed_core.formats import load_case

    case = load_case(name)
    return {
        "name": name,
        "units": len(case.units),
        "demand": case.demand,
        "features": case.features,
        "source": case.source,
    }


def _title(paper: str) -> str:
    """The first heading of the paper's notebook."""
    cells = json.loads((NOTEBOOKS / f"{paper}.ipynb").read_text(encoding="utf-8"))["cells"]
    prose = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    return next((line[2:] for line in prose.splitlines() if line.startswith("# ")), "")
