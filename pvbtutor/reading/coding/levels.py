"""The test's original levels, where several were merged into positive or into negative."""

from difflib import get_close_matches

import numpy as np
import pandas as pd

from pvbtutor.numerics.arrays import Array
from pvbtutor.reading.cells import Key, key, plain
from pvbtutor.reading.coding.values import Column, Value
from pvbtutor.reading.vocabulary import RESULTS, Word

# These only spell "positive" and "negative". "Normal" and "benign" can be grades of one scale.
SPELLINGS = ("digits", "signs", "yes", "positive", "present", "detected", "reactive")


def merged_levels(column: Column, test: Array) -> pd.Categorical | None:
    """Return each row's level, or None if each side is one level, however it is spelt."""
    sides = np.zeros(len(column.values), dtype=bool)
    sides[column.codes] = test == 1
    levels = [(bool(side), _meaning(v)) for side, v in zip(sides, column.values, strict=True)]
    if len(set(levels)) == len(set(sides)):
        return None
    # Sorted, so that the order of the rows changes nothing.
    names: dict[tuple[bool, Key | Word], str] = {}
    for level, value in sorted(zip(levels, column.values, strict=True), key=lambda p: str(p[1])):
        name = str(plain(value.label or value.cell))
        names.setdefault(level, str(value) if name in names.values() else name)
    code = {level: position for position, level in enumerate(names)}
    codes = column.spread(map(code.get, levels), np.int64)
    return pd.Categorical.from_codes(codes, pd.Index(names.values(), dtype=object))


def _meaning(value: Value) -> Key | Word:
    said = key(value.label) if value.label else value.key
    if isinstance(said, str) and said.isalpha() and said not in RESULTS:
        near = get_close_matches(said, ["positive", "negative"], 1, 0.85)
        said = near[0] if near else said
    word = RESULTS.get(said)
    if word is None:
        return value.key
    return Word("positive", word.positive) if word.family in SPELLINGS else word
