"""What a learner's function returns, as a flat row of numbers to compare with the right ones."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.float64]

# The smaller one applies, so that a small variance is judged as strictly as a proportion.
ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE = 0.00051, 0.001
DECIMALS_ALLOWED = (3, 4, 5)  # a learner may round, unless that loses more than 5%


def parts(returned: Any, like: Any = None) -> Iterator[Any]:
    """Yield every single value. Those with labels come in the order that ``like`` has them."""
    if isinstance(returned, pd.DataFrame) and isinstance(like, np.ndarray):
        returned = returned.to_numpy()
    if isinstance(returned, Mapping | pd.Series | pd.DataFrame):
        labels, wanted = _labels(returned), _labels(like)
        if wanted and len(labels) == len(wanted) and set(labels) == set(wanted):
            returned = [returned[label] for label in wanted]
        else:
            returned = [value for _, value in returned.items()]
    if isinstance(returned, np.ndarray | pd.Index | pd.api.extensions.ExtensionArray):
        returned = returned.tolist()
    if isinstance(returned, list | tuple):
        for each in returned:
            yield from parts(each)
    else:
        yield returned


def _labels(value: Any) -> list[Any]:
    """A Series that is merely numbered, or that repeats a label, is read by position."""
    if isinstance(value, pd.Series):
        labelled = value.index.is_unique and not value.index.equals(pd.RangeIndex(len(value)))
        return list(value.index) if labelled else []
    return list(value.keys()) if isinstance(value, Mapping | pd.DataFrame) else []


def as_numbers(returned: Any, like: Any = None) -> Numbers:
    """Return no numbers at all if any part is not one: None must not pass for nan."""
    values = [np.nan if part is pd.NA else part for part in parts(returned, like)]
    if all(isinstance(value, Real | Decimal | np.bool_) for value in values):
        return np.array(values, dtype=float)
    return np.empty(0)


def agree(given: Numbers, wanted: Numbers) -> NDArray[np.bool_]:
    """Compare place by place. Only nan agrees with nan, and only infinity with infinity."""
    with np.errstate(invalid="ignore"):
        gap, size = np.abs(given - wanted), np.abs(wanted)
        near = gap <= np.minimum(ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE * size) + 1e-8
        for decimals in DECIMALS_ALLOWED:
            near |= is_rounding(given, wanted, decimals) & (gap <= 0.05 * size)
    return near | (given == wanted) | (np.isnan(given) & np.isnan(wanted))


def is_rounding(given: Numbers, wanted: Numbers, decimals: int) -> NDArray[np.bool_]:
    with np.errstate(invalid="ignore"):
        is_round = np.abs(given - given.round(decimals)) < 1e-12
        return is_round & (np.abs(given - wanted) <= 0.5001 * 10.0**-decimals)
