"""The engine and its intervals, on statistics other than the four measures."""

import numpy as np
import pytest
from scipy import stats

import pvbtutor as pvb
from pvbtutor.estimation.analysis import Analysis
from pvbtutor.measures import Quantity
from pvbtutor.record import MAR

SHARE = Quantity("share", "Share verified")
ODDS = Quantity("odds", "Odds of verification", 0, np.inf)
GAP = Quantity("gap", "Verified less unverified", -1, 1)


def statistic(counts):
    share = counts[:, :2].sum(axis=(1, 2)) / counts.sum(axis=(1, 2))
    return np.column_stack([share, (1 - share) / share, 2 * share - 1])


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("interval", ["midp", "bootstrap", pvb.Bootstrap(kind="normal")])
def test_any_statistic_gets_limits_in_its_own_range(interval, length):
    analysis = Analysis("bg", pvb.datasets.spect(), None, interval, 0.95, 0)
    result = analysis.result(
        "Verification",
        MAR,
        lambda counts: statistic(counts)[:, :length],
        quantities=(SHARE, ODDS, GAP)[:length],
    )
    low, high = stats.binomtest(471, 2688).proportion_ci(method="wilson")
    expected = [[low, high], [1 / high - 1, 1 / low - 1], [2 * low - 1, 2 * high - 1]]
    frame = result.to_frame()
    np.testing.assert_allclose(frame[["lower", "upper"]], expected[:length], rtol=0.015)
    assert list(frame.index) == list(result.draws) == ["share", "odds", "gap"][:length]
    assert not result.notes
