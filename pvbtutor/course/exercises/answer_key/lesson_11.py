"""Answers to the exercises of lesson 11."""

import numpy as np

from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Cases, Function
from pvbtutor.datasets import hepatic
from pvbtutor.numerics.arrays import Array


def _odds(s1: int, r1: int, u1: int, s0: int, r0: int, u0: int) -> Array:
    """Return w1 and w0, the odds that a diseased and a non-diseased patient go unverified."""
    return np.linalg.solve([[s1, r1], [s0, r0]], [u1, u0])


def _ppv(counts: tuple[int, ...], weights: Array) -> float:
    true_positives, false_positives = weights * counts[:2]
    return float(true_positives / (true_positives + false_positives))


def _studies() -> Cases:
    return {
        "the liver study": hepatic().counts,
        "a study that favoured the diseased": (80, 20, 100, 30, 90, 285),
        "a study that favoured the non-diseased": (45, 30, 105, 15, 120, 90),
    }


EXERCISES: dict[str, Exercise] = {
    "11.1": Number(
        1 / (1 + 2),
        "Odds of two to one against are a chance of one in three.",
        [
            (2 / 3, "That is the chance of going unverified."),
            (1 / 2, "That is the odds of being verified. A chance is 1 / (1 + w)."),
            (2, "That is w0 itself, the odds of going unverified. Turn it into a chance."),
        ],
    ),
    "11.2": Choice(
        "c",
        a="Look at G² for both models on the liver study.",
        b="The MNAR model's perfect fit would be evidence only if MAR's were worse.",
        c="Two perfect fits, two answers, and only clinical knowledge to choose by.",
    ),
    "11.3": Choice(
        "b",
        a="A network learns from examples, and it has no unverified patient with a known status.",
        b="Flexibility widens the set of answers that fit; it cannot narrow it.",
        c="That would need the networks to ignore D, and they are free to use it.",
    ),
    "11.4": Function(
        lambda *counts: _ppv(counts, 1 + _odds(*counts)),
        "This model scales up columns, where BG scales up rows.",
        [
            (
                lambda *counts: _ppv(counts, np.ones(2)),
                "That is the PPV of CCA and BG. Here the two columns get different weights.",
            ),
            (
                lambda *counts: _ppv(counts, _odds(*counts)),
                "That counts only the unverified. A verified patient stands for 1 + w.",
            ),
            (
                lambda *counts: _ppv(counts, 1 + _odds(*counts)[::-1]),
                "The odds are swapped. w1 goes with the diseased, s1.",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0: _ppv((s1, r1), 1 + _odds(s1, s0, u1, r1, r0, u0)),
                "Each equation is one row of the table, so the matrix is [[s1, r1], [s0, r0]].",
            ),
            (
                lambda s1, r1, u1, s0, r0, u0: s1 / (s1 + s0),
                "That is Se. The PPV is a share of the test-positives.",
            ),
        ],
        _studies,
        "one number, the PPV",
    ),
}
