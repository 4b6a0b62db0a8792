"""Study: the checked patients of one diagnostic accuracy study, from a frame, a file or counts."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from pvbtutor import limits
from pvbtutor.messages.display import notes_html
from pvbtutor.messages.errors import OptionError, StudyError
from pvbtutor.messages.notes import Note, warn
from pvbtutor.messages.validation import check_integer
from pvbtutor.reading.account import Reading, account_of, reading_of
from pvbtutor.reading.coding.rows import code_rows
from pvbtutor.reading.coding.scores import require_test_or_score
from pvbtutor.reading.coding.stated import ByColumn, Missing
from pvbtutor.reading.cross_table import read_table
from pvbtutor.reading.formats.files import File, Source
from pvbtutor.reading.table import Table
from pvbtutor.sample import Counts, Sample

_SIX_COUNTS = pd.Index(["T", "D", "n"], dtype=object)


class Study:
    """Patients who all had the index test, of whom some had the reference standard.

    ``frame`` has one row for each patient, or for each group of patients if ``count`` names a
    column. The ``disease`` column is empty for the unverified, unless ``verified`` names a column
    that marks them. Where one patient has several rows, such as lesions, ``cluster`` names the
    column that identifies the patient. Every other column can serve as a covariate.

    For a rating or a measurement give ``score``, in place of ``test`` or beside it. ``order`` lists
    a rating's labels from lowest to highest, and ``direction="lower"`` says that low scores point
    to disease. ``probability`` names a column of known probabilities of verification, from 0 to 1.

    Usual codings (0/1, yes/no, positive/negative, ...) need no option. For others, say what
    counts as positive with ``positive={column: value}``, and which codes mean "not known" with
    ``missing=[codes]`` or ``missing={column: [codes]}``. A column with more than two categories
    needs each of them listed, in ``positive``, ``negative`` or ``missing``. Nothing doubtful is
    guessed, and ``reading`` shows what was decided. The frame itself is never changed.
    """

    def __init__(
        self,
        frame: pd.DataFrame | Table,
        *,
        test: Hashable | None = None,
        disease: Hashable,
        score: Hashable | None = None,
        order: Iterable[object] | None = None,
        direction: str = "higher",
        probability: Hashable | None = None,
        verified: Hashable | None = None,
        count: Hashable | None = None,
        cluster: Hashable | None = None,
        positive: ByColumn = None,
        negative: ByColumn = None,
        missing: Missing = None,
    ) -> None:
        if not isinstance(frame, pd.DataFrame | Table):
            raise OptionError(
                f"Study takes a pandas DataFrame, not {type(frame).__name__}.",
                "For a file use pvb.read_study, and for six counts pvb.Study.from_counts.",
            )
        rows = code_rows(
            frame if isinstance(frame, Table) else Table(frame),
            test=test,
            score=score,
            order=order,
            direction=direction,
            probability=probability,
            disease=disease,
            verified=verified,
            count=count,
            cluster=cluster,
            positive=positive,
            negative=negative,
            missing=missing,
        )
        self._sample = Sample(rows)
        warn(self.notes)

    @classmethod
    def from_counts(cls, *, s1: int, r1: int, u1: int, s0: int, r0: int, u0: int) -> Self:
        """Build a study from the six counts of the paper's Table 1. See ``Counts``."""
        # A count taken from a DataFrame is often a float, such as 195.0.
        given: tuple[Any, ...] = (s1, r1, u1, s0, r0, u0)
        counts = Counts(*(int(n) if isinstance(n, float) and n.is_integer() else n for n in given))
        for name, value in counts._asdict().items():
            check_integer(name, value, 0, limits.MAX_PATIENTS)
        if not any(counts):
            raise StudyError("All six counts are zero, so the study has no patients.")
        cells = np.column_stack([[1, 1, 1, 0, 0, 0], [1, 0, np.nan] * 2, counts])
        study = cls(pd.DataFrame(cells, columns=_SIX_COUNTS), test="T", disease="D", count="n")
        reading = reading_of(replace(account_of(study.reading), left_out={}, from_counts=True))
        study._sample = Sample(replace(study._sample.rows, reading=reading))
        return study

    @property
    def counts(self) -> Counts:
        """The six counts of the paper's Table 1."""
        return self._sample.counts

    @property
    def n(self) -> int:
        """The number of patients or, with ``cluster``, of observations."""
        return self._sample.n

    @property
    def covariates(self) -> list[Hashable]:
        """The columns that methods can take as covariates."""
        return list(self._sample.rows.covariates.names)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Warnings about how the data were read. Every result of the study repeats them."""
        return self._sample.rows.notes

    @property
    def reading(self) -> Reading:
        """What counted as positive, diseased and unverified, and which rows were left out."""
        return self._sample.rows.reading

    def table(self) -> pd.DataFrame:
        """Return the paper's Table 1: test result against disease status, with totals.

        A score alone has a row for each of its values, or for five bands if there are many.
        """
        sample = self._sample
        if (score := sample.rows.score) is not None and not sample.has_test:
            labels, band = score.bands()
            cells = np.bincount(3 * band + sample.status, sample.rows.count, 3 * len(labels))
            cells = cells.astype(np.int64).reshape(-1, 3)
        else:
            labels, cells = ["Test positive", "Test negative"], np.reshape(self.counts, (2, 3))
        cells = np.column_stack([cells, cells.sum(axis=1)])
        return pd.DataFrame(
            np.vstack([cells, cells.sum(axis=0)]),
            index=[*labels, "Total"],
            columns=["Diseased", "Non-diseased", "Unverified", "Total"],
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of the rows, with test and disease as 1, 0, or empty for unverified.

        Clusters are numbered from 0, in the order of their labels. Where rows stand for several
        patients, a last column holds their count.
        """
        rows = self._sample.rows
        frame = rows.covariates.to_frame()
        if rows.cluster is not None:
            frame[rows.cluster_name] = rows.cluster
        if rows.probability is not None:
            frame[rows.probability_name] = rows.probability
        if rows.test_name is not None:
            frame[rows.test_name] = rows.test.astype(int)
        elif rows.score is not None:
            frame[rows.score.name] = rows.score.shown(rows.score.values)
        frame[rows.disease_name] = rows.disease
        if (rows.count != 1).any():
            name = "count"
            while name in frame:
                name += "_"
            frame[name] = rows.count
        return frame

    def __repr__(self) -> str:
        notes = [f"Note: {note}" for note in self.notes]
        reading = [repr(self.reading)] if self.reading.source else []
        return "\n".join([self._sample.headline(), self.table().to_string(), *reading, *notes])

    def _repr_html_(self) -> str:
        table = f"<p><b>{self._sample.headline()}</b></p>{self.table().to_html(border=0)}"
        reading = self.reading._repr_html_() if self.reading.source else ""
        return table + reading + notes_html(self.notes)


