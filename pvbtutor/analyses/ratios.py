"""A ratio x / y is estimated as x / (x + y), which stays finite when y is 0, and turned back."""

from dataclasses import replace

import numpy as np

from pvbtutor.estimates import Estimates
from pvbtutor.measures import Quantity
from pvbtutor.numerics.arrays import Array, ratio


def as_ratios(estimates: Estimates, quantities: tuple[Quantity, ...]) -> Estimates:
    """Turn x / (x + y) into x / y for those of the ``quantities`` that have no upper bound."""
    ratios = np.array([quantity.high == np.inf for quantity in quantities])
    numbers, draws = estimates.numbers.copy(), estimates.draws
    numbers[ratios] = _odds(numbers[ratios])
    if draws is not None:
        draws = np.where(ratios, _odds(draws), draws)
        finite = np.isfinite(draws).all(axis=0)
        numbers[:, 1] = np.where(finite, np.where(finite, draws, 0).std(axis=0, ddof=1), np.inf)
    return replace(estimates, numbers=numbers, quantities=quantities, draws=draws)


def _odds(proportions: Array) -> Array:
    return ratio(proportions.clip(0, 1), np.where(proportions > 1 - 1e-9, 0, 1 - proportions))
