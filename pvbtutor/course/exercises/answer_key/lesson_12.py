"""Answers to the exercises of lesson 12."""

from scipy.special import betaincinv

from pvbtutor.course.exercises.answer_key.shared import THREE_DECIMALS
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Cases, Function


def _beta(a: float, b: float, tail: float = 0.025) -> tuple[float, float, float]:
    """Return the mean of Beta(a, b), and the limits that cut off ``tail`` on each side."""
    return a / (a + b), betaincinv(a, b, tail), betaincinv(a, b, 1 - tail)


def _studies() -> Cases:
    return {
        "SPECT's test-negatives, with Beta(2, 18)": (2, 18, 5, 39),
        "the liver study's test-positives, with Beta(30, 10)": (30, 10, 231, 32),
        "no case among 82, with a flat prior": (1, 1, 0, 82),
    }


EXERCISES: dict[str, Exercise] = {
    "12.1": Number(
        (2 + 5) / (2 + 18 + 44),
        "It lies between the prior's 0.100 and the data's 0.114.",
        [
            (5 / 44, "That is the data alone. Add the prior's 2 and 18."),
            (2 / 20, "That is the prior alone. Add the 5 diseased and the 39 others."),
            (7 / 57, "Divide by all 64, not by the non-diseased only."),
            (6 / 62, "That is the posterior's peak. Its mean is a / (a + b)."),
            (6 / 46, "That is for a flat prior. The figure's prior is Beta(2, 18)."),
            ((2 / 20 + 5 / 44) / 2, "The data outweigh the prior, 44 to 20. Pool the counts."),
        ],
        tolerance=THREE_DECIMALS,
    ),
    "12.2": Choice(
        "b",
        a="That holds for identified models. What do more unverified patients say about disease?",
        b="The prior never washes out of what the data cannot see.",
        c="BG needs MAR, which the general model does not assume.",
    ),
    "12.3": Number(
        0.1 * 0.6 / 0.15,
        "Se is little more than the assumed prevalence turned over.",
        [
            (1, "That is the complete-case value: no test-negative was checked."),
            (0.6, "That is the PPV, or Se for a prevalence of 10%. Divide 0.06 by 0.15."),
            (0.1 * 0.6, "That is the share who are true positives. Divide by the prevalence."),
            (0.1 / 0.15, "That takes every test-positive to be diseased. Bring in the PPV."),
        ],
    ),
    "12.4": Function(
        lambda a, b, s, r: _beta(a + s, b + r),
        "The prior's imagined patients are pooled with the real ones.",
        [
            (lambda a, b, s, r: _beta(a, b), "That is the prior alone. Add the counts to it."),
            (lambda a, b, s, r: _beta(s, r), "That is the data alone. Add the prior to them."),
            (
                lambda a, b, s, r: _beta(a + s, b + s + r),
                "The second number counts only the patients without the trait: prior_b + r.",
            ),
            (
                lambda a, b, s, r: _beta(a + r, b + s),
                "The counts are swapped. Those with the trait, s, go with prior_a.",
            ),
            (
                lambda a, b, s, r: _beta(a + s, b + r, tail=0.05),
                "That is a 90% interval. Cut off 2.5% on each side.",
            ),
        ],
        _studies,
        "three numbers: the mean, the lower limit and the upper limit",
    ),
    "12.5": Choice(
        "a",
        a="They judge the computation, and say nothing of the model or the prior.",
        b="The optimist and the sceptic both converged, each to their own opinion.",
        c="Chains can agree perfectly about a wrong model.",
    ),
}
