"""The recommended correction's sensitivity curve, and where it is shown."""

import numpy as np
import pandas as pd
import pytest

import pvbtutor as pvb
from pvbtutor.analyses.mnar_shift import ODDS_RATIOS, shifted_estimates
from pvbtutor.simulation import Mechanism, Population, simulate


def test_without_covariates_it_is_the_selection_model_s_curve():
    study = pvb.datasets.hepatic()
    theirs = pvb.sensitivity_curve(study, coefficients=np.log(ODDS_RATIOS)).to_frame()
    np.testing.assert_allclose(shifted_estimates(study), theirs.iloc[:, :4], atol=1e-5)


def test_it_passes_through_the_correction_and_at_the_true_ratio_the_truth():
    mechanism = Mechanism(covariate=1, disease=np.log(4))
    cohort = simulate(Population(covariate="continuous"), mechanism, n=200_000)
    curve = shifted_estimates(cohort.study, covariates="age")
    assert curve.loc[1, "Se"] == pytest.approx(
        pvb.correct(cohort.study, covariates="age", interval=None)["Se"]
    )
    np.testing.assert_allclose(curve.loc[4], cohort.truth, atol=0.01)


def test_the_report_has_it_for_a_test_and_for_a_score():
    tp, fn = 195 + 996 * 195 / (195 + 2 * 232), 5 + 1221 * 5 / (5 + 2 * 39)  # at half the odds
    assert f"it would give Se {tp / (tp + fn):.3f}" in pvb.html_report(pvb.datasets.spect())
    scored = pvb.Study(pvb.datasets.spect().to_frame(), score="T", disease="D")
    assert f"gives AUC {pvb.roc(scored)['AUC']:.3f}" in pvb.html_report(scored)
    complete = pd.DataFrame({"T": [1, 1, 0, 0], "D": [1, 0, 1, 0]})
    assert "If MAR is wrong" not in pvb.html_report(pvb.Study(complete, test="T", disease="D"))
