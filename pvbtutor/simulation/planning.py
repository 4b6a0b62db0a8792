"""Plan a study: how many test-negatives need the reference standard?"""

from bisect import bisect_left
from dataclasses import replace

from pvbtutor.intervals.midp import MidP
from pvbtutor.measures import MEASURES
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.validation import check_choice, check_number
from pvbtutor.numerics.streams import Seed, generator
from pvbtutor.simulation.population import Mechanism, Population
from pvbtutor.simulation.repeated import coverage


def negatives_to_verify(
    population: Population,
    *,
    n: int,
    width: float,
    measure: str = "Se",
    positives: float = 1.0,
    level: float = 0.95,
    studies: int = 500,
    seed: Seed = 0,
) -> int:
    """Return how many test-negatives to verify for BG's default interval to average ``width``.

    ``n`` patients are tested, a share ``positives`` of the test-positives are verified, and the
    test-negatives are chosen at random. The answer comes from simulated ``studies``, so it is
    approximate, and only as good as the guesses in ``population``. About half of all real studies
    will have a wider interval than the average.
    """
    check_number("width", width, 0, 1)
    check_number("positives", positives, 0, 1, ends=True)
    check_choice("measure", measure, MEASURES)
    plain = replace(population, covariate=None)
    same_studies = int(generator(seed).integers(2**32))

    def mean_width(proportion: float) -> float:
        run = coverage(
            plain,
            Mechanism(positives=positives, negatives=proportion),
            n=n,
            studies=studies,
            methods="bg",
            interval=MidP(draws=399),  # the noise of few draws averages out over the studies
            level=level,
            seed=same_studies,
        )
        found = run.to_frame().loc["bg", measure]
        # A study that cannot be analysed leaves the whole range from 0 to 1 open.
        lost = found["refused"] / studies
        return 1.0 if lost == 1 else lost + (1 - lost) * found["width"]

    if (best := mean_width(1.0)) > width:
        raise StudyError(
            f"Even with every test-negative verified, the interval for {measure} averages "
            f"{best:.2f} wide. Test more patients than n={n:,}, or accept a wider interval."
        )
    negatives = max(1, round(n * plain._table[0].sum()))
    return 1 + bisect_left(
        range(1, negatives), True, key=lambda verified: mean_width(verified / negatives) <= width
    )
