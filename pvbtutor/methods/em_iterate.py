"""The EM algorithm itself, with the paper's start and stopping rule, for a batch of studies."""

from dataclasses import dataclass

import numpy as np

from pvbtutor.feedback import progress
from pvbtutor.methods.em_model import SelectionModel
from pvbtutor.numerics import logistic
from pvbtutor.numerics.arrays import Array
from pvbtutor.numerics.logistic import expit

# Newton's error is about the square of its step, so a step this small needs no second one.
SMALL_STEP = 1e-3
LARGE_STEP = 0.5
# Near separation, R's answer depends on where its own fit gives up, so that fit is replayed.
NEAR_SEPARATION = 10.0
ROWS_AT_ONCE = 64  # beyond this, joining such fits into one costs more than it saves


@dataclass(frozen=True, eq=False)
class Fit:
    weights: Array  # shape (3, batch, width)
    iterations: Array
    converged: Array


def first_m_step(model: SelectionModel, counts: Array, start: Array | float | None) -> Array:
    """Fit to pseudo-data in which a share ``start`` of the unverified are diseased.

    With ``None`` both pseudo-rows of a patient have weight 1, as in the paper.
    """
    verified, unverified = model.rows(counts)
    shares = np.ones_like(unverified)
    if start is not None:
        shares[:, : model.size] = np.reshape(start, (-1, 1))
        shares[:, model.size :] -= shares[:, : model.size]
    weights = np.zeros((3, len(counts), model.width))
    for k, outcomes in enumerate(model.pseudo_data(verified, unverified * shares)):
        weights[k, :, : model.bases[k].width] = logistic.fit(model.bases[k], *outcomes)
    return weights


def em_step(model: SelectionModel, weights: Array, verified: Array, unverified: Array) -> Array:
    """One E-step and one M-step, which starts from the last one's answer."""
    chances = expit(model.logits(weights))
    shares = model.e_step(chances)
    imputed = unverified * shares
    step = model.newton_step(chances, verified, imputed)
    updated = weights + step

    sizes = _largest(step)
    cold = (_largest(updated @ model.to_coefficients) >= NEAR_SEPARATION) | (sizes > LARGE_STEP)
    if cold.any():
        component, study = np.nonzero(cold)
        updated[cold] = _cold_fits(
            model, component, verified[study], unverified[study], shares[study]
        )
        sizes[cold] = 0
    some = np.flatnonzero(sizes.max(axis=0) >= SMALL_STEP)
    for _ in range(logistic.MAX_STEPS):
        if not some.size:
            break
        step = model.newton_step(
            expit(model.logits(updated[:, some])), verified[some], imputed[some]
        )
        step[cold[:, some]] = 0
        updated[:, some] += step
        some = some[_largest(step).max(axis=0) >= SMALL_STEP]
    return updated


def iterate(
    model: SelectionModel, counts: Array, start: Array | float | None, cutoff: float, max_iter: int
) -> Fit:
    """Run EM until no coefficient moves by ``cutoff`` or more. Each study stops by itself."""
    weights = first_m_step(model, counts, start)
    fit = Fit(weights.copy(), np.full(len(counts), max_iter), np.zeros(len(counts), dtype=bool))
    active = np.arange(len(counts))
    verified, unverified = model.rows(counts)
    with progress(len(counts), "EM runs") as advance:
        for iteration in range(2, max_iter + 1):
            previous, weights = weights, em_step(model, weights, verified, unverified)
            going = _largest((weights - previous) @ model.to_coefficients).max(axis=0) >= cutoff
            if going.all():
                continue
            ended = active[~going]
            fit.weights[:, ended] = weights[:, ~going]
            fit.iterations[ended], fit.converged[ended] = iteration, True
            advance(len(ended))
            active, weights = active[going], weights[:, going]
            verified, unverified = verified[going], unverified[going]
            if not active.size:
                break
    fit.weights[:, active] = weights
    return fit


def _largest(values: Array) -> Array:
    """The largest size along the last axis. NumPy is far quicker across rows than along them."""
    return np.abs(values.mT, order="C").max(axis=1)


def _cold_fits(
    model: SelectionModel, components: Array, verified: Array, unverified: Array, shares: Array
) -> Array:
    """Fit one component for each study as R would, where the unverified have rows of their own."""
    weight = np.ones((2, *shares.shape))
    weight[1] = shares
    outcome, repeats = model.successes[:, components], np.array([verified, unverified])
    weights = np.empty((len(components), model.width))
    size = max(1, ROWS_AT_ONCE // shares.shape[1])
    for first in range(0, len(components), size):
        part = slice(first, first + size)
        fit = model.cold_fit(tuple(components[part].tolist()))
        weights[part], _ = fit(outcome[:, part], weight[:, part], repeats[:, part])
    return weights
