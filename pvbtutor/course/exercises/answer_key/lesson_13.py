"""Answers to the exercises of lesson 13."""

from pvbtutor.course.exercises.answers import Choice, Exercise, Number
from pvbtutor.course.exercises.functions import Cases, Function
from pvbtutor.numerics.arrays import Array
from pvbtutor.simulation import Mechanism, Population, coverage


def _wald_limits(population: Population, negatives: float, n: int) -> tuple[Array, Array, float]:
    """Return the limits for Se from many simulated studies, and the true Se."""
    mechanism = Mechanism(positives=0.8, negatives=negatives)
    run = coverage(population, mechanism, n=n, studies=200, methods="bg", interval="wald")
    rows = run.intervals[run.intervals["measure"] == "Se"]
    return rows["lower"].to_numpy(), rows["upper"].to_numpy(), population.se


def _studies() -> Cases:
    return {
        "studies with few false negatives": _wald_limits(
            Population(prevalence=0.1, se=0.9, sp=0.9), 0.1, 1000
        ),
        "large studies": _wald_limits(Population(), 0.5, 5000),
        "small studies of a poor test": _wald_limits(Population(se=0.6, sp=0.6), 0.4, 200),
    }


EXERCISES: dict[str, Exercise] = {
    "13.1": Number(
        (1 - 1 / 82) ** 82,
        "More than one such study in three reports a sensitivity of 100%.",
        [
            (1 - (1 - 1 / 82) ** 82, "That is the chance of finding at least one."),
            (81 / 82, "That is for one patient. All 82 must be non-diseased."),
            (1 / 82, "That is the chance that one patient is diseased."),
        ],
    ),
    "13.2": Choice(
        "c",
        a="The interval closes in, but on which value?",
        b="That holds only for a method whose assumption is true.",
        c="A shorter interval around the wrong value holds the truth less often.",
    ),
    "13.3": Choice(
        "a",
        a="A lottery makes MAR true by design, which no analysis can do afterwards.",
        b="That finds more disease, but for reasons that make verification MNAR.",
        c="Volunteers may be those with symptoms, so MAR would be only a hope.",
    ),
    "13.4": Function(
        lambda lower, upper, truth: ((lower <= truth) & (truth <= upper)).mean(),
        "That is all that coverage means.",
        [
            (
                lambda lower, upper, truth: (lower <= truth).mean(),
                "An interval can also lie wholly below the truth. Compare upper too.",
            ),
            (
                lambda lower, upper, truth: (truth <= upper).mean(),
                "An interval can also lie wholly above the truth. Compare lower too.",
            ),
            (
                lambda lower, upper, truth: ((lower <= truth) | (truth <= upper)).mean(),
                "That gives 1 every time. Both comparisons must hold in the same study: use &.",
            ),
            (
                lambda lower, upper, truth: ((lower > truth) | (truth > upper)).mean(),
                "That is the share that miss.",
            ),
            (
                lambda lower, upper, truth: ((lower <= truth) & (truth <= upper)).sum(),
                "That is how many cover. Divide by the number of studies.",
            ),
        ],
        _studies,
        "one number from 0 to 1",
    ),
}
