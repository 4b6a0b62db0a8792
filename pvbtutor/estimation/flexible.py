"""Models that bend: one for each test result, with groups, curves and a gentle prior."""

from functools import lru_cache

import numpy as np

from pvbtutor import limits, measures
from pvbtutor.estimation import terms
from pvbtutor.estimation.misfit import Misfit, Outcomes
from pvbtutor.estimation.terms import Covariate, Term
from pvbtutor.messages.errors import TooLargeError
from pvbtutor.numerics.arrays import Array
from pvbtutor.numerics.logistic import Refitter
from pvbtutor.patterns import Patterns, split

CALLED_FOR = 0.02  # a further term with a smaller p is added
MOST_FURTHER_COLUMNS = 64
ENOUGH_TO_COUNT = 20  # patients in a pattern, for its own share verified to be believed
LEAST_PROBABILITY = 0.005


def of_disease(counts: Array) -> tuple[Array, Array]:
    s, r, _ = split(counts)
    return s, r


def of_verification(counts: Array) -> tuple[Array, Array]:
    s, r, u = split(counts)
    return s + r, u


class Arm:
    """A penalised logistic model for the patients with one test result."""

    def __init__(
        self, patterns: Patterns, result: float, outcomes: Outcomes, chosen: list[Term]
    ) -> None:
        self.patterns, self.result, self.outcomes, self.terms = patterns, result, outcomes, chosen
        self.name = patterns.group(result)
        self.rows = np.flatnonzero(patterns.test == result)
        self.span = slice(self.rows[0], self.rows[-1] + 1)  # patterns are sorted by test result
        columns = [np.ones((len(self.rows), 1)), *(term.columns[self.span] for term in chosen)]
        self.design = np.hstack(columns)
        counts = patterns.counts[:, self.span]
        self._refit = Refitter(self.design, *outcomes(counts), with_prior=True)
        self.fitted = self(counts[None])[0]

    def __call__(self, counts: Array, rng: np.random.Generator | None = None) -> Array:
        return self._refit(*self.outcomes(counts), rng)

    def misfit(self) -> Misfit:
        return Misfit(self.patterns, self.outcomes, self.rows, self.design, self.fitted)


class FlexibleModel:
    """ρ = P(D=1 | T, X) with as few assumptions as the data allow.

    Every covariate has its main term. A further term is added where the data on disease or those
    on verification call for it: leaving it out can bias the answer only if both depend on it, and
    verification, which is known for everyone, often shows it first.
    """

    def __init__(self, patterns: Patterns) -> None:
        self.patterns, self.covariates = patterns, terms.covariates_of(patterns)
        _require_few_columns(self.covariates, len(patterns))
        main = [covariate.main() for covariate in self.covariates]
        _, _, unverified = split(patterns.counts)
        self.arms = [
            self._arm(verification, main)
            for verification in _verification_arms(patterns)
            if unverified[verification.span].any()
        ]

    def further_terms(self) -> list[Term]:
        finer = [term for covariate in self.covariates for term in covariate.finer()]
        return [*finer, *terms.interactions(self.covariates)]

    def _arm(self, verification: Arm, main: list[Term]) -> Arm:
        arm = Arm(self.patterns, verification.result, of_disease, main)
        if not (further := self.further_terms()):
            return arm
        misfits = arm.misfit(), verification.misfit()
        evidence = [min(misfit.test(term.columns)[1] for misfit in misfits) for term in further]
        added, room = [], MOST_FURTHER_COLUMNS
        for index in np.argsort(evidence, kind="stable"):
            width = further[index].columns.shape[1]
            if evidence[index] < CALLED_FOR and width <= room:
                added.append(further[index])
                room -= width
        return Arm(self.patterns, arm.result, of_disease, main + added) if added else arm

    def completed(
        self, counts: Array, rng: np.random.Generator | None = None
    ) -> tuple[Array, Array]:
        """Return each pattern's diseased and non-diseased: s + u ρ and r + u (1 − ρ)."""
        s, r, u = split(counts)
        imputed = np.zeros_like(u)
        for arm in self.arms:
            imputed[:, arm.span] = u[:, arm.span] * arm(counts[:, :, arm.span], rng)
        return s + imputed, r + (u - imputed)

    def measures(self, counts: Array, rng: np.random.Generator | None = None) -> Array:
        return measures.from_weights(self.patterns.test, *self.completed(counts, rng))


@lru_cache(maxsize=1)
def _verification_arms(patterns: Patterns) -> list[Arm]:
    covariates = terms.covariates_of(patterns)
    if not terms.fits_in_memory(len(patterns), sum(each.width for each in covariates)):
        covariates = []
    main = [covariate.main() for covariate in covariates]
    return [Arm(patterns, result, of_verification, main) for result in np.unique(patterns.test)]


def verification_probabilities(patterns: Patterns) -> Array:
    """Estimate π for every pattern, without leaning on any one method's model."""
    if patterns.probability is not None:  # where it is 0, no extra patient can be verified either
        return np.where(patterns.probability > 0, patterns.probability, np.inf)
    verified, unverified = of_verification(patterns.counts)
    patients = verified + unverified
    countable = (verified > 0) & ((patients >= ENOUGH_TO_COUNT) | patterns.covariates.empty)
    if countable.all():
        return verified / patients
    modelled = np.concatenate([arm.fitted for arm in _verification_arms(patterns)])
    return np.where(countable, verified / patients, np.maximum(modelled, LEAST_PROBABILITY))


def _require_few_columns(covariates: list[Covariate], n_patterns: int) -> None:
    total = sum(covariate.width for covariate in covariates)
    if not terms.fits_in_memory(n_patterns, total):
        widest = max(covariates, key=lambda covariate: covariate.width)
        cause = f" {widest.name!r} alone has {widest.width:,} levels." if widest.width > 10 else ""
        raise TooLargeError(
            f"The model would have {total:,} columns for {n_patterns:,} kinds of patient, and the "
            f"limits are {limits.MAX_MODEL_COLUMNS} columns and {terms.MOST_NUMBERS:,} numbers."
            f"{cause}",
            "Leave out identifiers, merge rare levels, round measurements, or use fewer "
            "covariates.",
        )
