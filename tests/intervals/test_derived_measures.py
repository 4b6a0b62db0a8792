"""Prevalence, likelihood ratios and the rest, from every kind of result."""

import html
import json
from pathlib import Path

import numpy as np
import pytest

import pvbtutor as pvb
from pvbtutor.catalogue import METHODS
from pvbtutor.methods.lookup import estimator
from pvbtutor.running.request import Request, run_request

DATA = Path(__file__).parents[1] / "data" / "beyond"
DERIVED = ["prevalence", "LR+", "LR-", "DOR", "Youden"]
AGREEMENT = ["accuracy", "kappa", "F1"]
HEPATIC = pvb.datasets.hepatic()


@pytest.mark.parametrize("interval", ["midp", "bootstrap", "wald"])
def test_they_are_those_of_r(interval):
    cases = map(json.loads, (DATA / "results.jsonl").read_text(encoding="utf-8").splitlines())
    (case,) = [case for case in cases if case["job"] == "measures"]
    study = pvb.read_study(DATA / "two_tests.csv", test="new", disease="D")
    frame = pvb.bg(study, covariates="old", interval=interval).to_frame(measures=DERIVED)
    for name, expected in case["expected"].items():
        assert frame.loc[name, "estimate"] == pytest.approx(expected["estimate"], abs=1e-5)
        if interval != "midp":  # whose extra patients add to the spread by design
            assert frame.loc[name, "se"] == pytest.approx(expected["se"], rel=0.15)


@pytest.mark.parametrize("name", METHODS)
def test_every_method_gives_them_and_keeps_its_four(name):
    inputs = {"k1": (1, 1.3), "k0": (1, 2), "prevalence": (60, 40)}
    result = estimator(name)(HEPATIC, **{need: inputs[need] for need in METHODS[name].needs})
    assert list(result.to_frame().index) == ["Se", "Sp", "PPV", "NPV"]
    frame = result.to_frame(measures=DERIVED)
    assert ((frame["lower"] < frame["estimate"]) & (frame["estimate"] < frame["upper"])).all()
    assert result["LR+"] == pytest.approx(result["Se"] / (1 - result["Sp"]))
    own = result.at_prevalence(result["prevalence"])
    assert own["PPV"] == pytest.approx(result["PPV"], abs=0.02)


def test_wald_limits_are_the_textbook_s():
    tp, fp, _, fn, tn, _ = HEPATIC.counts
    frame = pvb.cca(HEPATIC, interval="wald").to_frame(measures=DERIVED)
    errors = {
        "LR+": np.sqrt(1 / tp - 1 / (tp + fn) + 1 / fp - 1 / (fp + tn)),
        "DOR": np.sqrt(1 / tp + 1 / fp + 1 / fn + 1 / tn),
    }
    for name, error in errors.items():
        assert frame.loc[name, "upper"] == pytest.approx(
            frame.loc[name, "estimate"] * np.exp(1.959964 * error)
        )


def test_a_stated_prevalence_goes_through_every_draw():
    result = pvb.bg(HEPATIC)
    se, sp = result.draws["Se"], result.draws["Sp"]
    ppv = 0.05 * se / (0.05 * se + 0.95 * (1 - sp))
    moved = result.at_prevalence(0.05)
    np.testing.assert_allclose(moved.draws["PPV"], ppv)
    assert moved.to_frame().loc["PPV", "upper"] == pytest.approx(ppv.quantile(0.975), abs=0.001)
    assert (moved["Se"], moved["prevalence"]) == (result["Se"], 0.05)
    with pytest.raises(pvb.StudyError, match=r"0\.05 for 5%"):
        result.at_prevalence(5)


@pytest.mark.parametrize("method", [pvb.bg, pvb.ebg, pvb.ipw, pvb.mi])
def test_a_perfect_test_has_infinite_ratios_with_a_note(method):
    result = method(pvb.Study.from_counts(s1=20, r1=0, u1=10, s0=0, r0=15, u0=55))
    with pytest.warns(pvb.PVBWarning, match=r"LR\+ and DOR are infinite"):
        frame = result.to_frame(measures=DERIVED)
    assert frame["estimate"].tolist() == pytest.approx([0.3, np.inf, 0, np.inf, 1])
    assert 2 < frame.loc["LR+", "lower"] < 100
    assert not frame.isna().any(axis=None)


def test_zhou_s_bounds_reach_the_prevalence_at_both_ends():
    lower, upper = (
        pvb.zhou(HEPATIC, k1=(1, 1.5), k0=(1, 3)).to_frame(measures="prevalence").iloc[0, 2:]
    )
    assert lower < pvb.zhou(HEPATIC, k1=1.5, k0=3)["prevalence"] - 0.03
    assert upper > pvb.bg(HEPATIC)["prevalence"] + 0.03


@pytest.mark.parametrize("interval", ["midp", "bootstrap", "wald"])
def test_agreement_in_the_corrected_table(interval):
    frame = pvb.bg(pvb.datasets.spect(), interval=interval).to_frame(measures=AGREEMENT)
    assert frame["estimate"].tolist() == pytest.approx([0.658891, 0.333817, 0.586347], abs=1e-6)
    assert ((frame["lower"] < frame["estimate"]) & (frame["estimate"] < frame["upper"])).all()


@pytest.mark.filterwarnings("ignore::pvbtutor.PVBWarning")
def test_kappa_is_that_of_r_s_comparetests():
    study = pvb.Study.from_counts(s1=800, r1=27, u1=0, s0=6, r0=396, u0=4596)
    kappa = pvb.bg(study).to_frame(measures="kappa").iloc[0]
    assert kappa["estimate"] == pytest.approx(0.930, abs=5e-4)
    assert kappa[["lower", "upper"]].tolist() == pytest.approx([0.879, 0.961], abs=0.01)


def test_agreement_at_another_prevalence_is_that_of_such_a_table():
    moved = pvb.cca(pvb.Study.from_counts(s1=80, r1=10, u1=0, s0=20, r0=90, u0=0)).at_prevalence(
        0.1
    )
    tp, fp, fn, tn = 80, 90, 20, 810
    kappa = 2 * (tp * tn - fp * fn) / ((tp + fp) * (fp + tn) + (tp + fn) * (fn + tn))
    frame = moved.to_frame(measures=AGREEMENT)
    assert frame["estimate"].tolist() == pytest.approx([0.89, kappa, 160 / 270])
    assert ((frame["lower"] < frame["estimate"]) & (frame["estimate"] < frame["upper"])).all()


def test_the_methods_paragraph_names_them():
    page = pvb.html_report(HEPATIC, pvb.bg(HEPATIC), measures=AGREEMENT)
    assert "derived the overall accuracy, Cohen's kappa and the F1 score" in html.unescape(page)


def test_a_request_gives_agreement_at_its_stated_prevalence_too():
    outcome = run_request(HEPATIC, ["bg"], Request(measures=["F1", "DOR"], at_prevalence=0.1))
    frame = outcome.sections[0].comparison["BG"].to_frame()["estimate"]
    assert list(frame.index[4:]) == ["F1"]
    assert frame["F1"] == pytest.approx(2 / (1 / frame["Se"] + 1 / frame["PPV"]))
