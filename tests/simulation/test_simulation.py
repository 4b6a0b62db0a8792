"""The simulator by itself, and the coverage of the intervals that it measures."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import pvbtutor as pvb
from pvbtutor.simulation import Mechanism, Population, coverage, negatives_to_verify, simulate

FEW_FALSE_NEGATIVES = Population(prevalence=0.1, se=0.9, sp=0.9), Mechanism(negatives=0.1)
QUICK = pvb.MidP(draws=399)


@pytest.mark.parametrize(("covariate", "unit"), [("binary", 1), ("continuous", 20)])
def test_patients_have_the_margins_and_effects_asked_for(covariate, unit):
    population = Population(prevalence=0.2, se=0.7, sp=0.9, covariate=covariate, effect_on_test=-1)
    mechanism = Mechanism(positives=0.6, negatives=0.25, covariate=0.8, disease=-1.2)
    patients = simulate(population, mechanism, n=300_000).patients
    patients["x"] = patients[population.covariates[0]] / unit
    assert patients["D"].mean() == pytest.approx(0.2, abs=0.003)
    assert list(patients.groupby("D")["T"].mean()) == pytest.approx([0.1, 0.7], abs=0.006)
    assert list(patients.groupby("T")["V"].mean()) == pytest.approx([0.25, 0.6], abs=0.006)
    for formula, expected in {
        "D ~ T + x": {"x": 1.5},
        "T ~ D + x": {"x": -1},
        "V ~ T + x + D": {"x": 0.8, "D": -1.2},
    }.items():
        fitted = smf.logit(formula, patients).fit(disp=False).params
        assert dict(fitted[list(expected)]) == pytest.approx(expected, abs=0.05)


def test_truth_follows_bayes_theorem():
    assert list(Population().truth) == pytest.approx([0.8, 0.8, 240 / 380, 560 / 620])


def test_the_same_patients_stay_while_the_mechanism_moves():
    few, many = (simulate(Population(), Mechanism(negatives=share)) for share in (0.2, 0.5))
    assert few.patients[["T", "D"]].equals(many.patients[["T", "D"]])
    assert (few.patients["V"] <= many.patients["V"]).all()
    assert simulate(Population(), Mechanism(), n=2000).patients[:1000].equals(few.patients)
    assert few.study.counts.u0 == len(few.patients.query("T == 0 and V == 0"))


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"positives": 0.3, "negatives": 0.3}, "MCAR"),
        ({"positives": 1, "negatives": 1, "disease": 2}, "MCAR"),
        ({}, "MAR"),
        ({"positives": 1, "negatives": 0, "disease": 2}, "MAR"),
        ({"covariate": 1}, "MAR given the covariate"),
        ({"covariate": 1, "disease": -1}, "MNAR"),
    ],
)
def test_kind(options, kind):
    assert Mechanism(**options).kind == kind


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Population(prevalence=30), "prevalence"),
        (lambda: simulate(Population(), Mechanism(covariate=1)), "population has none"),
        (lambda: coverage(Population(), Mechanism(), methods=["ebgg"]), "Did you mean 'ebg'"),
        (lambda: coverage(Population(), Mechanism(), methods="ebg", interval="wald"), "for ebg"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(pvb.OptionError, match=words):
        call()


def test_a_width_out_of_reach_is_refused_with_a_remedy():
    with pytest.raises(pvb.StudyError, match="Even with every test-negative") as refusal:
        negatives_to_verify(Population(), n=100, width=0.05)
    assert "Test more patients" in refusal.value.remedy


def test_batched_studies_get_the_public_functions_intervals():
    methods = {"batched": "bg", "public": lambda study: pvb.bg(study, interval="wald")}
    rows = coverage(
        *FEW_FALSE_NEGATIVES, n=60, studies=80, methods=methods, interval="wald"
    ).intervals
    batched, public = (
        rows[rows["method"] == name][["study", "lower", "upper"]] for name in methods
    )
    assert len(batched) < 4 * 80  # some are refused, and they are the same ones
    assert batched.to_numpy() == pytest.approx(public.to_numpy())


def test_the_papers_intervals_fall_short():
    wald = coverage(*FEW_FALSE_NEGATIVES, studies=4000, methods="bg", interval="wald")
    assert wald.to_frame().loc[("bg", "Se"), "coverage"] == pytest.approx(0.62, abs=0.025)
    verified_only = coverage(
        Population(prevalence=0.1, se=0.6, sp=0.6),
        Mechanism(negatives=0.4),
        n=200,
        studies=600,
        methods="bg",
        interval=pvb.Bootstrap(replicates=399, kind="percentile", resample="verified"),
    )
    assert verified_only.to_frame().loc[("bg", "Sp"), "coverage"] == pytest.approx(0.57, abs=0.05)


def test_the_default_covers_with_few_false_negatives():
    found = coverage(*FEW_FALSE_NEGATIVES, studies=4000, methods="bg", interval=QUICK).to_frame()
    assert found["coverage"].between(0.93, 0.985).all()


@pytest.mark.parametrize("method", ["ebg", "ipw"])
def test_the_default_covers_with_a_covariate(method):
    """The benchmark holds every method to 93%. With 600 studies, 92% is three errors below 95%."""
    design = Population(covariate="binary"), Mechanism(negatives=0.25, covariate=1.5)
    found = coverage(*design, studies=600, methods=[method, "cca"], interval=QUICK).to_frame()
    assert found.loc[method, "coverage"].between(0.92, 0.985).all()
    assert found.loc[("cca", "Sp"), "coverage"] < 0.05


def test_planning_agrees_with_the_variance_formula():
    population, n, width = Population(prevalence=0.3, se=0.8, sp=0.8), 20_000, 0.05
    n1, n0, rho1, rho0 = 0.38 * n, 0.62 * n, 0.24 / 0.38, 0.06 / 0.62
    budget = (width / (2 * 1.959964 * 0.8 * 0.2)) ** 2 - n / (n0 * n1) - (1 - rho1) / (rho1 * n1)
    expected = (1 - rho0) / rho0 / budget
    found = negatives_to_verify(population, n=n, width=width, studies=150)
    assert np.abs(found / expected - 1) < 0.05
