"""Answers to the exercises of lesson 07."""

from pvbtutor.course.exercises.answer_key.shared import ALL_THREE, THREE_DECIMALS, estimate
from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Function
from pvbtutor.methods.em import em


def _rows(
    test: int, p: float, se: float, sp: float, v_diseased: float, v_healthy: float
) -> tuple[float, float]:
    """Return the joint probabilities of an unverified patient's diseased and non-diseased rows."""
    return (
        p * (se if test else 1 - se) * (1 - v_diseased),
        (1 - p) * (1 - sp if test else sp) * (1 - v_healthy),
    )


def _weight(test: int, *fitted: float) -> float:
    diseased, healthy = _rows(test, *fitted)
    return diseased / (diseased + healthy)


EXERCISES: dict[str, Exercise] = {
    "7.1": Number(
        estimate(em, covariates=ALL_THREE, cutoff=2e-4),
        "Now show the whole result, and read its notes.",
        [
            (
                estimate(em, covariates=ALL_THREE),
                "That is the maximum. The paper stops sooner: pass cutoff=0.0002.",
            ),
            (
                estimate(em, covariates="X3", cutoff=2e-4),
                "That is Table 2's value. Pass all three covariates.",
            ),
            (
                estimate(em, covariates="X3"),
                "That is the maximum with X3 alone. Pass all three covariates, and the cutoff.",
            ),
            (
                estimate(em, covariates=ALL_THREE, mnar=False),
                "That assumes MAR. Leave mnar out.",
            ),
            (
                estimate(em, "Sp", covariates=ALL_THREE, cutoff=2e-4),
                "That is the right fit's specificity. Take Se.",
            ),
        ],
        tolerance=THREE_DECIMALS,
    ),
    "7.2": Choice(
        "b",
        a="EM uses the unverified patients' test results, which CCA throws away.",
        b="BG is the maximum likelihood estimate under MAR.",
        c="That was so with six coefficients. How many are there now?",
    ),
    "7.3": Choice(
        "c",
        a="All four starts converged, to four different answers.",
        b="A larger study still has only six counts, so the ridge stays level.",
        c="A model that is not identified cannot be evidence for itself.",
    ),
    "7.4": Function(
        _weight,
        "EM works out this weight for every unverified patient, at every iteration.",
        [
            (
                lambda test, p, se, sp, v1, v0: _weight(test, p, se, sp, 0, 0),
                "That leaves out verification, and so assumes MAR. Multiply each row by its chance "
                "of going unverified.",
            ),
            (
                lambda test, p, se, sp, v1, v0: _weight(test, p, se, sp, 1 - v1, 1 - v0),
                "This patient was not verified. Use 1 - v_diseased and 1 - v_healthy.",
            ),
            (
                lambda *given: _rows(*given)[0],
                "That is the diseased row's product. Divide it by the sum of both rows' products.",
            ),
            (lambda *given: 1 - _weight(*given), "That is the weight of the non-diseased row."),
            (
                lambda test, p, *rest: _weight(test, 0.5, *rest),
                "That leaves out the disease component: prevalence, and 1 - prevalence.",
            ),
            (
                lambda test, *fitted: _weight(1, *fitted),
                "That is right for a positive test. A negative one has chances 1 - se and sp.",
            ),
            (
                lambda test, *fitted: _weight(0, *fitted),
                "That is right for a negative test. A positive one has chances se and 1 - sp.",
            ),
            (
                lambda test, p, se, sp, *rest: _weight(test, p, se, 1 - sp, *rest),
                "A non-diseased patient tests negative with chance sp, and positive with 1 - sp.",
            ),
        ],
        cases=lambda: {
            "a test-negative, with the diseased verified more": (0, 0.3, 0.8, 0.6, 0.4, 0.1),
            "a test-positive, with the diseased verified less": (1, 0.45, 0.7, 0.65, 0.2, 0.5),
            "a test-positive in a screening study": (1, 0.05, 0.9, 0.85, 0.9, 0.7),
            "a test-negative under MAR": (0, 0.2, 0.75, 0.9, 0.15, 0.15),
        },
        returns="one number, the weight of the diseased row",
    ),
    "7.5": Choice(
        "a",
        a="The patients who went home were healthier than BG supposes, so fewer cases were missed.",
        b="Equal likelihood means that the data cannot choose. The fits still differ in Se.",
        c="Look at the sign of the disease coefficient in the paper's fit. Is it hers?",
    ),
}
