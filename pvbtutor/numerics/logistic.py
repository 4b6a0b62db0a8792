"""Many logistic regressions at once: one design matrix, a batch of counts."""

from functools import cache

import numpy as np

from pvbtutor.numerics.arrays import Array, ratio

MAX_STEPS = 100
MAX_STORED_PRODUCTS = 4_000_000
MANY_SYSTEMS, FEW_UNKNOWNS = 250, 6  # where elimination in NumPy overtakes LAPACK


def expit(logit: Array) -> Array:
    """1 / (1 + exp(-logit)). Several times faster than SciPy's on large arrays."""
    return 1 / (1 + np.exp(np.minimum(-logit, 700)))


def log_expit(logit: Array) -> Array:
    return np.minimum(logit, 0) - np.log1p(np.exp(-np.abs(logit)))


def log_likelihood(logit: Array, successes: Array, failures: Array) -> Array:
    return ((successes + failures) * log_expit(logit) - failures * logit).sum(axis=-1)


class Information:
    """X'WX for a batch of diagonals W. X may be a stack of matrices, with a batch for each."""

    def __init__(self, columns: Array) -> None:
        self._columns, self._width = columns, columns.shape[-1]
        self._products = None
        if columns.size * self._width <= MAX_STORED_PRODUCTS:
            products = columns[..., :, None] * columns[..., None, :]
            self._products = products.reshape(*columns.shape[:-1], -1)

    def __call__(self, variance: Array) -> Array:
        shape = (*variance.shape[:-1], self._width, self._width)
        if self._products is not None:
            return (variance @ self._products).reshape(shape)
        information = np.empty(shape)
        for index in np.ndindex(variance.shape[:-1]):
            scaled = self._columns[index[:-1]] * np.sqrt(variance[index])[:, None]
            information[index] = scaled.T @ scaled
        return information


class Basis:
    """A design matrix of full rank, rotated to orthogonal columns of unit variance.

    Fits run on ``columns``, so that a covariate's unit and origin cannot upset the arithmetic.
    ``weights @ to_coefficients`` turns the fitted weights into the design's own coefficients.
    """

    def __init__(self, design: Array) -> None:
        orthogonal, triangle = np.linalg.qr(design)
        scale = np.sqrt(len(design))
        self.columns = orthogonal * scale
        self.to_coefficients = np.linalg.inv(triangle).T * scale
        self.width = design.shape[1]
        self.information = Information(self.columns)


def solve(information: Array, score: Array) -> Array:
    """Solve a batch of Newton systems. A trace of ridge keeps separated fits solvable."""
    width = score.shape[-1]
    # The first column is an intercept, and the others have its scale.
    ridge = 1e-14 * np.abs(information[..., :1, :1]) + 1e-100
    if score.size < MANY_SYSTEMS * width or width > FEW_UNKNOWNS:
        return np.linalg.solve(information + ridge * _identity(width), score[..., None])[..., 0]
    return _eliminate(information, score, ridge.ravel()).reshape(score.shape)


_identity = cache(np.eye)


def _eliminate(information: Array, score: Array, ridge: Array) -> Array:
    """Gaussian elimination on all systems at once. LAPACK would take them one by one."""
    width = score.shape[-1]
    matrix = information.reshape(-1, width, width).transpose(1, 2, 0).copy()
    answer = score.reshape(-1, width).T.copy()
    for k in range(width):
        pivot = np.maximum(matrix[k, k], 0) + ridge
        column = matrix[k + 1 :, k]
        matrix[k, k + 1 :] /= pivot
        answer[k] /= pivot
        matrix[k + 1 :, k + 1 :] -= column[:, None] * matrix[k, k + 1 :]
        answer[k + 1 :] -= column * answer[k]
    for k in range(width - 1, 0, -1):
        answer[:k] -= matrix[:k, k] * answer[k]
    return answer.T


def fit(
    basis: Basis,
    successes: Array,
    failures: Array,
    start: Array | None = None,
    tolerance: float = 1e-14,
) -> Array:
    """Maximise each likelihood by Newton's method, and return the weights of ``basis.columns``.

    A fit stops when a step gains less than ``tolerance`` per observation. Where the data are
    separated, the probabilities therefore end within about that distance of 0 or 1.
    """
    weights = np.zeros((len(successes), basis.width))
    if start is not None:
        weights += start
    active = np.arange(len(successes))
    trials = successes + failures
    enough = tolerance * trials.sum(axis=1)
    logit = weights @ basis.columns.T
    for _ in range(MAX_STEPS):
        chance = expit(logit)
        expected = trials * chance
        score = (successes - expected) @ basis.columns
        step = solve(basis.information(expected * (1 - chance)), score)
        going = (step * score).sum(axis=1) > enough[active]
        move = step @ basis.columns.T
        _shorten_overshoots(step, move, logit, successes, trials)
        weights[active] += step
        logit += move
        if not going.any():
            break
        if not going.all():
            active, logit = active[going], logit[going]
            successes, trials = successes[going], trials[going]
    return weights


def _shorten_overshoots(
    step: Array, move: Array, logit: Array, successes: Array, trials: Array
) -> None:
    """Halve, in place, the steps that would lower the likelihood."""
    # A Newton step that moves no logit by more than 1.5 is sure to raise it.
    doubtful = np.flatnonzero(np.abs(move).max(axis=1) > 1.5)
    while doubtful.size:
        counts = successes[doubtful], trials[doubtful] - successes[doubtful]
        before = log_likelihood(logit[doubtful], *counts)
        doubtful = doubtful[log_likelihood(logit[doubtful] + move[doubtful], *counts) < before]
        step[doubtful] /= 2
        move[doubtful] /= 2
        doubtful = doubtful[np.abs(move[doubtful]).max(axis=1, initial=0) > 1.5]


class Refitter:
    """A logistic model that is fitted again and again to counts like the ones it was given."""

    def __init__(self, design: Array, successes: Array, failures: Array) -> None:
        self._saturated = design.shape[0] == design.shape[1]
        if not self._saturated:
            self._basis = Basis(design)
            # A little of both outcomes keeps the start finite when the data are separated.
            padding = 0.25 / len(design)
            self._start = fit(self._basis, successes[None] + padding, failures[None] + padding)

    def __call__(self, successes: Array, failures: Array) -> Array:
        """Return the fitted chance of success for every row of the design, in every batch."""
        if self._saturated:
            return ratio(successes, successes + failures)
        weights = fit(self._basis, successes, failures, self._start)
        return expit(weights @ self._basis.columns.T)
