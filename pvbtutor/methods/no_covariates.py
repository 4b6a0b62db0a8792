"""The refusal shared by the methods that see only the six counts."""

from collections.abc import Iterable

from pvbtutor.errors import StudyError
from pvbtutor.study import Covariates


def refuse_covariates(method: str, covariates: Covariates, instead: str) -> None:
    """Accept None or an empty list, and otherwise name the method to use ``instead``."""
    if covariates is None or (isinstance(covariates, Iterable) and not list(covariates)):
        return
    raise StudyError(
        f"{method} works on the six counts alone and cannot use covariates. "
        f"Leave them out, or use {instead}, which can."
    )
