"""How far the recommended answer moves if MAR is wrong, for the report and the own-study panel."""

from typing import TYPE_CHECKING, NamedTuple

from pvbtutor.analyses.mnar_shift import shifted_estimates
from pvbtutor.catalogue import RECOMMENDED
from pvbtutor.messages.display import listed
from pvbtutor.messages.errors import StudyError
from pvbtutor.report.provenance import foreign_labels
from pvbtutor.running.outcome import Outcome
from pvbtutor.study import Study, sample_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class IfMnar(NamedTuple):
    words: str
    figure: "Figure"


def if_mnar(study: Study, outcome: Outcome) -> IfMnar | None:
    """Return None if nothing was corrected, or nobody is unverified."""
    from pvbtutor.plots.sensitivity import odds_ratio_plot

    if outcome.comparison is None or not study.table().loc["Total", "Unverified"]:
        return None
    foreign = foreign_labels(study, outcome.comparison)
    own = [
        r for label, r in outcome.comparison.items() if label not in foreign and r.method != "cca"
    ]
    if not own or (sample_of(study).has_test and not _has_verified_of_each_result(study)):
        return None
    leading = min(own, key=lambda result: result.method != RECOMMENDED)
    try:
        curve = shifted_estimates(study, covariates=leading.covariates)
    except StudyError:  # too many levels for the flexible models
        return None
    curve = curve[[name for name in ("Se", "Sp", "AUC") if name in curve]]

    def at(odds_ratio: float) -> str:
        return listed([f"{name} {value:.3f}" for name, value in curve.loc[odds_ratio].items()])

    words = (
        "The data cannot show whether disease itself affected who was verified. If it did not "
        f"(MAR), the flexible correction gives {at(1)}. If disease doubled the odds of "
        "verification among patients with the same results and covariates, it would give "
        f"{at(2)}; if it halved them, {at(0.5)}. This sensitivity analysis is pvbtutor's own "
        "construction. It assumes the same odds ratio for every test result, and leaves out "
        "sampling error."
    )
    return IfMnar(words, odds_ratio_plot(curve))


def _has_verified_of_each_result(study: Study) -> bool:
    s1, r1, _, s0, r0, _ = study.counts
    return bool(s1 + r1 and s0 + r0)
