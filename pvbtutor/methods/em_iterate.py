"""The EM algorithm itself, with the paper's start and stopping rule, for a batch of studies."""

from dataclasses import dataclass

import numpy as np

from pvbtutor.feedback import progress
from pvbtutor.methods.em_model import SelectionModel
from pvbtutor.numerics.arrays import Array
from pvbtutor.numerics.logistic import expit, solve
from pvbtutor.numerics.r_glm import fit_like_r

# Newton's error is about the square of its step, so a step this small needs no second one.
SMALL_STEP = 1e-3
LARGE_STEP = 0.5
# Near separation, R's answer depends on where its own fit gives up, so that fit is replayed.
NEAR_SEPARATION = 10.0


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
    return np.stack([_cold_fit(model, k, verified, unverified, shares) for k in range(3)])


def em_step(model: SelectionModel, weights: Array, verified: Array, unverified: Array) -> Array:
    """One E-step and one M-step, which starts from the last one's answer."""
    chances = expit(model.logits(weights))
    shares = model.e_step(chances)
    imputed = unverified * shares
    step = solve(*model.derivatives(chances, verified, imputed)[::-1])
    updated = weights + step

    sizes = np.abs(step)
    extremes = np.abs(updated @ model.to_coefficients)
    if sizes.max() < SMALL_STEP and extremes.max() < NEAR_SEPARATION:
        return updated
    cold = ((extremes >= NEAR_SEPARATION) | (sizes > LARGE_STEP)).any(axis=2)
    for k in np.flatnonzero(cold.any(axis=1)):
        some = cold[k]
        updated[k, some] = _cold_fit(model, k, verified[some], unverified[some], shares[some])
    sizes[cold] = 0
    some = np.flatnonzero(sizes.max(axis=(0, 2)) >= SMALL_STEP)
    while some.size:
        chances = expit(model.logits(updated[:, some]))
        step = solve(*model.derivatives(chances, verified[some], imputed[some])[::-1])
        step[cold[:, some]] = 0
        updated[:, some] += step
        some = some[np.abs(step).max(axis=(0, 2)) >= SMALL_STEP]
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
            moves = np.abs((weights - previous) @ model.to_coefficients)
            going = moves.max(axis=0).max(axis=1) >= cutoff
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


def _cold_fit(
    model: SelectionModel, k: int, verified: Array, unverified: Array, shares: Array
) -> Array:
    """Fit component k as R would, for whom verified and unverified are rows of their own."""
    basis = model.bases[k]
    weights = np.zeros((len(verified), model.width))
    weights[:, : basis.width], _ = fit_like_r(
        basis,
        outcome=np.stack(
            [np.ones(2 * model.size) if k == 2 else model.outcomes[k], model.outcomes[k]]
        ),
        weight=np.stack([np.ones_like(shares), shares], axis=1),
        repeats=np.stack([verified, unverified], axis=1),
    )
    return weights
