"""The picture of a sensitivity curve."""

import pandas as pd
from matplotlib.figure import Figure

from pvbtutor.measures import MEASURES
from pvbtutor.palette import BLACK, BLUE, GREY, PURPLE
from pvbtutor.plots.style import new_figure, tidy


def sensitivity_plot(curve: pd.DataFrame, critical: float) -> Figure:
    """``critical`` is the deviance above which the data reject an assumption."""
    figure = new_figure(9.5, 3.9)
    left, right = figure.subplots(1, 2, sharex=True, width_ratios=[3, 2])
    looks = [(PURPLE, "-"), (BLACK, "-"), (PURPLE, ":"), (BLACK, ":")]
    for measure, (colour, dashes) in zip(MEASURES, looks, strict=True):
        left.plot(curve[measure], dashes, color=colour, linewidth=2.2, label=measure)
    left.set(ylim=(0, 1.02), ylabel="Estimate", title="The answer under each assumption")
    left.legend(ncols=4, loc="lower center", framealpha=1, edgecolor="white")

    deviance = 2 * (curve["log_likelihood"].max() - curve["log_likelihood"])
    right.plot(deviance, color=PURPLE, linewidth=2.2)
    right.axhline(
        critical, color=BLACK, linestyle="--", linewidth=1, label="above this line, they do"
    )
    right.set(ylabel="Twice the loss of log-likelihood", title="Do the data object?")
    right.set_ylim(-0.3, max(6, 1.1 * deviance.max()))
    right.legend(loc="upper center", framealpha=1, edgecolor="white")
    for axes in (left, right):
        axes.axvline(0, color=GREY, linewidth=1)
        axes.set_xlabel("Disease coefficient (0 is MAR)")
        tidy(axes)
    return figure


def odds_ratio_plot(curve: pd.DataFrame) -> Figure:
    """``curve`` has a column for each measure, against the odds ratio of verification."""
    figure = new_figure(6.4, 3.3)
    axes = figure.subplots()
    for (name, values), look in zip(curve.items(), [(BLUE, "-"), (BLACK, "--")], strict=False):
        axes.plot(values, look[1], color=look[0], linewidth=2.2, label=name)
        axes.plot(1, values[1], "o", color=look[0])
    axes.axvline(1, color=GREY, linewidth=1)
    axes.set(xscale="log", ylim=(0, 1.02), ylabel="Corrected estimate")
    axes.set_xticks(
        [1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8], ["1/8", "1/4", "1/2", "1 (MAR)", "2", "4", "8"]
    )
    axes.minorticks_off()
    axes.set_xlabel("Disease multiplies the odds of verification by")
    axes.legend(ncols=2, loc="lower right", frameon=False)
    tidy(axes)
    return figure
