"""Reading: the account that a study gives of how its table was read."""

import textwrap
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from pvbtutor.messages.display import as_text
from pvbtutor.reading.table import name_rows


class Line(NamedTuple):
    column: Hashable
    values: str
    read_as: str
    patients: int


class Grouping(NamedTuple):
    column: Hashable
    clusters: int
    rows: int


def unit(clustered: bool) -> str:
    """What a study counts. In a cluster it may be a lesion, an eye, a visit or a patient."""
    return "observation" if clustered else "patient"


@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """What counted as positive, diseased and unverified, and which rows were left out.

    ``source`` describes the file, and is None for a DataFrame. ``left_out`` gives, for each
    reason, the rows: as a spreadsheet numbers them, or by the DataFrame's index.
    """

    source: str | None
    left_out: Mapping[str, pd.Index]
    _lines: tuple[Line, ...]
    _count: Hashable | None
    _untested: int  # patients left out for lack of a test result
    _grouping: Grouping | None = None
    _from_counts: bool = False
    _joined: str | None = None  # how the rows of each record became one

    @property
    def _unit(self) -> str:
        return unit(self._grouping is not None)

    def to_frame(self) -> pd.DataFrame:
        """Return the columns ``column``, ``values``, ``read_as`` and ``patients``."""
        return pd.DataFrame(self._lines, columns=Line._fields)

    def _heading(self) -> str:
        return f"Read from {self.source or ('six counts' if self._from_counts else 'a DataFrame')}"

    def _remarks(self) -> list[str]:
        rows = f"Each row is one {self._unit}."
        if self._count is not None:
            rows = f"Column {self._count!r} gives the number of {self._unit}s in each row."
        if self._joined:
            rows = f"{self._joined} {rows}"
        if grouping := self._grouping:
            rows += (
                f" Column {grouping.column!r} groups the {grouping.rows:,} rows into "
                f"{grouping.clusters:,} clusters."
            )
        left_out = [f"Left out, {why}: {name_rows(at)}." for why, at in self.left_out.items()]
        return [rows, *(left_out or ["No row was left out."])]

    def __repr__(self) -> str:
        lines = [
            f"{line.read_as} ({line.patients:,}): column {line.column!r} is {line.values}"
            for line in self._lines
        ]
        return "\n".join(
            [textwrap.fill(self._heading(), 88, subsequent_indent="  ")]
            + [
                textwrap.fill(line, 88, initial_indent="  ", subsequent_indent="    ")
                for line in [*lines, *self._remarks()]
            ]
        )

    def _repr_html_(self) -> str:
        shown = self.to_frame()[["read_as", "column", "values", "patients"]]
        shown["patients"] = shown["patients"].map("{:,}".format)
        shown.columns = ["Read as", "Column", "Values", f"{self._unit.title()}s"]
        with pd.option_context("display.max_colwidth", None):
            table = shown.map(as_text).to_html(border=0, index=False, escape=False)
        remarks = "<br>".join(map(as_text, self._remarks()))
        return f"<p><b>{as_text(self._heading())}</b></p>{table}<p>{remarks}</p>"
