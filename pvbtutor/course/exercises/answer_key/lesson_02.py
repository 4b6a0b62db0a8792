"""Answers to the exercises of lesson 02."""

from pvbtutor.course.exercises.answers import Choice, Exercise, Number

EXERCISES: dict[str, Exercise] = {
    "2.1": Number(
        81 / 221,
        "Among test-positives the share is 0.61, so this is not MCAR.",
        [
            (140 / 221, "That is the share who were not verified."),
            (263 / 429, "That is the share among test-positives. Take the second row."),
            (81 / 344, "That is their share of all the verified. Divide by all test-negatives."),
            (81 / 140, "Divide by all 221 test-negatives, not by the unverified ones."),
        ],
    ),
    "2.2": Choice(
        "b",
        a="It was random within each row, but the rows had different chances: 100% and 10%.",
        b="The protocol makes MAR true by design.",
        c="The lottery rules MNAR out, so allowing for it would only blur the answer.",
    ),
    "2.3": Choice(
        "c",
        a="They are not independent. What do all three assume?",
        b="Under MCAR the uncorrected estimate would agree too, and we were not told that it does.",
        c="Methods with one assumption are right together or wrong together.",
    ),
    "2.4": Choice(
        "a",
        a="It uses all that is known to have swayed the doctors, and admits what is not known.",
        b="Age and symptoms are tied to both verification and disease. What if they are left out?",
        c="Methods that share an assumption share its error, and averaging keeps it.",
    ),
}
