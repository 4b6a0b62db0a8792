"""A rating or a measurement, as numbers that rise with the suspicion of disease."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context, Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pvbtutor.messages.display import listed
from pvbtutor.messages.errors import OptionError, ReadingError
from pvbtutor.messages.notes import Note
from pvbtutor.messages.remedies import option
from pvbtutor.messages.validation import check_choice
from pvbtutor.numerics.arrays import Array
from pvbtutor.reading.cells import key, plain
from pvbtutor.reading.coding.covariates import outlying_codes
from pvbtutor.reading.coding.numbers import read_numbers, require_clear_decimals
from pvbtutor.reading.coding.sides import is_missing
from pvbtutor.reading.coding.stated import ColumnCodes
from pvbtutor.reading.coding.values import Column, name_values
from pvbtutor.reading.vocabulary import RESULTS

MOST_ROWS = 12  # of a study's table, before it shows bands


@dataclass(frozen=True, eq=False)
class Score:
    """``values`` are *positions*: the numbers or the labels' ranks, negated if ``is_reversed``."""

    name: Hashable
    values: Array  # NaN only in a study that has a test result as well
    labels: tuple[str, ...]  # from lowest to highest, or none
    is_reversed: bool
    notes: tuple[Note, ...] = ()

    def position(self, threshold: Any) -> float:
        sign = -1 if self.is_reversed else 1
        if self.labels:
            keys = [key(label) for label in self.labels]
            if key(threshold) not in keys:
                raise OptionError(
                    f"The threshold must be one of {listed(self.labels, last='or')}, not "
                    f"{threshold!r}."
                )
            return sign * keys.index(key(threshold))
        if not isinstance(threshold, Real) or np.isnan(float(threshold)):
            raise OptionError(
                f"The threshold for {self.name!r} must be a number, not {threshold!r}."
            )
        return sign * float(threshold)

    def shown(self, positions: Array) -> Array:
        """Turn positions back into the user's numbers or labels."""
        numbers = -positions + 0.0 if self.is_reversed else positions
        if not self.labels:
            return numbers
        return np.array([self.labels[int(x)] if np.isfinite(x) else None for x in numbers], object)

    def bands(self) -> tuple[list[str], Array]:
        """Return labels, most like disease first, and each row's place among them."""
        cuts = np.unique(-self.values)
        if len(cuts) > MOST_ROWS:
            cuts = np.unique(np.quantile(-self.values, np.arange(5) / 5, method="lower"))
        band = np.searchsorted(cuts, -self.values, side="right") - 1
        labels = []
        for index in range(len(cuts)):
            inside = self.values[band == index]
            ends = self.shown(np.unique([inside.min(), inside.max()]))[
                :: -1 if self.is_reversed else 1
            ]
            labels.append(f"{self.name} " + " to ".join(map(in_brief, ends.tolist())))
        return labels, band

    def _shortened(self, position: float) -> float:
        """Return a threshold with fewer decimals that divides the patients in the same way."""
        if not np.isfinite(position):
            return position
        exact = Decimal(repr(float(position)))
        for digits in range(max(4, exact.adjusted() + 3), 16):
            short = float(Context(digits, ROUND_FLOOR).plus(exact))
            if not ((short <= self.values) & (self.values < position)).any():
                return short
        return position

    def rule(self, position: float) -> str:
        (value,) = self.shown(np.array([self._shortened(position)]))
        text = value if self.labels else f"{value:.15g}"
        return f"{self.name} {'≤' if self.is_reversed else '≥'} {text}"


def in_brief(value: object) -> str:
    """Show a computed score to four significant digits, or two decimals if that is more."""
    if isinstance(value, float) and np.isfinite(value):
        value = round(value, max(2, 3 - Decimal(value).adjusted()))
    return str(plain(value))


def require_test_or_score(test: object, score: object, order: object, direction: str) -> None:
    if test is None and score is None:
        raise OptionError(
            "No column was named as the index test.",
            f"Name the index test's column: with {option('test')} for positive and negative "
            f"results, or with {option('score')} for a rating or a measurement.",
        )
    if score is None and (order is not None or direction != "higher"):
        raise OptionError(
            "An order and a direction are for a score.",
            f"Name the score's column with {option('score')}.",
        )


def read_score(
    column: Column, codes: ColumnCodes, order: Iterable[object] | None, direction: str
) -> Score:
    check_choice("direction", direction, ("higher", "lower"))
    known = np.array([not is_missing(value, codes, RESULTS) for value in column.values])
    dtype = column.table.frame[column.name].dtype
    if order is None and isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
        order = None if dtype.categories.dtype.kind in "iuf" else dtype.categories
    labels: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    if order is None:
        values = _as_numbers(column, known)
        notes = tuple(
            Note(
                "possible_missing_code",
                f"The score {column.name!r} has {plain(code)}, far from its other values. It was "
                "used as a score.",
                "If it means 'not known', give "
                f"{option('missing', plain(code), column=column.name)}.",
            )
            for code in outlying_codes(values[known])
        )
    else:
        labels, values = _as_ranks(column, known, order)
    if len(set(values[known])) < 2:
        raise ReadingError(
            f"Column {column.name!r} has the same score for everyone, so it cannot distinguish "
            "diseased from non-diseased patients.",
            "Check that it is the right column.",
        )
    positions = np.where(known, -values if direction == "lower" else values, np.nan)
    return Score(column.name, positions[column.codes], labels, direction == "lower", notes)


def _as_numbers(column: Column, known: Array) -> Array:
    numbers = read_numbers(column)
    strange = [column.values[at] for at in np.flatnonzero(known & ~np.isfinite(numbers.values))]
    if 2 * len(strange) > known.sum():
        raise ReadingError(
            f"The score {column.name!r} holds {name_values(strange)}, whose order is not known.",
            f"List its labels from lowest to highest with {option('order')}, or write it as plain "
            "numbers.",
        )
    if strange:
        raise ReadingError(
            f"{column.locate(strange[0])}, where most of its values are numbers.",
            "Correct that value, or write the limit itself for one beyond a limit of detection. "
            "If it means 'not known', give "
            f"{option('missing', plain(strange[0].cell), column=column.name)}.",
        )
    require_clear_decimals(column, numbers, known)
    return numbers.values


def _as_ranks(
    column: Column, known: Array, order: Iterable[object]
) -> tuple[tuple[str, ...], Array]:
    given = list(order) if np.iterable(order) and not isinstance(order, str | set) else []
    ranks = {key(label): rank for rank, label in enumerate(given)}
    if len(given) < 2 or len(ranks) < len(given):
        raise OptionError(
            f"{option('order')} must list each of the score's labels once, from lowest to highest."
        )
    values = np.array(
        [next((ranks[k] for k in v.keys if k in ranks), np.nan) for v in column.values]
    )
    for at in np.flatnonzero(known & np.isnan(values))[:1]:
        value = column.values[at]
        raise ReadingError(
            f"{column.locate(value)}, which is not among {listed(list(map(repr, given)))}.",
            f"Add it to {option('order')} or, if it means 'not known', give "
            f"{option('missing', plain(value.cell), column=column.name)}.",
        )
    return tuple(str(plain(label)) for label in given), values
