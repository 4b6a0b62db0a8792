"""Checks on the options that users pass. Each error names the option and its rule."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from pvbtutor.messages.errors import OptionError


def suggestion(wanted: object, known: Iterable[object]) -> str:
    """Return ' Did you mean ...?' with the nearest known name, or nothing if none is near."""
    names = {str(name).casefold(): name for name in known}
    nearest = difflib.get_close_matches(str(wanted).casefold(), names, n=1, cutoff=0.5)
    return f" Did you mean {names[nearest[0]]!r}?" if nearest else ""


def check_choice(name: str, value: object, choices: Iterable[str]) -> None:
    allowed = list(choices)
    if not isinstance(value, str) or value not in allowed:
        listed = ", ".join(map(repr, allowed))
        raise OptionError(
            f"{name} must be one of {listed}, not {value!r}.{suggestion(value, allowed)}"
        )


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise OptionError(f"{name} must be True or False, not {value!r}.")


def check_integer(name: str, value: Any, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise OptionError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")


def check_number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, ends: bool = False
) -> None:
    """Require a finite number between two limits, which it may equal only if ``ends``."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    # The first comparison also turns away NaN, and whole numbers too large for a float.
    if is_number and abs(value) < 1e300 and (low <= value <= high if ends else low < value < high):
        return
    if math.isfinite(high):
        rule = f" from {low:g} to {high:g}" if ends else f" above {low:g} and below {high:g}"
    elif math.isfinite(low):
        rule = f" of {low:g} or more" if ends else f" above {low:g}"
    else:
        rule = ""
    raise OptionError(f"{name} must be a finite number{rule}, not {value!r}.")


def check_level(level: object) -> None:
    check_number("level (0.95 for a 95% interval)", level, 0, 1)
