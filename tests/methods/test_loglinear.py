import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import xlogy
from scipy.stats import chi2_contingency

import pvbtutor as pvb
from pvbtutor.sample import Counts

HEPATIC, SPECT = pvb.datasets.hepatic(), pvb.datasets.spect()


def study_of(*counts):
    return pvb.Study.from_counts(**Counts(*map(int, counts))._asdict())


def cells(prevalence, se, sp, verified_diseased, verified_healthy):
    table = np.array([[se, 1 - sp], [1 - se, sp]]) * [prevalence, 1 - prevalence]
    verified = table * [verified_diseased, verified_healthy]
    return np.column_stack([verified, (table - verified).sum(axis=1)]).ravel()


def by_optimiser(study):
    counts = np.array(study.counts)

    def g2(point):
        return 2 * xlogy(counts, counts / (counts.sum() * cells(*point))).sum()

    starts = np.random.default_rng(0).uniform(0.1, 0.9, (4, 5))
    fits = [minimize(g2, start, bounds=[(1e-9, 1 - 1e-9)] * 5, tol=1e-12) for start in starts]
    return min(fits, key=lambda fit: fit.fun)


def test_hepatic_values():
    result = pvb.loglinear(HEPATIC, mechanism="mnar")
    expected = [0.895349, 0.627907, 0.746426, 0.830643]
    np.testing.assert_allclose(result.to_frame()["estimate"], expected, atol=5e-7)
    assert [result.details[key] for key in ("G2", "df", "p", "boundary")] == [0, 0, None, False]
    assert result.details["fitted"]["Unverified"].sum(axis=1).tolist() == pytest.approx([166, 140])
    assert not result.notes


@pytest.mark.parametrize("mechanism", ["mcar", "mar"])
def test_ignorable_mechanisms_give_bg(mechanism):
    result = pvb.loglinear(SPECT, mechanism=mechanism)
    np.testing.assert_allclose(result.to_frame(), pvb.bg(SPECT).to_frame())


def test_mcar_deviance_is_the_test_of_independence_between_result_and_verification():
    expected = chi2_contingency([[50, 40], [45, 60]], correction=False, lambda_="log-likelihood")
    details = pvb.loglinear(study_of(40, 10, 40, 5, 40, 60), mechanism="mcar").details
    assert [details[key] for key in ("G2", "p", "df")] == pytest.approx(expected[:3])
    assert "contradict" in pvb.loglinear(SPECT, mechanism="mcar").notes[0]


def test_spect_lies_on_the_boundary():
    result, best = pvb.loglinear(SPECT), by_optimiser(SPECT)
    assert result.details["boundary"]
    assert "boundary" in result.notes[0]
    assert result.details["G2"] == pytest.approx(best.fun, abs=1e-4)
    assert [result["Se"], result["Sp"]] == pytest.approx(best.x[1:3], abs=1e-4)


def test_a_p_value_names_the_degrees_of_freedom_that_it_used():
    def shown(study, mechanism):
        return repr(pvb.loglinear(study, mechanism=mechanism, interval=None))

    assert "on the boundary, p < 0.001 (half the tail of χ² with 1 df)" in shown(SPECT, "mnar")
    assert "0 df" not in shown(SPECT, "mnar")
    assert "on 1 df, p < 0.001" in shown(SPECT, "mcar")
    assert "on 0 df, so the data cannot test" in shown(HEPATIC, "mnar")


def test_a_standard_error_beyond_its_limits_is_explained_in_the_one_warning():
    with pytest.warns(pvb.PVBWarning, match="NPV the standard error is larger") as raised:
        npv = pvb.loglinear(SPECT).to_frame().loc["NPV"]
    assert len(raised) == 1
    assert npv["se"] > npv["upper"] - npv["lower"]


@pytest.mark.parametrize("seed", range(12))
def test_the_closed_form_is_the_maximum_on_random_tables(seed):
    counts = np.random.default_rng(seed).integers(1, 30, 6)
    if seed < 6:
        counts[seed] = 0
    study = study_of(*counts)
    details, best = pvb.loglinear(study, interval=None).details, by_optimiser(study)
    assert details["G2"] == pytest.approx(best.fun, abs=1e-4)
    assert details["boundary"] == (best.fun > 1e-4)


def test_a_useless_test_is_noted_as_not_identified():
    assert "not identified" in pvb.loglinear(study_of(10, 10, 20, 5, 5, 10)).notes[0]


def test_it_recovers_the_truth_when_verification_depends_on_disease_alone():
    study = study_of(*np.random.default_rng(3).multinomial(10**6, cells(0.3, 0.85, 0.75, 0.7, 0.2)))
    result = pvb.loglinear(study)
    truth = [0.85, 0.75, 0.255 / 0.43, 0.525 / 0.57]
    np.testing.assert_allclose(result.to_frame()["estimate"], truth, atol=0.005)
    assert abs(pvb.bg(study)["PPV"] - truth[2]) > 0.2
