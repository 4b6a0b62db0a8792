"""R's write.table starts each row with its name, and gives that column no heading."""

import re
from collections.abc import Hashable, Sequence

from pvbtutor.messages.notes import Note
from pvbtutor.reading.cells import key
from pvbtutor.reading.formats.header import Rows, names_found
from pvbtutor.reading.vocabulary import not_known

_IDENTIFIER = re.compile(r"(.*[\W_])?(id|no|nr|number|name|mrn|patient|subject|record|case)")
_MOST_LEVELS = 12


def has_row_names(
    names: Sequence[str], rows: Rows, wanted: Sequence[Hashable], quoted_like_r: bool
) -> tuple[bool, list[Note]]:
    """Say whether the rows' one cell too many is their first, with a note if that is uncertain.

    It may instead be their last: a separator that ends each line, or a column with no name.
    """
    rows = [row for row in rows if any(cell.strip() for cell in row[1:])]  # no gaps or titles
    if not rows or any(len(row) != len(names) + 1 for row in rows) or not _differ(rows, 0):
        return False, []
    if quoted_like_r and not _IDENTIFIER.fullmatch(str(key(names[0]))):
        return True, []
    if _IDENTIFIER.fullmatch(str(key(names[0]))) and not (quoted_like_r or _differ(rows, 1)):
        return False, []
    positions = [at for name in wanted for at, n in enumerate(names) if names_found([n], [name])]
    in_place, shifted = (_fit(rows, [at + by for at in positions]) for by in (0, 1))
    if any(row[-1].strip() for row in rows):
        return shifted >= in_place, []
    if not (in_place and shifted) or in_place > shifted:
        return shifted > in_place, []
    taken = "first cells were taken as R's row names"
    if shifted == in_place:
        taken = "last cells were ignored, though the first could be R's row names"
    return shifted > in_place, [
        Note(
            "reading",
            "Each row has one cell more than there are column names, and ends in an empty one. "
            f"The {taken}.",
            "If that is wrong, every value is under the wrong name: give each column a name, or "
            "in R write the file with row.names = FALSE.",
        )
    ]


def _differ(rows: Rows, column: int) -> bool:
    cells = {row[column].strip() for row in rows}
    return len(cells) == len(rows) and "" not in cells


def _fit(rows: Rows, positions: list[int]) -> int:
    """0 if these cannot be the test and the disease, and 2 if the second has more gaps."""
    columns = [[key(row[at]) for row in rows] for at in positions]
    known = [[cell for cell in cells if not not_known(cell)] for cells in columns]
    if not all(0 < len(set(cells)) <= _MOST_LEVELS for cells in known):
        return 0
    return 2 if len(known) == 2 and len(known[0]) > len(known[1]) else 1
