"""Inverse probability weighting carried out by sampling: IPB and SIPW."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from pvbtutor import limits, measures
from pvbtutor.estimation.analysis import Analysis, Interval
from pvbtutor.estimation.builder import build_result
from pvbtutor.estimation.requirements import verified_sample
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.notes import Note
from pvbtutor.messages.remedies import advice, method_name
from pvbtutor.messages.validation import check_flag, check_integer
from pvbtutor.methods.weighting import ipw_weights
from pvbtutor.numerics.streams import Seed
from pvbtutor.record import Record, Step
from pvbtutor.result import Result
from pvbtutor.sample import Covariates
from pvbtutor.study import Study


def ipb(
    study: Study,
    *,
    covariates: Covariates = None,
    saturated: bool = False,
    samples: int = 1000,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """Inverse probability bootstrap: sample the verified so that they resemble everyone.

    Each of the ``samples`` draws as many patients as were verified, with chances proportional to
    1/π. The estimate is the average of their complete-case measures.

    The spread of these samples, ``details["samples"]``, is not the study's standard error. The
    interval is that of ``ipw``, to which the average converges. This is our reading of Arifin and
    Yusof's method in the R package PVBcorrect.
    """
    analysis = Analysis.of("ipb", verified_sample(study), covariates, interval, level, seed)
    verified = study.n - study.counts.u1 - study.counts.u0
    return _sample(analysis, verified, samples, saturated)


def sipw(
    study: Study,
    *,
    covariates: Covariates = None,
    balanced: bool = False,
    saturated: bool = False,
    samples: int = 1000,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """Scaled inverse probability weighted sampling: as ``ipb``, at the whole study's size.

    ``balanced=True`` first rescales the diseased and the non-diseased to the same total weight.
    That changes the prevalence, so it gives Se and Sp only.

    The interval is that of ``ipw``, to which the average converges. This is our reading of Arifin
    and Yusof's method in the R package PVBcorrect.
    """
    check_flag("balanced", balanced)
    analysis = Analysis.of("sipw", verified_sample(study), covariates, interval, level, seed)
    return _sample(analysis, study.n, samples, saturated, balanced)


def _sample(
    analysis: Analysis, size: int, samples: int, saturated: bool, balanced: bool = False
) -> Result:
    check_flag("saturated", saturated)
    check_integer("samples", samples, 2, limits.MAX_REPLICATES)
    weights = analysis.within_test_levels(partial(ipw_weights, saturated=saturated))
    analysis, (diseased, healthy) = weights.analysis, weights.fitted
    if balanced:
        diseased, healthy = diseased / diseased.sum(), healthy / healthy.sum()
    # The measures see only the two-by-two table, so patients can be drawn straight into its cells.
    cells = np.ravel(measures.table(analysis.patterns.test, diseased, healthy))
    drawn = measures.from_table(*analysis.rng.multinomial(size, cells / cells.sum(), samples).T)
    defined = np.isfinite(drawn)
    if not defined.any(axis=0).all():
        raise StudyError(
            "No sample held both test results and both disease states.",
            advice("Use more samples, or ipw.", elsewhere=f"Use {method_name('ipw')}."),
        )
    estimate = np.nanmean(drawn, axis=0)
    notes = []
    if not defined.all():
        problem = (
            f"{(~defined.all(axis=1)).sum():,} of the {samples:,} samples lacked a test result or "
            "a disease state. Each measure is averaged over the samples in which it exists."
        )
        notes.append(Note("random_draws", problem))
    if balanced:
        estimate[2:] = drawn[:, 2:] = np.nan
        notes.append(
            Note("undefined", "Balancing changes the prevalence, so there is no PPV or NPV.")
        )
    fit = weights.checked_fit().plus(
        WeightedSamples(samples, size, bool(balanced)),
        notes=notes,
        details={"samples": measures.as_frame(drawn)},
        is_random=True,
    )
    return build_result(analysis, weights.estimates(estimate=estimate), fit)


@dataclass(frozen=True)
class WeightedSamples(Step):
    number: int
    size: int
    balanced: bool

    def qualifier(self) -> str:
        return "balanced" if self.balanced else ""

    def lines(self, record: Record) -> dict[str, str]:
        return {"Samples": f"{self.number:,} of {self.size:,} patients each"}

    def clauses(self, record: Record) -> Iterator[str]:
        yield f"averaged {self.number:,} weighted samples"
        if self.balanced:
            yield f"gave diseased and non-diseased {record.unit}s the same total weight"
        if record.interval:
            yield "has the interval of inverse probability weighting, which the samples approach"
