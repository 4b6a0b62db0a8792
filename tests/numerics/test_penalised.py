"""Batched refits of the penalised model, against SciPy's optimiser."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from pvbtutor.numerics.penalised import Design, PenalisedLogistic


@pytest.mark.parametrize(("precision", "tolerance"), [(np.float64, 1e-4), (np.float32, 0.02)])
@pytest.mark.parametrize("seed", range(3))
def test_refits_reach_the_penalised_maximum(seed, precision, tolerance):
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(200), rng.normal(size=(200, 12))])
    outcome = 1.0 * (rng.random(200) < expit(-2 + x[:, 1] + x[:, 2]))
    design = Design(x, 1, np.arange(12) // 3, np.array([0, 0, 1, 1]), np.array([0.7, 0.2]))
    model = PenalisedLogistic(design, outcome, 1 - outcome)
    weights = rng.exponential(size=(4, 200))
    counts = (outcome * weights).astype(precision), ((1 - outcome) * weights).astype(precision)

    def loss(beta, weight):
        penalty = (beta[1:] ** 2 / model.variances[design.term]).sum() / 2
        return weight @ (np.logaddexp(0, x @ beta) - outcome * (x @ beta)) + penalty

    for weight, refitted in zip(weights, model.refitted(*counts), strict=True):
        best = minimize(loss, np.zeros(13), (weight,), tol=1e-10).x
        np.testing.assert_allclose(refitted, expit(x @ best), atol=tolerance)
