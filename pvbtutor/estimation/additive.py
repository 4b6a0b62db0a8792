"""The terms of the flexible model: a line, a curve and separate values for each covariate."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pvbtutor import limits
from pvbtutor.estimation.terms import MOST_NUMBERS, indicators, products
from pvbtutor.messages.errors import TooLargeError
from pvbtutor.numerics.arrays import Array
from pvbtutor.patterns import Patterns

Shape: TypeAlias = Literal["line", "categories", "curve", "values", "interaction"]

WAVES = np.arange(1, 9)
WAVE_SIZES = np.sqrt(2) * np.minimum(1, 2 / WAVES) ** 1.5  # smooth curves are the likelier ones
COMMON = 0.01  # a number that this proportion of the patients have gets an effect of its own
MOST_COLUMNS = 1000


class Term(NamedTuple):
    shape: Shape
    covariates: tuple[str, ...]
    width: int
    columns: Callable[[], Array]  # made only if there is room for them; a row for each pattern
    is_given: bool = False  # whether it is the main effect of a score, a second test or the like
    by_test: bool = False  # whether it is the difference between test-positives and test-negatives


class Predictor:
    """One covariate. A value that was not recorded is a category of its own."""

    def __init__(self, name: Hashable, values: pd.Series, patients: Array, is_given: bool) -> None:
        self.name, self.values, self.is_given = str(name), values, is_given
        self.codes, self.levels = pd.factorize(values, sort=True, use_na_sentinel=False)
        self.known = values.notna().to_numpy()
        self.is_numeric = values.dtype.kind == "f" and self.levels.notna().sum() > 2
        self.width = 1 if self.is_numeric or len(self.levels) == 2 else len(self.levels)
        self._patients = patients
        self._sizes = np.bincount(self.codes, patients * self.known)

    def terms(self) -> Iterator[Term]:
        names = (self.name,)
        shape: Shape = "line" if self.width == 1 else "categories"
        yield Term(shape, names, self.width, self.main_columns, self.is_given)
        if not self.is_numeric:
            return
        yield Term("curve", names, 1 + len(WAVES), self._curve)
        common = np.flatnonzero(self._sizes >= max(5, COMMON * self._sizes.sum()))
        if common.size:
            yield Term("values", names, len(common), lambda: 1.0 * (self.codes[:, None] == common))
        if not self.known.all():
            yield Term("line", names, 1, lambda: 2.0 * ~self.known[:, None])

    def main_columns(self) -> Array:
        if self.is_numeric:
            return self._standardised(np.add(*self._two_scales()))[:, None]
        if self.width == 1:  # two values lie two units apart, as if each were 1 SD from the mean
            return 2 * (self.codes - np.average(self.codes, weights=self._patients))[:, None]
        return indicators(self.codes)

    def _two_scales(self) -> tuple[Array, Array]:
        """Return the values and their normal scores, which suit a skewed covariate better.

        A score has an arbitrary scale, so the places of its values in their order are used.
        """
        values = self.codes if self.is_given else self.values.fillna(0).to_numpy()
        return self._standardised(values), self._standardised(ndtri(self._ranks()))

    def _curve(self) -> Array:
        """Cosines of the ranks, and a column that moves the line towards either of its scales."""
        cosines = np.cos(np.pi * self._ranks()[:, None] * WAVES) * WAVE_SIZES * self.known[:, None]
        return np.column_stack([3 * np.subtract(*self._two_scales()), cosines])

    def _ranks(self) -> Array:
        """The proportion of patients below each value. Ties count half."""
        ranks = (self._sizes.cumsum() - self._sizes / 2) / self._sizes.sum()
        return np.where(self.known, ranks[self.codes], 0.5)

    def _standardised(self, values: Array) -> Array:
        weights = self._patients * self.known
        centred = self.known * (values - np.average(values, weights=weights))
        centred = centred / np.abs(centred).max()  # so that squaring cannot overflow
        return centred / np.sqrt(np.average(centred**2, weights=weights))


def predictors_of(patterns: Patterns) -> list[Predictor]:
    """Return the covariates that vary, and are not a copy of an earlier one."""
    patients = patterns.counts.sum(axis=0)
    kept: list[Predictor] = []
    for name, values in patterns.covariates.items():
        predictor = Predictor(name, values, patients, name in patterns.given)
        if len(predictor.levels) > 1 and not any(values.equals(each.values) for each in kept):
            kept.append(predictor)
    return kept


def additive_terms(patterns: Patterns, predictors: list[Predictor]) -> list[Term]:
    """Return the main effects, and then as many of the other terms as there is room for."""
    room = min(MOST_COLUMNS, MOST_NUMBERS // len(patterns))
    _require_few_columns(predictors, len(patterns))
    terms = [term for predictor in predictors for term in predictor.terms()]
    if patterns.has_test:
        contrast = patterns.test[:, None] - 0.5
        terms += [
            term._replace(columns=partial(_times, contrast, term.columns), by_test=True)
            for term in terms
        ]
    terms += [
        Term("interaction", (a.name, b.name), a.width * b.width, partial(_products, a, b))
        for a, b in combinations(predictors, 2)
    ]
    chosen = [term for term in terms if term.shape in ("line", "categories")]
    by_priority = [
        ("curve", False),
        ("values", False),
        ("curve", True),
        ("interaction", False),
        ("values", True),
    ]
    for kind in by_priority:
        alike = [term for term in terms if (term.shape, term.by_test) == kind]
        widths = np.array([term.width for term in alike])
        spare = room - sum(term.width for term in chosen)
        # The widest are left out first, and equally wide terms go together.
        chosen += [term for term in alike if widths[widths <= term.width].sum() <= spare]
    return chosen


def _times(factor: Array, columns: Callable[[], Array]) -> Array:
    return factor * columns()


def _products(first: Predictor, second: Predictor) -> Array:
    return products(first.main_columns(), second.main_columns())


def _require_few_columns(predictors: list[Predictor], n_patterns: int) -> None:
    total = sum(predictor.width for predictor in predictors)
    if total > limits.MAX_MODEL_COLUMNS or total * n_patterns > MOST_NUMBERS:
        widest = max(predictors, key=lambda predictor: predictor.width)
        cause = f" {widest.name!r} alone has {widest.width:,} levels." if widest.width > 10 else ""
        raise TooLargeError(
            f"The model would have {total:,} columns for {n_patterns:,} kinds of patient, and the "
            f"limits are {limits.MAX_MODEL_COLUMNS} columns and {MOST_NUMBERS:,} numbers.{cause}",
            "Leave out identifiers, merge rare levels, round measurements, or use fewer "
            "covariates.",
        )
