"""Tell under-coverage from simulation error, by a one-sided binomial test."""

from scipy.special import bdtr

# Strict, because a reader looks at many coverages at once and looks again as studies are added.
SIGNIFICANCE_LEVEL = 0.002


def falls_short(held: int, studies: int, level: float) -> bool:
    """Whether an interval of this ``level`` would hardly ever cover the truth so few times."""
    return bool(bdtr(held, studies, level) < SIGNIFICANCE_LEVEL)
