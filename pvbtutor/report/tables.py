"""What the report and the own-study panel both show of results: tables, pictures and notes."""

from collections.abc import Iterator, Mapping, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from pvbtutor.analyses.targets import Curve, TwoTests
from pvbtutor.catalogue import BASELINE, RECOMMENDED
from pvbtutor.comparison import Comparison, labelled_notes
from pvbtutor.measures import MEASURES, Quantity
from pvbtutor.messages.display import data_address
from pvbtutor.result import Result, estimates_of, record_of
from pvbtutor.running.outcome import Section
from pvbtutor.study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(NamedTuple):
    address: str
    description: str


def recommended_first(results: Mapping[str, Result]) -> dict[str, Result]:
    return dict(sorted(results.items(), key=lambda item: item[1].method != RECOMMENDED))


def quantities_of(results: Mapping[str, Result]) -> dict[str, Quantity]:
    return {q.name: q for result in results.values() for q in estimates_of(result).quantities}


def blocks(summary: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Split a summary into tables of four measures, which is what fits on a page."""
    for start in range(0, summary.shape[1], len(MEASURES)):
        yield summary.iloc[:, start : start + len(MEASURES)]


def picture(comparison: Comparison, measures: Sequence[str] = ()) -> Picture | None:
    """Draw the leading curve, or a forest plot of the ``measures`` if there are several."""
    from pvbtutor.plots.forest import forest_plot

    leading: Any = min(recommended_first(comparison).values(), key=lambda r: r.method == BASELINE)
    target, quantities = record_of(leading).target, quantities_of(comparison)
    if isinstance(target, Curve):
        return Picture(embedded(leading.plot()), "ROC curve whose area is in the table above")
    if isinstance(target, TwoTests):
        contrasts = [f"{name} difference" for name in MEASURES]
        if target.ratios_only:
            contrasts = ["Se ratio", "FPR ratio", "PPV ratio"]
        measures = [name for name in measures if name in contrasts]
    if len(measures) < 2:
        return None
    figure = forest_plot(comparison, [quantities[name] for name in measures], most_across=2)
    return Picture(embedded(figure), "Forest plot of the table above")


def embedded(figure: "Figure") -> str:
    """Return a figure as the address of an image that carries its own data."""
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=160, metadata={"Software": None})
    return data_address("image/png", buffer.getvalue())


def new_notes(study: Study, tables: Sequence[Section]) -> Iterator[list[str]]:
    """Yield the notes of each table, without those that the study or an earlier table had."""
    said: set[str] = set()
    for _, comparison in tables:
        on_results = labelled_notes(comparison)
        on_differences = [note for note in comparison.notes if note not in on_results]
        own = [*labelled_notes(comparison, without=study.notes), *on_differences]
        yield [note for note in own if note not in said]
        said.update(own)
