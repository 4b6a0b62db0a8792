"""The study that a method's panel works on."""

from collections.abc import Hashable

from pvbtutor import datasets
from pvbtutor.sample import Covariates
from pvbtutor.study import Study, sample_of

# Beyond this many patterns, refitting a model a thousand times is too slow to follow a drag.
MANY_PATTERNS = 60


class Subject:
    """A panel's checked arguments. A wrong one raises at once, since no control could fix it."""

    def __init__(self, study: Study | None, covariates: Covariates = None) -> None:
        self.study = datasets.spect() if study is None else study
        sample_of(self.study)
        self.covariates: list[Hashable] = sample_of(self.study).column_names(covariates)
        self.is_large = len(sample_of(self.study).patterns(self.covariates)) > MANY_PATTERNS

    def __str__(self) -> str:
        names = ", ".join(map(str, self.covariates))
        return f"{sample_of(self.study).headline()}. Covariates: {names or 'none'}."
