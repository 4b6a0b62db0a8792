"""Logistic regression by R's route: its starting values and its stopping rule.

Away from separation the route does not matter. Near it there is no maximum to reach, and where
the fit happens to stop decides the digits that R prints.
"""

import numpy as np

from pvbtutor.numerics.arrays import Array
from pvbtutor.numerics.logistic import Basis, expit, solve

MAX_STEPS = 25
RELATIVE_DEVIANCE = 1e-8


def cold_fit(basis: Basis, outcome: Array, weight: Array, repeats: Array) -> tuple[Array, Array]:
    """Fit a batch by reweighted least squares. Return the weights, and those a step earlier.

    R takes its standard errors from the earlier ones. A row stands for several kinds of data row:
    a kind has a 0/1 ``outcome`` and a prior ``weight``, and occurs ``repeats`` times, all
    broadcast to (kinds, batch, rows).
    """
    # The first step alone tells the kinds apart, because R starts each from its own weight.
    mass = weight * repeats
    probability = (weight * outcome + 0.5) / (weight + 1)
    variance = mass * probability * (1 - probability)
    target = variance * np.log(probability / (1 - probability)) + mass * (outcome - probability)
    weights = solve(basis.information(variance.sum(axis=0)), target.sum(axis=0) @ basis.columns)

    successes, trials = (mass * outcome).sum(axis=0), mass.sum(axis=0)
    last, earlier = np.empty((2, *weights.shape))
    active, previous, deviance = np.arange(len(weights)), weights, np.inf
    for count in range(1, MAX_STEPS + 1):
        logit = weights @ basis.columns.T
        probability = expit(logit)
        before = deviance
        deviance = 2 * ((trials - successes) * logit - trials * np.log(probability)).sum(axis=1)
        going = np.abs(deviance - before) >= RELATIVE_DEVIANCE * (deviance + 0.1)
        going &= count < MAX_STEPS
        if not going.all():
            last[active], earlier[active] = weights, previous
            if not going.any():
                break
            active, weights, deviance = active[going], weights[going], deviance[going]
            successes, trials, probability = successes[going], trials[going], probability[going]
        expected = trials * probability
        information = basis.information(expected * (1 - probability))
        step = solve(information, (successes - expected) @ basis.columns)
        previous, weights = weights, weights + step
    return last, earlier
