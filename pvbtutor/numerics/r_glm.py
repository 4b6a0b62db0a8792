"""Logistic regression by R's route: its starting values and its stopping rule.

Away from separation the route does not matter. Near it there is no maximum to reach, and where
the fit happens to stop decides the digits that R prints.
"""

import numpy as np
from scipy.linalg.lapack import dgesv
from scipy.special import expit

from pvbtutor.numerics.arrays import Array

MAX_STEPS = 25
RELATIVE_DEVIANCE = 1e-8
ROWS_AT_ONCE = 80


def fit_like_r(
    columns: Array, outcome: Array, weight: Array, repeats: Array
) -> tuple[Array, Array]:
    """Fit a batch of models by reweighted least squares from R's cold start.

    ``columns`` holds a well-scaled design for each model, with shape (batch, rows, width). A row
    stands for several kinds of data row: a kind has a 0/1 ``outcome`` and a prior ``weight``, and
    occurs ``repeats`` times, all broadcast to (batch, kinds, rows). Returns the coefficients, and
    each row's variance at the start of the last step, from which R takes its standard errors.
    """
    mass = weight * repeats
    # The first step alone tells the kinds apart, because R starts each from its own weight.
    chance = (weight * outcome + 0.5) / (weight + 1)
    variance = mass * chance * (1 - chance)
    target = variance * np.log(chance / (1 - chance)) + mass * (outcome - chance)
    rows = np.array([mass * outcome, mass, variance, target]).sum(axis=2)
    size = max(1, ROWS_AT_ONCE // columns.shape[1])
    fits = [
        _fit_together(columns[first : first + size], *rows[:, first : first + size])
        for first in range(0, len(columns), size)
    ]
    return np.concatenate([fit[0] for fit in fits]), np.concatenate([fit[1] for fit in fits])


def _fit_together(
    columns: Array, successes: Array, trials: Array, variance: Array, target: Array
) -> tuple[Array, Array]:
    """Fit a few small models as one, with a block-diagonal design.

    EM asks for tens of thousands of these fits in a row, each on a handful of numbers. Their cost
    is the number of NumPy calls, and plain matrices make the cheapest calls.
    """
    batch, rows, width = columns.shape
    models = np.arange(batch)
    blocks = np.zeros((batch, rows, batch, width))
    blocks[models, :, models] = columns
    design = blocks.reshape(batch * rows, -1)
    across = design.T.copy()
    successes, trials, variance = successes.ravel(), trials.ravel(), variance.ravel()
    ridge = np.diag(1e-15 * trials.reshape(batch, -1).sum(axis=1).repeat(width))

    def deviance(logits: Array) -> Array:
        terms = trials * np.logaddexp(0, logits) - successes * logits
        return 2 * terms.reshape(-1, batch, rows).sum(axis=2)

    path = [dgesv((across * variance).dot(design) + ridge, target.ravel().dot(design))[2]]
    logits, variances = [design.dot(path[0])], [variance]
    negligible = RELATIVE_DEVIANCE * deviance(logits[0]).sum() / (2 * batch)
    for count in range(2, MAX_STEPS + 1):
        chance = expit(logits[-1])
        expected = trials * chance
        score = across.dot(successes - expected)
        variances.append(expected - expected * chance)
        step = dgesv((across * variances[-1]).dot(design) + ridge, score)[2]
        path.append(path[-1] + step)
        logits.append(design.dot(path[-1]))
        # R's rule is applied to all steps at once, when they gain so little that it may have fired.
        if score.dot(step) < negligible or count == MAX_STEPS:
            history = deviance(np.array(logits))
            stops = np.abs(history[1:] - history[:-1]) < RELATIVE_DEVIANCE * (history[1:] + 0.1)
            if stops.any(axis=0).all():
                break
    stops[-1] = True
    ended = (1 + stops.argmax(axis=0), models)
    return (
        np.array(path).reshape(-1, batch, width)[ended],
        np.array(variances).reshape(-1, batch, rows)[ended],
    )
