"""The column that gives each patient's chance of verification, in a study that set it by design."""

import numpy as np

from pvbtutor.messages.errors import StudyError
from pvbtutor.numerics.arrays import Array
from pvbtutor.reading.coding.numbers import read_numbers
from pvbtutor.reading.coding.values import Column


def read_probabilities(column: Column, verified: Array, counts: Array) -> Array:
    numbers = read_numbers(column).values
    for at in np.flatnonzero(~np.isfinite(numbers) | (numbers < 0))[:1]:
        value = column.values[at]
        hint = " Write percentages as shares: 0.15 for 15%." if "%" in str(value.cell) else ""
        raise StudyError(
            f"{column.locate(value)}, but every patient, verified or not, needs a chance of "
            f"verification from 0 to 1.{hint}"
        )
    probabilities = numbers[column.codes]
    if (probabilities > 1).any():
        raise StudyError(
            f"{column.locate(column.values[int(numbers.argmax())])}, but a chance of verification "
            f"lies from 0 to 1.{_what_they_look_like(probabilities, verified, counts)}"
        )
    if (impossible := verified & (probabilities == 0)).any():
        raise StudyError(
            f"Column {column.name!r} gives a chance of 0 in "
            f"{column.table.name_rows(column.rows[impossible])}, where the patient was verified. "
            "Give the chance that they really had."
        )
    return probabilities


def _what_they_look_like(values: Array, verified: Array, counts: Array) -> str:
    """Weights of the verified add up to everyone, and everyone's percentages to the verified."""
    if counts @ (values > 1) < 0.02 * counts.sum() or not verified.any():
        return " Correct that value."
    as_weights = (counts * verified) @ values / counts.sum()
    as_percentages = counts @ values / 100 / (counts @ verified)
    nearer = max(as_weights, 1 / max(as_weights, 1e-9)) < max(as_percentages, 1 / as_percentages)
    if values[verified].min() >= 1 and (nearer or values.max() > 100):
        return " These look like sampling weights: give 1 divided by each weight."
    return " These look like percentages: divide them by 100." if values.max() <= 100 else ""
