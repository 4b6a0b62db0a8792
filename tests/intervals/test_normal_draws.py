"""A large study stops refitting only where its draws are nearly normal, and says so."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit

import pvbtutor as pvb
from pvbtutor.intervals.normal import are_nearly_normal, normal_draws
from pvbtutor.measures import Quantity
from pvbtutor.report.paragraph import methods_paragraph

SE = (Quantity("Se", "Sensitivity"),)


def large_study(sensitivity):
    rng, n = np.random.default_rng(0), 6000
    age = rng.normal(size=n)
    diseased = rng.random(n) < expit(0.7 * age)
    positive = rng.random(n) < np.where(diseased, sensitivity, 0.2)
    verified = rng.random(n) < expit(2 * positive + 0.5 * age)
    rows = pd.DataFrame({"T": 1 * positive, "D": np.where(verified, diseased, np.nan), "age": age})
    return pvb.Study(rows, test="T", disease="D")


def evenly_from(distribution, size=400):
    return distribution.ppf((np.arange(size) + 0.5) / size)[:, None]


@pytest.mark.parametrize("method", [pvb.ebg, pvb.spe, pvb.correct])
def test_the_approximation_agrees_with_refitting_and_is_stated(method):
    study = large_study(0.8)
    quick = method(study, covariates="age")
    full = method(study, covariates="age", interval=pvb.MidP(draws=2000))
    assert "4,000 draws, by a normal approximation to" in quick.interval
    assert full.interval == "mid-P (2,000 draws)"
    limits = [each.to_frame()[["lower", "upper"]] for each in (quick, full)]
    np.testing.assert_allclose(*limits, atol=0.004)
    assert "multivariate normal" in methods_paragraph(study, {"a": quick}, has_region=False)
    assert "normal" not in methods_paragraph(study, {"a": full}, has_region=False)


def test_few_false_negatives_keep_every_refit():
    study = large_study(0.995)
    default, asked = (
        pvb.ebg(study, covariates="age", interval=pvb.MidP(draws=n)) for n in (None, 4000)
    )
    pd.testing.assert_frame_equal(default.draws, asked.draws)


def test_each_part_of_the_rule_can_refuse():
    good = evenly_from(stats.norm(0.8, 0.005))
    assert are_nearly_normal(good, 0.95, SE)
    assert not are_nearly_normal(good, 0.999, SE)
    refused = {
        "too few": good[::2],
        "too wide": evenly_from(stats.norm(0.8, 0.02)),
        "near the end of the range": evenly_from(stats.norm(0.98, 0.005)),
        "skewed": evenly_from(stats.gamma(4, 0.8, 0.001)),
        "heavy tails": np.vstack([good, [[0.76], [0.84]]]),
        "a failed fit": np.vstack([good, [[np.nan]]]),
        "constant": np.full_like(good, 0.8),
    }
    assert [why for why, draws in refused.items() if are_nearly_normal(draws, 0.95, SE)] == []


def test_normal_draws_keep_the_covariance_and_exact_differences():
    rng = np.random.default_rng(0)
    first, noise = rng.normal(size=(2, 300))
    refitted = np.column_stack([first, 2 * first + noise + 5, -first - noise - 5])
    draws = normal_draws(refitted, 50_000, rng)
    np.testing.assert_allclose(np.cov(draws.T), np.cov(refitted.T), rtol=0.03)
    np.testing.assert_allclose(draws[:, 0] - draws[:, 1], draws[:, 2], atol=1e-9)
