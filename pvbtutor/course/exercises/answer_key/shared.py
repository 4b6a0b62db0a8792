"""What the answers of several lessons have in common."""

from collections.abc import Callable
from typing import Any

from pvbtutor.course.exercises.functions import Cases
from pvbtutor.datasets import diaphanography, hepatic, spect
from pvbtutor.result import Result
from pvbtutor.study import Study

ALL_THREE = ["X1", "X2", "X3"]
THREE_DECIMALS = 0.0011


def real_studies() -> dict[str, Study]:
    return {
        "the SPECT study": spect(),
        "the liver study": hepatic(),
        "the diaphanography study": diaphanography(),
    }


def real_counts() -> Cases:
    return {name: study.counts for name, study in real_studies().items()}


def bg_se(s1: int, r1: int, n1: int, s0: int, r0: int, n0: int) -> float:
    true_positives = n1 * s1 / (s1 + r1)
    return true_positives / (true_positives + n0 * s0 / (s0 + r0))


def estimate(
    method: Callable[..., Result],
    measure: str = "Se",
    study: Callable[[], Study] = spect,
    **options: Any,
) -> Callable[[], float]:
    """Return a method's estimate as a function, so that it is fitted only when it is checked."""
    return lambda: method(study(), interval=None, **options)[measure]
