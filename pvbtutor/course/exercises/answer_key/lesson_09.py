"""Answers to the exercises of lesson 09."""

from functools import partial
from typing import Any

from pvbtutor.course.exercises.answer_key.shared import estimate
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Cases, Function
from pvbtutor.datasets import hepatic, simulated_cohort, spect
from pvbtutor.methods.bg import bg, ebg
from pvbtutor.methods.cca import cca
from pvbtutor.methods.correct import correct
from pvbtutor.methods.propensity import propensity
from pvbtutor.methods.weighting import ipw, spe
from pvbtutor.numerics.arrays import Array
from pvbtutor.study import Study

COVARIATES = ["age", "sex", "site"]
POOR_DISEASE_MODEL: dict[str, Any] = {
    "disease_covariates": [],
    "verification_covariates": COVARIATES,
}


_on_cohort = partial(estimate, study=simulated_cohort)


def _weighted_se(test: Array, disease: Array, weight: Array | float) -> float:
    return float((test * disease * weight).sum() / (disease * weight).sum())


def _verified(study: Study, *covariates: str) -> list[Array]:
    """Return T, D and π of verified patients, where π is the proportion verified in their group."""
    rows = study.to_frame()
    rows["pi"] = rows.assign(V=rows["D"].notna()).groupby(["T", *covariates])["V"].transform("mean")
    rows = rows.dropna().astype({"T": int, "D": int})  # so that T & D works
    return [rows[name].to_numpy() for name in ("T", "D", "pi")]


def _studies() -> Cases:
    return {
        "the liver study": _verified(hepatic()),
        "the SPECT study, with age": _verified(spect(), "X3"),
        "the simulated cohort, with sex and site": _verified(simulated_cohort(), "sex", "site"),
    }


EXERCISES: dict[str, Exercise] = {
    "9.1": Number(
        240 / (240 + 6 / 0.1),
        "The weights bring back the clinic's true sensitivity.",
        [
            (240 / 246, "That is the complete-case value. What weight does a false negative get?"),
            (240 / (240 + 6 * 0.1), "Divide by the chance of verification; do not multiply."),
            (240 / (240 + 6 * 9), "A weight is 1/π = 10: the patient and nine others."),
        ],
    ),
    "9.2": Choice(
        "c",
        a="MSI rests on the disease model alone, and that is the wrong one.",
        b="IPW is unbiased here, but so is one other method.",
        c="IPW never uses the disease model, and SPE needs only one model to be right.",
    ),
    "9.3": Number(
        _on_cohort(spe, **POOR_DISEASE_MODEL),
        "The verification model has made up for the poor disease model.",
        [
            (
                _on_cohort(bg),
                "That has no covariates in either model. Give the verification model all three.",
            ),
            (
                _on_cohort(ebg, covariates=COVARIATES),
                "That has the covariates in the disease model alone. They belong in the other.",
            ),
            (
                _on_cohort(spe, covariates=COVARIATES),
                "That has the covariates in both models. Pass disease_covariates=[].",
            ),
            (
                _on_cohort(ipw, covariates=COVARIATES),
                "That is IPW, which has no disease model at all. Use pvb.spe.",
            ),
            (
                _on_cohort(propensity, covariates=COVARIATES),
                "That is from propensity strata. Use pvb.spe.",
            ),
            (_on_cohort(correct, covariates=COVARIATES), "That is from pvb.correct. Use pvb.spe."),
            (_on_cohort(spe, "Sp", **POOR_DISEASE_MODEL), "That is Sp. The question asks for Se."),
            (_on_cohort(cca), "That is the complete-case value. Use pvb.spe."),
        ],
        tolerance=0.004,  # takes 0.82, and stops short of the nearest other method
        released={
            "f83c727": [
                0.82377149,
                0.77719543,
                0.81484832,
                0.83190477,
                0.83532125,
                0.83085599,
                0.82984183,
                0.79482118,
                0.91836735,
            ]
        },
    ),
    "9.4": Function(
        lambda T, D, pi: _weighted_se(T, D, 1 / pi),
        "Each verified patient stands for 1/π patients, in both sums.",
        [
            (
                lambda T, D, pi: _weighted_se(T, D, 1),
                "That is the complete-case value. Give each patient the weight 1 / pi.",
            ),
            (
                lambda T, D, pi: _weighted_se(T, D, pi),
                "Divide by pi; do not multiply. Those seldom verified must count for more.",
            ),
            (
                lambda T, D, pi: _weighted_se(T, D, (1 - pi) / pi),
                "That weight counts only the unverified. 1 / pi includes the patient too.",
            ),
            (
                lambda T, D, pi: _weighted_se(D, T, 1 / pi),
                "That is the PPV. Divide by the weight of the diseased, not of the test-positives.",
            ),
            (
                lambda T, D, pi: (T * D / pi).sum() / D.sum(),
                "The sum that you divide by needs the weights too.",
            ),
        ],
        _studies,
        "one number, the sensitivity",
    ),
    "9.5": Choice(
        "a",
        a="A weight can stretch only what was seen, so everyone needs some chance of verification.",
        b="Their 1/π is large, but it is multiplied by V, which is 0 for all of them.",
        c="That is what a disease model does, and IPW has none.",
    ),
}
