"""Answers to the exercises of lesson 15."""

import numpy as np

from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Cases, Function
from pvbtutor.numerics.arrays import Array


def _se(positive: Array, diseased: Array) -> float:
    return float(positive @ diseased / diseased.sum())


def _with_groups_merged(positive: Array, s: Array, r: Array, u: Array) -> float:
    rows = np.array([positive, 1 - positive])
    return _se(np.array([1, 0]), (rows @ (s + r + u)) * (rows @ s) / (rows @ (s + r)))


def _studies() -> Cases:
    groups = {  # a row for each group: positive, s, r, u
        "the Wilms study": [(1, 147, 9, 0), (1, 32, 14, 204), (0, 47, 368, 0), (0, 19, 518, 2670)],
        "the clinic": [(0, 12, 153, 1485), (1, 180, 170, 0), (0, 24, 324, 232), (1, 360, 60, 0)],
        "a study at three sites": [
            (1, 40, 10, 5),
            (0, 9, 41, 50),
            (1, 12, 18, 30),
            (0, 2, 28, 270),
            (1, 5, 15, 60),
            (0, 1, 39, 400),
        ],
    }
    return {name: tuple(np.array(rows).T) for name, rows in groups.items()}


EXERCISES: dict[str, Exercise] = {
    "15.1": Choice(
        "b",
        a="The Wilms study passed its check with stage alone. Checks cannot see a missing column.",
        b="What guided verification belongs in the correction, whatever the checks say.",
        c="A model can bend only in the covariates that it is given.",
    ),
    "15.2": Function(
        lambda positive, s, r, u: _se(positive, (s + r + u) * s / (s + r)),
        "That is BG with covariates.",
        [
            (
                lambda positive, s, r, u: _se(positive, s),
                "That is the complete-case value. Scale each group up to its full size.",
            ),
            (
                _with_groups_merged,
                "That is plain BG, with the groups merged. Scale up first, and sum afterwards.",
            ),
            (
                lambda positive, s, r, u: _se(positive, u * s / (s + r)),
                "That counts only the unverified. A whole group has s + r + u patients.",
            ),
            (
                lambda positive, s, r, u: _se(positive, s / (s + r)),
                "That adds up shares. Multiply each by the size of its group first.",
            ),
            (
                lambda positive, s, r, u: _se(1 - positive, (s + r + u) * s / (s + r)),
                "That is the share missed, 1 − Se. The test-positive groups go on top.",
            ),
        ],
        _studies,
        "one number, the sensitivity",
    ),
    "15.3": Number(
        540 / (540 + 24 + 16 + 12 + 54),
        "The same data, another truth. No check can tell the two clinics apart.",
        [
            (540 / (540 + 160), "That is the answer under MAR. Halve the cases among the 1,485."),
            (540 / (540 + 36), "That is the complete-case value. Add the unverified cases."),
            (540 / (540 + 80), "That halves every false negative. Only the 1,485 change."),
            (540 / (540 + 40 + 60), "That halves the 12 verified cases too. They were seen."),
            (540 / (540 + 36 + 54), "Add the 16 cases among the unverified with symptoms."),
            (540 / (540 + 16 + 54), "Add the 36 false negatives who were verified."),
        ],
    ),
    "15.4": Choice(
        "a",
        a="Naming the patient in cluster= leaves the estimate, and lengthens the interval.",
        b="With cluster= the lesson's estimate stayed the same. Something else changed.",
        c="Copying a study's rows makes plenty of them too, and adds nothing to what you know.",
    ),
}
