import numpy as np
import pandas as pd
import pytest
from driving import Learner, ends
from scipy.stats import norm

import pvbtutor as pvb
from pvbtutor.simulation import marker


def test_the_correction_finds_the_truth_that_the_verified_alone_miss():
    learner = Learner(pvb.panels.roc_threshold())
    truth = [norm.sf(49.5, 52, 10), norm.cdf(49.5, 40, 10), norm.cdf(12 / np.sqrt(200))]
    assert learner.estimates("Truth") == pytest.approx(truth, abs=0.001)
    for true, (_, lower, upper) in zip(truth, learner.rows["Corrected"], strict=True):
        assert lower < true < upper
    se, sp, _ = learner.estimates("Uncorrected")
    assert se > truth[0] + 0.2
    assert sp < truth[1] - 0.2
    learner.press("Everyone verified")
    assert learner.estimates("Corrected") == learner.estimates("Uncorrected")


def test_each_threshold_shows_the_counts_of_the_verified_and_the_librarys_correction():
    learner, study = Learner(pvb.panels.roc_threshold()), marker.marker_study(0.15)
    patients, curve = study.to_frame(), pvb.roc(study, interval=None)
    for threshold in (*ends(learner.control("Positive at")), 44):
        learner.set("Positive at", threshold)
        positive = patients["marker"] >= threshold
        counted = [positive[patients["D"] == 1].mean(), 1 - positive[patients["D"] == 0].mean()]
        assert learner.estimates("Uncorrected")[:2] == pytest.approx(counted, abs=0.0006)
        cut = curve.at(threshold)
        assert learner.estimates("Corrected")[:2] == [round(cut["Se"], 3), round(cut["Sp"], 3)]
        drawn = learner.panel._chart._points["Corrected"]
        assert [*drawn.get_xdata(), *drawn.get_ydata()] == pytest.approx([1 - cut["Sp"], cut["Se"]])


def test_a_rating_that_points_downwards_keeps_its_labels_as_text():
    labels = ["<i>bad</i>", "unsure", "good"]
    frame = pd.DataFrame(
        {"x": labels * 3, "D": np.repeat([1, 0, np.nan], 3), "n": [30, 10, 2, 5, 10, 18, 0, 20, 80]}
    )
    study = pvb.Study(frame, score="x", disease="D", count="n", order=labels, direction="lower")
    learner = Learner(pvb.panels.roc_threshold(study))
    control = learner.control("or below")
    assert [words for words, _ in control.options] == labels[:2]
    learner.set("or below", control.options[0][1])
    assert "x ≤ <i>bad</i>" in learner.sentence
    assert list(learner.rows) == ["Corrected", "Uncorrected"]
    cut = pvb.roc(study, interval=None).at(labels[0])
    assert learner.estimates("Corrected")[:2] == [round(cut["Se"], 3), round(cut["Sp"], 3)]
    # The model uses the ratings' order, so it is near to scaling up each rating, but not equal.
    scaled_up = [30 / (30 + 20 + 10), 110 / 115]
    assert [cut["Se"], cut["Sp"]] == pytest.approx(scaled_up, abs=0.01)
    assert learner.estimates("Uncorrected")[:2] == [round(30 / 42, 3), round(28 / 33, 3)]


def test_a_measurement_follows_a_drag_until_intervals_are_asked_for():
    frame = marker.marker_study(0.5).to_frame().head(250)
    frame["marker"] = frame["marker"] + np.random.default_rng(0).random(250)
    learner = Learner(pvb.panels.roc_threshold(pvb.Study(frame, score="marker", disease="D")))
    assert learner.control("Positive at").continuous_update
    assert len(learner.set("Intervals", True).rows["Corrected"][0]) == 3
    assert not learner.control("Positive at").continuous_update


def test_what_has_no_curve_is_refused():
    with pytest.raises(pvb.StudyError, match="needs a score"):
        pvb.panels.roc_threshold(pvb.datasets.spect())
    with pytest.raises(pvb.StudyError, match="X9"):
        pvb.panels.roc_threshold(covariates="X9")
