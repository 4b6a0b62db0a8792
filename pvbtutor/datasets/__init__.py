"""The bundled studies. ``T`` is the index test and ``D`` the reference standard.

The three real data sets are as distributed with the R package PVBcorrect 0.3.1 (Wan Nor Arifin,
MIT licence). Their rows keep that order, on which results with an ``RSeed`` depend.
"""

from importlib.resources import files

import pandas as pd

from pvbtutor.study import Study

__all__ = ["diaphanography", "hepatic", "simulated_cohort", "spect"]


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


def _load(name: str) -> Study:
    with (files(__name__) / f"{name}.csv").open("rb") as file:
        return Study(pd.read_csv(file), test="T", disease="D")
