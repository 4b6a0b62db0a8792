"""The sentences of the coverage and priors panels, checked against their own tables."""

import re
from itertools import product

import pytest
from driving import Learner
from scipy.stats import binom

import pvbtutor as pvb
from pvbtutor.measures import MEASURES


@pytest.mark.parametrize(
    ("preset", "negatives"),
    [("MCAR", 0.5), ("MNAR", 0.3), ("Few false negatives", 0.01), ("MAR", 0)],
)
def test_the_coverage_sentence_names_the_rows_that_are_too_low(preset, negatives):
    learner = Learner(pvb.panels.coverage(preset)).set("test-negatives", negatives)
    for studies, measure in product([1, 15, 200], MEASURES):
        learner.set("Studies so far", studies).set("Measure drawn", measure)
        cells = {label: row[MEASURES.index(measure)] for label, row in learner.rows.items()}
        counts = {label: cell[1:] for label, cell in cells.items() if cell}
        too_low = [label for label in counts if binom.cdf(*counts[label], 0.95) < 1 / 500]
        assert [label for label in cells if label in learner.sentence] == too_low
        assert [label for label in cells if measure in learner.marked_as_missing(label)] == too_low
        assert ("No study has an answer" in learner.sentence) == (not counts)
        assert (f"no coverage of {measure}" in learner.sentence) == bool(counts and not too_low)


@pytest.mark.parametrize("unverified", [0, 2, 400])
def test_the_priors_sentence_agrees_with_the_table_and_the_bounds(unverified):
    study = pvb.Study.from_counts(s1=40, r1=10, u1=0, s0=10, r0=40, u0=unverified)
    lower, upper = round(40 / (50 + unverified), 2), 0.8  # all of them diseased, or none
    learner = Learner(pvb.panels.priors(study))
    for guess, weight in [(0.8, 0), (0.79, 1000), (0.95, 1000)]:
        learner.panel._change({"Se": guess, "Se weight": weight})
        sentence = learner._check().sentence
        said = [float(number) for number in re.findall(r"\d\.\d\d", sentence)]
        table = learner.rows["Your priors"][0] + learner.rows["Flat priors"][0]
        assert said[:-6] == sorted({lower, upper})
        assert said[-6:] == pytest.approx(table, abs=0.0051)  # the table has a third decimal
        inside = lower <= said[-6] <= upper
        assert ("the priors decide" in sentence) == (unverified > 0 and inside)
        assert ("outside those bounds" in sentence) == (unverified > 0 and not inside)
