"""One simulated study, with the truth about every patient in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pvbtutor import limits
from pvbtutor.messages.validation import check_integer
from pvbtutor.numerics.streams import Seed, generator
from pvbtutor.simulation.population import Mechanism, Population, verification_probabilities
from pvbtutor.study import Study


@dataclass(frozen=True, eq=False)
class Cohort:
    """``patients`` has the covariate, ``T``, everyone's true ``D``, and ``V`` for verified."""

    patients: pd.DataFrame
    truth: pd.Series

    @cached_property
    def study(self) -> Study:
        """What the analyst would see: the disease status of the verified only."""
        seen = self.patients.drop(columns="V")
        seen["D"] = self.patients["D"].where(self.patients["V"] == 1)
        return Study(seen, test="T", disease="D")


def simulate(
    population: Population, mechanism: Mechanism, *, n: int = 1000, seed: Seed = 0
) -> Cohort:
    """Draw ``n`` patients, and verify some.

    Under one whole-number seed each patient keeps their own random numbers. Changing the
    mechanism then changes only who is verified, and a larger ``n`` only adds patients.
    """
    check_integer("n", n, 1, limits.MAX_ROWS)
    probabilities = verification_probabilities(population, mechanism)
    values, _, proportions = population._levels
    joint = population._joint
    for_x, for_d, for_t, for_v = generator(seed).random((n, 4)).T
    x = np.searchsorted(proportions.cumsum()[:-1], for_x)
    d = (for_d < (joint[:, 1].sum(axis=0) / proportions)[x]).astype(int)
    t = (for_t < (joint[1] / joint.sum(axis=0))[d, x]).astype(int)
    v = (for_v < probabilities[t, d, x]).astype(int)
    columns = dict.fromkeys(population.covariates, values[x])
    return Cohort(pd.DataFrame({**columns, "T": t, "D": d, "V": v}), population.truth)
