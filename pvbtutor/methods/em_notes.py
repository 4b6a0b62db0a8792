"""How far the data pin the selection model down, and what to tell the user about it."""

import numpy as np

from pvbtutor.intervals.midp import MidP
from pvbtutor.measures import MEASURES
from pvbtutor.methods.em_maximum import profile
from pvbtutor.methods.em_model import SelectionModel
from pvbtutor.methods.engine import Interval
from pvbtutor.numerics.arrays import Array

# Odds ratios of verification from about 1/150 to 150, which is as good as no limit.
DISEASE_COEFFICIENTS = np.linspace(-5, 5, 21)
CHI_SQUARE_95 = 3.841
VISIBLE = 0.0005  # a difference that shows at three decimals


class Scan:
    """The best fit at each of a wide range of disease coefficients."""

    def __init__(self, model: SelectionModel) -> None:
        self.model = model
        self.weights = profile(model, DISEASE_COEFFICIENTS)
        self.measures, self.log_likelihood = model.evaluate(self.weights)

    @property
    def best(self) -> Array:
        return self.weights[:, [self.log_likelihood.argmax()]]

    @property
    def plausible(self) -> Array:
        """Mark the coefficients that a likelihood ratio test at 5% would not reject."""
        return 2 * (self.log_likelihood.max() - self.log_likelihood) < CHI_SQUARE_95

    @property
    def identification(self) -> str:
        if not self.model.has_covariates:
            return "not identified"
        # Near a well-defined peak the plausible coefficients span about four standard errors.
        loose = np.ptp(DISEASE_COEFFICIENTS[self.plausible]) >= 2 or self.plausible[[0, -1]].any()
        return "barely identified" if loose else "identified"

    def notes(self, interval: Interval) -> list[str]:
        se = self.measures[self.plausible, 0]
        span = f"Se from {se.min():.2f} to {se.max():.2f}"
        if self.identification == "not identified":
            about_interval = ""
            if isinstance(interval, MidP):
                about_interval = (
                    " The interval's draws start from all over that range, so it shows this doubt "
                    "but has no exact level."
                )
            elif interval is not None:
                about_interval = " This interval, from runs with one start, is far too narrow."
            return [
                "The model is not identified: without covariates it has six parameters for five "
                f"degrees of freedom. Fits with {span} suit the data about equally well, and the "
                f"start decides which one you get.{about_interval} See pvb.sensitivity_curve."
            ]
        if self.identification == "barely identified":
            return [
                f"The model is barely identified: fits with {span} suit the data about equally "
                "well. The estimate leans on the model's form, and the interval cannot be trusted "
                "to hold its level. See pvb.sensitivity_curve."
            ]
        return []


def stopped_early_notes(estimate: Array, at_maximum: Array, cutoff: float) -> list[str]:
    gap = np.abs(estimate - at_maximum)
    if gap.max() < VISIBLE:
        return []
    worst = 0 if gap[0] >= VISIBLE else int(gap.argmax())
    return [
        f"EM stopped early: with cutoff={cutoff:g} it gives {MEASURES[worst]} "
        f"{estimate[worst]:.3f}, but the maximum of the likelihood has {at_maximum[worst]:.3f}. "
        "Leave cutoff out to go all the way."
    ]
