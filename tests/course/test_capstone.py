"""The capstone's file, and the numbers that its lesson quotes where no output shows them."""

import hashlib
import re
from base64 import b64decode
from pathlib import Path

import jupytext
import numpy as np
import pytest

import pvbtutor as pvb
from pvbtutor.course import capstone, download_link
from pvbtutor.course.exercises.answer_key import lesson_18 as key

pytestmark = pytest.mark.filterwarnings("ignore::pvbtutor.PVBWarning")

LESSON = Path(__file__).parents[2] / "notebooks" / "18_reading_and_reporting.py"
PROSE = "\n".join(cell.source for cell in jupytext.read(LESSON).cells)
COVARIATES = list(key.COVARIATES)


def fold(summary):
    return re.search(rf"<summary>{summary}.*?</summary>(.*?)</details>", PROSE, re.DOTALL)[1]


def numbers(text):
    return [number.replace(",", "") for number in re.findall(r"\d+(?:[,.]\d+)*%?", text)]


def with_limits(result, measure):
    row = result.to_frame().loc[measure]
    return [f"{row[column]:.0%}" for column in ("estimate", "lower", "upper")]


@pytest.fixture(scope="module")
def result():
    return pvb.correct(key.audit(), covariates=COVARIATES)


def test_the_file_is_the_same_everywhere():
    assert hashlib.sha256(capstone.file().read()).hexdigest()[:16] == "b05e125e44088879"


def test_the_reader_stops_at_each_value_that_it_must_not_guess():
    columns = {"test": "MRI", "disease": "Cancer"}
    with pytest.raises(pvb.StudyError, match="'MRI' has 'equivocal'"):
        pvb.read_study(capstone.file(), **columns)
    with pytest.raises(pvb.StudyError, match="'Cancer' has 999"):
        pvb.read_study(capstone.file(), **columns, positive=key.POSITIVE)
    unnoticed = pvb.correct(key.audit("999 as a PSA"), covariates=COVARIATES, interval=None)
    assert any("'PSA' has 999" in note for note in unnoticed.notes)


def test_every_number_of_the_model_paragraph(result):
    audit = key.audit()
    s1, r1, u1, s0, r0, u0 = audit.counts
    uncorrected, by_odds = pvb.cca(audit), key.se_by_odds()
    se, se_lower, se_upper = with_limits(uncorrected, "Se")
    expected = [
        *(capstone.MEN, len(audit.reading.left_out["no test result"])),
        *(s1 + r1, s1 + r1 + u1, f"{(s1 + r1) / (s1 + r1 + u1):.0%}", s1),
        *(s0 + r0, s0 + r0 + u0, f"{(s0 + r0) / (s0 + r0 + u0):.0%}", s0),
        *(se, f"{result.level:.0%}", se_lower, se_upper, *with_limits(uncorrected, "Sp")),
        audit.to_frame()["PSA"].isna().sum(),
        *with_limits(result, "Se"),
        *with_limits(result, "Sp"),
        *(f"{by_odds.loc[odds]:.0%}" for odds in (2, 0.5)),
    ]
    assert numbers(fold("A model paragraph")) == [str(number) for number in expected]
    assert f"Se is {result['Se']:.3f}." in PROSE
    assert round(1 / (1 - result["Se"])) == 6  # "one cancer in six"
    assert max(result.to_frame().loc["Se", "upper"], by_odds.loc[2]) < 0.9


def test_the_report_holds_the_answer_to_the_last_exercise(result):
    link = download_link("r.html", pvb.html_report(key.audit(), {"Corrected": result}))
    report = b64decode(re.search(r'base64,(.*?)"', link.data)[1]).decode()
    assert "If MAR is wrong" in report
    assert f"it would give Se {key.se_by_odds().loc[2]:.3f}" in report
    assert f'answer = "{key.se_by_odds().loc[2]:.3f}"' in PROSE


def test_the_truth_as_revealed(result):
    audit, truth = key.audit(), capstone.truth()
    uncorrected = pvb.cca(audit)
    rows = [truth, uncorrected] + [
        pvb.correct(audit, covariates=names, interval=None)
        for names in ([], ["PSA"], COVARIATES, [*COVARIATES, "Surgery"])
    ]
    quoted = re.findall(r"0\.\d{3}", fold("The truth"))
    assert quoted == [f"{row[measure]:.3f}" for row in rows for measure in ("Se", "Sp")]
    for measure, value in truth.items():
        for analysis, holds in ((result, True), (uncorrected, False)):
            lower, upper = analysis.to_frame().loc[measure, ["lower", "upper"]]
            assert (lower < value < upper) == holds


def test_over_many_audits_the_hospital_is_needed():
    errors = []
    for seed in range(40):
        audit = pvb.read_study(
            capstone.file(seed=seed), test="MRI", disease="Cancer", **key.READINGS["right"]
        )
        fits = [pvb.correct(audit, covariates=x, interval=None) for x in (COVARIATES, ["PSA"])]
        errors.append([fit["Se"] - capstone.truth(seed=seed)["Se"] for fit in fits])
    both, psa_alone = (
        np.mean(errors, axis=0) / np.std(errors, axis=0, ddof=1) * np.sqrt(len(errors))
    )
    assert abs(both) < 3 < -psa_alone  # in standard errors


def test_the_pocket_calculator():
    study = pvb.datasets.diaphanography()
    assert "from_counts(s1={}, r1={}, u1={}, s0={}, r0={}, u0={})".format(*study.counts) in PROSE
    s1, r1, u1, s0, r0, u0 = study.counts
    corrected, uncorrected = pvb.bg(study, interval=None), pvb.cca(study, interval=None)
    found = (s1 + r1 + u1) * s1 / (s1 + r1)
    half, none = (found / (found + s0 + share * u0 * s0 / (s0 + r0)) for share in (0.5, 0))
    shares = [
        *(result[measure] for measure in ("Se", "Sp") for result in (corrected, uncorrected)),
        *(corrected["Se"], half, none, uncorrected["Se"]),
    ]
    assert re.findall(r"\d+%", fold("The correction")) == [f"{share:.0%}" for share in shares]
