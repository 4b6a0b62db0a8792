"""Answers to the exercises of lesson 16."""

import numpy as np

from pvbtutor.course.exercises.answer_key.shared import bg_se
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Cases, Function
from pvbtutor.numerics.arrays import Array


def _area(diseased: Array, healthy: Array, tie: float = 0.5) -> float:
    beaten = healthy.cumsum() - (1 - tie) * healthy
    return float(diseased @ beaten / (diseased.sum() * healthy.sum()))


def _scaled_up(s: Array, r: Array, u: Array) -> tuple[Array, Array]:
    scale = (s + r + u) / (s + r)
    return scale * s, scale * r


def _studies() -> Cases:
    counts = {
        "the lesson's five ratings": (
            [4, 8, 30, 100, 160],
            [80, 80, 120, 120, 40],
            [756, 352, 150, 0, 0],
        ),
        "the three ratings of exercise 16.1": ([3, 20, 80], [57, 80, 20], [540, 100, 0]),
        "the SPECT study, as two ratings": ([5, 195], [39, 232], [1221, 996]),
    }
    return {name: tuple(np.array(rows)) for name, rows in counts.items()}


EXERCISES: dict[str, Exercise] = {
    "16.1": Number(
        (40 + 80) / (30 + 40 + 80),
        "You corrected first, and cut afterwards.",
        [
            (100 / 103, "That is the complete-case value. Scale up each rating first."),
            (
                bg_se(100, 100, 300, 3, 57, 600),
                "That merges middle and high before scaling up. They were not verified alike.",
            ),
            (80 / 150, "That is Se with only the high rating as positive. Count the middle too."),
            (570 / 750, "That is the corrected specificity."),
            (100 / 130, "Scale up the middle rating too: half of it went unverified."),
        ],
    ),
    "16.2": Choice(
        "a",
        a="A similar curve does not mean a similar point on it.",
        b="It does, but it forgets which threshold gave which point. Find the 4 on both curves.",
        c="A short interval speaks of chance in the AUC, and not of bias at a threshold.",
    ),
    "16.3": Function(
        lambda s, r, u: _area(*_scaled_up(s, r, u)),
        'That is what pvb.roc does with method="bg".',
        [
            (
                lambda s, r, u: _area(s, r),
                "That is the AUC of the verified alone. Scale up each rating first.",
            ),
            (
                lambda s, r, u: _area(*_scaled_up(s, r, u), tie=0),
                "That gives a tie nothing. A pair with the same rating counts half.",
            ),
            (
                lambda s, r, u: _area(*_scaled_up(s, r, u), tie=1),
                "That counts a tie as a win. A pair with the same rating counts half.",
            ),
            (
                lambda s, r, u: 1 - _area(*_scaled_up(s, r, u)),
                "That is 1 − AUC. Count the pairs in which the diseased patient is rated higher.",
            ),
            (
                lambda s, r, u: _area(s, r + u),
                "That takes the unverified to be non-diseased. Share them out as the verified are.",
            ),
        ],
        _studies,
        "one number, the AUC",
    ),
    "16.4": Choice(
        "c",
        a="Correction deals with who was verified. It does not undo picking a winner.",
        b="More patients measure a threshold more precisely. They do not make it better.",
        c="Part of the winner's lead was luck, which does not repeat.",
    ),
}
