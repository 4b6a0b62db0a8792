"""Find values that probably mean "not known". They get a warning, and are never assumed to."""

from itertools import product, takewhile

import numpy as np

from pvbtutor.numerics.arrays import Array
from pvbtutor.reading.vocabulary import POSSIBLE_MISSING_CODES, USUAL_MISSING_CODES

MOST_RATING_LEVELS = 11


def outlying_codes(numbers: Array) -> list[float]:
    """Return the codes, such as −99 and −98, that lie apart at either end of a column's rows."""
    levels, sizes = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    at_bottom, at_top = (
        len(list(takewhile(POSSIBLE_MISSING_CODES.__contains__, end)))
        for end in (levels, levels[::-1])
    )
    found: list[float] = []
    # Codes hide each other, so every number of them is tried at both ends.
    for low, high in product(range(at_bottom + 1), range(at_top + 1)):
        stop = len(levels) - high
        if stop - low < 2 or low + high <= len(found):
            continue
        rest = levels[low:stop], sizes[low:stop]
        ends = [(levels[:low][::-1], sizes[:low]), (levels[stop:], sizes[stop:])]
        if all(_lie_apart(codes, rows.sum(), *rest) for codes, rows in ends if codes.size):
            found = [*levels[:low].tolist(), *levels[stop:].tolist()]
    return found


def _lie_apart(codes: Array, rows: int, levels: Array, sizes: Array) -> bool:
    """Judge one end's codes, nearest first, against the remaining levels and their sizes."""
    code, spread = codes[0], np.ptp(levels)
    gap = np.abs(levels - code).min()
    is_whole = (levels == np.round(levels)).all()
    is_rating = is_whole and spread + 1 == len(levels) <= MOST_RATING_LEVELS
    is_repeated = rows > 2 * len(codes)
    if code < 0 <= levels[0]:
        if codes[-1] == -levels[-1]:  # a symmetric scale, such as −2, −1, 1, 2
            return False
        if not is_whole:
            return bool(is_repeated or gap > spread or code <= -9)
        follows_rating = is_rating and levels[0] == 1 and len(codes) == 1
        return bool(gap >= 5 or (gap >= 2 and (is_repeated or follows_rating)))
    if code > levels[-1] and is_rating:
        # A count thins out towards its highest value, and a rating stops at a well-used level.
        stops = sizes[-1] >= max(5, 0.04 * sizes.sum()) or rows >= max(5, sizes[-1])
        if stops and gap >= 3 and levels[0] in (0, 1):
            return True
    if gap > max(spread, 2):
        return bool(code in USUAL_MISSING_CODES or is_repeated or gap > 3 * spread)
    return bool(abs(code) >= 777 and is_repeated and gap > 0.2 * spread)
