"""Read a number in any of the ways in which people type one.

The exported site is given the patterns below, so they use only what JavaScript shares.
"""

import math
import re
from collections.abc import Sized
from typing import Any, NamedTuple

import numpy as np

from pvbtutor.course.exercises.arithmetic import calculate

MAX_CHARACTERS = 500
MAX_TOKENS = 100  # which also limits the depth of brackets
UNROUNDED = 99  # the decimals of a result of arithmetic

SPACES = "[ \t\r\n\u00a0\u2000-\u200b\u202f\u3000]+"
BLANK = "^[ .…]*$"

# Only known words count as a unit, so that "1 million" and "2 thirds" are not read as 1 and 2.
_UNIT = (
    "(?:patient|person|participant|subject|case|cancer|scan|negative|positive|time)s?"
    "|people|men|women|(?:un)?verified|diseased|test|true|false|each|fold|log|odds"
)
# Applied in this order, they leave plain arithmetic.
REWRITES = [
    (r"^[ \"'“”‘’]+|[ .\"'“”‘’]+$", ""),
    (r"^[^<>!]*[=≈] ?", ""),  # of "Se = 26/33 = 0.79", the last part is the answer
    (r"^(?:about|around|roughly|approximately|approx\.?|~) ?", ""),
    ("[−–]", "-"),
    (r"percentage points?|per ?cent", "%"),
    (rf"(?:[ -]?(?:{_UNIT}))+$| ?[x×]$", ""),
    (r"^([1-9][0-9, ]*)(?:in|out of|of)([0-9, ]+)$", r"\1/\2"),
    ("% ?of", "%*"),
    ("([0-9])[·⋅∙](?=[0-9])", r"\1."),  # a raised decimal point; with spaces it multiplies
    (r"\*\*", "^"),
    ("²", "^2"),
    ("[x×·⋅∙]", "*"),
    ("[÷⁄]", "/"),
    (r"√|(?:np|numpy|math)\.sqrt", "sqrt"),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
]
GROUPED = r"[1-9][0-9]{0,2}(?:[, ][0-9]{3})+(?![0-9])(?:\.[0-9]+)?"
NUMERAL = rf"{GROUPED}|(?:[0-9]*[.,])?[0-9]+(?:e[-+]?[0-9]+)?"
TOKEN = f"{NUMERAL}|sqrt|[^ ]"
ONE_NUMBER = f"^[-+]? ?({NUMERAL}) ?%?$"


class Reading(NamedTuple):
    value: float
    # As typed: "0.80" is no rounding of 0.788, but "0.8" may be. Zero if that is not known.
    decimals: int = 0


def is_blank(answer: object) -> bool:
    if isinstance(answer, str):
        return re.match(BLANK, _tidied(answer)) is not None
    return answer is ... or answer is None


def readings_of(answer: object, *, proportion: bool) -> list[Reading]:
    """Return what the answer may mean, likeliest first: "1,265" is 1265, or else 1.265.

    Where a ``proportion`` is wanted, 71 may also mean 71%.
    """
    value = _single_value(answer)
    if value is None:
        return []
    readings, may_be_percent = _read(value) if isinstance(value, str) else ([Reading(value)], True)
    if proportion and may_be_percent:
        readings += [
            Reading(number / 100, _as_percent(decimals))
            for number, decimals in readings
            if 1 < number <= 100
        ]
    return readings


def _single_value(answer: Any) -> str | float | None:
    """Take the text or finite number out of a list, array or table that holds just one."""
    if isinstance(answer, str):
        return answer
    try:
        if isinstance(answer, Sized) and not isinstance(answer, np.ndarray) and len(answer) != 1:
            return None
        value = np.asarray(answer).item()
        if isinstance(value, str):
            return value
        return float(value) if math.isfinite(value) and not isinstance(value, bool) else None
    except Exception:  # the answer may be any object, and may fail in any way
        return None


def _read(text: str) -> tuple[list[Reading], bool]:
    """Also say whether the text may be a percentage without its sign, as 79 or 100*26/33 is."""
    text = _tidied(text)
    if len(text) > MAX_CHARACTERS:
        return [], False
    for pattern, replacement in REWRITES:
        text = re.sub(pattern, replacement, text)
    tokens = re.findall(TOKEN, text)
    if len(tokens) > MAX_TOKENS:
        return [], False
    alone = re.match(ONE_NUMBER, text)
    decimals = _decimals(alone[1]) if alone else UNROUNDED
    if "%" in tokens:
        decimals = _as_percent(decimals)
    values = [
        calculate([_number_or_symbol(token, decimal_comma) for token in tokens])
        for decimal_comma in (False, True)
    ]
    readings = [Reading(value, decimals) for value in values if value is not None]
    return readings, "%" not in tokens and (alone is not None or "100" in tokens)


def _number_or_symbol(token: str, decimal_comma: bool) -> float | str:
    """``decimal_comma`` decides only where a comma could also separate thousands."""
    if not re.fullmatch(NUMERAL, token):
        return token
    if re.fullmatch(GROUPED, token) and not (decimal_comma and re.fullmatch(r"\d+,\d+", token)):
        return float(re.sub("[, ]", "", token))
    return float(token.replace(",", "."))


def _decimals(numeral: str) -> int:
    found = re.search("[.,]([0-9]+)$", numeral)
    return len(found[1]) if found else 0


def _as_percent(decimals: int) -> int:
    """80.0% has three decimals as a proportion, but 80% may stand for 0.8."""
    return decimals + 2 if decimals else 0


def _tidied(text: str) -> str:
    return re.sub(SPACES, " ", text.lower()).strip(" ")
