"""What a workbook's sheet holds, whichever program saved it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Any

UNCALCULATED = "(a formula that was never calculated)"
IMPOSSIBLE_DATE = "(an impossible date)"

Grid = list[list[Any]]


@dataclass(frozen=True)
class Cells:
    """Values, and what they alone do not show. Rows and columns count from 0."""

    rows: Grid
    hidden: list[int] = field(default_factory=list)
    struck: list[tuple[int, int]] = field(default_factory=list)  # row and column
    idle: set[int] = field(default_factory=set)  # columns whose formulas all give 0 or nothing


@dataclass(frozen=True)
class Sheet:
    top: Grid
    read: Callable[[], Cells]


@lru_cache(maxsize=256)
def shows_percent(number_format: str) -> bool:
    """A percent sign that is quoted or escaped is only a unit: it does not multiply by 100."""
    return "%" in re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].', "", number_format)


def as_percentage(value: Any) -> Any:
    """Write a cell that holds 0.53 as "53%", to the 15 digits that a spreadsheet keeps."""
    if type(value) not in (int, float):
        return value
    digits = f"{Decimal(f'{value:.15g}').scaleb(2):f}"
    # With exactly three decimals, the point could be taken for a thousands separator.
    return f"{digits}0%" if digits[-4:-3] == "." else f"{digits}%"


def trimmed(rows: Iterable[Sequence[Any]]) -> Grid:
    """Drop the empty cells and rows that formatting leaves at the ends."""
    grid = []
    for row in rows:
        cells = [None if cell == "" else cell for cell in row]
        while cells and cells[-1] is None:
            cells.pop()
        grid.append(cells)
    while grid and not grid[-1]:
        grid.pop()
    return grid


def fill_down(rows: Grid, first: int, end: int, column: int) -> None:
    """A merged cell is stored in its first row only, but is seen in every row that it spans."""
    if first < len(rows) and column < len(rows[first]):
        for row in rows[first + 1 : end]:
            row.extend([None] * (column + 1 - len(row)))
            row[column] = rows[first][column]


def idle_columns(rows: Grid, formulas: Iterable[tuple[int, int]]) -> set[int]:
    """Programs that write formulas without calculating them store 0, or nothing, as each result."""
    idle: dict[int, bool] = {}
    for row, column in formulas:
        if row < len(rows) and rows[row]:
            blank = column >= len(rows[row]) or rows[row][column] in (None, 0, "0%")
            idle[column] = idle.get(column, True) and blank
    return {column for column in idle if idle[column]}
