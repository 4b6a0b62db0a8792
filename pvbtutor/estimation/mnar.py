"""A stated departure from MAR: the odds ratio of verification, diseased against non-diseased.

A model of disease is fitted to verified patients, so it gives ρ = P(D=1 | T, X, V=1). If disease
multiplies the odds of verification by k, then by Bayes' theorem an unverified patient has 1/k times
those odds of disease, which is a probability of ρ / (ρ + k (1 − ρ)).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, cast

import numpy as np

from pvbtutor.messages.errors import OptionError
from pvbtutor.messages.validation import check_number
from pvbtutor.numerics.arrays import Array
from pvbtutor.patterns import split
from pvbtutor.record import Assumption, Record, Step
from pvbtutor.sample import Sample

MnarOddsRatio: TypeAlias = float | Sequence[float] | None
LARGEST_ODDS_RATIO = 100_000


@dataclass(frozen=True)
class OddsRatios(Step):
    positives: float
    negatives: float

    @classmethod
    def of(cls, given: MnarOddsRatio, sample: Sample) -> Self:
        """Check a user's ``mnar_odds_ratio``."""
        if given is None:
            return cls(1, 1)
        is_pair = isinstance(given, tuple | list) or np.ndim(given) == 1
        values: list[Any] = list(cast(Sequence[float], given)) if is_pair else [given, given]
        if len(values) != 2:
            raise OptionError(
                f"The MNAR odds ratio must be one number or two, not {len(values)}.",
                "Give one for all patients, or one for test-positives and one for test-negatives.",
            )
        for value in values:
            name = "The MNAR odds ratio (1 means MAR)"
            check_number(name, value, 1 / LARGEST_ODDS_RATIO, LARGEST_ODDS_RATIO, ends=True)
        if values[0] != values[1] and not sample.has_test:
            raise OptionError(
                "Two MNAR odds ratios are for test-positives and test-negatives, and this study "
                "has only a score.",
                "Give one number.",
            )
        return cls(*map(float, values))

    @property
    def is_mar(self) -> bool:
        return self.positives == self.negatives == 1

    @property
    def in_words(self) -> str:
        if self.positives == self.negatives:
            return f"{self.positives:.3g}"
        return (
            f"{self.positives:.3g} among test-positives and {self.negatives:.3g} among "
            "test-negatives"
        )

    @property
    def assumption(self) -> Assumption:
        return Assumption(
            "MNAR",
            "among patients with the same results and covariates, disease multiplies the odds of "
            f"verification by {self.in_words}",
        )

    def applied(
        self, test: Array, counts: Array, diseased: Array, healthy: Array
    ) -> tuple[Array, Array]:
        """Split the unverified patients again, given the a and b that hold under MAR."""
        s, r, u = split(counts)
        k = np.where(test == 1, self.positives, self.negatives).astype(diseased.dtype)
        # Under MAR these are u ρ and u (1 − ρ). Rounding can take either just below 0.
        with_disease, without = np.maximum(diseased - s, 0), k * np.maximum(healthy - r, 0)
        total = with_disease + without
        scale = u / np.where(total > 0, total, 1)
        return s + scale * with_disease, r + scale * without

    def qualifier(self) -> str:
        return "with a given MNAR odds ratio"

    def clauses(self, record: Record) -> Iterator[str]:
        yield (
            f"then divided each unverified {record.unit}'s odds of disease by the assumed odds "
            f"ratio of verification ({self.in_words}), which was treated as known"
        )
