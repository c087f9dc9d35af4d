"""The figures of a study. Each method has a row or a panel of its own, so none needs a colour."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from ed_core.model.unit import Array
from ed_core.plots.convergence import GAP_FLOOR, best_so_far, percentiles, plain
from ed_core.plots.style import BLACK, BLUE, ORANGE, SKY, VERMILION
from ed_core.trials.plan import Record
from ed_core.trials.run import Study
from ed_core.trials.statistics import evaluations_to_target, pairwise, success_rates

FAINT = "#CCCCCC"
GAP_LABEL = r"Gap to the optimum (\$/h)"
ORANGE_TO_BLUE = LinearSegmentedColormap.from_list("orange to blue", [ORANGE, "white", SKY])


def plot_gaps(
    trials: pd.DataFrame, optimum: float, target: float, order: Sequence[str], ax: Axes
) -> None:
    """A dot for each trial's gap, a bar at each method's median, and a line at the target."""
    for row, method in enumerate(order):
        costs = trials.loc[trials["method"] == method, "cost"].to_numpy()
        gaps = np.maximum(costs[~np.isnan(costs)] - optimum, GAP_FLOOR)
        if len(gaps):
            spread = np.linspace(-0.25, 0.25, len(gaps) + 2)[1:-1]
            ax.plot(gaps, row + spread, ".", color=BLUE, alpha=0.45, markeredgewidth=0)
            ax.plot([np.median(gaps)] * 2, [row - 0.4, row + 0.4], color=BLACK)
    ax.axvline(target - optimum, color=VERMILION, linestyle="--", linewidth=1)
    ax.set_xlabel(GAP_LABEL)
    log_gap_axis(ax)
    _name_rows(ax, order)


def log_gap_axis(ax: Axes) -> None:
    """Make the horizontal axis logarithmic, with few enough labels for a narrow panel."""
    ax.set_xscale("log")
    low, high = np.log10(ax.get_xlim())
    if math.floor(high) - math.ceil(low) < 1:
        low, high = math.floor(low), math.ceil(high)
        ax.set_xlim(10.0**low, 10.0**high)
    powers = range(math.ceil(low), math.floor(high) + 1)
    ax.set_xticks([10.0**power for power in powers[:: math.ceil(len(powers) / 3)]])
    ax.xaxis.set_minor_locator(NullLocator())


def plot_success(trials: pd.DataFrame, target: float, order: Sequence[str], ax: Axes) -> None:
    """Each method's success rate, with its 95% confidence interval."""
    rates = success_rates(trials, target).loc[list(order)]
    ax.hlines(range(len(order)), rates["low"], rates["high"], color=BLUE)
    ax.plot(rates["success"], range(len(order)), "o", color=BLUE, markersize=4.5)
    ax.set(xlim=(-0.06, 1.06), xticks=[0, 0.5, 1], xlabel="Trials that reach the target")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    _name_rows(ax, order)


def plot_bands(study: Study, optimum: float, order: Sequence[str]) -> Figure:
    """A panel a method: the median gap against evaluations, in a band from 10% to 90% of trials."""
    steps, groups = _steps(study), study.by_method()
    bands = {}
    for method in order:
        curves = [_curve(record, steps) for record in groups[method]]
        bands[method] = percentiles(np.maximum(np.array(curves) - optimum, GAP_FLOOR), (10, 50, 90))
    figure, panels = _panels(order, steps, GAP_LABEL)
    for ax, (low, median, high) in zip(panels, bands.values(), strict=True):
        for _, other, _ in bands.values():
            ax.plot(steps, other, color=FAINT, linewidth=0.6)
        ax.fill_between(steps, low, high, color=BLUE, alpha=0.25, linewidth=0, zorder=3)
        ax.plot(steps, median, "-o", color=BLUE, markevery=[-1], markersize=3.5, zorder=4)
    if not any(np.isfinite(band).any() for band in bands.values()):
        panels[0].set_ylim(GAP_FLOOR, 1)
    panels[0].set_yscale("log")
    panels[0].yaxis.set_major_locator(LogLocator(numticks=4))
    return figure


def plot_time_to_target(study: Study, target: float, order: Sequence[str]) -> Figure:
    """A panel a method: the share of all its trials that have reached the target so far."""
    steps, needed = _steps(study), evaluations_to_target(study, target)
    shares = [(needed[method][:, np.newaxis] <= steps).mean(axis=0) for method in order]
    figure, panels = _panels(order, steps, "Trials that have reached the target")
    for ax, share in zip(panels, shares, strict=True):
        for other in shares:
            ax.step(steps, other, where="post", color=FAINT, linewidth=0.6)
        ax.step(steps, share, where="post", color=BLUE, zorder=3)
    panels[0].set(ylim=(-0.05, 1.05), yticks=[0, 0.5, 1])
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def plot_pairs(trials: pd.DataFrame, order: Sequence[str]) -> Figure:
    """How often a run of the row's method beats one of the column's; starred if significant."""
    side = max(3.5, 1.6 + 0.36 * len(order))
    figure, ax = plt.subplots(figsize=(side, side * 0.8))
    chances = np.full((len(order), len(order)), np.nan)
    for test in pairwise(trials).itertuples():
        first, second = order.index(test.first), order.index(test.second)
        for row, column, chance in ((first, second, test.A), (second, first, 1 - test.A)):
            chances[row, column] = chance
            text = f"{100 * chance:.0f}" + ("*" if test.better else "")
            ax.text(column, row, text, ha="center", va="center", fontsize=8)
    ax.imshow(chances, cmap=ORANGE_TO_BLUE, vmin=0, vmax=1, aspect="auto")
    _name_rows(ax, order)
    ax.set_xticks(range(len(order)), map(plain, order), rotation=45, ha="right")
    ax.set_title("Chance that the row beats the column (%)")
    ax.grid(False)
    return figure


def _curve(record: Record, steps: Array) -> Array:
    if len(record.history) or record.error:
        return best_so_far(record.spent, record.history, steps)
    return best_so_far([record.evaluations], np.array([record.cost]), steps)


def _steps(study: Study) -> Array:
    last = max(10, *(record.evaluations for record in study.records))
    first = min([last / 10, *(record.spent[0] for record in study.records if len(record.spent))])
    return np.geomspace(max(first, 1), last, 200)


def _panels(order: Sequence[str], steps: Array, ylabel: str) -> tuple[Figure, list[Any]]:
    rows = math.ceil(len(order) / 5)
    columns = math.ceil(len(order) / rows)
    size = (7.0, max(3.0, 0.5 + 1.45 * rows))
    figure, grid = plt.subplots(
        rows, columns, sharex=True, sharey=True, squeeze=False, figsize=size
    )
    panels = list(grid.flat)
    for index in range(len(order), len(panels)):
        panels[index].remove()
        panels[index - columns].tick_params(labelbottom=True)
    for ax, method in zip(panels, order, strict=False):
        ax.set(title=plain(method), xscale="log", xlim=(steps[0], steps[-1] * 1.25))
        ax.xaxis.set_major_locator(LogLocator(numticks=5))
        ax.xaxis.set_minor_locator(NullLocator())
        ax.tick_params(which="both", labelsize="small")
    figure.supxlabel("Cost evaluations", fontsize="medium")
    figure.supylabel(ylabel, fontsize="medium")
    return figure, panels[: len(order)]


def _name_rows(ax: Axes, order: Sequence[str]) -> None:
    ax.set_yticks(range(len(order)), map(plain, order))
    ax.set_ylim(len(order) - 0.5, -0.5)
