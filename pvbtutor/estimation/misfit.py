"""Would further columns improve a fitted logistic model by more than chance?"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.special import chdtrc

from pvbtutor.numerics.arrays import Array
from pvbtutor.numerics.logistic import Basis, fit, log_likelihood
from pvbtutor.patterns import Patterns

# Takes counts, and returns the successes and the failures in each pattern.
Outcomes: TypeAlias = Callable[[Array], tuple[Array, Array]]

WORTH_CONFIRMING = 0.05


class Misfit:
    """Tests on the patterns in ``rows``, for a model with this ``design`` and fitted ``chance``."""

    def __init__(
        self, patterns: Patterns, outcomes: Outcomes, rows: Array, design: Array, probability: Array
    ) -> None:
        successes, failures = (cells[rows] for cells in outcomes(patterns.counts))
        variance = (successes + failures) * probability * (1 - probability)
        telling = variance > 1e-7  # the others are empty, or fitted with certainty
        self._patterns, self._outcomes, self._rows = patterns, outcomes, rows[telling]
        self._successes, self._failures = successes[telling], failures[telling]
        self._probability = probability[telling]
        self._root = np.sqrt(variance[telling])[:, None]
        intercept = self._root / np.linalg.norm(self._root)
        # Centred, since an origin far from the data would hide a column behind the intercept.
        others = self._root * (design - design.mean(axis=0))[telling, 1:]
        self._spanned = np.hstack([intercept, _orthonormal(others, intercept)])

    def test(self, columns: Array, given: Array | None = None) -> tuple[int, float]:
        """Return the degrees of freedom and p for ``columns``, beyond the design and ``given``.

        This is the score test. Sparse cells mislead it in one way and the likelihood ratio test
        in another, so a small p counts only as far as that test agrees.
        """
        if not self._rows.size:
            return 0, 1.0
        spanned = self._spanned
        if given is not None:
            spanned = np.hstack([spanned, _orthonormal(self._root * given[self._rows], spanned)])
        new = _orthonormal(self._root * columns[self._rows], spanned)
        if not (df := new.shape[1]):
            return 0, 1.0
        null, new = spanned / self._root, new / self._root
        score = (self._successes - (self._successes + self._failures) * self._probability) @ new
        statistic = score @ score
        inflation = 1.0
        if self._patterns.n_clusters:  # Rao and Scott's design effect
            inflation = max(1.0, float((self._scores_by_cluster(new) ** 2).sum()) / df)
        if chdtrc(df, statistic / inflation) < WORTH_CONFIRMING:
            gain = self._height(np.hstack([null, new])) - self._height(null)
            statistic = min(statistic, max(2 * gain, 0))
        return df, float(chdtrc(df, statistic / inflation))

    def _height(self, columns: Array) -> float:
        basis = Basis(columns)
        counts = self._successes[None], self._failures[None]
        logit = fit(basis, *counts, tolerance=1e-8) @ basis.across
        return float(log_likelihood(logit, *counts)[0])

    def _scores_by_cluster(self, columns: Array) -> Array:
        """Each cluster's part of the score. Their spread is its variance, whatever links rows."""
        patterns = self._patterns
        is_success, is_failure = self._outcomes(np.eye(3)[:, :, None])
        residual = is_success * (1 - self._probability) - is_failure * self._probability
        cells = np.zeros((3, len(patterns), columns.shape[1]))
        cells[:, self._rows] = residual[:, :, None] * columns
        assert patterns.clusters is not None
        scores = patterns.clusters @ cells.reshape(-1, columns.shape[1])
        return scores - scores.mean(axis=0)


def _orthonormal(columns: Array, spanned: Array) -> Array:
    """Return orthonormal columns for what these add to the orthonormal ones in ``spanned``."""
    lengths = np.linalg.norm(columns, axis=0)
    columns = columns[:, lengths > 0] / lengths[lengths > 0]
    if spanned.shape[1]:
        columns -= spanned @ (spanned.T @ columns)
    if not columns.size:
        return columns
    sizes, directions = np.linalg.eigh(columns.T @ columns)
    kept = sizes > 1e-9
    return columns @ (directions[:, kept] / np.sqrt(sizes[kept]))
