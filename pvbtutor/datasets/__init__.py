"""The bundled studies. ``T`` is the index test and ``D`` the reference standard.

SPECT, hepatic and diaphanography are as distributed with the R package PVBcorrect 0.3.1 (Wan Nor
Arifin, MIT licence). Their rows keep that order, on which results with an ``RSeed`` depend.
"""

from importlib.resources import files

import pandas as pd

from pvbtutor.messages.validation import check_flag
from pvbtutor.study import Study

__all__ = ["diaphanography", "hepatic", "simulated_cohort", "spect", "wilms"]


def spect() -> Study:
    """SPECT thallium scans against angiography for coronary artery disease, in 2,688 patients.

    Covariates: ``X1`` male, ``X2`` stress by dipyridamole instead of exercise, ``X3`` aged 60
    or over. From Cecil et al. 1996, J Clin Epidemiol 49:735, and Kosinski and Barnhart 2003,
    Biometrics 59:163.
    """
    return _load("spect")


def hepatic() -> Study:
    """Hepatic scintigraphy against liver pathology, in 650 patients.

    From Drum and Christacopoulos 1972, J Nucl Med 13:908.
    """
    return _load("hepatic")


def diaphanography() -> Study:
    """Diaphanography against breast biopsy, in 900 patients.

    From Marshall, Williams and Smith 1984, Radiology 150:339.
    """
    return _load("diaphanography")


def simulated_cohort() -> Study:
    """1,500 simulated patients with ``age``, ``sex`` and ``site``, made for this project.

    Verification is at random given the test and all three covariates. With every patient
    verified, the cohort has Se 0.843 and Sp 0.803.
    """
    return _load("simulated_cohort")


def wilms(*, complete: bool = False) -> Study:
    """A local hospital's reading of histology against the central laboratory's, in 4,028 children.

    ``T`` and ``D`` are unfavourable histology. Covariates: ``relapse`` and ``stage``. The verified
    are a random subcohort and every child who relapsed, so a correction needs ``relapse``. The
    laboratory did see everyone: ``complete=True`` gives that study, which holds the truth.

    From the National Wilms Tumor Study: Breslow and Chatterjee 1999, Applied Statistics 48:457,
    tabulated from ``nwtco`` in the R package survival 3.5-3.
    """
    check_flag("complete", complete)
    rows = _read("wilms")
    truth = rows.pop("truth")
    rows = rows.assign(D=truth) if complete else rows
    # Rows that differed only in the truth are merged, so that their counts do not give it away.
    cells = rows.groupby(["relapse", "stage", "T", "D"], dropna=False, as_index=False)["n"].sum()
    return Study(cells, test="T", disease="D", count="n")


def _load(name: str) -> Study:
    return Study(_read(name), test="T", disease="D")


def _read(name: str) -> pd.DataFrame:
    with (files(__name__) / f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)
