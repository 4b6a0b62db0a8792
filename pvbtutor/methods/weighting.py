"""Alonzo and Pepe's three estimators: by imputation, by weighting, and by both."""

from collections.abc import Hashable, Sequence
from functools import partial

from pvbtutor.estimation.analysis import Analysis, Interval
from pvbtutor.estimation.models import DiseaseModel, VerificationModel, verification_model
from pvbtutor.estimation.requirements import verified_sample
from pvbtutor.estimation.weights import Weights
from pvbtutor.messages.validation import check_flag
from pvbtutor.numerics.arrays import Array, ratio
from pvbtutor.numerics.streams import Seed
from pvbtutor.patterns import split
from pvbtutor.result import Result
from pvbtutor.sample import Covariates
from pvbtutor.study import Study


def msi(
    study: Study,
    *,
    covariates: Covariates = None,
    saturated: bool = False,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """Mean score imputation: keep the disease status where it is known, and model the rest.

    A patient counts as diseased with weight V·D + (1 − V)·ρ, where ρ = P(D=1 | T, X).

    The disease model, ``models["disease"]``, must be about right. Since it holds T, the result
    equals that of ``ebg``. Alonzo and Pepe 2005, as described in Arifin and Yusof 2022, 2.2.
    """
    check_flag("saturated", saturated)
    analysis = Analysis.of("msi", verified_sample(study), covariates, interval, level, seed)
    return analysis.within_test_levels(partial(msi_weights, saturated=saturated)).result()


def msi_weights(analysis: Analysis, saturated: bool = False) -> Weights:
    disease = DiseaseModel(analysis.patterns, saturated=saturated)
    return Weights(analysis, partial(mean_scores, disease), models=[disease])


def mean_scores(disease: DiseaseModel, counts: Array) -> tuple[Array, Array]:
    s, r, u = split(counts)
    rho = disease(counts)
    return s + u * rho, r + u * (1 - rho)


def ipw(
    study: Study,
    *,
    covariates: Covariates = None,
    saturated: bool = False,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """Inverse probability weighting: let each verified patient stand for 1/π patients.

    With π = P(V=1 | T, X), the diseased weight is V·D/π and the non-diseased V·(1 − D)/π.

    A study with ``probability`` gives π itself, and nothing is fitted.
    Otherwise the model, ``models["verification"]``, must be about right, and a small π makes
    the result fragile. All four measures come from the weighted table; R's PVBcorrect takes PPV
    and NPV from another model. Alonzo and Pepe 2005, as described in Arifin and Yusof 2022, 2.2.
    """
    check_flag("saturated", saturated)
    analysis = Analysis.of("ipw", verified_sample(study), covariates, interval, level, seed)
    return analysis.within_test_levels(partial(ipw_weights, saturated=saturated)).result()


def ipw_weights(analysis: Analysis, saturated: bool = False) -> Weights:
    verification = verification_model(analysis.patterns, saturated=saturated)
    return Weights(analysis, partial(inverse_weighted, verification), models=[verification])


def inverse_weighted(verification: VerificationModel, counts: Array) -> tuple[Array, Array]:
    s, r, _ = split(counts)
    pi = verification(counts)
    return ratio(s, pi), ratio(r, pi)


def spe(
    study: Study,
    *,
    covariates: Covariates = None,
    disease_covariates: Covariates = None,
    verification_covariates: Covariates = None,
    saturated: bool = False,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """The semi-parametric efficient estimator: model the disease, and weight the model's errors.

    A patient counts as diseased with weight ρ + V·(D − ρ)/π.

    It is doubly robust: right in large studies if either model is. Both models take
    ``covariates``, unless ``disease_covariates`` or ``verification_covariates`` gives one its own
    list (``[]`` for the test alone). Weights can be negative, so an estimate can leave 0 to 1,
    with a note. Alonzo and Pepe 2005, as described in Arifin and Yusof 2022, 2.2.
    """
    sample = verified_sample(study)
    check_flag("saturated", saturated)
    shared = sample.column_names(covariates)
    for_disease, for_verification = (
        shared if own is None else sample.column_names(own)
        for own in (disease_covariates, verification_covariates)
    )
    analysis = Analysis.of("spe", sample, for_disease + for_verification, interval, level, seed)
    return analysis.within_test_levels(
        lambda each: spe_weights(each, for_disease, for_verification, saturated)
    ).result()


def spe_weights(
    analysis: Analysis,
    for_disease: Sequence[Hashable] | None = None,
    for_verification: Sequence[Hashable] | None = None,
    saturated: bool = False,
) -> Weights:
    disease = DiseaseModel(analysis.patterns, for_disease, saturated=saturated)
    verification = verification_model(analysis.patterns, for_verification, saturated=saturated)
    split_patterns = partial(augmented, disease, verification)
    return Weights(analysis, split_patterns, models=[disease, verification])


def augmented(
    disease: DiseaseModel, verification: VerificationModel, counts: Array
) -> tuple[Array, Array]:
    s, r, u = split(counts)
    n, rho, pi = s + r + u, disease(counts), verification(counts)
    diseased = n * rho + ratio(s - (s + r) * rho, pi)
    return diseased, n - diseased
