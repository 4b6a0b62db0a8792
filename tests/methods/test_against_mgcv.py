"""The flexible correction beside mean score imputation from R's mgcv.

The two use different splines and priors, so they should agree closely but not exactly.
"""

from pathlib import Path

import pandas as pd
import pytest

import pvbtutor as pvb

DATA = Path(__file__).parents[1] / "data"
MGCV = pd.read_csv(DATA / "mgcv" / "results.csv", index_col=["data", "quantity"])["value"]


def curve(name, covariates=None):
    study = pvb.read_study(DATA / "beyond" / f"{name}.csv", score=name, disease="D")
    return pvb.roc(study, covariates=covariates)


def sites():
    study = pvb.read_study(DATA / "mgcv" / "sites.csv", test="T", disease="D", count="n")
    return pvb.correct(study, covariates="site")


RESULTS = {
    "spect": lambda: pvb.correct(pvb.datasets.spect(), covariates=["X1", "X2", "X3"]),
    "cohort": lambda: pvb.correct(
        pvb.datasets.simulated_cohort(), covariates=["age", "sex", "site"]
    ),
    "sites": sites,
    "marker": lambda: curve("marker", "age"),
    "rating": lambda: curve("rating"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_estimates_are_within_a_third_of_a_standard_error_of_mgcvs(name):
    ours = RESULTS[name]().to_frame()
    for quantity, value in MGCV[name].drop("sd", errors="ignore").items():
        assert abs(ours.loc[quantity, "estimate"] - value) < ours.loc[quantity, "se"] / 3


def test_the_spread_of_many_sites_is_estimated_as_reml_estimates_it():
    (ours,) = sites().details["terms"].query("not by_test")["sd"]
    assert ours == pytest.approx(MGCV["sites", "sd"], rel=0.05)
