"""Prior against posterior, for the results of the Bayesian methods."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pvbtutor.measures import MEASURE_NAMES, MEASURES
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.validation import check_choice
from pvbtutor.numerics.arrays import Array
from pvbtutor.palette import BLUE, ORANGE
from pvbtutor.plots.style import new_figure, tidy
from pvbtutor.result import Result

PANES_IN_A_ROW = 3
LOG_SCALE = ("k1", "k0")
LABELS = {**MEASURE_NAMES, "prevalence": "Prevalence", "positive": "Proportion testing positive"}


def prior_posterior_plot(result: Result, quantities: Iterable[str] | None = None) -> Figure:
    if not isinstance(result, Result) or "posterior" not in result.details:
        raise StudyError("Pass the result of a Bayesian method, such as pvb.bayes.martinez(study).")
    if isinstance(quantities, str):
        quantities = [quantities]
    names = [] if quantities is None else list(quantities)
    names = names or [*MEASURES, "prevalence"]
    columns = min(len(names), PANES_IN_A_ROW)
    rows = -(-len(names) // columns)
    figure = new_figure(max(6.0, 3.0 * columns), 0.9 + 2.1 * rows)
    for place, name in enumerate(names, start=1):
        draw_prior_posterior(figure.add_subplot(rows, columns, place), result, name)
    figure.suptitle(result.title, fontsize=10.5)
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=2, frameon=False)
    return figure


def draw_prior_posterior(axes: Axes, result: Result, quantity: str) -> None:
    """Draw one quantity on given axes. Both curves are labelled; the caller places the legend."""
    check_choice("Each of quantities", quantity, result.details["posterior"].columns)
    prior, posterior = (result.details[key][quantity].to_numpy() for key in ("prior", "posterior"))
    label = LABELS.get(quantity, quantity)
    if quantity in LOG_SCALE:
        prior, posterior, label = np.log10(prior), np.log10(posterior), f"log10 of {label}"
    both = np.stack([prior, posterior])
    low, high = 0.0, 1.0
    if quantity in LOG_SCALE or both.min() < 0 or both.max() > 1:
        low, high = np.quantile(both, [0.001, 0.999])
    axes.stairs(
        *_density(posterior, low, high), fill=True, color=BLUE, alpha=0.75, label="Posterior"
    )
    axes.stairs(
        *_density(prior, low, high), color=ORANGE, linewidth=2, baseline=None, label="Prior"
    )
    axes.set_xlabel(label, parse_math=False)  # a coefficient's name holds the user's text
    axes.set(xlim=(low, high), ylabel="Density")
    tidy(axes)


def _density(draws: Array, low: float, high: float) -> tuple[Array, Array]:
    """Return a histogram whose bins are narrow enough to show a narrow distribution's shape."""
    bins = int(np.clip(3 * (high - low) / max(draws.std(), 1e-9), 30, 200))
    counts, edges = np.histogram(draws, bins, (low, high))
    return counts / len(draws) / np.diff(edges), edges
