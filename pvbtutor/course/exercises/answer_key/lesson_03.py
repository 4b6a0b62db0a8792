"""Answers to the exercises of lesson 03."""

from pvbtutor.course.exercises.answers import Choice, Exercise, Number

EXERCISES: dict[str, Exercise] = {
    "3.1": Number(
        1265 / 44,
        "This is the weight that the corrections will give them.",
        [
            (1221 / 44, "That counts only the unverified. Each also speaks for themselves."),
            (1423 / 427, "That is the figure for test-positives."),
            (2688 / 471, "That mixes both rows. Take the test-negatives only."),
        ],
        tolerance=0.3,
    ),
    "3.2": Number(
        4 / 22,
        "That is four times the share among the younger test-negatives.",
        [
            (5 / 44, "That is for test-negatives of all ages. Keep only those with X3 = 1."),
            (1 / 22, "That is for the patients under 60. X3 = 1 means 60 or over."),
            (4 / 460, "You counted the unverified as non-diseased. Divide by the verified only."),
        ],
    ),
    "3.3": Choice(
        "b",
        a="Bias needs two links. Sex is tied to disease, but is it tied to verification?",
        b="The verified already have the right mix of men and women.",
        c="Verification still depends on the scan, whatever the analysis leaves out.",
    ),
    "3.4": Choice(
        "a",
        a="The verified are mostly scan-positives, who are more often diseased.",
        b="That holds within each scan result. Do the verified have everyone's mix of results?",
        c="There are more diseased patients in all, but is their share greater? Who was left out?",
    ),
}
