"""Live panels for JupyterLab. Each function returns a widget: make it a cell's last line."""

from pvbtutor.panels.bootstrap import bootstrap
from pvbtutor.panels.coverage import coverage
from pvbtutor.panels.editable_table import editable_table
from pvbtutor.panels.em_path import em_path
from pvbtutor.panels.follow_up import follow_up
from pvbtutor.panels.hidden_patients import hidden_patients
from pvbtutor.panels.imputations import imputations
from pvbtutor.panels.own_study import own_study
from pvbtutor.panels.priors import priors
from pvbtutor.panels.roc_threshold import roc_threshold
from pvbtutor.panels.verification_lab import verification_lab
from pvbtutor.panels.wrong_model import wrong_model
from pvbtutor.panels.zhou_bounds import zhou_bounds

__all__ = [
    "bootstrap",
    "coverage",
    "editable_table",
    "em_path",
    "follow_up",
    "hidden_patients",
    "imputations",
    "own_study",
    "priors",
    "roc_threshold",
    "verification_lab",
    "wrong_model",
    "zhou_bounds",
]
