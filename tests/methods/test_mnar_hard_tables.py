"""The MNAR and Bayesian methods answer any table with sound numbers, or refuse it in words."""

from functools import partial

import numpy as np
import pytest

import pvbtutor as pvb
from pvbtutor.sample import Counts

FEW = pvb.MidP(draws=39)
LIKELIHOOD = {
    "zhou": pvb.zhou,
    "zhou bounds": partial(pvb.zhou, k1=(0.5, 2), k0=(0.5, 2)),
    "zhou bootstrap": partial(pvb.zhou, k0=(1, 3), interval=pvb.Bootstrap(replicates=199)),
    "loglinear mcar": partial(pvb.loglinear, mechanism="mcar"),
    "loglinear mar": partial(pvb.loglinear, mechanism="mar"),
    "loglinear mnar": pvb.loglinear,
    "loglinear bootstrap": partial(pvb.loglinear, interval=pvb.Bootstrap(replicates=199)),
    "neural_em": partial(pvb.neural_em, starts=2, interval=FEW),
}
BAYESIAN = {
    "martinez": partial(pvb.bayes.martinez, draws=200),
    "pennello general": partial(pvb.bayes.pennello, draws=200),
    "pennello reduced": partial(pvb.bayes.pennello, model="reduced", draws=200),
    "pennello mar": partial(pvb.bayes.pennello, model="mar", draws=200),
    "buzoianu_kadane": partial(pvb.bayes.buzoianu_kadane, draws=40),
    "hajivandi": partial(pvb.bayes.hajivandi, prevalence=(20, 180), draws=200),
}
METHODS = LIKELIHOOD | BAYESIAN
ANSWERABLE = [
    (20, 10, 5, 0, 15, 150),
    (20, 0, 10, 0, 15, 55),
    (60, 40, 100, 5, 45, 350),
    (800, 27, 0, 6, 396, 4596),
    (40, 10, 0, 5, 45, 0),
    (10**11, 3, 10**11, 1, 10**10, 10**11),
]


def study_of(*counts):
    return pvb.Study.from_counts(**Counts(*map(int, counts))._asdict())


def assert_sound(result, name):
    frame = result.to_frame()
    assert result.method == name.split()[0]
    assert np.isfinite(frame).all(axis=None)
    assert (frame["lower"] <= frame["upper"]).all()
    assert (frame[["estimate", "lower", "upper"]] - 0.5).abs().max(axis=None) <= 0.5 + 1e-12


@pytest.mark.parametrize("name", METHODS)
def test_hard_tables_are_answered(name):
    for counts in ANSWERABLE:
        result = METHODS[name](study_of(*counts))
        assert_sound(result, name)
        if counts[3] == 0:
            assert result.notes


@pytest.mark.parametrize("name", METHODS)
def test_small_random_tables_are_answered_or_refused(name):
    answered = 0
    for counts in np.random.default_rng(7).choice([0, 0, 1, 2, 9], (10, 6)):
        try:
            result = METHODS[name](study_of(*counts))
        except pvb.StudyError:
            continue
        assert_sound(result, name)
        answered += 1
    assert answered >= 3


@pytest.mark.parametrize("method", [*METHODS.values(), pvb.ignorance_region])
def test_no_diseased_patient_is_refused(method):
    with pytest.raises(pvb.StudyError, match="Se cannot be estimated"):
        method(study_of(0, 30, 10, 0, 40, 100))


@pytest.mark.parametrize("name", METHODS)
def test_no_verified_negative_is_answered_or_points_to_what_works(name):
    study = study_of(30, 20, 0, 0, 0, 450)
    if name in ("hajivandi", "pennello general"):
        assert_sound(METHODS[name](study), name)
    else:
        with pytest.raises(pvb.StudyError, match=r"ignorance_region.*hajivandi"):
            METHODS[name](study)


@pytest.mark.parametrize("name", LIKELIHOOD)
def test_everyone_verified_gives_the_complete_case_estimates(name):
    estimates = METHODS[name](study_of(40, 10, 0, 5, 45, 0)).to_frame()["estimate"]
    np.testing.assert_allclose(estimates, [40 / 45, 45 / 55, 40 / 50, 45 / 50])


@pytest.mark.parametrize(
    "method",
    [
        pvb.zhou,
        pvb.loglinear,
        pvb.ignorance_region,
        pvb.bayes.martinez,
        pvb.bayes.pennello,
        BAYESIAN["hajivandi"],
    ],
)
def test_covariates_are_refused_by_naming_a_method_that_takes_them(method):
    spect = pvb.datasets.spect()
    method(spect, covariates=[])
    with pytest.raises(pvb.StudyError, match=r"cannot use covariates.* use pvb\."):
        method(spect, covariates=["X3"])
