"""The acceleration of a BCa interval: the skewness of the patients' influence on the estimate."""

import numpy as np

from pvbtutor.messages.progress import progress
from pvbtutor.numerics.arrays import Array, chunks, ratio
from pvbtutor.patterns import Patterns, Statistic

MAX_JACKKNIFE_FITS = 1000


def by_regression(frequencies: Array, replicates: Array) -> Array:
    """R's way: regress the replicates on how often each patient was drawn."""
    # The frequencies have a fixed sum, so the first patient's gives way to the intercept.
    x, y = (values - values.mean(axis=0) for values in (frequencies[:, 1:], replicates))
    # Not lstsq: its threads wait for each other, and take seconds on a machine that is shared.
    ridge = 1e-10 * np.eye(x.shape[1])
    influence = np.vstack([np.zeros(y.shape[1]), np.linalg.solve(x.T @ x + ridge, x.T @ y)])
    return _acceleration(influence, np.ones(len(influence)))


def by_jackknife(statistic: Statistic, patterns: Patterns, pool: Array) -> Array:
    """Leave out each patient of ``pool``, or each cluster, in turn. Like patients share one fit."""
    counts, filled = patterns.counts, np.flatnonzero(pool)
    patients = np.ones(patterns.n_clusters) if patterns.n_clusters else pool.ravel()[filled]
    grouped = len(patients) > MAX_JACKKNIFE_FITS
    fits = MAX_JACKKNIFE_FITS if grouped else len(patients)
    # With a continuous covariate a fit per patient would cost n² steps, so the patients are dealt
    # into equal groups, and a group is left out at a time. The deal is fixed: it needs no seed.
    dealer, undealt = np.random.default_rng(0), patients.astype(np.int64)
    computed = []
    with progress(fits, "Jackknife") as advance:
        for part in chunks(fits, max(counts.size, len(patients))):
            left_out = np.zeros((part.stop - part.start, len(patients)))
            for row, fit in zip(left_out, range(part.start, part.stop), strict=True):
                if grouped:
                    row += (dealt := dealer.binomial(undealt, 1 / (fits - fit)))
                    undealt -= dealt
                else:
                    row[fit] = 1
            if patterns.n_clusters:
                reduced = patterns.of_clusters(1 - left_out)
            else:
                reduced = np.tile(counts, (len(left_out), 1, 1))
                reduced.reshape(len(left_out), -1)[:, filled] -= left_out
            computed.append(statistic(reduced))
            advance(len(reduced))
    values = np.concatenate(computed)
    usable = np.isfinite(values).all(axis=1)
    weights = np.ones(fits) if grouped else patients
    return _acceleration(-values[usable], weights[usable])


def _acceleration(influence: Array, patients: Array) -> Array:
    centred = influence - ratio(patients @ influence, patients.sum())
    spread = patients @ centred**2
    # A measure that no patient can move has no skew; what is left of it is rounding noise.
    return np.where(spread > 1e-20, ratio(patients @ centred**3, 6 * spread**1.5), 0.0)
