"""Answers to the exercises of lesson 04."""

from pvbtutor.course.exercises.answer_key.shared import bg_se, real_counts
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Function


def _wald(proportion: float, patients: int, z: float = 1.96, power: float = 0.5) -> list[float]:
    margin = z * (proportion * (1 - proportion) / patients) ** power
    return [proportion, proportion - margin, proportion + margin]


EXERCISES: dict[str, Exercise] = {
    "4.1": Number(
        26 / 33,
        "It looks like a useful test, until lesson 05 corrects it.",
        [
            (26 / 37, "That is the PPV, which reads along the row. Se reads down the column."),
            (44 / 55, "That is the specificity. Se is about the diseased patients."),
            (bg_se(26, 11, 67, 7, 44, 833), "That is the corrected Se. CCA uses the verified."),
        ],
    ),
    "4.2": Number(
        1265 * 5 / 44,
        "CCA saw 5 of them.",
        [
            (5, "That is the complete-case count; what about the 1,221 unverified negatives?"),
            (1221 * 5 / 44, "Those are among the unverified. Add the 5 who were found."),
            (1265 * 5 / 39, "The share diseased is 5 of all 44 verified, not 5 of 39."),
        ],
        tolerance=1,
    ),
    "4.3": Choice(
        "a",
        a="Size cures chance, and leaves bias as it was.",
        b="Chance errors average out. This one pushes the same way in every study.",
        c="CCA's interval knows nothing of the bias. What does a larger N do to it?",
    ),
    "4.4": Choice(
        "c",
        a="Each of those reads down a column, across a full row and a thinned one.",
        b="PPV is sound. But Se needs the false negatives, and nine in ten of them are missing.",
        c="Each stays within one row, and the verified are a fair sample of their row.",
    ),
    "4.5": Function(
        lambda s1, r1, u1, s0, r0, u0: _wald(s1 / (s1 + s0), s1 + s0),
        "It never touches u1 or u0, and that is why it cannot see the bias.",
        [
            (
                lambda s1, r1, u1, s0, r0, u0: _wald(s1 / (s1 + r1), s1 + r1),
                "That is the PPV, which reads along the row. Se reads down the diseased column.",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0: _wald(s1 / (s1 + s0), s1 + r1 + s0 + r0),
                "Se is right, but N is not all the verified. Se rests on the diseased alone.",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0: _wald(s1 / (s1 + s0), s1 + r1 + u1 + s0 + r0 + u0),
                "Se is right, but N is not the whole study. Se rests on the verified diseased.",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0: _wald(s1 / (s1 + s0), s1 + s0, z=1),
                "Your limits lie one standard error from Se. A 95% interval needs 1.96 of them.",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0: _wald(s1 / (s1 + s0), s1 + s0, z=2),
                "Two standard errors is a fair rule of thumb. Use 1.96 to match the paper.",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0: _wald(s1 / (s1 + s0), s1 + s0, power=1),
                "p(1 − p)/N is the variance. The standard error is its square root.",
            ),
        ],
        cases=real_counts,
        returns="three numbers: Se, its lower limit and its upper limit",
    ),
}
