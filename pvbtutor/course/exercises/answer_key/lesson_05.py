"""Answers to the exercises of lesson 05."""

from collections.abc import Callable

from pvbtutor.course.exercises.answer_key.shared import ALL_THREE, bg_se, estimate, real_counts
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Function
from pvbtutor.methods.bg import bg, ebg


def _scaled_by(multiplier: Callable[[int, int], float]) -> Callable[..., tuple[float, float]]:
    """Return BG, with each row's ``multiplier`` made from its verified and unverified counts."""

    def se_and_sp(s1: int, r1: int, u1: int, s0: int, r0: int, u0: int) -> tuple[float, float]:
        scale1, scale0 = multiplier(s1 + r1, u1), multiplier(s0 + r0, u0)
        tp, fp, fn, tn = s1 * scale1, r1 * scale1, s0 * scale0, r0 * scale0
        return tp / (tp + fn), tn / (tn + fp)

    return se_and_sp


_bg = _scaled_by(lambda verified, unverified: (verified + unverified) / verified)


EXERCISES: dict[str, Exercise] = {
    "5.1": Number(
        bg_se(26, 11, 67, 7, 44, 833),
        "The test misses most cancers, though the verified patients hide it.",
        [
            (26 / 33, "That is the complete-case value; what about the 782 unverified negatives?"),
            (26 / 37, "That is the PPV. Use it to scale up the first row, then do the second."),
            (
                bg_se(26, 11, 30, 7, 44, 782),
                "Scale up to the whole row, n, not to the unverified.",
            ),
            (bg_se(44, 7, 833, 11, 26, 67), "That is the corrected specificity."),
        ],
    ),
    "5.2": Choice(
        "b",
        a="The estimates are. Look again at the lower and upper limits.",
        b="Two quite different routes tell much the same story here.",
        c="Subtract the limits: both are about 0.25 long.",
    ),
    "5.3": Number(
        estimate(ebg, covariates=ALL_THREE),
        "More covariates change little here.",
        [
            (
                195 / 200,
                "That is the complete-case value; what about the 1,221 unverified negatives?",
            ),
            (bg_se(195, 232, 1423, 5, 39, 1265), "That is without covariates. Pass all three."),
            (
                estimate(bg, covariates="X3"),
                "That is X3 alone, saturated, or else pvb.correct. Give pvb.ebg all three.",
            ),
            (estimate(ebg, covariates="X3"), "That has only X3. Pass all three."),
            (estimate(ebg, covariates="X1"), "That has only X1. Pass all three."),
            (estimate(ebg, covariates="X2"), "That has only X2. Pass all three."),
            (estimate(ebg, covariates=["X1", "X2"]), "That leaves out X3."),
            (estimate(ebg, covariates=["X1", "X3"]), "That leaves out X2."),
            (estimate(ebg, covariates=["X2", "X3"]), "That leaves out X1, or else uses pvb.ipw."),
            (
                estimate(ebg, "Sp", covariates=ALL_THREE),
                "That is the right model's specificity. Take Se.",
            ),
            (
                estimate(bg, covariates=ALL_THREE),
                "That is the saturated model. Leave saturated out for main effects.",
            ),
        ],
        tolerance=0.00051,  # leaving out X2 moves Se by less than 0.001
    ),
    "5.4": Function(
        _bg,
        "You can now correct any study that reports its six counts.",
        [
            (
                _scaled_by(lambda verified, unverified: 1),
                "Those are the complete-case values. Scale each row by its own multiplier.",
            ),
            (
                _scaled_by(lambda verified, unverified: unverified / verified),
                "That counts the unverified only. Scale up to the whole row, s + r + u.",
            ),
            (
                _scaled_by(lambda verified, unverified: verified / (verified + unverified)),
                "That scales the rows down. Divide the row's total by the number verified.",
            ),
            (
                _scaled_by(lambda verified, unverified: verified + unverified),
                "Multiply each row's total by a share, s / (s + r), and not by the count s.",
            ),
            (lambda *counts: _bg(*counts)[::-1], "Both are right. Return Se first, then Sp."),
            (
                lambda *counts: (_bg(*counts)[0], 1 - _bg(*counts)[1]),
                "Se is right. For Sp, put the true negatives on top.",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0: (s1 / (s1 + r1), r0 / (s0 + r0)),
                "Those are PPV and NPV. Scale up the rows, then take shares of the columns.",
            ),
        ],
        cases=real_counts,
        returns="two numbers, Se and Sp",
    ),
    "5.5": Choice(
        "a",
        a="That adds patients where the doubt is, and they are a fair sample.",
        b="427 test-positives are verified already. Which row rests on only 44?",
        c="That would find more disease. But would they be a fair sample of the test-negatives?",
    ),
}
