"""Everything that one study was asked for: a main table, further tables, and refusals."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from pvbtutor.comparison import Comparison, long_frame
from pvbtutor.export import export_table, export_tables
from pvbtutor.messages.errors import StudyError
from pvbtutor.result import Result, record_of


class Section(NamedTuple):
    title: str  # plain text, which holds the user's column names
    comparison: Comparison  # of methods, or a ``Subgroups`` with its differences


@dataclass(frozen=True)
class Outcome:
    comparison: Comparison | None  # None if every method refused; curves, for a score alone
    refusals: dict[str, StudyError]  # each under the labels of the methods that raised it
    sections: list[Section] = field(default_factory=list)
    level: float = 0.95

    @property
    def tables(self) -> list[Section]:
        """The main comparison, with a title, and then the sections."""
        if self.comparison is None:
            return list(self.sections)
        first = next(iter(self.comparison.values()))
        return [Section(record_of(first).heading, self.comparison), *self.sections]

    def results(self) -> Iterator[Result]:
        for section in self.tables:
            yield from section.comparison.values()

    def export(self, format: str = "text", *, digits: int = 3) -> str:
        """Export every number. As CSV that is one table, whose first column names the analysis."""
        if not self.sections:
            return self.comparison.export(format, digits=digits) if self.comparison else ""
        frames = {title: long_frame(comparison) for title, comparison in self.tables}
        if format == "csv":
            return export_table(pd.concat(frames, names=["analysis"]), format, digits)
        return export_tables(frames, format, digits)
