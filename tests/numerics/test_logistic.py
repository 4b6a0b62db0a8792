"""Draws are fitted in single precision and stop early. That must not move them."""

import numpy as np
import pytest
from scipy.special import expit

from pvbtutor.numerics.logistic import Refitter


@pytest.mark.parametrize(("n", "slope"), [(60, 1), (60, 6), (5000, 1), (5000, 6)])
def test_single_precision_is_within_a_sliver_of_a_standard_error(n, slope):
    rng = np.random.default_rng(0)
    x, rare = rng.normal(size=n), np.arange(n) < 4
    seen = rng.random(n) < 0.6
    outcome = (rng.random(n) < expit(slope * x - 1)) & ~rare  # the rare group is separated
    counts = np.array([outcome & seen, ~outcome & seen], dtype=float)
    refit = Refitter(np.column_stack([np.ones(n), x, rare]), *counts)
    drawn = counts[:, None] * rng.exponential(size=(200, n))
    drawn[0, ::2, 0] += 1  # an extra patient ends the separation
    exact, quick = (refit(*values).mean(axis=1) for values in (drawn, drawn.astype(np.float32)))
    assert np.sqrt(np.mean((quick - exact) ** 2)) < 0.1 * exact.std()
