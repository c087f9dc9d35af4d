"""The scoreboard in one picture."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ed_core.model.unit import Array
from ed_core.plots.style import BLUE, GREEN, VERMILION

LANES = {
    "confirmed": "the dispatch holds up",
    "miscosted": "it costs something else",
    "infeasible": "it misses a constraint",
    "below-bound": "no dispatch; too cheap",
    "unchecked": "we cannot tell",
}
# For each basis of a verdict: a colour, a shape, and its words in the legend.
MARKS = {
    "printed data": (BLUE, "s", "on data that the paper prints"),
    "our copy": (VERMILION, "o", "on our copy of the data"),
    "variant": (GREEN, "D", "a known variant explains it"),
}
INK, MUTED = "#1A1A1A", "#555555"

# The layout is in points, so that the dots can be stacked without touching.
WIDTH, LABELS, TOP, BOTTOM, DOT = 480, 142, 36, 94, 7.2
LANE_MIN, LANE_MAX, LANE_PADDING = 40, 76, 14


def plot_scoreboard(board: pd.DataFrame) -> Figure:
    """Draw a mark for each claim of `ed.scoreboard()`: its distance from the optimum, by verdict.

    The shape says which data the verdict rests on. Quoted costs are hollow.
    """
    # A board that an earlier release made has neither column.
    board = board.drop_duplicates("claim") if "claim" in board else board
    board = board.assign(
        basis=board.get("basis", "our copy"),
        quoted=board.get("quoted", False),
        gap=100 * (board["printed_cost"] - board["optimum"]) / board["optimum"].abs(),
    )
    figure = plt.figure(layout="none")
    ax = figure.add_subplot()
    _draw_axis(ax, board["gap"])

    top = 0.0
    for verdict, meaning in LANES.items():
        lane = board[board["verdict"] == verdict].sort_values("gap")
        gaps = lane["gap"].to_numpy()
        across = (ax.transScale + ax.transLimits).transform(np.c_[gaps, gaps * 0])[:, 0]
        offsets = _swarm(across * (WIDTH - LABELS))
        spread = float(np.ptp(offsets)) if len(lane) else 0.0
        height = min(max(spread + LANE_PADDING, LANE_MIN), LANE_MAX)
        # A stack too tall for its lane overlaps like a pile of coins; no dot moves sideways.
        offsets *= min(1.0, (height - LANE_PADDING) / max(spread, 1.0))
        middle = top + height / 2
        lane = lane.assign(y=middle + offsets).sort_values("y", ascending=False)
        for (basis, quoted), marks in lane.groupby(["basis", "quoted"]):
            colour, shape, _ = MARKS[basis]
            _mark(ax, marks["gap"], marks["y"], colour, shape, quoted, verdict)
        _write(ax, middle, -LABELS + 28, 2, str(len(lane)), "right", 17, INK, "bold")
        _write(ax, middle, -LABELS + 33, 2, verdict, "left", 13, INK, "bold")
        _write(ax, middle, -LABELS + 4, -12, meaning, "left", 11, MUTED)
        top += height
        ax.axhline(top, color="#CCCCCC", linewidth=0.7, xmin=-0.41, clip_on=False)

    keys = [_mark(ax, [], [], colour, shape, False, text) for colour, shape, text in MARKS.values()]
    keys.append(_mark(ax, [], [], MUTED, "o", False, "the authors' own result"))
    keys.append(_mark(ax, [], [], MUTED, "o", True, "quoted from another paper"))
    figure.legend(
        handles=keys,
        loc="lower center",
        ncols=2,
        frameon=False,
        fontsize=11,
        markerscale=1.2,
        borderpad=0,
        handletextpad=0.1,
        labelspacing=0.25,
    )
    ax.set_ylim(top, 0)
    total = TOP + top + BOTTOM
    figure.set_size_inches(WIDTH / 72, total / 72)
    figure.subplots_adjust(LABELS / WIDTH, BOTTOM / total, 0.99, 1 - TOP / total)
    return figure


def _mark(
    ax: Axes, x: ArrayLike, y: ArrayLike, colour: str, shape: str, hollow: bool, label: str
) -> PathCollection:
    size = DOT * (0.9 if shape == "o" else 0.78) - hollow
    face, edge = ("white", colour) if hollow else (colour, "white")
    look = {"facecolor": face, "edgecolor": edge, "linewidth": 1.0 if hollow else 0.5}
    return ax.scatter(x, y, size**2, marker=shape, zorder=3, label=label, **look)  # type: ignore[arg-type]


def _draw_axis(ax: Axes, gaps: pd.Series) -> None:
    low, high = min(2.5 * gaps.min(), -2.0), max(1.6 * gaps.max(), 2.0)
    ax.set_xscale("symlog", linthresh=0.01, linscale=0.5)
    ticks = [sign * 10.0**power for sign in (-1, 1) for power in range(-1, 7)]
    ticks = [0.0, *(tick for tick in ticks if low < tick < high)]
    ax.set_xticks(ticks, [f"{tick:g}%".replace("-", "−") if tick else "0" for tick in ticks])
    ax.set(xlim=(low, high), ylim=(0, 1), yticks=[])
    ax.minorticks_off()
    ax.tick_params(labelsize=11, length=0, pad=6, colors=INK)
    ax.set_xlabel("Distance from the optimum (log scale)", size=12, color=INK, labelpad=7)
    ax.spines[:].set_visible(False)
    ax.axvspan(low, 0, color=MUTED, alpha=0.08, linewidth=0)
    ax.axvline(0, color=INK, linewidth=1.4)
    for text, shift, rise, align, weight in [
        ("proven optimum", 0, 21, "center", "bold"),
        ("← printed cost is lower", -7, 6, "right", "normal"),
        ("printed cost is higher →", 7, 6, "left", "normal"),
    ]:
        ax.annotate(
            text,
            (0, 1),
            (shift, rise),
            xycoords=ax.get_xaxis_transform(),
            textcoords="offset points",
            ha=align,
            size=12,
            weight=weight,
            color=INK if weight == "bold" else MUTED,
        )


def _write(
    ax: Axes,
    y: float,
    shift: float,
    rise: float,
    text: str,
    align: str,
    size: float,
    colour: str,
    weight: str = "normal",
) -> None:
    ax.annotate(
        text,
        (0, y),
        (shift, rise),
        xycoords=ax.get_yaxis_transform(),
        textcoords="offset points",
        ha=align,
        size=size,
        color=colour,
        weight=weight,
    )


def _swarm(across: Array) -> Array:
    """For dots at these positions, the least offsets at which none overlap, centred on zero."""
    offsets = np.zeros(len(across))
    for k, x in enumerate(across):
        near = np.abs(across[:k] - x) < DOT
        clear, taken = np.sqrt(DOT**2 - (across[:k][near] - x) ** 2), offsets[:k][near]
        places = sorted([0.0, *(taken + clear), *(taken - clear)], key=abs)
        offsets[k] = next(y for y in places if (np.abs(y - taken) >= clear - 1e-9).all())
    return offsets - (offsets.max() + offsets.min()) / 2 if len(offsets) else offsets
