"""How the best cost falls over a run: the median, the spread and the best of many trials."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ed_core.errors import InputError
from ed_core.model.unit import Array
from ed_core.plots.style import BLACK, COLOURS, GREY
from ed_core.solvers.result import Result

MARKERS = "os^Dv<>PX*hp"
GAP_FLOOR = 1e-4  # $/h: the exact solver's tolerance, below which a gap means nothing


def plot_convergence(
    runs: Mapping[str, Sequence[Result]],
    optimum: float | None = None,
    ax: Axes | None = None,
    *,
    against: Literal["iterations", "evaluations"] = "iterations",
    until: int | None = None,
    gap: bool = False,
    band: tuple[float, float] = (10, 90),
    legend: bool = True,
) -> Axes:
    """Draw each method's median, spread and best run, and the optimum.

    Args:
        runs: Results by label, as `collect_runs` gives them.
        optimum: The proven least cost in $/h.
        ax: Where to draw; a new figure by default.
        against: What the horizontal axis counts.
        until: The last iteration or evaluation to show.
        gap: Draw the excess over the optimum on a logarithmic axis, which separates methods
            that end close together. Anything within 1e-4 $/h, or below, is drawn at 1e-4.
        band: The percentiles that the shading spans.
        legend: Whether to add a legend.
    """
    if against not in ("iterations", "evaluations"):
        raise InputError(f"against must be 'iterations' or 'evaluations', not {against!r}")
    if gap and optimum is None:
        raise InputError("gap=True needs the optimum")
    ax = ax or plt.subplots()[1]
    handles: list[Any] = []
    bands = []
    for index, (label, results) in enumerate(runs.items()):
        look = line_look(index)
        failed = len(getattr(results, "failed", ()))
        name = plain(label) + (f" ({failed} failed)" if failed else "")
        handles.append(Line2D([], [], label=name, **look))
        if not results:
            continue
        steps, curves = _aligned(results, against, until)
        if gap and optimum is not None:
            curves = np.maximum(curves - optimum, GAP_FLOOR)
        low, median, high = percentiles(curves, (band[0], 50, band[1]))
        best = curves[np.argmin([result.cost for result in results])]
        ax.fill_between(steps, low, high, color=look["color"], alpha=0.15, linewidth=0)
        ax.plot(steps, median, markevery=(0.03 * (index % 6), 0.18), **look)
        ax.plot(steps, best, color=look["color"], linestyle=":", linewidth=1.1)
        bands.append((np.fmin(low, best), median, high))

    handles += [
        Line2D([], [], color=GREY, label="median"),
        Patch(color=GREY, alpha=0.25, linewidth=0, label=f"{band[0]:g}–{band[1]:g}% of trials"),
        Line2D([], [], color=GREY, linestyle=":", linewidth=1.1, label="best run"),
    ]
    if gap:
        ax.set(yscale="log", ylabel=r"Gap to the optimum (\$/h)")
    else:
        ax.set_ylabel(r"Best cost so far (\$/h)")
        if optimum is not None:
            line = ax.axhline(optimum, color=BLACK, linestyle="--", linewidth=1, label="optimum")
            handles.append(line)
        _cut_off_the_start(ax, bands, optimum)
    ax.set_xlabel("Iteration" if against == "iterations" else "Cost evaluations")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.margins(x=0)
    if legend:
        ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return ax


def best_so_far(spent: Any, history: Array, steps: Any) -> Array:
    """A history read off at `steps`: infinite before its first entry, and level after its last."""
    return np.concatenate([[np.inf], history])[np.searchsorted(spent, steps, side="right")]


def percentiles(curves: Array, levels: Sequence[float]) -> Array:
    """Percentiles over the trials at each step, or NaN where too few have a cost yet."""
    huge = 1e300  # Interpolating towards infinity would give NaN even at a weight of zero.
    values = np.percentile(np.minimum(curves, huge), levels, axis=0)
    return np.where(values < 1e200, values, np.nan)


def line_look(index: int) -> dict[str, Any]:
    """A colour and a marker, so that no line is known by its colour alone."""
    colour, marker = COLOURS[index % (len(COLOURS) - 1)], MARKERS[index % len(MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 4.5}


def plain(label: str) -> str:
    """A name that matplotlib shows as it is, and neither typesets as maths nor hides."""
    return (" " if label.startswith("_") else "") + label.replace("$", r"\$")


def _aligned(results: Sequence[Result], against: str, until: int | None) -> tuple[Any, Array]:
    """Every run's history on the same steps. A method with no history is its final cost."""
    traces = []
    for run in results:
        history = run.history if len(run.history) else np.array([run.cost])
        spent = run.spent if len(run.spent) else np.array([run.evaluations])
        traces.append((spent if against == "evaluations" else np.arange(len(history)) + 1, history))
    first, last = min(x[0] for x, _ in traces), max(x[-1] for x, _ in traces)
    last = last if until is None else max(first, min(last, until))
    steps = np.unique(np.linspace(first, last, 2000).round())
    return steps, np.array([best_so_far(x, history, steps) for x, history in traces])


def _cut_off_the_start(
    ax: Axes, bands: list[tuple[Array, Array, Array]], optimum: float | None
) -> None:
    """Set the top of the axis so that the first few, very high costs do not flatten the rest."""
    if not bands:
        return
    bottom = np.fmin.reduce([np.fmin.reduce(low) for low, _, _ in bands] + [optimum or np.nan])
    early = np.fmax.reduce([median[len(median) // 25] for _, median, _ in bands])
    late = np.fmax.reduce([high[-1] for _, _, high in bands] + [optimum or np.nan])
    span = np.fmax(early - bottom, late - bottom)
    if span > 10 * GAP_FLOOR and bottom + 1.5 * span < ax.get_ylim()[1]:
        ax.set_ylim(bottom - 0.06 * span, bottom + 1.5 * span)
