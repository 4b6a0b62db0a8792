"""A ROC curve and its area from weights, by sorting once and keeping running sums."""

import numpy as np

from pvbtutor.numerics.arrays import Array, ratio


class Ranking:
    """The patterns in falling order of their score. Each distinct score is a threshold."""

    def __init__(self, scores: Array) -> None:
        self.scores = scores
        self._order = np.argsort(-scores, kind="stable")
        falling = scores[self._order]
        self._last_of_tie = np.flatnonzero(np.r_[np.diff(falling) < 0, True])
        self.thresholds = np.r_[np.inf, falling[self._last_of_tie]]

    def proportion_above(self, weights: Array) -> Array:
        """The proportion of each row's weight at or above each threshold, rising from 0 to 1."""
        sums = self._sums_above(weights)
        return ratio(sums, sums[:, -1:])

    def _sums_above(self, weights: Array) -> Array:
        sums = np.zeros((len(weights), len(self.scores) + 1))
        weights.take(self._order, axis=1).cumsum(axis=1, dtype=float, out=sums[:, 1:])
        has_ties = len(self._last_of_tie) < len(self.scores)
        return sums[:, np.r_[0, self._last_of_tie + 1]] if has_ties else sums

    def area(self, diseased: Array, healthy: Array) -> Array:
        """The probability that a diseased patient outscores a non-diseased one. Ties count half."""
        true, false = self._sums_above(diseased), self._sums_above(healthy)
        pairs = np.einsum("ij,ij->i", np.diff(false), true[:, 1:] + true[:, :-1]) / 2
        return ratio(pairs, true[:, -1] * false[:, -1])[:, None]

    def sensitivities(self, specificities: Array, diseased: Array, healthy: Array) -> Array:
        """Read Se off each row's curve, whose points are joined by straight lines."""
        # Negative weights can make a curve step back. It is then read at its running maximum.
        curves = (
            np.maximum.accumulate(self.proportion_above(w), axis=1) for w in (healthy, diseased)
        )
        wanted = 1 - specificities + 1e-12  # where the curve is upright, its top counts
        return np.array([np.interp(wanted, x, y) for x, y in zip(*curves, strict=True)])
