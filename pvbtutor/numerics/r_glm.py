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

    Each row of the design stands for several kinds of data row. A kind has a 0/1 ``outcome`` and
    a prior ``weight``, and occurs ``repeats`` times; the shapes broadcast to (batch, kinds, rows).
    Returns the weights of ``basis.columns``, and the information as it stood at the start of the
    last step, which is the one that R reports.
    """
    mass = weight * repeats
    # The first step alone tells the kinds apart, because R starts each from its own weight.
    chance = (weight * outcome + 0.5) / (weight + 1)
    variance = mass * chance * (1 - chance)
    target = (variance * np.log(chance / (1 - chance)) + mass * (outcome - chance)).sum(axis=1)
    variance = variance.sum(axis=1)
    deviance = -2 * (mass * np.log(np.where(outcome, chance, 1 - chance))).sum(axis=(1, 2))
    successes, failures = (mass * outcome).sum(axis=1), (mass * (1 - outcome)).sum(axis=1)
    trials = successes + failures

    path, matrices = [], []
    last_step = np.zeros(len(mass), dtype=int)
    going = np.ones(len(mass), dtype=bool)
    for _ in range(MAX_STEPS):
        matrices.append(basis.information(variance))
        path.append(solve(matrices[-1], target @ basis.columns))
        last_step += going
        logit = np.minimum(np.maximum(path[-1] @ basis.columns.T, -MAX_LOGIT), MAX_LOGIT)
        odds = np.exp(logit)
        previous, deviance = deviance, 2 * (trials * np.log1p(odds) - successes * logit).sum(axis=1)
        going &= np.abs(deviance - previous) >= RELATIVE_DEVIANCE * (deviance + 0.1)
        if not going.any():
            break
        against = 1 / (1 + odds)
        variance = trials * odds * against**2
        target = variance * logit + (successes - failures * odds) * against
    ended = (last_step - 1, np.arange(len(mass)))
    return np.array(path)[ended], np.array(matrices)[ended]
