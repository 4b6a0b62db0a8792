"""Tables in memory: pandas, Polars and Arrow. Whoever holds the last two has imported them."""

import sys
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeAlias

import pandas as pd

from pvbtutor.messages.errors import OptionError
from pvbtutor.reading.table import Table, require_few_rows

UNREADABLE = "(a value that could not be converted)"


class _WithSchema(Protocol):
    """A Polars frame or an Arrow table, which cannot be named without importing its library."""

    @property
    def schema(self) -> Any: ...


Frame: TypeAlias = pd.DataFrame | _WithSchema


def as_table(frame: Any) -> Table:
    if isinstance(frame, Table):
        return frame
    if isinstance(frame, pd.DataFrame):
        return Table(frame)
    if _is(frame, "polars", "LazyFrame"):
        frame = frame.collect()
    elif _is(frame, "pyarrow", "RecordBatchReader"):
        frame = frame.read_all()
    if _is(frame, "polars", "DataFrame"):
        return _converted(frame.columns, frame.get_columns(), len(frame), _from_polars)
    if _is(frame, "pyarrow", "Table", "RecordBatch"):
        return _converted(frame.schema.names, frame.columns, len(frame), _from_arrow)
    raise OptionError(
        f"Study takes a pandas DataFrame, a Polars frame or an Arrow table, not "
        f"{type(frame).__name__}.",
        "For a file use pvb.read_study, and for six counts pvb.Study.from_counts.",
    )


def _is(frame: object, library: str, *kinds: str) -> bool:
    return any(isinstance(frame, getattr(sys.modules.get(library), kind, ())) for kind in kinds)


def _converted(
    names: list[str], columns: Iterable[Any], rows: int, convert: Callable[[Any], pd.Series]
) -> Table:
    """Convert one column at a time, so that an odd one matters only if it is used."""
    require_few_rows(rows)
    converted = {}
    for position, column in enumerate(columns):
        try:
            converted[position] = convert(column)
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException:  # a panic in Polars is no Exception
            converted[position] = pd.Series([UNREADABLE] * rows, dtype=object)
    return Table(pd.DataFrame(converted).set_axis(names, axis=1))


def _from_polars(column: Any) -> pd.Series:
    """Polars' own ``to_pandas`` needs pyarrow."""
    polars, kind = sys.modules["polars"], column.dtype
    if kind == polars.Enum:
        return pd.Series(pd.Categorical(column.to_list(), kind.categories.to_list(), ordered=True))
    if kind == polars.Categorical:
        return pd.Series(pd.Categorical(column.to_list()))
    # NumPy would make floats of integers with gaps, and so round long identifiers.
    whole = kind in (polars.Int32, polars.Int64) and not column.null_count()
    if whole or kind.is_float() or kind in (polars.Duration, polars.Datetime, polars.Date):
        return pd.Series(column.to_numpy())
    return pd.Series(column.to_list(), dtype=object)


def _from_arrow(column: Any) -> pd.Series:
    try:
        return column.to_pandas(integer_object_nulls=True, date_as_object=False)
    except (ValueError, NotImplementedError):  # such as a dictionary that lists a value twice
        return pd.Series(column.to_pylist(), dtype=object)
