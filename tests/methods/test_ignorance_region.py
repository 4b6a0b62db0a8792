import numpy as np
import pytest
from matplotlib.path import Path
from scipy.stats import binomtest

import pvbtutor as pvb
from pvbtutor.sample import Counts

HEPATIC = pvb.datasets.hepatic()


def study_of(*counts):
    return pvb.Study.from_counts(**Counts(*map(int, counts))._asdict())


def every_completion(s1, r1, u1, s0, r0, u0):
    x1, x0 = np.mgrid[: u1 + 1, : u0 + 1].reshape(2, -1)
    tp, fp, fn, tn = s1 + x1, r1 + u1 - x1, s0 + x0, r0 + u0 - x0
    return np.column_stack([tp / (tp + fn), tn / (tn + fp), tp / (tp + fp), tn / (tn + fn)])


def test_hepatic_bounds():
    expected = [[0.580402, 0.936321], [0.214286, 0.858407]]
    bounds = pvb.ignorance_region(HEPATIC).bounds
    np.testing.assert_allclose(bounds.loc[["Se", "Sp"], ["lower", "upper"]], expected, atol=5e-7)


def test_knee_mri_rules_out_the_complete_case_point_and_allows_bg():
    knee = study_of(39, 6, 91, 4, 22, 2094)
    region, cca, bg = pvb.ignorance_region(knee), pvb.cca(knee), pvb.bg(knee)
    assert not region.contains(cca["Se"], cca["Sp"])
    assert region.contains(bg["Se"], bg["Sp"])


@pytest.mark.parametrize(
    "counts",
    [
        (8, 3, 9, 2, 6, 12),
        (30, 20, 0, 0, 0, 450),
        (0, 0, 9, 2, 6, 12),
        (20, 0, 10, 0, 15, 25),
        (40, 10, 0, 5, 45, 0),
        (2, 2, 4, 2, 2, 4),
    ],
)
def test_the_region_holds_every_completion_and_the_bounds_are_reached(counts):
    region, values = pvb.ignorance_region(study_of(*counts)), every_completion(*counts)
    np.testing.assert_allclose(region.bounds.T, [values.min(axis=0), values.max(axis=0)])
    assert all(region.contains(se, sp) for se, sp in values[:, :2])
    assert all(region.contains(se, sp, outer=True) for se, sp in values[:, :2])


def test_contains_agrees_with_solving_for_the_unverified_diseased():
    region = pvb.ignorance_region(HEPATIC)
    for se, sp in np.random.default_rng(0).uniform([0.5, 0.1], 1, (1000, 2)):
        diseased = (429 - 650 * (1 - sp)) / (se + sp - 1)
        x1, x0 = diseased * se - 231, diseased * (1 - se) - 27
        assert region.contains(se, sp) == (0 <= x1 <= 166 and 0 <= x0 <= 140)


@pytest.mark.parametrize("outer", [False, True])
def test_what_is_drawn_is_what_is_contained(outer):
    region = pvb.ignorance_region(HEPATIC)
    points = np.random.default_rng(1).uniform([0.4, 0.1], 1, (1000, 2))
    drawn = [Path(curve).contains_points(points) for curve in region._outlines(outer=outer)]
    assert np.any(drawn, axis=0).tolist() == [region.contains(*at, outer=outer) for at in points]


def test_outer_limits_are_clopper_and_pearsons():
    level = 0.9 ** (1 / 3)
    expected = [
        binomtest(231, 429).proportion_ci(level).low,
        binomtest(231 + 166, 429).proportion_ci(level).high,
    ]
    outer = pvb.ignorance_region(HEPATIC, level=0.9).outer_bounds
    assert outer.loc["PPV"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("verified", [[[1, 1], [1, 1]], [[0.5, 1], [1, 0.1]], [[1, 1], [0, 0]]])
def test_the_outer_region_covers_a_truth_on_the_very_edge(verified):
    table = np.array([[0.24, 0.14], [0.06, 0.56]])  # Se and Sp are both 0.8
    cells = np.column_stack([table * verified, (table * (1 - np.array(verified))).sum(axis=1)])
    studies = np.random.default_rng(2).multinomial(300, cells.ravel(), size=200)
    regions = [pvb.ignorance_region(study_of(*counts)) for counts in studies]
    assert np.mean([region.contains(0.8, 0.8, outer=True) for region in regions]) >= 0.95
    assert np.mean([region.contains(0.8, 0.8) for region in regions]) < 0.5


def test_it_shows_and_plots_itself():
    region, bg = pvb.ignorance_region(HEPATIC), pvb.bg(HEPATIC)
    assert "0.580" in repr(region)
    assert "0.936" in region._repr_html_()
    figure = region.plot({r"BG $\nonsense$": bg})
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[bg["Sp"], bg["Se"]]]
    with pytest.raises(pvb.StudyError, match="labelled results"):
        region.plot([bg])
    with pytest.raises(pvb.StudyError, match="se must be"):
        region.contains(80, 0.7)
