"""The first panel: what it draws is what it says."""

import re

import pytest
from driving import Learner

import pvbtutor as pvb


@pytest.mark.parametrize("verified", range(21))
def test_the_patients_drawn_give_the_sensitivity_reported(verified):
    learner = Learner(pvb.panels.hidden_patients()).set("Proportion", verified / 20)
    # Each kind of figure is drawn once more, in the legend.
    drawn = {kind: len(dots.get_xdata()) - 1 for kind, dots in learner.panel._crowd._people.items()}
    assert (drawn["diseased", True], drawn["diseased", False]) == (80 + verified, 20 - verified)
    assert sum(drawn.values()) == 280
    assert f"{80 / (80 + verified):.0%}" in learner.sentence
    assert not re.search(
        r"\b(Se|Sp|[A-Z]{2,})\b", " ".join([learner.sentence, *learner.drawn_words()])
    )
    learner.set("correction", True)
    assert ("80%" if verified else "No correction is possible") in learner.sentence
    if 0 < verified < 20:
        weight, seen, total, _ = map(float, re.findall(r"\d+(?:\.\d+)?", learner.sentence))
        assert (seen, total) == (verified, 20)
        assert weight == pytest.approx(total / seen, abs=0.005)
        assert ("about" in learner.sentence) == (weight * seen != pytest.approx(total))
