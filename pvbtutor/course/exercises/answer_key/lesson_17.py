"""Answers to the exercises of lesson 17."""

from pvbtutor.course.exercises.answer_key.shared import estimate
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Function
from pvbtutor.datasets import spect
from pvbtutor.methods.bg import bg
from pvbtutor.methods.cca import cca


def _from_odds(se: float, sp: float, odds: float) -> tuple[float, float]:
    return 1 - 1 / (1 + odds * se / (1 - sp)), 1 / (1 + odds * (1 - se) / sp)


def _predictive_values(se: float, sp: float, prevalence: float) -> tuple[float, float]:
    return _from_odds(se, sp, prevalence / (1 - prevalence))


def _probabilities_of_disease(se: float, sp: float, prevalence: float) -> tuple[float, float]:
    ppv, npv = _predictive_values(se, sp, prevalence)
    return ppv, 1 - npv


EXERCISES: dict[str, Exercise] = {
    "17.1": Number(
        (48 + 27) / (48 + 12),
        "The new test finds a quarter more cancers, however many both missed.",
        [
            (27 / 12, "That leaves out the 48 cancers that both tests found."),
            (60 / 75, "That is the old test over the new. Turn it over."),
            (
                75 / 87,
                "That is its share of the cancers found. Divide by the old test's share.",
            ),
            (15 / 87, "That is a difference, which needs the unknown total. Take the ratio."),
        ],
    ),
    "17.2": Choice(
        "c",
        a="That makes its PPV sound. Se also needs the cancers that both tests missed.",
        b="Any cancer that is missing from the 87 is one that the new test did not find.",
        c="The cancers that both tests missed are left out of the denominator.",
    ),
    "17.3": Function(
        _predictive_values,
        "That is what at_prevalence does, for the estimate and for each draw of its interval.",
        [
            (
                _probabilities_of_disease,
                "Your second number is the chance of disease after a negative result. NPV is 1 "
                "minus that.",
            ),
            (_from_odds, "That takes the prevalence for odds. The odds are p / (1 − p)."),
            (
                lambda se, sp, prevalence: _predictive_values(se, sp, prevalence)[::-1],
                "Both numbers are right. Return the PPV first.",
            ),
            (
                lambda se, sp, prevalence: _from_odds(se, sp, 1),
                "Those are the values at a prevalence of one half. Bring in the prevalence.",
            ),
            (
                lambda se, sp, p: (p * se / (1 - sp), 1 - p * (1 - se) / sp),
                "A likelihood ratio multiplies odds, and not a chance. Go to odds and back.",
            ),
        ],
        lambda: {
            "the new test in screening": (0.85, 0.9, 0.01),
            "the old test in the clinic": (0.7, 0.95, 0.05),
            "a weaker test where 40% are diseased": (0.8, 0.6, 0.4),
        },
        "two numbers, the PPV and then the NPV",
    ),
    "17.4": Number(
        estimate(bg, "LR+"),
        "A positive scan doubles the odds of disease.",
        [
            (
                estimate(cca, "LR+"),
                "That is the complete-case value. Correct Se and Sp first.",
            ),
            (estimate(bg, "LR-"), "That is LR−, for a negative scan."),
            (
                estimate(bg, "LR+", covariates="X3"),
                "That has age as a covariate. Use none here.",
            ),
            (
                lambda: (result := bg(spect(), interval=None))["Se"] / result["Sp"],
                "That is Se / Sp. Divide by the false-positive rate, 1 − Sp.",
            ),
        ],
        tolerance=0.011,  # Se and Sp may have been rounded to three decimals
    ),
    "17.5": Choice(
        "b",
        a="Overlap does not show that. The lesson's intervals overlap, and its tests differ.",
        b="Much of the doubt is shared by the two tests, and drops out of their difference.",
        c="The lesson's two intervals overlap, and the one for the difference does not hold 0.",
    ),
}
