"""Answers to the exercises of lesson 08."""

from pvbtutor.course.exercises.answer_key.shared import bg_se
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.datasets import spect
from pvbtutor.methods.bg import bg, ebg

EXERCISES: dict[str, Exercise] = {
    "8.1": Number(
        lambda: round(195 / 200 - bg(spect(), covariates="X3", interval=None)["Se"], 3),
        "The scan misses about six times as many cases as CCA says.",
        [
            (
                195 / 200 - bg_se(195, 232, 1423, 5, 39, 1265),
                "That uses the EBG or the MIX column. Take EBGX.",
            ),
            (0.591 - 39 / 271, "That is the gap in specificity. Se is the first row."),
            (
                lambda: 195 / 200 - ebg(spect(), covariates="X3", interval=None)["Se"],
                "That model has main effects only. The EBGX column is saturated.",
            ),
            (195 / 200 - 0.803, "That uses the MI column. Take EBGX."),
            (195 / 200 - 0.713, "That uses an EM column. Take EBGX."),
            (0.840 - 195 / 200, "The size is right. Subtract EBGX's Se from CCA's."),
        ],
    ),
    "8.2": Choice(
        "b",
        a="Try pvb.datasets.hepatic(): it happens there too.",
        b="Without covariates, the correction changes only Se and Sp.",
        c="It can: see the EM column. It is safe only when the test result alone decides.",
    ),
    "8.3": Choice(
        "c",
        a="EM assumes less than EBG and has the same data. It cannot really know more.",
        b="The two fit equally well, and a standard error does not measure fit.",
        c="The interval is short because it answers a narrower question.",
    ),
    "8.4": Choice(
        "a",
        a="In the other corrected columns the seed moves only the standard errors and limits.",
        b="EM depends on its start, but does a seed choose that start?",
        c="All six use random numbers. Four of them do so only for the bootstrap.",
    ),
}
