"""Answers to the exercises of lesson 06."""

import numpy as np

from pvbtutor.course.exercises.answer_key.shared import real_studies
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Cases, Function
from pvbtutor.methods.mi import mi
from pvbtutor.numerics.arrays import Array


def _patients_and_uniforms() -> Cases:
    rng, cases = np.random.default_rng(6), {}
    for name, study in real_studies().items():
        test, disease = study.to_frame()[["T", "D"]].to_numpy(float).T
        cases[name] = (test.astype(int), disease, rng.random(study.n))
    return cases


def _probability(test: Array, disease: Array) -> Array:
    positive = test == 1
    proportions: list[float] = [np.nanmean(disease[row]) for row in (positive, ~positive)]
    return np.where(positive, proportions[0], proportions[1])


def _filled(disease: Array, imputed: object) -> Array:
    return np.where(np.isnan(disease), np.asarray(imputed), disease)


def _imputations_of_se() -> Cases:
    """Few imputations, so that the m - 1 and the 1/m both show."""
    cases = {}
    for (name, study), m in zip(real_studies().items(), (3, 5, 10), strict=True):
        kept = mi(study, imputations=m, interval=None).details
        cases[f"{m} imputations of {name}"] = [
            kept[part]["Se"].to_numpy() for part in ("estimates", "variances")
        ]
    return cases


def _pooled(q: Array, u: Array, between: float) -> tuple[float, float]:
    return q.mean(), np.sqrt(u.mean() + (1 + 1 / len(q)) * between)


EXERCISES: dict[str, Exercise] = {
    "6.1": Number(
        (0.0004 + 1.2 * 0.005) ** 0.5,
        "That is four times what a single imputation would claim.",
        [
            (0.0004 + 1.2 * 0.005, "That is the total variance. Take its square root."),
            ((0.0004 + 0.005) ** 0.5, "Multiply the between variance, and only that, by 1 + 1/m."),
            ((1.2 * 0.0054) ** 0.5, "That multiplies both variances by 1 + 1/m. Only B gets it."),
            (0.0004**0.5, "That has the within variance only, as if the imputations were real."),
            ((1.2 * 0.005) ** 0.5, "That leaves out the within variance. Add it before the root."),
            (0.005**0.5, "That has the between variance only. Use the whole formula."),
            ((0.0004 + 0.005 / 5) ** 0.5, "Multiply the between variance by 1 + 1/m, not by 1/m."),
        ],
        tolerance=0.0004,  # the answer is exact, and one slip lies only 0.0005 away
        allows_percent=False,  # a standard error of 8 is a wrong answer, and not 8%
    ),
    "6.2": Choice(
        "b",
        a="That would take more verified patients. Imputations add no information.",
        b="More imputations quiet the dice, and that is all.",
        c="The between variance is how far imputations differ, however many you make.",
    ),
    "6.3": Choice(
        "c",
        a="The dice are random, but their odds come from the verified, who are not typical.",
        b="The verified test-negatives looked ill. Are they sicker than the rest, or healthier?",
        c="MI passes the verified patients' extra disease on to everyone else.",
    ),
    "6.4": Function(
        lambda t, d, uniform: _filled(d, uniform < _probability(t, d)),
        "That is one completed study. MI makes many.",
        [
            (
                lambda t, d, uniform: _filled(d, _probability(t, d) > 0.5),
                "That gives each patient the likelier status, so no unverified test-negative is "
                "ever diseased. Compare the share with the patient's uniform number.",
            ),
            (
                lambda t, d, uniform: _filled(d, uniform < np.nanmean(d)),
                "That uses one share for everyone. Work out a share for each test result.",
            ),
            (
                lambda t, d, uniform: uniform < _probability(t, d),
                "That imputes the verified too. Keep their real results.",
            ),
            (
                lambda t, d, uniform: _filled(d, 0),
                "That calls all the unverified non-diseased. If you did not mean to, your shares "
                "may be nan: np.nanmean skips the blanks.",
            ),
            (
                lambda t, d, uniform: _filled(d, uniform > _probability(t, d)),
                "The comparison is reversed. Diseased means a number below the share.",
            ),
            (
                lambda t, d, uniform: _filled(d, uniform < _probability(t, _filled(d, 0))),
                "Your shares count the unverified as non-diseased. Take them among the verified.",
            ),
            (
                lambda t, d, uniform: _filled(d, _probability(t, d)),
                "That fills in the chance itself. Use the uniform number to turn it into 1 or 0.",
            ),
            (
                lambda t, d, uniform: d,
                "The blanks are still there. Find them with np.isnan, since nothing equals nan.",
            ),
        ],
        cases=_patients_and_uniforms,
        returns="an array with a 1 or a 0 for every patient, verified or not",
    ),
    "6.5": Function(
        lambda q, u: _pooled(q, u, q.var(ddof=1)),
        "The same rules pool Sp, PPV and NPV.",
        [
            (
                lambda q, u: _pooled(q, u, q.var()),
                "Your between variance divides by m. Pass ddof=1 to divide by m - 1.",
            ),
            (
                lambda q, u: (q.mean(), np.sqrt(u.mean() + q.var(ddof=1))),
                "Multiply the between variance by 1 + 1/m.",
            ),
            (
                lambda q, u: (q.mean(), np.sqrt(u.mean() + q.var())),
                "The between variance needs two things: ddof=1, and the factor 1 + 1/m.",
            ),
            (
                lambda q, u: _pooled(q, u, 0),
                "That has the within variance only, as if the imputations were real.",
            ),
            (
                lambda q, u: _pooled(q, 0 * u, q.var(ddof=1)),
                "That leaves out the within variance, the average of the variances.",
            ),
            (
                lambda q, u: _pooled(q, u, q.std(ddof=1)),
                "B is the variance of the estimates, not their standard deviation.",
            ),
            (
                lambda q, u: (q.mean(), _pooled(q, u, q.var(ddof=1))[1] ** 2),
                "That is the total variance. Take its square root.",
            ),
        ],
        cases=_imputations_of_se,
        returns="two numbers, the estimate and its standard error",
    ),
}
