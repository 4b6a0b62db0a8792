"""Answers to the exercises of lesson 14."""

from pvbtutor.course.exercises.answer_key.shared import bg_se
from pvbtutor.course.exercises.answers import Choice, Exercise, Number

EXERCISES: dict[str, Exercise] = {
    "14.1": Number(
        bg_se(48, 12, 75, 4, 36, 225),
        "The uncorrected figure would have been 0.923.",
        [
            (48 / 52, "That is the complete-case value; what about the 185 unverified negatives?"),
            (48 / 60, "That is the PPV."),
            (bg_se(36, 4, 225, 12, 48, 75), "That is the specificity. Are the rows swapped?"),
            (bg_se(48, 12, 15, 4, 36, 185), "Scale each row to its total, not to its unverified."),
            (bg_se(48, 12, 60, 4, 36, 225), "Scale up the test-positives too: there were 75."),
            (bg_se(48, 12, 75, 4, 36, 300), "Only 225 of the 300 patients tested negative."),
            (36 / 40, "That is the NPV."),
        ],
    ),
    "14.2": Choice(
        "c",
        a="Then 1 and 2 would need to mean the same in every hospital. They do not.",
        b="Studies with more positives than negatives exist: the SPECT study is one.",
        c="Only the code book knows, and a wrong guess would look like a real result.",
    ),
    "14.3": Choice(
        "b",
        a="Then every patient looks verified, and no method can see that anything is missing.",
        b="A blank, or a word such as 'not done', keeps the patient in the study as unverified.",
        c="The correction needs their test results to know how far to scale each row.",
    ),
}
