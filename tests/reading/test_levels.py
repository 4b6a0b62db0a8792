"""Levels that positive= and negative= merge are kept, and mere spellings are not."""

import pandas as pd
import pytest

import pvbtutor as pvb
from pvbtutor.study import sample_of


def levels_of(positive, negative):
    frame = pd.DataFrame({"t": [*positive, None, *negative] * 2})
    frame["d"] = [1, 0] * (len(frame) // 2)
    with pytest.warns(pvb.PVBWarning, match="no result"):
        study = pvb.Study(
            frame, test="t", disease="d", positive={"t": positive}, negative={"t": negative}
        )
    return sample_of(study).rows.test_levels


@pytest.mark.parametrize(
    ("positive", "negative"),
    [
        (["high"], ["medium", "low"]),
        ([2, 3], [0, 1]),
        (["+", "++"], ["-"]),
        (["malignant"], ["benign", "normal"]),
    ],
)
def test_each_kept_row_has_its_original_level(positive, negative):
    assert list(levels_of(positive, negative)) == [str(v) for v in positive + negative] * 2


def test_spellings_of_one_value_are_no_levels():
    assert levels_of(["Pos", "positive", "+", "postive"], ["neg", 0, "No"]) is None
    assert levels_of(["High", "high "], ["low"]) is None
