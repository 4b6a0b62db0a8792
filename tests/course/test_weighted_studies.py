"""What follows EM's iterations cannot use sampling weights, and must say so."""

import pandas as pd
import pytest

import pvbtutor as pvb
from pvbtutor.course.diagrams import em_ridge

ROWS = pd.DataFrame(
    {"T": [1, 1, 1, 0, 0, 0] * 10, "D": [1, 0, None] * 20, "w": [1, 1, 1, 5, 5, 5] * 10}
)


@pytest.mark.parametrize("function", [pvb.em_path, pvb.panels.em_path, em_ridge])
def test_sampling_weights_are_refused(function):
    with pytest.raises(pvb.StudyError, match="cannot use their sampling weights"):
        function(pvb.Study(ROWS, test="T", disease="D", weight="w"))
