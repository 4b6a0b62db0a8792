"""Tell an interval that covers too seldom from one that has been unlucky."""

from scipy.special import bdtr

# Strict, because a reader looks at many coverages at once and looks again as studies are added.
BAD_LUCK = 0.002


def falls_short(held: int, studies: int, level: float) -> bool:
    """Whether an interval of this ``level`` would hardly ever hold the truth so few times."""
    return bool(bdtr(held, studies, level) < BAD_LUCK)
