"""Turn a table's columns into test results, disease states and counts."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pvbtutor.errors import StudyError
from pvbtutor.numerics.arrays import Array
from pvbtutor.options import suggestion


@dataclass(frozen=True, eq=False)
class CodedRows:
    """A table's usable rows, in their own order."""

    test_name: Hashable
    disease_name: Hashable
    test: Array  # 1 or 0
    disease: Array  # 1.0, 0.0, or NaN where unverified
    count: Array  # patients in each row, at least 1
    covariates: pd.DataFrame  # every other column, indexed by the row labels that errors quote
    notes: tuple[str, ...]


def find_column(columns: Iterable[Hashable], wanted: Hashable, role: str) -> Hashable:
    known = list(columns)
    if wanted not in known:
        raise StudyError(
            f"There is no column {wanted!r} to use as {role}.{suggestion(wanted, known)}"
        )
    return wanted


def code_rows(
    frame: pd.DataFrame,
    *,
    test: Hashable,
    disease: Hashable,
    verified: Hashable | None,
    count: Hashable | None,
    positive: Mapping[Hashable, object] | None,
    missing: Iterable[object] | None,
) -> CodedRows:
    test = find_column(frame, test, "the test")
    disease = find_column(frame, disease, "the disease")
    counts = np.ones(len(frame), dtype=np.int64) if count is None else frame[count].to_numpy()
    frame, counts = frame[counts > 0], counts[counts > 0]
    for name, allowed in ((test, [0, 1]), (disease, [0, 1, np.nan])):
        if not frame[name].isin(allowed).all():
            raise StudyError(f"Column {name!r} must hold 0 and 1.")
    used = [name for name in (test, disease, count) if name is not None]
    return CodedRows(
        test,
        disease,
        frame[test].to_numpy(dtype=np.int8),
        frame[disease].to_numpy(dtype=float),
        counts,
        frame.drop(columns=used),
        (),
    )