def read_study(
    file: Source,
    *,
    test: Hashable | None = None,
    disease: Hashable,
    score: Hashable | None = None,
    order: Iterable[object] | None = None,
    direction: str = "higher",
    probability: Hashable | None = None,
    verified: Hashable | None = None,
    count: Hashable | None = None,
    cluster: Hashable | None = None,
    positive: ByColumn = None,
    negative: ByColumn = None,
    missing: Missing = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Study:
    """Read a text table, a workbook, or an SPSS, Stata or SAS file, as a path or an open file.

    It may be the only file in a zip or gzip. The format, separator, encoding and header row are
    found from the content. Columns and codes follow the rules of ``Study``. ``sheet`` is a sheet's
    name, needed only when several have the columns. ``encoding`` overrules the encoding that was
    guessed, or that an SPSS, Stata or SAS file declares.

    Look at the study before you use it: it shows its table and how every value was read.

        study = pvb.read_study("mine.xlsx", test="SPECT", disease="CAD", missing=[999])
    """
    require_test_or_score(test, score, order, direction)
    return Study(
        read_table(File.open(file), [score if test is None else test, disease], sheet, encoding),
        test=test,
        score=score,
        order=order,
        direction=direction,
        probability=probability,
        disease=disease,
        verified=verified,
        count=count,
        cluster=cluster,
        positive=positive,
        negative=negative,
        missing=missing,
    )


def sample_of(study: Study) -> Sample:
    """Return the rows that the methods work on, or refuse an argument that is not a study."""
    if not isinstance(study, Study):
        raise OptionError(
            f"The first argument must be a Study, not {type(study).__name__}.",
            "Build one with pvb.Study(frame, test=..., disease=...), pvb.Study.from_counts or "
            "pvb.read_study.",
        )
    return study._sample
