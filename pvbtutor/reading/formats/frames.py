"""Tables in memory: pandas, Polars and Arrow. Whoever holds the last two has imported them."""

import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from pvbtutor.messages.errors import OptionError
from pvbtutor.reading.formats.encodings import decode_leniently
from pvbtutor.reading.table import Table, require_few_rows


class _WithSchema(Protocol):
    """A Polars frame or an Arrow table, which cannot be named without importing its library."""

    @property
    def schema(self) -> Any: ...


Frame: TypeAlias = pd.DataFrame | _WithSchema


def as_table(frame: Any) -> Table:
    if isinstance(frame, Table):
        return frame
    if isinstance(frame, pd.DataFrame):
        if all(map(_is_ordinary, frame.dtypes)):
            return Table(frame)
        columns = (cells for _, cells in frame.items())
        return _converted(frame.columns, columns, frame.index, _from_pandas)
    if _is(frame, "polars", "LazyFrame"):
        frame = frame.collect()
    elif _is(frame, "pyarrow", "RecordBatchReader"):
        frame = frame.read_all()
    if _is(frame, "polars", "DataFrame"):
        return _converted(
            frame.columns, frame.get_columns(), pd.RangeIndex(len(frame)), _from_polars
        )
    if _is(frame, "pyarrow", "Table", "RecordBatch"):
        return _converted(frame.schema.names, frame.columns, pd.RangeIndex(len(frame)), _from_arrow)
    raise OptionError(
        f"Study takes a pandas DataFrame, a Polars frame or an Arrow table, not "
        f"{type(frame).__name__}.",
        "For a file use pvb.read_study, and for six counts pvb.Study.from_counts.",
    )


def _is(frame: object, library: str, *kinds: str) -> bool:
    return any(isinstance(frame, getattr(sys.modules.get(library), kind, ())) for kind in kinds)


def _converted(
    names: Sequence[Hashable],
    columns: Iterable[Any],
    index: pd.Index,
    convert: Callable[[Any], pd.Series],
) -> Table:
    """Convert one column at a time, so that an odd one matters only if it is used."""
    require_few_rows(len(index))
    converted, unreadable = {}, {}
    for position, column in enumerate(columns):
        try:
            converted[position] = convert(column).set_axis(pd.RangeIndex(len(index)))
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException:  # a panic in Polars is no Exception
            converted[position] = pd.Series([None] * len(index), dtype=object)
            unreadable[names[position]] = "values that cannot be read as numbers, dates or text"
    frame = pd.DataFrame(converted, index=pd.RangeIndex(len(index)), copy=False)
    return Table(frame.set_axis(names, axis=1).set_axis(index), unreadable=unreadable)


def _is_ordinary(kind: Any) -> bool:
    if isinstance(kind, np.dtype):
        return kind.isnative and kind.kind in "biufcmM"
    return not isinstance(kind, pd.ArrowDtype)


def _from_pandas(cells: pd.Series) -> pd.Series:
    """Return cells that pandas can compare and print, or fail."""
    kind = cells.dtype
    if _is_ordinary(kind):
        return cells
    if isinstance(kind, np.dtype) and not kind.isnative:
        return cells.astype(kind.newbyteorder("="))
    if isinstance(kind, pd.ArrowDtype) and kind.type in (list, dict, bytes):
        cells = pd.Series(cells.tolist(), dtype=object)
    try:
        cells.astype(str)
    except UnicodeError:
        return pd.Series(map(_decoded, cells), dtype=object)
    cells.isna()
    return cells


def _decoded(cell: Any) -> Any:
    if isinstance(cell, str):
        cell = cell.encode(errors="surrogateescape")
    return decode_leniently(cell, "UTF-8") if isinstance(cell, bytes) else cell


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
    return _from_pandas(pd.Series(column.to_list(), dtype=object))


def _from_arrow(column: Any) -> pd.Series:
    column.validate(full=True)
    try:
        cells = column.to_pandas(integer_object_nulls=True, date_as_object=False)
    except (ValueError, NotImplementedError):  # such as a dictionary that lists a value twice
        cells = pd.Series(column.to_pylist(), dtype=object)
    return _from_pandas(cells)
