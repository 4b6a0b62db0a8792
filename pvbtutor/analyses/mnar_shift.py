"""The sensitivity curve of the recommended correction: its estimates under departures from MAR."""

import numpy as np
import pandas as pd

from pvbtutor import measures
from pvbtutor.estimation.analysis import Analysis
from pvbtutor.methods.correct import correct_weights
from pvbtutor.numerics.arrays import ratio
from pvbtutor.numerics.ranking import Ranking
from pvbtutor.patterns import split
from pvbtutor.sample import Covariates
from pvbtutor.study import Study, sample_of

ODDS_RATIOS = 2 ** np.linspace(-3, 3, 25)


def shifted_estimates(study: Study, *, covariates: Covariates = None) -> pd.DataFrame:
    """Return the four measures, or a score's AUC, at each of ``ODDS_RATIOS``.

    If disease multiplies the odds of verification by k, then by Bayes' theorem unverified patients
    have 1/k times the odds of disease of similar verified patients. At k = 1 this is ``correct``.
    Without covariates it equals ``sensitivity_curve``, which otherwise depends on the model of
    ``em``. The construction is our own. The study must be one that ``correct`` or ``roc`` accepts.
    """
    sample = sample_of(study)
    score = None if sample.has_test else sample.rows.score
    if score is not None:
        sample = sample.stratified_by("score", score.name, score.values)
    analysis = Analysis.of("correct", sample, covariates, None, 0.95, 0)
    weights = analysis.within_test_levels(correct_weights)
    patterns = weights.analysis.patterns
    s, r, u = split(patterns.counts)
    rho = np.nan_to_num(ratio(weights.split(patterns.counts[None])[0] - s, u), posinf=0).clip(0, 1)
    imputed = u * rho / (rho + ODDS_RATIOS[:, None] * (1 - rho))
    diseased, healthy = patterns.weighted(s + imputed), patterns.weighted(r + u - imputed)
    if score is None:
        frame = measures.as_frame(measures.from_weights(patterns.test, diseased, healthy))
    else:
        ranking = Ranking(patterns.covariates[score.name].to_numpy())
        frame = pd.DataFrame(ranking.area(diseased, healthy), columns=["AUC"])
    return frame.set_axis(pd.Index(ODDS_RATIOS, name="odds ratio"))
