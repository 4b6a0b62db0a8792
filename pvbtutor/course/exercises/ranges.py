"""Which numbers stand for the right answer, which for a usual mistake, and which for neither."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

MOST_DECIMALS = 6
ANY_DECIMALS = 999
SLACK = 1e-7  # for the last digits of a float, even a 32-bit one
FAIR_ROUNDING = 0.035  # the relative error that rounding may give, except to a proportion
THIRD_DECIMAL = 0.0005  # a mistake is recognised at three decimals, however tight the tolerance

# A place among the known values, of which the right ones come first; or why rounding left none.
Meaning = int | Literal["close", "ambiguous"]


class Range(NamedTuple):
    low: float
    high: float
    meaning: Meaning
    decimals: int = ANY_DECIMALS  # an answer typed with more decimals does not fit


def is_proportion(value: float) -> bool:
    return 0 < value < 1


def ranges(known: Sequence[float], tolerance: float, versions: int = 1) -> list[Range]:
    """``known`` is the right value and then the mistaken ones. The first range that fits decides.

    If there are several ``versions`` of the exercise, each value is listed once for each version.
    The right values and their roundings come first, so that none is ever blamed on a mistake.
    Then come the exact mistakes, their roundings, and the nearest value within the tolerance.
    """
    exact = [_around(value, 0, place) for place, value in enumerate(known)]
    found = [*exact[:versions], *_right_rounded(known, tolerance, versions), *exact[versions:]]
    found += _mistakes_rounded(known, tolerance, versions)
    for place, value in enumerate(known):
        low, high, *_ = _around(value, tolerance, place)
        low = max([low, *((value + other) / 2 for other in known if other < value)])
        high = min([high, *((value + other) / 2 for other in known if other > value)])
        found.append(Range(low, high, place))
    return found


def _around(number: float, reach: float, meaning: Meaning, decimals: int = ANY_DECIMALS) -> Range:
    reach += SLACK * max(1, abs(number))
    return Range(number - reach, number + reach, meaning, decimals)


def _right_rounded(known: Sequence[float], tolerance: float, versions: int) -> Iterator[Range]:
    """Yield the finest roundings first, since Python shows 0.80 as 0.8."""
    for decimals in range(MOST_DECIMALS, -1, -1):
        found = [
            rounding
            for version in range(versions)
            for rounding in _rounded_to(decimals, known[version::versions], tolerance)
        ]
        # A rounding that is right in any version stays right.
        yield from sorted(found, key=lambda rounding: rounding.meaning != 0)


def _rounded_to(decimals: int, known: Sequence[float], tolerance: float) -> Iterator[Range]:
    right, *mistakes = known
    for number in _roundings(right, decimals):
        is_shared = any(number in _roundings(value, decimals) for value in mistakes)
        if is_shared or _says_nothing(number, right, decimals):
            yield _around(number, 0, "ambiguous", decimals)
        elif _is_precise_enough(number, right, tolerance):
            yield _around(number, 0, 0)
        else:
            yield _around(number, 0, "close", decimals)


def _mistakes_rounded(known: Sequence[float], tolerance: float, versions: int) -> Iterator[Range]:
    for decimals in range(MOST_DECIMALS, -1, -1):
        roundings = [_roundings(value, decimals) for value in known]
        for number in sorted(set().union(*roundings) - set().union(*roundings[:versions])):
            places = [place for place, own in enumerate(roundings) if number in own]
            nearest = min(places, key=lambda place: abs(known[place] - number))
            value = known[nearest]
            is_near = _is_precise_enough(number, value, max(tolerance, THIRD_DECIMAL))
            if is_near and not _says_nothing(number, value, decimals):
                yield _around(number, 0, nearest)


def _roundings(value: float, decimals: int) -> list[float]:
    """A half rounds either way."""
    scaled = value * 10**decimals
    neighbours = sorted({math.floor(scaled), math.ceil(scaled)})
    return [n / 10**decimals for n in neighbours if abs(n - scaled) <= 0.5 + SLACK]


def _says_nothing(number: float, value: float, decimals: int) -> bool:
    """True of a value that was rounded to zero, or of a proportion rounded to a whole number."""
    return number == 0 or (decimals == 0 and abs(value) < 1)


def _is_precise_enough(number: float, value: float, tolerance: float) -> bool:
    fair = 0 if is_proportion(value) else FAIR_ROUNDING * abs(value)
    return abs(number - value) <= max(tolerance, fair)
