"""Every lossless way of storing the same values gives the same result, and no extra note."""

from decimal import Decimal
from io import BytesIO

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import pvbtutor as pvb


def random_study(seed):
    """Return rows whose score has few digits, so that single precision loses none of them."""
    rng = np.random.default_rng(seed)
    n, digits = 240, int(rng.integers(1, 4))
    diseased = rng.random(n) < 0.4
    steps = (rng.integers(-20, 60) + 4 * diseased + 4 * rng.normal(size=n)).round().astype(int)
    test = steps + 3 * rng.normal(size=n) > np.median(steps)
    first_site = rng.choice([1, 101, 4410021, 16_000_001])
    return pd.DataFrame(
        {
            "marker": [float(Decimal(int(step)).scaleb(-digits)) for step in steps],
            "site": first_site + rng.integers(3, size=n),
            "family": 7_000_000 + np.arange(n) // 2,
            "T": 1 * test,
            "D": np.where(rng.random(n) < np.where(test, 0.9, 0.6), diseased, np.nan),
        }
    )


def saved(write):
    def store(rows, folder):
        file = BytesIO()
        write(rows, file)
        (folder / "study").write_bytes(file.getvalue())
        return folder / "study"

    return store


def spss(rows, folder):
    pyreadstat.write_sav(rows, str(folder / "study.sav"))
    return folder / "study.sav"


def single(rows):
    return rows.astype({"marker": "float32"})


STORES = {
    "single precision": lambda rows, _: single(rows),
    "single precision, widened": lambda rows, _: single(rows).astype({"marker": float}),
    "a difference": lambda rows, _: rows.assign(
        marker=(rows["marker"] + rows.index % 7 + 0.1) - (rows.index % 7 + 0.1)
    ),
    "a product": lambda rows, _: rows.assign(marker=rows["marker"] * 0.1 * 10),
    "nullable types": lambda rows, _: rows.convert_dtypes(),
    "floats throughout": lambda rows, _: rows.astype(float),
    "objects": lambda rows, _: rows.astype(object),
    "decimals": lambda rows, _: rows.assign(marker=rows["marker"].astype(str).map(Decimal)),
    "text": lambda rows, _: rows.astype({"marker": str, "site": str, "family": str}),
    "categories": lambda rows, _: rows.astype({"marker": "category", "family": "category"}),
    "another order": lambda rows, _: rows.sample(frac=1, random_state=0).iloc[:, ::-1],
    "CSV": saved(lambda rows, file: rows.to_csv(file, index=False)),
    "CSV with decimal commas": saved(
        lambda rows, file: rows.to_csv(file, index=False, sep=";", decimal=",")
    ),
    "CSV with 17 digits": saved(
        lambda rows, file: rows.to_csv(file, index=False, float_format="%.17g")
    ),
    "Excel": saved(lambda rows, file: rows.to_excel(file, index=False)),
    "Stata": saved(lambda rows, file: single(rows).to_stata(file, write_index=False)),
    "SPSS": spss,
}


def analysed(stored, threshold):
    read = pvb.Study if isinstance(stored, pd.DataFrame) else pvb.read_study
    scored = read(stored, score="marker", disease="D", cluster="family")
    curve = pvb.roc(scored, method="ebg", covariates="site", interval=None)
    groups = pvb.subgroups(read(stored, test="T", disease="D"), by="site", interval=None)
    best = curve.best_threshold()
    answers = [curve, curve.at(threshold), best, curve.at(best.details["threshold"]), groups]
    numbers = np.concatenate([answer.to_frame().to_numpy().ravel() for answer in answers])
    words = [best.title, *groups, *(note.kind for answer in answers for note in answer.notes)]
    return numbers, curve.points.to_numpy(dtype=float), words


@pytest.mark.parametrize("store", STORES.values(), ids=STORES)
def test_every_lossless_way_of_storing_a_study_gives_the_same_result(store, tmp_path):
    for seed in range(6):
        rows = random_study(seed)
        threshold = rows["marker"].quantile(0.6, interpolation="lower")  # some patients are on it
        numbers, points, words = analysed(store(rows, tmp_path), threshold)
        right_numbers, right_points, right_words = analysed(rows, threshold)
        np.testing.assert_allclose(numbers, right_numbers, atol=1e-9)
        np.testing.assert_allclose(points, right_points, atol=1e-9)
        assert words == right_words


@pytest.mark.parametrize("cell", [[1], {"a": 1}, 10**400], ids=["list", "dict", "huge"])
@pytest.mark.parametrize("name", ["verified", "exclude", "n", "patient"])
def test_an_unused_column_with_a_suggestive_name_may_hold_anything(name, cell):
    rows = random_study(0)
    odd = rows.assign(**{name: pd.Series([cell] * len(rows), dtype=object)})
    assert (
        pvb.Study(odd, test="T", disease="D").counts
        == pvb.Study(rows, test="T", disease="D").counts
    )
