"""The paper's Table 2: its settings, and its printed numbers to check against."""

from importlib.resources import files

import pandas as pd

from pvbtutor import datasets
from pvbtutor.comparison import Comparison, compare
from pvbtutor.intervals.bootstrap import Bootstrap
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.notes import quiet
from pvbtutor.methods.bg import ebg
from pvbtutor.methods.cca import cca
from pvbtutor.methods.em import em
from pvbtutor.methods.mi import mi
from pvbtutor.numerics.streams import RSeed


def table2() -> Comparison:
    """Compute Table 2 of Arifin and Yusof (2022) afresh, from the 2,688 SPECT patients.

    It takes some seconds. The notes that the paper's settings earn are in ``.notes``.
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
    """Set a computed table beside the paper's, with a row for each of its 112 cells.

    The columns are ``computed``, the paper's ``printed`` number, the longer one in its
    ``r_output``, and ``match``: whether the first two agree at three decimals.
    """
    with (files(__package__) / "table2_printed.csv").open("rb") as file:
        cells = pd.read_csv(file, index_col=["column", "measure", "statistic"])
    if absent := [name for name in cells.index.unique("column") if name not in table]:
        raise StudyError(f"Table 2 also has the columns {', '.join(absent)}. Add them to compare.")
    frame = table.to_frame()
    computed = [frame.loc[(measure, what), column] for column, measure, what in cells.index]
    checked = cells.rename(columns={"full": "r_output"})
    checked.insert(0, "computed", computed)
    return checked.assign(match=(checked["computed"].round(3) - checked["printed"]).abs() < 1e-9)
