"""Begg and Greenes' correction, and its extension by logistic regression."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pvbtutor import measures
from pvbtutor.estimation.analysis import Analysis, Interval
from pvbtutor.estimation.builder import Fit
from pvbtutor.estimation.models import DiseaseModel
from pvbtutor.estimation.requirements import verified_sample
from pvbtutor.estimation.weights import Weights
from pvbtutor.intervals.wald import wald
from pvbtutor.messages.display import every
from pvbtutor.messages.errors import PositivityError
from pvbtutor.messages.notes import Note
from pvbtutor.messages.remedies import method_name
from pvbtutor.messages.validation import check_flag
from pvbtutor.numerics.arrays import Array, ratio
from pvbtutor.numerics.streams import Seed
from pvbtutor.patterns import Patterns, split
from pvbtutor.record import Record, Step
from pvbtutor.result import Result
from pvbtutor.sample import Covariates
from pvbtutor.study import Study


def bg(
    study: Study,
    *,
    covariates: Covariates = None,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """Scale the verified patients up to everyone who had the same test result.

    With ρ_t = s_t / (s_t + r_t), the share diseased among the verified with result t:

        Se = n1 ρ1 / (n1 ρ1 + n0 ρ0)
        Sp = n0 (1 − ρ0) / (n1 (1 − ρ1) + n0 (1 − ρ0))

    Categorical ``covariates`` repeat this within each of their combinations, every one of which
    needs a verified patient; otherwise use ``correct``. De Groot's B&G1 is this method
    with no covariate, and B&G2 with one. ``interval="wald"`` is the paper's formula, summed over
    any groups. ``details["table"]`` is the scaled-up table.

    On the SPECT study it gives Se 0.819 and Sp 0.592. Begg and Greenes 1983, as set out in
    Arifin and Yusof 2022, section 3.4.2.
    """
    analysis = Analysis.of("bg", verified_sample(study), covariates, interval, level, seed)
    weights = analysis.within_test_levels(bg_weights)
    test, counts = weights.analysis.patterns.test, weights.analysis.patterns.counts
    return weights.result(
        wald=lambda: wald(bg_measures(test, counts), bg_variance(test, counts), level)
    )


def bg_weights(analysis: Analysis) -> Weights:
    patterns = analysis.patterns
    require_verified_in_every_stratum(patterns)
    fit = Fit(
        steps=[Stratification()],
        notes=stratum_notes(patterns),
        details={"table": as_table(patterns.test, *scaled_up(patterns.counts))},
    )
    return Weights(analysis, partial(scaled_up, totals=_fixed_totals(analysis)), fit)


@dataclass(frozen=True)
class Stratification(Step):
    def clauses(self, record: Record) -> Iterator[str]:
        terms = [*record.predictors, *record.covariates]
        yield f"was applied within each {'combination' if terms[1:] else 'level'} of {every(terms)}"


def scaled_up(counts: Array, totals: Array | None = None) -> tuple[Array, Array]:
    """Split each pattern's n patients into diseased and non-diseased, as its verified split."""
    s, r, u = split(counts)
    n = s + r + u if totals is None else totals
    scale = np.where(n > 0, ratio(n, np.where(s + r > 0, s + r, np.nan)), 0)
    return s * scale, r * scale


def bg_measures(test: Array, counts: Array) -> Array:
    return measures.from_weights(test, *scaled_up(counts))


def bg_variance(test: Array, counts: Array) -> Array:
    """The delta-method variances, written so that an empty cell divides nothing by zero."""
    s, r, u = split(counts)
    n = s + r + u
    rho = ratio(s, s + r)
    of_rho = ratio(n**2 * rho * (1 - rho), s + r)
    sides = np.column_stack([1 - test, test])
    variance = np.empty((*counts.shape[:-2], 4))
    for measure, proportion in enumerate([rho, 1 - rho]):
        # Se and Sp are each a0 or a1 over (a0 + a1), with a_t = n_t · share_t.
        a, a_variance = (n * proportion) @ sides, (n * proportion**2 + of_rho) @ sides
        spread = (a[..., ::-1] ** 2 * a_variance).sum(axis=-1)
        variance[..., measure] = ratio(spread, a.sum(axis=-1) ** 4)
    # PPV and 1 − NPV are each a mean of ρ over one test result.
    means = ratio((n * rho) @ sides, n @ sides) @ sides.T
    spread = (n * (rho - means) ** 2 + of_rho) @ sides
    variance[..., 2:] = ratio(spread, (n @ sides) ** 2)[..., ::-1]
    return variance


