"""Whether a result came from the study that it is reported with."""

from collections.abc import Mapping

from pvbtutor.messages.errors import StudyError
from pvbtutor.result import Result, record_of
from pvbtutor.study import Study, sample_of


def foreign_labels(study: Study, results: Mapping[str, Result]) -> list[str]:
    return [label for label, result in results.items() if not _came_from(study, result)]


def _came_from(study: Study, result: Result) -> bool:
    try:
        return sample_of(study).digest(result.covariates) == record_of(result).source
    except StudyError:  # this study lacks the covariate, or cannot read it
        return False
