"""Scores and codes are read as their owner meant them."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest

import pvbtutor as pvb
from pvbtutor.reading.coding.missing_codes import outlying_codes
from pvbtutor.reading.coding.precision import as_meant
from pvbtutor.reading.table import Table

pytestmark = pytest.mark.filterwarnings("ignore::pvbtutor.PVBWarning")

RNG = np.random.default_rng(0)
DISEASE = RNG.integers(0, 2, 400)
STEPS = RNG.integers(0, 8, 400) + 2 * DISEASE  # 0 to 9
RATING = STEPS // 2 + 1
TEST = (STEPS > 4).astype(int)


def study(score, labels=None, **options):
    table = Table(pd.DataFrame({"x": score, "D": DISEASE}), labels={"x": labels or {}})
    return pvb.Study(table, score="x", disease="D", **options)


def curve(score, **options):
    return pvb.roc(study(score, **options), method="cca", interval=None)


def assert_splits(result, positive):
    assert result["Se"] == pytest.approx(positive[DISEASE == 1].mean())
    assert result["Sp"] == pytest.approx(1 - positive[DISEASE == 0].mean())


BASE = RNG.integers(500, 2000, 400)
STORED = {
    "single": np.float32(STEPS / 10),
    "widened": np.float32(STEPS / 10).astype(float),
    "eight digits": [f"{x:.8g}" for x in np.float32(STEPS / 10).tolist()],
    "product": STEPS * 0.1,
    "difference": (BASE + STEPS) / 10 - BASE / 10,
    "exported difference": [f"{x:.15g}" for x in (BASE + STEPS) / 10 - BASE / 10],
    "large difference": (1000 * BASE + STEPS) / 10 - 100 * BASE,
    "single difference": np.float32((BASE + STEPS) / 10) - np.float32(BASE / 10),
}


@pytest.mark.parametrize("form", STORED)
@pytest.mark.parametrize("direction", ["higher", "lower"])
def test_a_threshold_means_what_was_typed(form, direction):
    found = curve(STORED[form], direction=direction)
    assert sorted(found.points["threshold"][1:]) == [step / 10 for step in range(10)]
    for step in (3, 7):
        assert_splits(
            found.at(step / 10), step <= STEPS if direction == "higher" else step >= STEPS
        )


@pytest.mark.parametrize(
    "numbers",
    [
        [0, 1e-12, 2e-12, 0.5],
        [1e-300, 1e-20 / 3, 1e-20 / 7, 0.5],
        [2.0**40, 2.0**40 + 1, 1e15 + 1],
        [1.0000001, 1.0000002, 2],
        [1 + 1e-12, 1 + 2e-12, 3],
        1 / (1 + np.exp(-np.linspace(0, 35, 200))),
        RNG.normal(size=500),
    ],
)
def test_different_scores_stay_apart(numbers):
    assert len(set(as_meant(np.array(numbers)))) == len(set(numbers))


@pytest.mark.parametrize("dtype", [np.float32, float])
def test_a_printed_threshold_can_be_typed_back(dtype):
    score = (np.random.default_rng(1).normal(size=400) + DISEASE).astype(dtype)
    found = curve(score)
    for number in score[:20]:
        typed = study(score)._sample.rows.score.rule(float(str(number))).split()[-1]
        assert_splits(found.at(typed), score >= number)
        assert_splits(found.at(number), score >= number)


@pytest.mark.parametrize("codes", [[-99, -98], [888, 999], [9], [77], [-1], [8, 9], [-9, 99]])
def test_missing_codes_get_a_warning_each(codes):
    score = np.r_[np.repeat(codes, 4), RATING[4 * len(codes) :]]
    for note, code in zip(study(score).notes, codes, strict=True):
        assert f"missing={{'x': [{code}]}}" in note


def test_ordinary_columns_have_no_missing_codes():
    rng = np.random.default_rng(2)
    for _ in range(30):
        for column in (
            rng.integers(18, 100, 200),
            rng.integers(0, 11, 200),
            rng.integers(1, 10, 200),
            rng.integers(-3, 4, 200),
            rng.integers(1995, 2025, 200),
            rng.poisson(2, 200),
            rng.geometric(0.3, 200),
            rng.lognormal(2, 1, 200).round(1),
        ):
            assert not outlying_codes(column.astype(float))


@pytest.mark.parametrize("label", ["Not assessable", "Don’t know", "Inconclusive"])
def test_a_label_that_is_no_result_gets_a_warning(label):
    (note,) = study(np.r_[6, RATING[1:]], {3: "Equivocal", 6: label}).notes
    assert note.kind == "possible_missing_code"


def test_labels_orders_and_durations():
    assert_splits(curve(RATING, labels={4: "Suspect"}).at("suspect"), RATING >= 4)
    category = pd.Categorical(RATING, [1, 2, 5, 3, 4], ordered=True)
    assert_splits(curve(category).at(5), RATING >= 3)
    assert_splits(curve(RATING, order={5: 3, 1: 1, 2: 2, 3: 4, 4: 5}).at(5), RATING >= 3)
    hours = curve(pd.to_timedelta(RATING, unit="h"))
    for threshold in (3, "3 hours", pd.Timedelta(minutes=180)):
        assert_splits(hours.at(threshold), RATING >= 3)


@pytest.mark.parametrize("plain", [None, 10, 0.1])
def test_percentages(plain):
    cells = [x * plain if plain and row % 2 else f"{10 * x}%" for row, x in enumerate(STEPS)]
    assert ["percent" in note for note in study(cells).notes] == ([True] if plain else [])
    for threshold in (30, "30%"):
        assert_splits(curve(cells).at(threshold), STEPS >= 3)


def test_results_beyond_a_limit():
    cells = ["<2" if x < 2 else "> 7" if x > 7 else str(x) for x in STEPS]
    assert not study(cells).notes
    assert curve(cells)["AUC"] == pytest.approx(curve(STEPS.clip(1, 8))["AUC"])
    assert_splits(curve(cells).at(2), STEPS >= 2)
    assert_splits(curve(cells).at("> 7"), STEPS > 7)
    assert "order is uncertain" in study(["<5", *cells[1:]]).notes[0]


def test_undetermined_needs_its_end_stated():
    cells = ["Undetermined" if x < 3 else 40 - x for x in STEPS]
    with pytest.raises(pvb.ReadingError, match="order=") as refusal:
        study(cells)
    assert "missing" not in str(refusal.value)
    found = curve(cells, order=[..., "Undetermined"], direction="lower")
    assert found["AUC"] == pytest.approx(curve(STEPS.clip(2))["AUC"])
    assert_splits(found.at(40), STEPS >= 3)


@pytest.mark.parametrize(
    "codes",
    [
        ["4410021", "4410022"],
        ["1.1", "1.10", "1.2"],
        ["12345678901234567", "12345678901234568"],
        ["not recorded", "", "yes"],
    ],
)
def test_distinct_codes_are_distinct_groups(codes):
    site = np.resize(codes, 400)
    text = pd.DataFrame({"T": TEST, "D": DISEASE, "site": site}).to_csv(index=False)
    read = pvb.read_study(StringIO(text), test="T", disease="D")
    groups = pvb.subgroups(read, by="site", method="cca", interval=None)
    assert len(groups.differences) == 2 * len(codes) * (len(codes) - 1)
    for code in codes:
        expected = TEST[(site == code) & (DISEASE == 1)].mean()
        assert groups[code or "(empty)"]["Se"] == pytest.approx(expected)
    pvb.correct(read, covariates="site", interval=None)
