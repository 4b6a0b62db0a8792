"""The paper's Table 2: its settings, and its printed numbers to check against."""

from importlib.resources import files

import pandas as pd

from pvbtutor import datasets
from pvbtutor.comparison import Comparison, compare
from pvbtutor.intervals.bootstrap import Bootstrap
from pvbtutor.messages.errors import OptionError
from pvbtutor.messages.notes import quiet
from pvbtutor.methods.bg import ebg
from pvbtutor.methods.cca import cca
from pvbtutor.methods.em import em
from pvbtutor.methods.mi import mi
from pvbtutor.numerics.streams import RSeed


def table2() -> Comparison:
    """Recompute Table 2 of Arifin and Yusof (2022) from the 2,688 SPECT patients.

    The analyses use the paper's settings and R's random numbers, and take some seconds.

    Returns
    -------
    Comparison
        The results CCA, EBG, EBGX, MI, MIX, EM and EMX, where X marks the covariate X3. Their
        warnings are not raised, but are in ``notes``.

    Examples
    --------
    >>> table = pvb.table2()
    >>> round(table["EMX"]["Se"], 3)
    0.713
    >>> int(pvb.check_table2(table)["match"].sum())
    112
    """
    study, seed, age = datasets.spect(), RSeed(12345), ["X3"]
    bca = Bootstrap(replicates=999, kind="bca", resample="verified", acceleration="regression")
    with quiet(keep_progress=True):
        return compare(
            {
                "CCA": cca(study, interval="wald"),
                "EBG": ebg(study, interval=bca, seed=seed),
                "EBGX": ebg(study, covariates=age, saturated=True, interval=bca, seed=seed),
                "MI": mi(study, imputations=85, interval="wald", seed=seed),
                "MIX": mi(study, covariates=age, imputations=85, interval="wald", seed=seed),
                "EM": em(study, cutoff=2e-4, max_iter=5000, interval=bca, seed=seed),
                "EMX": em(
                    study, covariates=age, cutoff=2e-4, max_iter=50_000, interval=bca, seed=seed
                ),
            }
        )


def check_table2(table: Comparison) -> pd.DataFrame:
    """Compare a computed table with the 112 cells of Table 2 in Arifin and Yusof (2022).

    Parameters
    ----------
    table : Comparison
        Results labelled CCA, EBG, EBGX, MI, MIX, EM and EMX, from ``table2`` or ``compare``.

    Returns
    -------
    pandas.DataFrame
        A row for each cell. The columns are ``computed``, the paper's ``printed`` number, the
        longer number in its ``r_output``, and ``match``, which says whether the first two agree at
        three decimals.

    Examples
    --------
    A complete case analysis under all seven labels matches the whole of the first column only.

    >>> result = pvb.cca(pvb.datasets.spect(), interval="wald")
    >>> labels = ["CCA", "EBG", "EBGX", "MI", "MIX", "EM", "EMX"]
    >>> checked = pvb.check_table2(pvb.compare(dict.fromkeys(labels, result)))
    >>> checked["match"].groupby("column").all()[["CCA", "EBG"]].tolist()
    [True, False]
    """
    with (files(__package__) / "table2_printed.csv").open("rb") as file:
        cells = pd.read_csv(file, index_col=["column", "measure", "statistic"])
    if absent := [name for name in cells.index.unique("column") if name not in table]:
        raise OptionError(
            f"Table 2 also has the columns {', '.join(absent)}.", "Add them to compare."
        )
    frame = table.to_frame()
    computed = [frame.loc[(measure, what), column] for column, measure, what in cells.index]
    checked = cells.rename(columns={"full": "r_output"})
    checked.insert(0, "computed", computed)
    return checked.assign(match=(checked["computed"].round(3) - checked["printed"]).abs() < 1e-9)
