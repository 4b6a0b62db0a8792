"""Seeds, and R's random numbers rebuilt on NumPy's Mersenne Twister."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from pvbtutor.messages.errors import OptionError
from pvbtutor.messages.validation import check_integer
from pvbtutor.numerics.arrays import Array


@dataclass(frozen=True)
class RSeed:
    """A seed that gives the random numbers of R's ``set.seed(value)``, for R 3.6 and later.

    With an RSeed, a ``Bootstrap`` and the logistic imputer of ``mi`` reproduce R's results digit
    for digit. As in R, the results then depend on the order of the rows. Draws that have no
    counterpart in R use ``value`` as an ordinary seed.

    Parameters
    ----------
    value : int
        The number that you would give to ``set.seed``.

    Examples
    --------
    >>> study = pvb.datasets.spect()
    >>> result = pvb.mi(study, imputations=85, interval="wald", seed=pvb.RSeed(12345))
    >>> round(result["Se"], 3)  # as in Table 2 of Arifin and Yusof 2022
    0.803
    """

    value: int

    def __post_init__(self) -> None:
        check_integer("An RSeed", self.value, -(2**31) + 1, 2**31 - 1)


Seed: TypeAlias = int | np.random.Generator | RSeed | None


def generator(seed: Seed) -> np.random.Generator:
    """Return NumPy's generator for a seed. ``None`` gives new numbers on every call."""
    if isinstance(seed, RSeed):
        return np.random.default_rng(int(seed.value) % 2**32)
    is_whole = isinstance(seed, Integral) and not isinstance(seed, bool) and int(seed) >= 0
    if is_whole or seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    raise OptionError(
        f"seed must be a whole number of 0 or more, a NumPy generator or an RSeed, not {seed!r}."
    )


class RStream:
    """R's uniform, normal and index draws, each consuming the stream exactly as R does."""

    def __init__(self, seed: RSeed) -> None:
        state, scrambled = int(seed.value), []
        for _ in range(51 + 624):
            state = (69069 * state + 1) % 2**32
            scrambled.append(state)
        self._twister = np.random.MT19937(0)
        self._twister.state = {
            "bit_generator": "MT19937",
            "state": {"key": np.array(scrambled[51:], dtype=np.uint32), "pos": 624},
        }

    def uniform(self, size: int) -> Array:
        return self._twister.random_raw(size) / 2.0**32

    def normal(self, size: int) -> Array:
        coarse, fine = self.uniform(2 * size).reshape(size, 2).T
        return ndtri((np.floor(2**27 * coarse) + fine) / 2**27)

    def index(self, below: int, size: int) -> Array:
        """Draw ``size`` whole numbers from 0 to ``below - 1``, by rejection."""
        bits = math.ceil(math.log2(below))
        words = bits // 16 + 1
        accepted = [np.empty(0, dtype=np.int64)]
        # Asking only for what is still missing never reads further into the stream than R does.
        while size:
            pieces = (self._twister.random_raw((size, words)) >> 16).astype(np.int64)
            candidates = (pieces @ (1 << 16 * np.arange(words)[::-1])) & (2**bits - 1)
            accepted.append(candidates[candidates < below])
            size -= len(accepted[-1])
        return np.concatenate(accepted)
