"""Answers to the exercises of lesson 10."""

import math
from collections.abc import Callable

from pvbtutor.analyses.sensitivity import sensitivity_curve
from pvbtutor.course.exercises.answer_key.shared import THREE_DECIMALS
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Cases, Function
from pvbtutor.datasets import diaphanography, hepatic, spect
from pvbtutor.study import Study


def _tipping_point(study: Study, se: float = 0.8, covariate: str | None = None) -> float:
    return sensitivity_curve(study, covariates=covariate).tipping_point("Se", se) or 0


def _se_from(diseased: Callable[[int, int, int, float], float]) -> Callable[..., float]:
    """Make a function for Se out of a rule for the number diseased in a row of s, r, u and k."""

    def se(s1: int, r1: int, u1: int, s0: int, r0: int, u0: int, k1: float, k0: float) -> float:
        true_positives = diseased(s1, r1, u1, k1)
        return true_positives / (true_positives + diseased(s0, r0, u0, k0))

    return se


_zhou_se = _se_from(lambda s, r, u, k: (s + r + u) * s / (s + k * r))


def _studies() -> Cases:
    return {
        "the liver study with k1 = 1.2 and k0 = 3": (*hepatic().counts, 1.2, 3),
        "the SPECT study with k1 = 2 and k0 = 1.5": (*spect().counts, 2, 1.5),
        "the diaphanography study with k1 = 2 and k0 = 0.5": (*diaphanography().counts, 2, 0.5),
    }


EXERCISES: dict[str, Exercise] = {
    "10.1": Number(
        5 / (5 + 3 * 39),
        "That is about a third of the share that MAR assumes.",
        [
            (5 / 44, "That is the share under MAR, where k0 = 1."),
            (15 / (15 + 39), "The diseased are over-represented already. k0 multiplies r0."),
            (117 / 122, "That is the share who are not diseased, the NPV."),
            (5 / (3 * 44), "k0 divides the odds of disease by 3, and not the share."),
            (5 / (3 * 39), "Those are the odds. For a share, the 5 belong below the line too."),
            (5 / (5 + 2 * 39), "That is for k0 = 2."),
        ],
        tolerance=THREE_DECIMALS,
    ),
    "10.2": Number(
        lambda: _tipping_point(hepatic()),
        "It is negative: only if disease made verification less likely would Se fall that far.",
        [
            (
                lambda: _tipping_point(spect()),
                "That is for the SPECT study. Load pvb.datasets.hepatic().",
            ),
            (
                lambda: _tipping_point(spect(), covariate="X3"),
                "That is from the lesson's curve, which is SPECT's. Make one for the liver study.",
            ),
            (
                lambda: _tipping_point(spect(), 0.75, "X3"),
                "That is the lesson's tipping point, for SPECT and an Se of 0.75.",
            ),
            (lambda: _tipping_point(hepatic(), 0.75), "That is where Se falls to 0.75, not 0.80."),
            (
                lambda: math.exp(_tipping_point(hepatic())),
                "That is the odds ratio. The coefficient is its logarithm.",
            ),
            (lambda: -_tipping_point(hepatic()), "Check the sign: which way does Se fall?"),
            (0.8, "That is the value of Se. The tipping point is the coefficient that gives it."),
        ],
    ),
    "10.3": Choice(
        "b",
        a="Sampling error shrinks with size, but the region is not sampling error.",
        b="Only verifying a larger share of the patients shrinks the region.",
        c="The region depends on the shares in the table, and those have not changed.",
    ),
    "10.4": Function(
        _zhou_se,
        "Each ratio corrects its row's odds of disease, and the rest is BG.",
        [
            (
                _se_from(lambda s, r, u, k: (s + r + u) * s / (s + r)),
                "That is BG. Bring in k1 and k0.",
            ),
            (
                _se_from(lambda s, r, u, k: (s + r + u) * k * s / (k * s + r)),
                "With k above 1 the diseased are over-represented already. k multiplies r, not s.",
            ),
            (
                _se_from(lambda s, r, u, k: (s + r + u) * s / (s + r) / k),
                "k divides the odds of disease, and not the share: use s / (s + k * r).",
            ),
            (
                _se_from(lambda s, r, u, k: s + u * s / (s + k * r)),
                "Zhou's share is that of the whole row, not of the unverified. Multiply it by "
                "s + r + u, and add nothing.",
            ),
            (
                _se_from(lambda s, r, u, k: s / (s + k * r)),
                "The rows differ in size. Multiply each share by the patients in its row.",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0, k1, k0: _zhou_se(s1, r1, u1, s0, r0, u0, k0, k1),
                "The ratios are swapped. k1 goes with the test-positives.",
            ),
        ],
        _studies,
        "one number, the sensitivity",
    ),
    "10.5": Choice(
        "c",
        a="That is MAR. One of the two ratios lowers Se as it rises.",
        b="The two ratios pull Se in opposite directions, so here they partly cancel.",
        c="The bounds on Se lie where one ratio is high and the other low.",
    ),
}
