"""Work out typed arithmetic, such as sqrt(0.0004 + 1.2 * 0.005), without running it as code.

site/checker.js follows the same steps, and a browser test compares the two.
"""

import math
import operator
from collections.abc import Callable, Sequence

Token = float | str  # a number, or a symbol such as "+" or "sqrt"

# How tightly each operator binds. A sign binds as * does, so -2^2 is -4.
PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}

_OPERATIONS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}


def calculate(tokens: Sequence[Token]) -> float | None:
    """Return None unless the tokens form one expression in which every step is finite."""
    remaining = ["end", *reversed(tokens)]
    try:
        value = _expression(remaining)
    except (ArithmeticError, ValueError):
        return None
    return value if remaining == ["end"] else None


def _expression(remaining: list[Token], above: int = 0) -> float:
    """Take operators for as long as their precedence is higher than ``above``."""
    value = _operand(remaining)
    while (precedence := PRECEDENCE.get(symbol := str(remaining[-1]), 0)) > above:
        remaining.pop()
        # Powers group from the right: 2^3^2 is 2^9.
        right = _expression(remaining, precedence - 1 if symbol == "^" else precedence)
        value = _finite(_OPERATIONS[symbol](value, right))
    return value


def _operand(remaining: list[Token]) -> float:
    match remaining.pop():
        case float(number):
            value = _finite(number)
        case "+":
            return _expression(remaining, PRECEDENCE["*"])
        case "-":
            return -_expression(remaining, PRECEDENCE["*"])
        case "sqrt":
            return math.sqrt(_operand(remaining))
        case "(":
            value = _expression(remaining)
            if remaining.pop() != ")":
                raise ValueError("a bracket is not closed")
        case _:
            raise ValueError("a number is missing")
    if remaining[-1] == "%":
        remaining.pop()
        return value / 100
    return value


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError("the number is too large")
    return value
