"""Several periods in the terminal: the progress of the search, and the schedule."""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING

from ed_core.cli.terminal import say, show, show_table
from ed_core.text import printable

if TYPE_CHECKING:
    from ed_core.model.dispatch import Dispatch

MAX_PERIODS_SHOWN, MAX_UNITS_SHOWN = 168, 50
UNITS_A_TABLE = 5  # which fit 80 columns
MARKS = {
    "fixed": "fix",
    "minimum": "min",
    "maximum": "max",
    "ramp up": "up",
    "ramp down": "dn",
    "ramp up to next": "up>",
    "ramp down to next": "dn>",
    "zone edge": "zn",
    "fuel edge": "fl",
    "valve point": "vp",
}


def progress_lines() -> Callable[[float, float], None]:
    """A function that says the best cost and the gap: after 1 s, and then less and less often."""
    started, due = perf_counter(), 1.0

    def report(cost: float, bound: float) -> None:
        nonlocal due
        seconds = perf_counter() - started
        if seconds < due:
            return
        due = seconds + min(max(seconds / 4, 1), 30)
        parts = [f"best cost {cost:.2f} $" if math.isfinite(cost) else "no schedule yet"]
        if math.isfinite(bound):
            parts.append(f"lower bound {bound:.2f} $")
        if math.isfinite(cost - bound):
            parts.append(f"gap {gap_text(cost, bound)}")
        say(f"{seconds:4.0f} s: {', '.join(parts)}")

    return report


def gap_text(cost: float, bound: float) -> str:
    """The gap in $, and as a share of the cost."""
    gap = max(cost - bound, 0)
    size = f"{gap:.2f} $" if gap >= 1 else f"{gap:.2g} $"
    return f"{size} ({100 * gap / abs(cost):.2g}%)" if cost else size


def show_schedule(schedule: "Dispatch") -> None:
    """Print the outputs with what holds each, and then each period's demand, cost and price."""
    from rich.markup import escape

    from ed_core.model.dispatch import MEASURES, Dispatch

    case, count = schedule.case, len(schedule.case.units)
    periods, units = min(case.periods, MAX_PERIODS_SHOWN), min(count, MAX_UNITS_SHOWN)
    # One more period tells whether a ramp to it holds the last that is shown.
    part = replace(case, units=case.units[:units], demand=case.demand[: periods + 1], loss=None)
    entries = Dispatch(part, schedule.power[: periods + 1, :units], 0, 0).units[: periods * units]
    cells = [f"{e['power']:z.2f} {MARKS.get(e['held_by'], '-'):<3}" for e in entries]
    width = max(map(len, cells))  # The columns are padded here, so that the points line up.
    for start in range(0, units, UNITS_A_TABLE):
        block = range(start, min(start + UNITS_A_TABLE, units))
        names = [printable(case.units[index].name) for index in block]
        headers = [escape(f"{'Unit ' * name.isdigit()}{name} (MW)") for name in names]
        rows = [
            [str(t + 1), *(cells[t * units + index].rjust(width) for index in block)]
            for t in range(periods)
        ]
        show()
        show_table(["Period", *headers], rows, right=["Period"])
    held = {entry["held_by"] for entry in entries}
    if legend := [f"{mark} = {name}" for name, mark in MARKS.items() if name in held]:
        show()
        show(f"Held by: {', '.join(legend)}")

    figures = schedule._by_period()
    headers = ["Period", *(f"{name.capitalize()} ({MEASURES[name]})" for name in figures)]
    columns = [
        ["-" if math.isnan(value) else f"{value:z.4f}" for value in values[:periods]]
        for values in figures.values()
    ]
    show()
    rows = [[str(t), *row] for t, row in enumerate(zip(*columns, strict=True), start=1)]
    show_table(headers, rows, right=headers)
    if "price" in figures and "-" in columns[-1]:
        show("A period has no price where one MW more and one MW less disagree.")
    if (periods, units) != (case.periods, count):
        show(
            f"These are {periods} of {case.periods} periods and {units} of {count} units; "
            "--out and --json give them all."
        )
    show()
    loss = f", loss {sum(schedule.loss):z.4f} MWh" if case.loss else ""
    show(f"Generation {schedule.power.sum():z.4f} MWh, demand {sum(case.demand):.10g} MWh{loss}")