def ebg(
    study: Study,
    *,
    covariates: Covariates = None,
    saturated: bool = False,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """Extended Begg and Greenes: give every patient a chance of disease from a logistic model.

    With ρ_i = P(D=1 | T_i, X_i) fitted on the verified, and sums over all patients:

        Se = Σ T_i ρ_i / Σ ρ_i        Sp = Σ (1 − T_i)(1 − ρ_i) / Σ (1 − ρ_i)

    Covariates may be continuous, binary or text, and the model must be about right.
    ``saturated=True`` adds all interactions, which for categorical covariates gives ``bg``.
    ``models["disease"]`` is the fit.

    On the SPECT study, saturated in X3, it gives Se 0.840 and Sp 0.591. Alonzo and Pepe 2005, as
    set out in Arifin and Yusof 2022, section 3.4.2.
    """
    check_flag("saturated", saturated)
    analysis = Analysis.of("ebg", verified_sample(study), covariates, interval, level, seed)
    return analysis.within_test_levels(partial(ebg_weights, saturated=saturated)).result()


def ebg_weights(analysis: Analysis, saturated: bool = False) -> Weights:
    disease = DiseaseModel(analysis.patterns, saturated=saturated)
    return Weights(
        analysis, partial(all_imputed, disease, _fixed_totals(analysis)), models=[disease]
    )


def all_imputed(disease: DiseaseModel, totals: Array | None, counts: Array) -> tuple[Array, Array]:
    n = counts.sum(axis=-2) if totals is None else totals
    rho = disease(counts, n)
    return n * rho, n * (1 - rho)


def _fixed_totals(analysis: Analysis) -> Array | None:
    """The paper's bootstrap refits on the resampled verified, and predicts for the original n."""
    return analysis.patterns.counts.sum(axis=0) if analysis.resamples_verified_only else None


def as_table(test: Array, diseased: Array, healthy: Array) -> pd.DataFrame:
    return pd.DataFrame(
        np.reshape(measures.table(test, diseased, healthy), (2, 2)),
        index=["Test positive", "Test negative"],
        columns=["Diseased", "Non-diseased"],
    )


def require_verified_in_every_stratum(patterns: Patterns) -> None:
    s, r, _ = split(patterns.counts)
    empty = np.flatnonzero(s + r == 0)
    if empty.size:
        raise PositivityError(
            f"Nobody was verified among {patterns.describe(empty[0])}, so bg has no one to scale "
            f"up there ({empty.size:,} of its {len(patterns):,} groups are like this).",
            f"Use {method_name('correct')}, which also takes continuous covariates, or merge "
            "levels.",
        )


def stratum_notes(patterns: Patterns) -> list[Note]:
    notes, strata = [], np.zeros(len(patterns), dtype=np.int64)
    for name, column in patterns.covariates.items():
        finer = pd.factorize(strata * len(patterns) + pd.factorize(column)[0])[0]
        if finer.max() == strata.max() and name not in patterns.given:
            problem = f"{name!r} is constant or repeats other columns, so it changes nothing."
            notes.append(Note("redundant_covariate", problem))
        strata = finer
    s, r, u = split(patterns.counts)
    thin = np.flatnonzero((s + r < 5) & (u > 0))
    if thin.size:
        problem = (
            f"Fewer than 5 verified patients stand in for all {patterns.describe(thin[0])}, "
            "so the estimates are fragile."
        )
        notes.append(Note("few_verified", problem))
    return notes
