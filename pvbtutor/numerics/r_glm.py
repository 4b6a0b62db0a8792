"""Logistic regression by R's route: its starting values, its stopping rule and its clamp.

Away from separation the route does not matter. Near it there is no maximum to reach, and where
the fit happens to stop decides the digits that R prints.
"""

import numpy as np

from pvbtutor.numerics.arrays import Array
from pvbtutor.numerics.logistic import Basis, solve

MAX_STEPS = 25
RELATIVE_DEVIANCE = 1e-8
MAX_LOGIT = 30.0


def fit_like_r(basis: Basis, outcome: Array, weight: Array, repeats: Array) -> tuple[Array, Array]:
    """Fit a batch of models by reweighted least squares from R's cold start.

    Row i of the design has a 0/1 ``outcome`` and stands for ``repeats[:, i]`` rows of data, each
    of prior weight ``weight[:, i]``. Returns the weights of ``basis.columns``, and the information
    as it stood at the start of the last step, which is the one R reports.
    """
    mass = weight * repeats
    sign = 2.0 * outcome - 1
    # Everything is worked as the odds against the outcome that was seen: one exp a step.
    odds = 0.5 / (weight + 0.5)
    logit = -sign * np.log(odds)
    deviance = 2 * (mass * np.log1p(odds)).sum(axis=1)
    weights = np.empty((len(mass), basis.width))
    information = np.empty((len(mass), basis.width, basis.width))
    going = np.ones(len(mass), dtype=bool)
    for _ in range(MAX_STEPS):
        residual = mass * odds / (1 + odds)
        variance = residual / (1 + odds)
        matrix = basis.information(variance)
        update = solve(matrix, (variance * logit + sign * residual) @ basis.columns)
        weights[going], information[going] = update[going], matrix[going]
        logit = (update @ basis.columns.T).clip(-MAX_LOGIT, MAX_LOGIT)
        odds = np.exp(-sign * logit)
        previous, deviance = deviance, 2 * (mass * np.log1p(odds)).sum(axis=1)
        going &= np.abs(deviance - previous) >= RELATIVE_DEVIANCE * (deviance + 0.1)
        if not going.any():
            break
    return weights, information
