"""Correct a diagnostic test's accuracy for partial verification bias, and learn how.

Read a study with ``read_study``, correct it with ``correct``, and set results side by side with
``compare``. ``help(pvb.bg)``, for example, gives one method's formula and options.

The formulas use this notation. T is the test result, D is disease status, V is 1 for a verified
patient, and X holds the covariates. Of the n_t patients with test result t, s_t were verified as
diseased, r_t were verified as non-diseased, and u_t were not verified.

The course follows Arifin and Yusof's 2022 tutorial, which the docstrings call "the paper".

Examples
--------
>>> import pvbtutor as pvb
>>> study = pvb.datasets.spect()
>>> round(pvb.cca(study)["Se"], 3), round(pvb.correct(study)["Se"], 3)
(0.975, 0.819)
"""

from importlib import import_module
from pkgutil import resolve_name
from typing import Any

from pvbtutor import datasets
from pvbtutor.analyses.indeterminates import indeterminates
from pvbtutor.analyses.paired import paired
from pvbtutor.analyses.roc import RocCurve, roc
from pvbtutor.analyses.sensitivity import sensitivity_curve
from pvbtutor.analyses.subgroups import Subgroups, subgroups
from pvbtutor.catalogue import METHODS
from pvbtutor.comparison import Comparison, compare
from pvbtutor.intervals.bootstrap import Bootstrap
from pvbtutor.intervals.midp import MidP
from pvbtutor.messages.errors import (
    OptionError,
    PositivityError,
    PVBWarning,
    ReadingError,
    StudyError,
    TooLargeError,
)
from pvbtutor.methods.bg import bg, ebg
from pvbtutor.methods.cca import cca
from pvbtutor.methods.correct import correct
from pvbtutor.methods.differential import differential
from pvbtutor.methods.em import em, em_path
from pvbtutor.methods.ignorance import IgnoranceRegion, ignorance_region
from pvbtutor.methods.loglinear import loglinear
from pvbtutor.methods.mi import mi
from pvbtutor.methods.neural import neural_em
from pvbtutor.methods.propensity import propensity
from pvbtutor.methods.weighted_sampling import ipb, sipw
from pvbtutor.methods.weighting import ipw, msi, spe
from pvbtutor.methods.zhou import feasible_k, zhou
from pvbtutor.numerics.streams import RSeed
from pvbtutor.old_names import MOVED, keep_old_names
from pvbtutor.paper.table2 import check_table2, table2
from pvbtutor.report.document import html_report
from pvbtutor.result import Result
from pvbtutor.study import Study, read_study
from pvbtutor.version import __version__

__all__ = [
    "Bootstrap",
    "Comparison",
    "IgnoranceRegion",
    "MidP",
    "OptionError",
    "PVBWarning",
    "PositivityError",
    "RSeed",
    "ReadingError",
    "Result",
    "RocCurve",
    "Study",
    "StudyError",
    "Subgroups",
    "TooLargeError",
    "__version__",
    "bg",
    "cca",
    "check_table2",
    "compare",
    "correct",
    "datasets",
    "differential",
    "ebg",
    "em",
    "em_path",
    "feasible_k",
    "html_report",
    "ignorance_region",
    "indeterminates",
    "ipb",
    "ipw",
    "loglinear",
    "mi",
    "msi",
    "neural_em",
    "paired",
    "propensity",
    "read_study",
    "roc",
    "sensitivity_curve",
    "sipw",
    "spe",
    "subgroups",
    "table2",
    "zhou",
]

# Loaded on first use, so that importing the package costs little more than pandas does.
_ON_DEMAND = ("bayes", "course", "panels", "simulation")

keep_old_names()


def __getattr__(name: str) -> Any:
    if name in _ON_DEMAND or name in MOVED:
        return import_module(f"pvbtutor.{name}")
    if name in METHODS and METHODS[name].public_name == name:
        return resolve_name(METHODS[name].function)
    raise AttributeError(f"module 'pvbtutor' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_ON_DEMAND])
