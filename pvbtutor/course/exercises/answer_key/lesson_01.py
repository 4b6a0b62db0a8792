"""Answers to the exercises of lesson 01."""

from pvbtutor.course.exercises.answers import Choice, Exercise, Number

EXERCISES: dict[str, Exercise] = {
    "1.1": Choice(
        "b",
        a="That is the usual direction, when test-negatives go missing. Here test-positives do.",
        b="Thinning the first row removes true positives and false positives.",
        c="Sp does rise. But what does losing true positives do to Se?",
    ),
    "1.2": Number(
        140 / (140 + 140),
        "The true specificity is still 0.8.",
        [
            (560 / 700, "That is the true Sp. Only a quarter of the true negatives are seen."),
            (56 / 196, "That is for one test-negative in ten. Now it is one in four."),
            (240 / 255, "That is the apparent sensitivity. Sp uses the non-diseased column."),
            (140 / 155, "That is the NPV. Sp reads down the non-diseased column."),
        ],
    ),
    "1.3": Choice(
        "c",
        a="Under MCAR not even the scan result would matter.",
        b="It would be, had pain been recorded. MAR can lean only on what is in the data.",
        c="An unrecorded sign of disease drives verification.",
    ),
    "1.4": Choice(
        "a",
        a="No young test-negative could be verified, so nobody stands in for them.",
        b="It is MAR. But a correction also needs verified patients of every kind. Are there?",
        c="Only older test-negatives were in the lottery. All test-positives were verified.",
    ),
}
