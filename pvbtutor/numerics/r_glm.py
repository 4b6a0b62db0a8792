"""Logistic regression by R's route: its starting values and its stopping rule.

Away from separation the route does not matter. Near it there is no maximum to reach, and where
the fit happens to stop decides the digits that R prints.
"""

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.special import expit

from pvbtutor.numerics.arrays import Array

MAX_STEPS = 25
RELATIVE_DEVIANCE = 1e-8


class ColdFit:
    """A few logistic models, each fitted by reweighted least squares from R's cold start.

    EM asks for tens of thousands of these fits in a row, each on a handful of numbers. Their cost
    is the number of NumPy calls, so the models are joined into one block-diagonal design.

    ``columns`` has shape (models, rows, width). They are those of a ``Basis``, or zero.
    """

    def __init__(self, columns: Array) -> None:
        self._columns = columns
        self._models = np.arange(len(columns))
        models, rows, width = columns.shape
        blocks = np.zeros((models, rows, models, width))
        blocks[self._models, :, self._models] = columns
        self._design = blocks.reshape(models * rows, -1)
        self._across = self._design.T.copy()
        self._identity = np.eye(models * width)
        self._steps_last_time = 2

    def __call__(self, outcome: Array, weight: Array, repeats: Array) -> tuple[Array, Array]:
        """Return the coefficients, and the logits from which the last step began.

        R takes its standard errors from those logits. A row stands for several kinds of data row:
        a kind has a 0/1 ``outcome`` and a prior ``weight``, and occurs ``repeats`` times, all
        broadcast to (kinds, models, rows).
        """
        design, across = self._design, self._across
        # The first step alone tells the kinds apart, because R starts each from its own weight.
        mass = weight * repeats
        chance = (weight * outcome + 0.5) / (weight + 1)
        variance = mass * chance * (1 - chance)
        target = variance * np.log(chance / (1 - chance)) + mass * (outcome - chance)
        by_kind = np.array([mass * outcome, mass, variance, target])
        successes, trials, variance, target = by_kind.sum(axis=1).reshape(4, -1)
        ridge = self._identity * (1e-13 * trials.max())
        step = dposv((across * variance).dot(design) + ridge, across.dot(target))[1]

        logits = [design.dot(step)]
        for count in range(2, MAX_STEPS + 1):
            chance = expit(logits[-1])
            expected = trials * chance
            information = (across * (expected - expected * chance)).dot(design) + ridge
            step = dposv(information, across.dot(successes - expected))[1]
            logits.append(logits[-1] + design.dot(step))
            # R's rule is applied to all the steps at once, from when it fired in the last fit.
            if count >= self._steps_last_time:
                path = np.array(logits)
                stops = self._stops(path, successes, trials)
                if stops.any(axis=0).all():
                    break
        stops[-1] = True
        last = 1 + stops.argmax(axis=0)
        self._steps_last_time = 1 + int(last.max())
        path = path.reshape(count, *self._columns.shape[:2])
        # The columns are orthogonal, so projecting the logits on them gives the coefficients.
        coefficients = (path[last, self._models, None] @ self._columns)[:, 0] / path.shape[2]
        return coefficients, path[last - 1, self._models]

    def _stops(self, path: Array, successes: Array, trials: Array) -> Array:
        """Mark, for each model, the steps after the first that barely changed the deviance."""
        terms = trials * np.logaddexp(0, path) - successes * path
        deviance = 2 * terms.reshape(len(path), len(self._models), -1).sum(axis=2)
        return np.abs(deviance[1:] - deviance[:-1]) < RELATIVE_DEVIANCE * (deviance[1:] + 0.1)
