"""A population whose true accuracy is known, and a rule for who gets verified."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pvbtutor import measures
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.validation import check_choice, check_number
from pvbtutor.numerics.arrays import Array
from pvbtutor.numerics.logistic import expit

MAX_EFFECT = 10.0


@dataclass(frozen=True, kw_only=True)
class Population:
    """Patients with a known ``prevalence``, sensitivity ``se`` and specificity ``sp``.

    ``covariate="binary"`` adds a column ``older`` (1 for half the patients), and "continuous"
    a column ``age`` (30 to 90, bell-shaped, recorded to ``age_step`` years). The two effects are
    log odds ratios for being older, or for 20 more years: on disease given the test result, and
    on a positive test given the disease status. Whatever they are, prevalence, Se and Sp over the
    whole population stay as given, and a main-effects model of disease is exactly right.
    """

    prevalence: float = 0.3
    se: float = 0.8
    sp: float = 0.8
    covariate: str | None = None
    effect_on_disease: float = 1.5
    effect_on_test: float = 0.5
    age_step: float = 1.0

    def __post_init__(self) -> None:
        check_number("prevalence", self.prevalence, 0, 1)
        check_number("se", self.se, 0, 1)
        check_number("sp", self.sp, 0, 1)
        if self.covariate is not None:
            check_choice("covariate", self.covariate, ("binary", "continuous"))
        for name in ("effect_on_disease", "effect_on_test"):
            check_number(name, getattr(self, name), -MAX_EFFECT, MAX_EFFECT, ends=True)
        check_number("age_step", self.age_step, 0.001, 10, ends=True)

    @property
    def truth(self) -> pd.Series:
        """The population's Se, Sp, PPV and NPV."""
        (tn, fn), (fp, tp) = self._table
        return pd.Series(measures.from_table(tp, fp, fn, tn), index=measures.MEASURES, name="truth")

    @property
    def covariates(self) -> list[str]:
        """The name of the covariate's column, as a list to pass to a method."""
        return {None: [], "binary": ["older"], "continuous": ["age"]}[self.covariate]

    @property
    def _table(self) -> Array:
        """P(T, D), indexed [t, d]."""
        healthy, diseased = 1 - self.prevalence, self.prevalence
        return np.array([[self.sp, 1 - self.se], [1 - self.sp, self.se]]) * [healthy, diseased]

    @cached_property
    def _levels(self) -> tuple[Array, Array, Array]:
        """The covariate's values, the same in units of its effects, and their shares."""
        if self.covariate is None:
            return np.zeros(1), np.zeros(1), np.ones(1)
        if self.covariate == "binary":
            return np.array([0, 1]), np.array([-0.5, 0.5]), np.array([0.5, 0.5])
        age = np.arange(30, 90 + self.age_step / 2, self.age_step).round(6)
        density = np.exp(-0.5 * ((age - 60) / 12) ** 2)
        return age, (age - 60) / 20, density / density.sum()

    @property
    def _slopes(self) -> Array:
        """How fast each cell's log share grows with the covariate, indexed [t, d]."""
        t, d = np.ogrid[:2, :2]
        return self.effect_on_test * t + self.effect_on_disease * d

    @cached_property
    def _joint(self) -> Array:
        """P(T, D, X), indexed [t, d, x]: the effects, rescaled until both margins are right."""
        _, x, proportions = self._levels
        joint = np.exp(self._slopes[:, :, None] * x)
        for _ in range(10_000):
            joint *= proportions / joint.sum(axis=(0, 1))
            correction = self._table / joint.sum(axis=2)
            joint *= correction[:, :, None]
            if np.abs(correction - 1).max() < 1e-12:
                break
        return joint


@dataclass(frozen=True, kw_only=True)
class SpectrumPopulation(Population):
    """A population in which the test tells disease from health better in younger patients.

    ``spectrum`` is the log of how many times greater its diagnostic odds ratio is among them.
    Unless that is 0, a model of disease needs the covariate × the test result.
    """

    spectrum: float = 0.0

    @property
    def _slopes(self) -> Array:
        return super()._slopes - self.spectrum * np.array([[0, 0], [0, 1]])


@dataclass(frozen=True, kw_only=True)
class Mechanism:
    """Who gets verified: a share of the test-``positives`` and of the test-``negatives``.

    ``covariate`` and ``disease`` are log odds ratios of being verified, for being older (see
    ``Population``) and for truly having the disease. They decide who is chosen within each test
    result, and leave the two shares as given.
    """

    positives: float = 0.8
    negatives: float = 0.2
    covariate: float = 0.0
    disease: float = 0.0

    def __post_init__(self) -> None:
        check_number("positives", self.positives, 0, 1, ends=True)
        check_number("negatives", self.negatives, 0, 1, ends=True)
        check_number("covariate", self.covariate, -MAX_EFFECT, MAX_EFFECT, ends=True)
        check_number("disease", self.disease, -MAX_EFFECT, MAX_EFFECT, ends=True)

    @property
    def kind(self) -> str:
        """One of "MCAR", "MAR", "MAR given the covariate" and "MNAR"."""
        has_a_choice = 0 < self.positives < 1 or 0 < self.negatives < 1
        if has_a_choice and self.disease:
            return "MNAR"
        if has_a_choice and self.covariate:
            return "MAR given the covariate"
        return "MCAR" if self.positives == self.negatives else "MAR"


def verification_probabilities(population: Population, mechanism: Mechanism) -> Array:
    """P(V=1 | T, D, X), indexed [t, d, x]."""
    if not isinstance(population, Population) or not isinstance(mechanism, Mechanism):
        raise StudyError("Pass a pvb.simulation.Population first, and a Mechanism second.")
    if mechanism.covariate and population.covariate is None:
        raise StudyError(
            "The mechanism depends on a covariate, and the population has none. "
            "Give the Population covariate='binary' or covariate='continuous'."
        )
    _, x, _ = population._levels
    tilt = mechanism.disease * np.array([[0], [1]]) + mechanism.covariate * x
    proportions = (mechanism.negatives, mechanism.positives)
    return np.array(
        [
            _tilted(proportion, tilt, patients / patients.sum())
            for proportion, patients in zip(proportions, population._joint, strict=True)
        ]
    )


def _tilted(proportion: float, tilt: Array, patients: Array) -> Array:
    """Find the chances with log odds ``tilt`` plus a constant that average to ``share``."""
    if proportion in (0, 1) or not tilt.any():
        return np.full(tilt.shape, float(proportion))
    intercept = brentq(lambda at: (patients * expit(at + tilt)).sum() - proportion, -800, 800)
    return expit(intercept + tilt)
