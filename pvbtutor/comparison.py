"""Several results in one table."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np
import pandas as pd

from pvbtutor.estimates import STATISTICS
from pvbtutor.export import export_table
from pvbtutor.measures import DERIVED, MEASURES
from pvbtutor.messages.display import as_text, decimals, notes_html, wrapped
from pvbtutor.messages.notes import Note, warn
from pvbtutor.messages.validation import check_choice
from pvbtutor.numerics.arrays import Array
from pvbtutor.result import Result, estimates_of, labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Measures: TypeAlias = str | Iterable[str] | None
Columns: TypeAlias = dict[str, dict[str, Array]]  # each label's statistics, by measure

_NOT_GIVEN = np.full(len(STATISTICS), np.nan)


class Comparison(Mapping[str, Result]):
    """Results side by side. Like a dictionary, it gives each result back by its label."""

    def __init__(self, results: Mapping[str, Result]) -> None:
        self._results = labelled(results)

    def __getitem__(self, label: str) -> Result:
        return self._results[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Every note once, after the labels of the results that carry it."""
        carriers: dict[Note, list[str]] = {}
        for label, result in self.items():
            for note in result.notes:
                carriers.setdefault(note, []).append(label)
        return tuple(note.about(", ".join(labels)) for note, labels in carriers.items())

    def to_frame(self, *, measures: Measures = None) -> pd.DataFrame:
        """Return the layout of the paper's Table 2: rows (measure, statistic), a column each.

        The measures are the results' own rows, unless ``measures`` chooses others, such as "LR+".
        A result that lacks one has NaN there.
        """
        names = self._measures(measures)
        return _wide(self._columns(names), names)

    def summary(self, *, digits: int = 3, measures: Measures = None) -> pd.DataFrame:
        """Return a row for each result, with cells that read 'estimate (lower to upper)'."""
        names = self._measures(measures)
        return in_words(self._columns(names), names, digits)

    def export(self, format: str = "text", *, digits: int = 3, measures: Measures = None) -> str:
        """Return the table as "text", "csv", "markdown", "html", "latex" or "rst"."""
        names = self._measures(measures)
        return export_table(_wide(self._columns(names) | self._contrasts(), names), format, digits)

    def plot(
        self, *, measures: Measures = MEASURES, truth: Mapping[str, float] | None = None
    ) -> "Figure":
        """Draw a forest plot. ``truth`` adds a line for each measure, as in a simulation."""
        from pvbtutor.plots.forest import forest_plot

        known = {q.name: q for q in DERIVED} | {
            q.name: q for r in self.values() for q in estimates_of(r).quantities
        }
        # The default stands for the results' own rows, which for a curve are not these four.
        names = self._measures(None if measures is MEASURES else measures)
        return forest_plot(self, [known[name] for name in names], truth)

    def _measures(self, measures: Measures = None) -> list[str]:
        chosen = (
            [measures] if isinstance(measures, str) else [] if measures is None else [*measures]
        )
        if not chosen:
            return list(
                dict.fromkeys(
                    name for result in self.values() for name in estimates_of(result).names
                )
            )
        known = dict.fromkeys(
            name for result in self.values() for name in estimates_of(result).rows
        )
        for name in chosen:
            check_choice("Each of measures", name, known)
        for label, result in self.items():
            notes = estimates_of(result).notes_on(
                name for name in chosen if name in estimates_of(result).rows
            )
            warn([note.about(label) for note in notes])
        return list(dict.fromkeys(chosen))

    def _columns(self, names: list[str]) -> Columns:
        def rows(result: Result) -> dict[str, Array]:
            own = dict(zip(estimates_of(result).names, estimates_of(result).numbers, strict=True))
            return own if own.keys() >= set(names) else estimates_of(result).rows

        return {label: rows(result) for label, result in self.items()}

    def _contrasts(self) -> Columns:
        """Further columns to export: the differences between results, where they are known."""
        return {}

    def _long(self) -> pd.DataFrame:
        """Rows (measure, result), so that tables with different results can be stacked."""
        names = self._measures()
        columns = self._columns(names) | self._contrasts()
        rows = {(n, k): own[n] for n in names for k, own in columns.items() if n in own}
        index = pd.MultiIndex.from_tuples(rows, names=["measure", "result"])
        return pd.DataFrame(list(rows.values()), index=index, columns=STATISTICS)

    def _with(self, results: Mapping[str, Result]) -> Self:
        """Keep the differences, if there are any, for the same results in another dress."""
        twin = copy(self)
        twin._results = dict(results)
        return twin

    def _mapped(self, change: Callable[[Result], Result]) -> Self:
        return self._with({label: change(result) for label, result in self.items()})

    def _shown(self) -> pd.DataFrame:
        return decimals(self.to_frame().dropna(how="all"))

    def __repr__(self) -> str:
        notes = [wrapped(f"Note on {note}") for note in self.notes]
        return "\n".join([self._shown().to_string(), *notes])

    def _repr_html_(self) -> str:
        table = self._shown().rename(columns=as_text).to_html(border=0, escape=False)
        return table + notes_html(self.notes)


def _wide(columns: Columns, names: list[str]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([names, STATISTICS], names=["measure", "statistic"])
    cells = {k: np.ravel([own.get(n, _NOT_GIVEN) for n in names]) for k, own in columns.items()}
    return pd.DataFrame(cells, index=index)


def in_words(columns: Columns, names: list[str], digits: int = 3) -> pd.DataFrame:
    def number(value: float) -> str:
        return f"{value:z.{digits}f}".replace("inf", "∞")

    def cell(estimate: float, _: float, lower: float, upper: float) -> str:
        if pd.isna(estimate):
            return "n/a"
        limits = "" if pd.isna([lower, upper]).any() else f" ({number(lower)} to {number(upper)})"
        return number(estimate) + limits

    rows = [[cell(*own.get(name, _NOT_GIVEN)) for name in names] for own in columns.values()]
    return pd.DataFrame(rows, index=list(columns), columns=list(names))


def compare(results: Mapping[str, Result]) -> Comparison:
    """Put labelled results in one table: ``compare({"CCA": cca(study), "BG": bg(study)})``."""
    return Comparison(results)
