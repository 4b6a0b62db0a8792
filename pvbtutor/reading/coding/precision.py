"""Recover the decimals that were meant, from numbers that storage or arithmetic has disturbed.

Single precision stores 0.7 as 0.699999988, and 1.3 − 1.1 gives 0.19999999999999996. A fixed
tolerance would also merge 1e-12 with 2e-12, so a number is changed only where its digits show
binary rounding error. Whole numbers are never changed.
"""

import numpy as np

from pvbtutor.numerics.arrays import Array


def as_meant(numbers: Array) -> Array:
    """Return one column's numbers without their rounding error."""
    meant = numbers.astype(float)
    usable = np.isfinite(meant) & (meant != np.round(meant))
    if usable.any():
        stored, places = np.unique(meant[usable], return_inverse=True)
        with np.errstate(all="ignore"):
            meant[usable] = _restored(stored, np.abs(meant[np.isfinite(meant)]).max())[places]
    return meant


def _restored(stored: Array, largest: float) -> Array:
    single = stored.astype(np.float32).astype(float)
    short = _rounded(stored, 6)
    is_short = short == stored
    is_single = np.abs(stored - single) <= 1e-14 * np.abs(stored)
    # An export may print single precision to eight digits or more, as in 0.69999999.
    if (np.abs(stored - single) <= 1e-7 * np.abs(stored)).all():
        printed = np.any([_rounded(single, digits) == stored for digits in range(8, 14)], axis=0)
        if (is_single | printed | is_short).all() and len(np.unique(single)) == len(single):
            is_single |= printed & (_rounded(stored, 7) != stored)
    was_short = is_single & (short.astype(np.float32) == single)
    if (is_short | was_short).all():
        return short

    is_computed = _rounded(stored, 14) != stored  # nobody types so many digits
    # An export to 15 digits drops trailing zeros, so some computed values look shorter.
    is_long = _rounded(stored, 10) != stored if is_computed.any() else is_computed
    on_grid = _on_grid(stored, np.where(is_single, single, np.nan), is_long, largest)
    if on_grid is not None:
        return on_grid
    if (is_single | is_short).all():
        return np.where(is_short, stored, stored.astype(np.float32).astype(str).astype(float))

    # Some values have no short form, as in a column of ratios, so each is judged by itself.
    nearest = _rounded(stored, 8)

    def within(relative: float) -> Array:
        reach = relative * np.abs(nearest)
        return np.searchsorted(stored, nearest + reach) - np.searchsorted(stored, nearest - reach)

    # Probabilities that crowd towards 1 do differ in their last digits.
    is_alone = within(1e-12) == within(1e-7)
    was_short &= is_alone | (stored == single)
    is_near = is_computed & is_alone & (np.abs(stored - nearest) <= 1e-12 * np.abs(stored))
    return np.where(was_short, short, np.where(is_near, nearest, stored))


def _on_grid(stored: Array, single: Array, is_computed: Array, largest: float) -> Array | None:
    """Round to the fewest decimals that explain the whole column, if there are such.

    A difference keeps the rounding error of the larger numbers that it came from.
    """
    fraction, exponent = np.frexp(np.nan_to_num(single))
    bits = np.abs(fraction * 2**24).astype(np.int64)
    last_bit = np.ldexp((bits & -bits).astype(float), exponent - 24)
    first = max(0, -int(np.floor(np.log10(largest))))
    for decimals in range(first, min(first + 7, 22)):
        rounded, step = np.round(stored, decimals) + 0.0, 10.0**-decimals
        error = np.abs(stored - rounded)
        from_single = (error <= 8 * last_bit) & (error <= 0.02 * step)
        # One or two levels are too little evidence against 1.0000001 and 1.0000002.
        from_single &= len(np.unique(rounded)) > 2
        # What cancellation leaves in place of 0 has few binary digits, unlike a tiny p-value.
        from_single |= (error <= 4096 * last_bit) & (error <= 1e-9 * step)
        from_double = is_computed & (error <= 1e-6 * step)
        from_double &= error <= 1e-8 * np.abs(stored)
        if ((error == 0) | from_single | from_double).all():
            return rounded
    return None


def _rounded(numbers: Array, digits: int) -> Array:
    """Round to significant digits, giving exactly the number that would have been typed."""
    return np.array([float(f"{number:.{digits}g}") for number in numbers.tolist()])
