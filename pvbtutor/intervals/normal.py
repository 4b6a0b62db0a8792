"""When the default interval's draws are close enough to normal to stop refitting.

In a large study an estimator is nearly linear in the patients' weights, so its draws are nearly
normal. A few hundred refits then give their mean and covariance, and no more are needed.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from pvbtutor.measures import Quantity, ranges
from pvbtutor.numerics.arrays import Array

FEWEST_PATTERNS = 5000  # below this, all the refits take little time
FEWEST_REFITS, MOST_REFITS = 300, 1000
HIGHEST_LEVEL = 0.99  # a few hundred draws say too little about the tails beyond this

MONTE_CARLO_ERROR = 0.0012  # the largest standard error of a confidence limit
SDS_FROM_THE_ENDS = 6  # for a proportion, this takes about 36 patients of the rarer kind
SHAPE_ERROR, SHAPE_ERROR_IN_SDS = 0.0015, 0.25  # how far skewness and kurtosis may move a limit


def are_nearly_normal(draws: Array, level: float, quantities: Sequence[Quantity]) -> bool:
    """Whether the normal distribution fitted to these draws places every confidence limit well."""
    if not FEWEST_REFITS <= len(draws) <= MOST_REFITS or level > HIGHEST_LEVEL:
        return False
    if not np.isfinite(draws).all() or not np.ptp(draws, axis=0).all():
        return False
    mean, sd = draws.mean(axis=0), draws.std(axis=0, ddof=1)
    low, high = ranges(quantities)
    z = ndtri((1 + max(level, 0.95)) / 2)  # a lower level does not relax the rule
    monte_carlo_error = sd * np.sqrt((1 + z**2 / 2) / len(draws))
    standardised = (draws - mean) / sd
    skewness, kurtosis = (standardised**3).mean(axis=0), (standardised**4).mean(axis=0) - 3
    # The Cornish-Fisher expansion gives a quantile's distance from the normal one, in SDs.
    shift = np.abs(skewness) * (z**2 - 1) / 6 + np.abs(kurtosis) * (z**3 - 3 * z) / 24
    return bool(
        np.all(monte_carlo_error <= MONTE_CARLO_ERROR)
        and np.all(np.minimum(mean - low, high - mean) >= SDS_FROM_THE_ENDS * sd)
        and np.all(shift <= np.minimum(SHAPE_ERROR_IN_SDS, SHAPE_ERROR / sd))
    )


def normal_draws(refitted: Array, size: int, rng: np.random.Generator) -> Array:
    """Draw from the normal distribution that has the mean and covariance of ``refitted``."""
    mean = refitted.mean(axis=0)
    # Unlike Cholesky's, this factor exists when one quantity is the difference of two others.
    factor = np.linalg.qr(refitted - mean, mode="r") / np.sqrt(len(refitted) - 1)
    return mean + rng.standard_normal((size, len(factor))) @ factor
