"""The ways in which covariates can bend a logistic model: groups, curves and their products.

A term's columns are multiplied by the standard deviation of their coefficients' prior, on the log
odds scale. So a term with larger columns is held back less.
"""

from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from scipy.special import ndtri

from pvbtutor import limits
from pvbtutor.numerics.arrays import Array
from pvbtutor.patterns import Patterns
from pvbtutor.record import CheckKind

MOST_CODES = 10  # a column of numbers with no more distinct values than this is taken as groups
MOST_POSSIBLE_CODES = 40  # and up to here, whole numbers may turn out to be groups
MOST_NUMBERS = 20_000_000  # in one term's columns

GROUP_SD, LINE_SD, SCORE_SD = 3.0, 1.5, 5.0
CURVE_SD = np.array([0.7, 0.7, 0.4, 0.3])  # by degree: gentle bends are likelier than wiggles


class Term(NamedTuple):
    words: str  # such as "a curve in 'age'"
    covariates: tuple[str, ...]
    columns: Array  # a row for each pattern
    kind: CheckKind


class Covariate:
    """One covariate, as groups or as a measurement. Not recorded is a group of its own."""

    def __init__(self, name: Hashable, values: pd.Series, patients: Array, is_score: bool) -> None:
        self.name, self.values, self._is_score = str(name), values, is_score
        self.codes, self.levels = pd.factorize(values, sort=True, use_na_sentinel=False)
        self.known = values.notna().to_numpy()
        self.is_numeric = values.dtype.kind == "f"
        self.is_groups = not self.is_numeric or self.levels.notna().sum() <= MOST_CODES
        self._patients = patients * self.known
        self.width = len(self.levels) if self.is_groups else 2 + len(CURVE_SD)

    def repeats(self, other: "Covariate") -> bool:
        # The codes are much quicker to compare than the values, and nearly always differ.
        return np.array_equal(self.codes, other.codes) and self.values.equals(other.values)

    def main(self) -> Term:
        if self.is_groups:
            return self.as_groups()
        # The line suits an effect that is straight. The curve is in the ranks, where neither a
        # skewed scale nor an outlier can throw it.
        # A score has a steep effect and an arbitrary scale, so its line is in normal scores.
        values = ndtri(self._ranks()) if self._is_score else self.values.fillna(0).to_numpy()
        centred = self.known * (values - np.average(values, weights=self._patients))
        centred /= np.abs(centred).max()
        line = centred / np.sqrt(np.average(centred**2, weights=self._patients))
        columns = [(SCORE_SD if self._is_score else LINE_SD) * line, self._curve(CURVE_SD)]
        if not self.known.all():
            columns.append(GROUP_SD * ~self.known)
        return Term(f"a curve in {self.name!r}", (self.name,), np.column_stack(columns), "curve")

    def as_groups(self) -> Term:
        return Term(
            f"{self.name!r} as groups",
            (self.name,),
            GROUP_SD * indicators(self.codes),
            "categories",
        )

    def as_possible_groups(self) -> Iterator[Term]:
        few = not self.is_groups and len(self.levels) <= MOST_POSSIBLE_CODES
        if few and (self.levels.dropna() % 1 == 0).all():
            yield self.as_groups()

    def brief(self) -> Array:
        """Few columns, for use in products."""
        return indicators(self.codes) if self.is_groups else self._brief_curve

    @cached_property
    def _brief_curve(self) -> Array:
        return self._curve(CURVE_SD[:2])

    def _ranks(self) -> Array:
        sizes = np.bincount(self.codes, self._patients)
        return ((sizes.cumsum() - sizes / 2) / sizes.sum())[self.codes]

    def _curve(self, sds: Array) -> Array:
        """Legendre polynomials of the patients' ranks, which are uncorrelated with variance 1."""
        degrees = 1 + np.arange(len(sds))
        polynomials = legvander(2 * self._ranks() - 1, degrees[-1])[:, degrees] * np.sqrt(
            2 * degrees + 1
        )
        return polynomials * sds * self.known[:, None]


def covariates_of(patterns: Patterns) -> list[Covariate]:
    """Return the covariates that vary, and are not a copy of an earlier one."""
    patients = patterns.counts.sum(axis=0)
    every = [
        Covariate(name, values, patients, name in patterns.given and values.notna().all())
        for name, values in patterns.covariates.items()
    ]
    return [
        covariate
        for place, covariate in enumerate(every)
        if len(covariate.levels) > 1 and not any(map(covariate.repeats, every[:place]))
    ]


def indicators(codes: Array) -> Array:
    """A column for every level, so that no level is the reference and all borrow alike."""
    return (codes[:, None] == np.arange(codes.max() + 1)).astype(float)


def products(first: Array, second: Array) -> Array:
    return np.einsum("ij,ik->ijk", first, second).reshape(len(first), -1)


def fits_in_memory(rows: int, width: int) -> bool:
    return width <= limits.MAX_MODEL_COLUMNS and rows * width <= MOST_NUMBERS


def interactions(covariates: list[Covariate]) -> Iterator[Term]:
    """Yield each pair of covariates, and then all the sets of groups crossed."""
    for first, second in combinations(covariates, 2):
        widths = [each.width if each.is_groups else 2 for each in (first, second)]
        if fits_in_memory(len(first.codes), widths[0] * widths[1]):
            words = f"{first.name!r} × {second.name!r}"
            yield Term(
                words,
                (first.name, second.name),
                products(first.brief(), second.brief()),
                "interaction",
            )
    grouped = [covariate for covariate in covariates if covariate.is_groups]
    if len(grouped) > 2:
        cells = np.unique([each.codes for each in grouped], axis=1, return_inverse=True)[1].ravel()
        if fits_in_memory(len(cells), cells.max() + 1):
            names = tuple(each.name for each in grouped)
            yield Term(" × ".join(map(repr, names)), names, indicators(cells), "interaction")
