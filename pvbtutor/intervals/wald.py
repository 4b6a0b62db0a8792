"""Closed forms: an estimate plus and minus some standard errors, and Rubin's rules."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from pvbtutor.intervals.base import IntervalUsed, Limits
from pvbtutor.numerics.arrays import Array, ratio


def binomial_variance(right: Array, total: Array) -> Array:
    """The variance of the proportion ``right / total``."""
    return ratio(right * (total - right), total**3)


def wald(estimate: Array, variance: Array, level: float) -> Limits:
    """The paper's interval. It is not clipped, so that a limit beyond 0 or 1 shows its failure."""
    se = np.sqrt(variance)
    margin = ndtri((1 + level) / 2) * se
    return Limits(se, estimate - margin, estimate + margin, IntervalUsed("Wald"))


@dataclass(frozen=True, eq=False)
class Pooled:
    """Rubin's rules for m completed data sets."""

    estimate: Array
    within: Array
    between: Array
    m: int

    @property
    def total(self) -> Array:
        return self.within + (1 + 1 / self.m) * self.between

    @property
    def degrees_of_freedom(self) -> Array:
        missing_information = ratio((1 + 1 / self.m) * self.between, self.total)
        return np.where(self.between > 0, ratio(self.m - 1, missing_information**2), np.inf)

    @property
    def monte_carlo_error(self) -> Array:
        """How far another seed would typically move the estimate."""
        return np.sqrt(self.between / self.m)

    def limits(self, level: float) -> Limits:
        se = np.sqrt(self.total)
        # Beyond a billion degrees of freedom t is the normal, which older SciPy cannot take at inf.
        margin = stdtrit(np.minimum(self.degrees_of_freedom, 1e9), (1 + level) / 2) * se
        return Limits(se, self.estimate - margin, self.estimate + margin, IntervalUsed("Rubin"))


def pool(estimates: Array, variances: Array) -> Pooled:
    return Pooled(
        estimate=estimates.mean(axis=0),
        within=variances.mean(axis=0),
        between=estimates.var(axis=0, ddof=1),
        m=len(estimates),
    )
