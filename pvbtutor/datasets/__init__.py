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
    """Load the study of SPECT thallium scans against angiography for coronary artery disease.

    From Cecil et al. 1996, J Clin Epidemiol 49:735, and Kosinski and Barnhart 2003,
    Biometrics 59:163.

    Returns
    -------
    Study
        2,688 patients, with the covariates ``X1`` (male), ``X2`` (stress by dipyridamole instead
        of exercise) and ``X3`` (aged 60 or over).

    Examples
    --------
    >>> pvb.datasets.spect().counts
    Counts(s1=195, r1=232, u1=996, s0=5, r0=39, u0=1221)
    """
    return _load("spect")


def hepatic() -> Study:
    """Load the study of hepatic scintigraphy against liver pathology.

    From Drum and Christacopoulos 1972, J Nucl Med 13:908.

    Returns
    -------
    Study
        650 patients, without covariates.

    Examples
    --------
    >>> pvb.datasets.hepatic().counts
    Counts(s1=231, r1=32, u1=166, s0=27, r0=54, u0=140)
    """
    return _load("hepatic")


def diaphanography() -> Study:
    """Load the study of diaphanography against breast biopsy.

    From Marshall, Williams and Smith 1984, Radiology 150:339.

    Returns
    -------
    Study
        900 patients, without covariates.

    Examples
    --------
    >>> pvb.datasets.diaphanography().counts
    Counts(s1=26, r1=11, u1=30, s0=7, r0=44, u0=782)
    """
    return _load("diaphanography")


def simulated_cohort() -> Study:
    """Load a cohort that was simulated for this project.

    Verification is missing at random given the test and all three covariates. With every patient
    verified, the cohort has a sensitivity of 0.843 and a specificity of 0.803.

    Returns
    -------
    Study
        1,500 patients, with the covariates ``age``, ``sex`` and ``site``.

    Examples
    --------
    >>> pvb.datasets.simulated_cohort().covariates
    ['age', 'sex', 'site']
    """
    return _load("simulated_cohort")


def wilms(*, complete: bool = False) -> Study:
    """Load the study of a local hospital's histology against the central laboratory's.

    ``T`` and ``D`` are unfavourable histology. The verified patients are a random subcohort and
    every child who relapsed, so a correction needs the covariate ``relapse``.

    From the National Wilms Tumor Study: Breslow and Chatterjee 1999, Applied Statistics 48:457,
    tabulated from ``nwtco`` in the R package survival 3.5-3.

    Parameters
    ----------
    complete : bool, default False
        The central laboratory did examine every child. If True, all of its results are included,
        so that a correction can be compared with the fully verified study.

    Returns
    -------
    Study
        4,028 children, with the covariates ``relapse`` and ``stage``.

    Examples
    --------
    >>> int(pvb.datasets.wilms().table().loc["Total", "Unverified"])
    2874
    >>> int(pvb.datasets.wilms(complete=True).table().loc["Total", "Unverified"])
    0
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
