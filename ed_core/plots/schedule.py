"""A schedule of several periods: the units' outputs stacked under the demand, and the prices."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ed_core.errors import InputError
from ed_core.model.dispatch import Dispatch
from ed_core.plots.curves import _short
from ed_core.plots.style import BLACK, COLOURS, GREY, STYLE

MAX_BANDS = 14  # each colour, and a paler one


def plot_schedule(schedule: Dispatch, *, title: str | None = None) -> Figure:
    """Draw what `ed.solve` or `ed.audit` gave for several periods.

    The unit that generates most is at the bottom. Beyond 14 units, the smallest share one band.
    """
    if not isinstance(schedule, Dispatch) or schedule.case.periods == 1:
        raise InputError("plot_schedule takes what ed.solve or ed.audit gave for several periods")
    case, prices = schedule.case, schedule._by_period().get("price")
    order = np.argsort(-np.abs(schedule.power).sum(axis=0), kind="stable")
    groups = [[index] for index in order]
    if len(groups) > MAX_BANDS:
        groups[MAX_BANDS - 1 :] = [list(order[MAX_BANDS - 1 :])]
    edges = np.arange(case.periods + 1) + 0.5

    with plt.rc_context(STYLE):
        heights = [3] if prices is None else [3, 1.2]
        figure = plt.figure(figsize=(7.0, 0.8 + sum(heights)))
        axes = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[
            :, 0
        ]
        above, below = np.zeros((2, case.periods))
        handles, labels = [], []
        for number, group in enumerate(groups):
            power = schedule.power[:, group].sum(axis=1)
            base = np.where(power < 0, below, above)  # a load hangs under the axis
            above, below = above + power.clip(min=0), below + power.clip(max=0)
            colour, is_pale = COLOURS[number % 7], number >= 7
            band = axes[0].fill_between(
                edges,
                *(np.append(level, level[-1]) for level in (base, base + power)),
                step="post",
                facecolor=colour,
                alpha=0.4 if is_pale else 0.9,
                edgecolor="white",
                linewidth=0.4 if case.periods <= 200 else 0,
            )
            name = case.units[group[0]].name
            name = f"Unit {name}" if name.isdigit() else name
            handles.append(band)
            labels.append(_short(name, 24) if len(group) == 1 else f"{len(group)} other units")
        width = 1.6 if case.periods <= 200 else 0.3
        handles.append(axes[0].stairs(case.demand, edges, baseline=None, color=BLACK, lw=width))
        legend = figure.legend(handles[::-1], ["Demand", *labels[::-1]], loc="outside right center")
        for text in legend.get_texts():
            text.set_parse_math(False)
        axes[0].set(ylabel="Output (MW)", xlim=(edges[0], edges[-1]))
        if not below.any():
            axes[0].set_ylim(bottom=0)
        if title:
            axes[0].set_title(_short(title, 70), parse_math=False)
        if prices is not None:
            axes[1].stairs(prices, edges, baseline=None, color=GREY, lw=width)
            axes[1].set_ylabel(r"Price (\$/MWh)")
        axes[-1].set_xlabel("Period (hour)")
        axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
    return figure
