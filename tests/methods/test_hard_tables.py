"""Thin tables and faulty covariates: every answer is sound, or a clear refusal."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import pvbtutor as pvb

FEW = pvb.MidP(draws=200)
EXACT = {
    "bg": pvb.bg,
    "ebg": pvb.ebg,
    "msi": pvb.msi,
    "ipw": pvb.ipw,
    "spe": pvb.spe,
    "propensity": pvb.propensity,
    "em_mar": partial(pvb.em, mnar=False),
}
MAR = {**EXACT, "correct": pvb.correct, "mi": pvb.mi, "ipb": pvb.ipb, "sipw": pvb.sipw}
EVERY = {**MAR, "cca": pvb.cca, "em": pvb.em}
WITH_COVARIATES = {
    **MAR,
    "em": pvb.em,
    "pmm": partial(pvb.mi, imputer="pmm"),
    "neural_em": partial(pvb.neural_em, starts=2, max_iter=50),
    "buzoianu_kadane": lambda study, covariates, interval: pvb.bayes.buzoianu_kadane(
        study, covariates=covariates, draws=400
    ),
}


def each(methods):
    return pytest.mark.parametrize("method", methods.values(), ids=methods)


def table(*counts):
    return pvb.Study.from_counts(
        **dict(zip(("s1", "r1", "u1", "s0", "r0", "u0"), counts, strict=True))
    )


def sound(result):
    frame = result.to_frame()
    assert np.isfinite(frame).all(axis=None)
    assert (frame["lower"] <= frame["upper"]).all()
    return frame


@each(MAR)
def test_no_verified_false_negative(method):
    result = method(table(20, 10, 5, 0, 15, 150))
    se = sound(result).loc["Se"]
    assert se["estimate"] == pytest.approx(1, abs=1e-6)
    assert se["lower"] < 0.6
    assert any("false negative" in note for note in result.notes)


@each(EVERY)
def test_no_test_negative_verified(method):
    with pytest.raises(pvb.StudyError, match=r"ignorance_region.*hajivandi"):
        method(table(30, 20, 0, 0, 0, 450))


@each({**EVERY, "mice": partial(pvb.mi, imputer="logistic", seed=pvb.RSeed(1))})
def test_perfect_separation(method):
    result = method(table(20, 0, 10, 0, 15, 55))
    sound(result)
    assert result.notes


@each(EVERY)
def test_bca_with_fewer_replicates_than_rows(method):
    sound(method(table(60, 40, 100, 5, 45, 350), interval=pvb.Bootstrap(replicates=199)))


@each({**EXACT, "correct": pvb.correct})
def test_every_positive_verified(method):
    frame = sound(method(table(800, 27, 0, 6, 396, 4596)))
    assert list(frame["estimate"][:2]) == pytest.approx([0.914707, 0.994546], abs=1e-6)


@each(EVERY)
def test_everyone_verified(method):
    frame = sound(method(table(40, 10, 0, 5, 45, 0)))
    sampled = method in (pvb.ipb, pvb.sipw)  # an average of 1,000 samples of 100
    expected = [40 / 45, 45 / 55, 40 / 50, 45 / 50]
    assert list(frame["estimate"]) == pytest.approx(expected, abs=0.006 if sampled else 1e-7)


@each(EVERY)
def test_no_diseased_patient(method):
    with pytest.raises(pvb.StudyError, match="Se cannot be estimated"):
        method(table(0, 30, 10, 0, 40, 100))


@each(MAR)
def test_huge_counts_stay_counts(method):
    study = table(*(10**8 * count for count in (195, 232, 996, 5, 39, 1221)))
    se = sound(method(study)).loc["Se"]
    assert [se["lower"], se["estimate"], se["upper"]] == pytest.approx([0.818863] * 3, abs=5e-5)


def test_counts_may_be_whole_floats():
    assert table(*np.array([40.0, 10, 10, 5, 45, 150])).counts == (40, 10, 10, 5, 45, 150)


def test_replaying_r_on_huge_counts_is_refused():
    with pytest.raises(pvb.StudyError, match="whole number as the seed"):
        pvb.mi(table(*[10**9] * 6), seed=pvb.RSeed(1))


PATIENTS = pvb.datasets.spect().to_frame()[["X3", "T", "D"]]


def with_columns(**columns):
    return pvb.Study(PATIENTS.assign(**columns), test="T", disease="D")


@each(WITH_COVARIATES)
@pytest.mark.parametrize("extra", [7, "same", PATIENTS["X3"]], ids=["number", "text", "duplicate"])
def test_a_redundant_covariate_changes_nothing(method, extra):
    study = with_columns(extra=extra)
    result = method(study, covariates=["X3", "extra"], interval=None)
    expected = method(study, covariates=["X3"], interval=None)
    assert result["Se"] == pytest.approx(expected["Se"], abs=1e-7)
    assert any("'extra'" in note for note in result.notes)


@each({name: method for name, method in WITH_COVARIATES.items() if name != "correct"})
def test_a_partly_missing_covariate_is_refused(method):
    study = with_columns(extra=PATIENTS["X3"].mask(PATIENTS.index == 10))
    with pytest.raises(pvb.StudyError, match=r"'extra'.*row 10"):
        method(study, covariates=["extra"], interval=None)


@each(WITH_COVARIATES)
def test_an_identifier_as_text_is_refused(method):
    with pytest.raises(pvb.StudyError, match="extra"):
        method(
            with_columns(extra="p" + PATIENTS.index.astype(str)),
            covariates=["extra"],
            interval=None,
        )


@each({name: MAR[name] for name in MAR if name != "bg"})
def test_an_identifier_as_number_gets_a_note(method):
    shuffled = np.random.default_rng(0).permutation(len(PATIENTS))
    result = method(with_columns(extra=shuffled), covariates=["extra"], interval=FEW)
    sound(result)
    assert any("identifier" in note for note in result.notes)


@each(WITH_COVARIATES)
@pytest.mark.parametrize("level", ["annex", "west"])  # the baseline, and another
def test_a_level_with_nobody_verified(method, level):
    lost = PATIENTS["D"].isna() & (PATIENTS.index % 20 == 0)
    study = with_columns(site=np.where(lost, level, np.where(PATIENTS["X3"], "north", "south")))
    if kind := {pvb.propensity: "extreme_weights", pvb.correct: "positivity"}.get(method):
        assert kind in [note.kind for note in method(study, covariates="site").notes]
        return
    with pytest.raises(pvb.PositivityError, match=f"Nobody was verified.*site = {level}"):
        method(study, covariates=["site"], interval=None)


@each({name: EVERY[name] for name in ("ebg", "msi", "spe", "mi", "em", "em_mar")})
def test_a_prediction_that_separation_leaves_open_is_refused(method):
    """Every test-positive is diseased, so nothing fixes the effect of x on the negatives."""
    study = pvb.Study(
        grouped([5, 0, 0, 1, 2, 0, 5, 0, 0, 0, 0, 9]), test="T", disease="D", count="n"
    )
    with pytest.raises(pvb.StudyError, match="test-negatives with x = 1 cannot be estimated"):
        method(study, covariates="x")


@each(MAR)
@pytest.mark.parametrize("name", ["age group", "T", "D", "C", "class", "a + b:c", "Intercept"])
def test_any_column_name_will_do(method, name):
    frame = PATIENTS.set_axis([name, "scan", "angiogram"], axis="columns")
    result = method(
        pvb.Study(frame, test="scan", disease="angiogram"), covariates=[name], interval=None
    )
    assert result["Se"] == method(with_columns(), covariates=["X3"], interval=None)["Se"]
    assert all(np.isfinite(model.params).all() for model in result.models.values())


@each({name: MAR[name] for name in [*EXACT, "correct"] if name != "bg"})
def test_a_covariates_unit_and_origin_do_not_matter(method):
    rows = pvb.datasets.simulated_cohort().to_frame()
    study = pvb.Study(rows.assign(stamp=1.7e9 + 3e5 * rows["age"]), test="T", disease="D")
    in_years, in_seconds = (
        method(study, covariates=c, interval=None)["Se"] for c in ("age", "stamp")
    )
    assert in_seconds == pytest.approx(in_years, abs=1e-7)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: pvb.ebg(s, covariates=["X33"]), "Did you mean 'X3'"),
        (lambda s: pvb.ebg(s, covariates=["T"]), "test or disease column"),
        (lambda s: pvb.cca(s, covariates=["X3"]), "cannot use covariates"),
        (lambda s: pvb.ebg(s, interval="wald"), "interval for ebg"),
        (lambda s: pvb.bg(s, level=95), "level"),
        (lambda s: pvb.bg(s, level=10**400), "level"),
        (lambda s: table(1.5, 1, 1, 1, 1, 1), "s1 must be a whole number"),
        (lambda s: pvb.bg(s, seed=-1), "seed"),
        (lambda s: pvb.bg(s.to_frame()), "must be a Study"),
        (lambda s: pvb.mi(s, imputations=1), "imputations"),
        (lambda s: pvb.mi(s, imputer="logistc"), "Did you mean 'logistic'"),
        (lambda s: pvb.em(s, start=50), "start"),
        (lambda s: pvb.em(s, mnar="no"), "mnar"),
        (lambda s: pvb.em(s, cutoff=0), "cutoff"),
        (lambda s: pvb.Bootstrap(kind="BCa"), "Did you mean 'bca'"),
        (lambda s: pvb.Bootstrap(replicates=10**9), "replicates"),
        (lambda s: pvb.sensitivity_curve(s, coefficients=[0, np.nan]), "coefficient"),
    ],
)
def test_a_wrong_option_is_named(call, words):
    with pytest.raises(pvb.StudyError, match=words):
        call(with_columns())


def test_notes_raise_one_warning_at_the_callers_line():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = pvb.spe(table(20, 0, 10, 0, 15, 55), interval="bootstrap")
    assert len(result.notes) > 1
    assert [(item.category, item.filename) for item in caught] == [(pvb.PVBWarning, __file__)]


SEEDED = settings(max_examples=40, derandomize=True, deadline=None, database=None)
# Twelve counts: the six of Table 1, at each of two values of a covariate.
COUNTS = st.lists(st.sampled_from([0, 0, 1, 1, 2, 3, 7, 25]), min_size=12, max_size=12).filter(any)
# Each property is also run on this table, so that none can pass by refusing every input.
FULL = [25, 7, 3, 2, 25, 25, 7, 3, 2, 3, 7, 25]


def grouped(counts):
    cells = [(x, t, d) for x in (0, 1) for t in (1, 0) for d in (1, 0, np.nan)]
    return pd.DataFrame(cells, columns=["x", "T", "D"]).assign(n=counts)


def answer(method, frame, **options):
    """Return the numbers, or None for a refusal. A table with no empty cell must be answered."""
    try:
        study = pvb.Study(frame, test="T", disease="D", count="n" if "n" in frame else None)
        return method(study, **options).to_frame()
    except pvb.StudyError:
        if "n" in frame and frame["n"].all():
            raise
        return None


@each(EVERY)
@SEEDED
@example(FULL, True, FEW)
@example(FULL, False, pvb.Bootstrap(replicates=30))
@given(COUNTS, st.booleans(), st.sampled_from([FEW, pvb.Bootstrap(replicates=30)]))
@example([0, 3, 25, 0, 1, 0, 0, 3, 1, 3, 25, 1], True, FEW)  # flat along one of em's directions
def test_finite_ordered_limits_or_a_refusal(method, counts, adjust, interval):
    covariates = ["x"] if adjust and method is not pvb.cca else []
    frame = answer(method, grouped(counts), covariates=covariates, interval=interval)
    if frame is None:
        return
    assert np.isfinite(frame).all(axis=None)
    assert (frame["lower"] <= frame["upper"]).all()
    if interval is FEW:
        assert (frame["lower"] <= frame["estimate"]).all()
        assert (frame["estimate"] <= frame["upper"]).all()
        assert (frame["lower"] < frame["upper"]).all()


@each(MAR)
@SEEDED
@example(FULL, 0)
@given(COUNTS, st.integers(0, 99))
def test_counts_and_rows_in_any_order_agree(method, counts, order):
    cells = grouped(counts)
    rows = cells.loc[cells.index.repeat(counts), ["x", "T", "D"]].sample(frac=1, random_state=order)
    first, second = (answer(method, frame, covariates="x", interval=FEW) for frame in (cells, rows))
    assert (first is None and second is None) or first.equals(second)


@each({**EXACT, "correct": pvb.correct, "cca": pvb.cca})
@SEEDED
@example(FULL, True)
@given(COUNTS, st.booleans())
def test_flipping_both_codings_exchanges_se_and_sp(method, counts, adjust):
    cells = grouped(counts)
    flipped = cells.assign(T=1 - cells["T"], D=1 - cells["D"])
    options = {"covariates": ["x"] if adjust and method is not pvb.cca else [], "interval": None}
    first, second = (answer(method, frame, **options) for frame in (cells, flipped))
    assert (first is None) == (second is None)
    if first is not None:
        exchanged = second["estimate"][["Sp", "Se", "NPV", "PPV"]]
        assert list(first["estimate"]) == pytest.approx(list(exchanged), abs=1e-5)
