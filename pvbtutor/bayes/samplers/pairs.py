"""Drawing a pair of whole numbers from any smooth distribution, however long their ranges.

Rounds of importance sampling first learn a proposal that resembles the target. Independence
Metropolis–Hastings then corrects whatever difference is left. No step lists the possible pairs, so
the cost hardly grows with their number. A pair x is treated as the unit square above it, which
lets the proposal be continuous.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pvbtutor.numerics.arrays import Array

LogWeight: TypeAlias = Callable[[Array], Array]  # pairs (batch, 2) to their log weights

TRIAL_POINTS = 1500
MAX_ROUNDS = 60
BINS = 24
THINNING = 4
WARM_UP = 50
FREEDOM = 5  # of the t distribution, whose heavy tails guard against too narrow a proposal


class Histograms:
    """Independent axes, each cut into bins of equal probability. They follow spikes at the ends."""

    def __init__(self, edges: list[Array]) -> None:
        self.edges = [np.unique(axis) for axis in edges]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return np.column_stack(
            [np.interp(rng.random(size), np.linspace(0, 1, len(e)), e) for e in self.edges]
        )

    def density(self, points: Array) -> Array:
        density = np.ones(len(points))
        for edges, values in zip(self.edges, points.T, strict=True):
            heights = np.pad(1 / np.diff(edges) / (len(edges) - 1), 1)
            density *= heights[np.searchsorted(edges, values, side="right")]
        return density


class Ellipse:
    """A bivariate t distribution. It follows a thin ridge in any direction."""

    def __init__(self, points: Array, weights: Array) -> None:
        self.centre = weights @ points
        scaled = (points - self.centre) * np.sqrt(weights)[:, None]
        # The added rows keep it at least as wide as one unit square.
        self.root = np.linalg.qr(np.vstack([scaled, 0.3 * np.eye(2)])).R

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        stretch = np.sqrt(FREEDOM / rng.chisquare(FREEDOM, (size, 1)))
        return self.centre + (stretch * rng.standard_normal((size, 2))) @ self.root

    def density(self, points: Array) -> Array:
        distance = (((points - self.centre) @ np.linalg.inv(self.root)) ** 2).sum(axis=1)
        area = 2 * np.pi * abs(self.root.diagonal().prod())
        return (1 + distance / FREEDOM) ** (-FREEDOM / 2 - 1) / area


Mixture: TypeAlias = list[tuple[float, Histograms | Ellipse]]


def draw_pairs(
    log_weight: LogWeight, most: Array, chains: int, length: int, rng: np.random.Generator
) -> Array:
    """Return pairs from (0, 0) to ``most``, chain after chain, with shape (chains · length, 2)."""
    proposal = _learn_proposal(log_weight, most, rng)
    steps = THINNING * (WARM_UP + length)
    points, log_ratio = _propose(proposal, log_weight, most, chains * steps, rng)
    kept = [
        chain * steps + _metropolis(ratios, rng)[THINNING * WARM_UP :: THINNING]
        for chain, ratios in enumerate(log_ratio.reshape(chains, steps))
    ]
    return np.floor(points[np.concatenate(kept)]).clip(0, most)


def _equal_parts(values: Array, weights: Array) -> Array:
    """Cut values into bins of equal weight. np.quantile takes weights only from NumPy 2."""
    values, weights = values[weights > 0], weights[weights > 0]
    order = values.argsort()
    below = weights[order].cumsum()
    return values[order][np.searchsorted(below / below[-1], np.linspace(0, 1, BINS + 1))]


def _learn_proposal(log_weight: LogWeight, most: Array, rng: np.random.Generator) -> Mixture:
    everywhere = Histograms([_finer_at_the_ends(top + 1) for top in most])
    proposal: Mixture = [(1.0, everywhere)]
    settled = 0
    for _ in range(MAX_ROUNDS):
        points, log_ratio = _propose(proposal, log_weight, most, TRIAL_POINTS, rng)
        possible = np.isfinite(log_ratio)
        points, (weights, softened) = points[possible], _usable_weights(log_ratio[possible])
        cuts = np.column_stack([_equal_parts(values, weights) for values in points.T])
        cuts[0], cuts[-1] = np.floor(cuts[0]), np.floor(cuts[-1]) + 1
        proposal = [
            (0.1, everywhere),
            (0.45, Histograms(list(cuts.T))),
            (0.45, Ellipse(points, weights)),
        ]
        settled = 0 if softened else settled + 1
        if settled == 2:
            break
    return proposal


def _finer_at_the_ends(top: float) -> Array:
    near = np.geomspace(1, top, 8).round()
    return np.concatenate([near, top - near, np.linspace(0, top, BINS + 1).round()])


def _propose(
    proposal: Mixture, log_weight: LogWeight, most: Array, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return points, and the log of the target over the proposal at each."""
    sizes = rng.multinomial(size, [proportion for proportion, _ in proposal])
    parts = [part.draw(n, rng) for n, (_, part) in zip(sizes, proposal, strict=True)]
    points = np.vstack(parts)[rng.permutation(size)]
    inside = ((points >= 0) & (points < most + 1)).all(axis=1)
    density = sum(proportion * part.density(points[inside]) for proportion, part in proposal)
    log_ratio = np.full(size, -np.inf)
    log_ratio[inside] = log_weight(np.floor(points[inside])) - np.log(density)
    return points, log_ratio


def _usable_weights(log_ratio: Array) -> tuple[Array, bool]:
    """Flatten weights that rest on too few points, so that the proposal closes in gradually."""
    power, log_ratio = 1.0, log_ratio - log_ratio.max()
    while True:
        weights = np.exp(power * log_ratio)
        weights /= weights.sum()
        if 1 / (weights @ weights) > 0.15 * len(weights):
            return weights, power < 1
        power /= 2


def _metropolis(log_ratio: Array, rng: np.random.Generator) -> Array:
    """Return, for each step, which of the proposals so far the chain stands on."""
    ratios, luck = log_ratio.tolist(), rng.exponential(size=len(log_ratio)).tolist()
    path, here = [], 0
    for step, ratio in enumerate(ratios):
        if ratio + luck[step] > ratios[here]:
            here = step
        path.append(here)
    return np.array(path)
