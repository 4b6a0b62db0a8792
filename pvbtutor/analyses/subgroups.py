"""Accuracy within each group of patients, and the differences between the groups."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from pvbtutor import measures
from pvbtutor.analyses.options import weighted_analysis
from pvbtutor.analyses.targets import Group
from pvbtutor.comparison import Columns, Comparison
from pvbtutor.estimates import STATISTICS, Estimates
from pvbtutor.estimation.analysis import Analysis, Interval
from pvbtutor.estimation.builder import build_result
from pvbtutor.estimation.requirements import require_verified_table, verified_sample
from pvbtutor.estimation.weights import Weigher, Weights
from pvbtutor.measures import ACCURACY, Quantity
from pvbtutor.messages.display import as_text, decimals
from pvbtutor.messages.errors import OptionError, StudyError
from pvbtutor.messages.notes import Note, quiet, warn
from pvbtutor.numerics.arrays import Array
from pvbtutor.numerics.streams import Seed
from pvbtutor.patterns import level_name
from pvbtutor.result import Result
from pvbtutor.sample import Covariates
from pvbtutor.study import Study

MOST_GROUPS = 12


class Subgroups(Comparison):
    """A ``Comparison`` of groups, with the ``differences`` between them, from ``subgroups``.

    ``export`` has a further column for each pair, such as "female minus male".

    Parameters
    ----------
    results : mapping of str to Result
        Each group's result, by its label.
    gaps : numpy.ndarray
        The numbers in ``differences``, with a row for each pair and measure.
    notes : tuple of str
        The notes on the differences.

    Examples
    --------
    >>> groups = pvb.subgroups(pvb.datasets.spect(), by="X1")
    >>> groups.differences["estimate"].round(2).tolist()  # Se, Sp, PPV and NPV
    [-0.21, 0.08, -0.17, -0.02]
    """

    def __init__(self, results: Mapping[str, Result], gaps: Array, notes: tuple[Note, ...]) -> None:
        super().__init__(results)
        self._differences, self._difference_notes = gaps, notes

    @property
    def differences(self) -> pd.DataFrame:
        """Rows (groups, measure) for each pair of groups, with a result's columns."""
        pairs = [f"{first} − {second}" for first, second in combinations(self, 2)]
        rows = pd.MultiIndex.from_product([pairs, measures.MEASURES], names=["groups", "measure"])
        return pd.DataFrame(self._differences, index=rows, columns=STATISTICS, copy=True)

    @property
    def notes(self) -> tuple[Note, ...]:
        return (*super().notes, *(note.about("Differences") for note in self._difference_notes))

    def _contrasts(self) -> Columns:
        pairs = [f"{first} minus {second}" for first, second in combinations(self, 2)]
        gaps = self._differences.reshape(len(pairs), len(measures.MEASURES), -1)
        return {
            pair: dict(zip(measures.MEASURES, rows, strict=True))
            for pair, rows in zip(pairs, gaps, strict=True)
        }

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n\nDifferences\n{decimals(self.differences).to_string()}"

    def _repr_html_(self) -> str:
        table = decimals(self.differences).rename(index=as_text).to_html(border=0, escape=False)
        return f"{super()._repr_html_()}<p><b>Differences</b></p>{table}"


def subgroups(
    study: Study,
    *,
    by: Hashable,
    covariates: Covariates = None,
    method: str = "correct",
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Subgroups:
    """Correct the accuracy within each group of patients, and compare the groups.

    Each group has its own models. The corrections assume that disease status is missing at random
    (MAR) within each group. The confidence intervals of the differences are not adjusted for
    multiple comparisons.

    Parameters
    ----------
    study : Study
        The patients, from ``pvb.Study``, ``pvb.read_study`` or ``pvb.datasets``.
    by : str
        The column that defines the groups, of which there may be 2 to 12.
    covariates : str or list of str, optional
        The columns that, besides the test result, may have influenced verification.
    method : {"correct", "cca", "bg", "ebg", "msi", "ipw", "spe"}, default "correct"
        The method to apply within each group.
    interval : {"midp", "bootstrap", None}, MidP or Bootstrap, default "midp"
        The kind of confidence interval. ``None`` gives the estimates alone.
    level : float, default 0.95
        The confidence level.
    seed : int, numpy.random.Generator, RSeed or None, default 0
        The seed of the random draws. ``None`` gives new draws on every call.

    Returns
    -------
    Subgroups
        A comparison with a result for each group, and the ``differences`` between every pair.

    Examples
    --------
    >>> groups = pvb.subgroups(pvb.datasets.spect(), by="X1")
    >>> {label: round(groups[label]["Sp"], 3) for label in groups}
    {'0': 0.635, '1': 0.555}
    """
    sample = verified_sample(study)
    (name,) = sample.column_names([by])
    others = [each for each in sample.column_names(covariates) if each != name]
    analysis, weigh = weighted_analysis(method, sample, others, interval, level, seed)
    with quiet(keep_progress=True):
        found = analysis.within_test_levels(partial(_compare_groups, name, weigh))
    warn(found.notes)
    return found


def _compare_groups(by: Hashable, weigh: Weigher, analysis: Analysis) -> Subgroups:
    sample = analysis.sample
    column = sample.rows.covariates.for_model([by])[0][by]
    whole = analysis.on(sample.stratified_by("by", by, column.array))
    patterns = whole.patterns
    group, levels = pd.factorize(patterns.covariates[by], sort=True, use_na_sentinel=False)
    if not 2 <= len(levels) <= MOST_GROUPS:
        raise OptionError(
            f"subgroups compares 2 to {MOST_GROUPS} groups, and {by!r} has {len(levels):,}.",
            "Choose another column, or band its values first.",
        )
    of_row = group[patterns.row_cells % len(patterns)]
    every_weights, results = [], {}
    for index, label in enumerate(_labels(levels)):
        own, target = analysis.on(sample.restricted_to(of_row == index, by)), Group(str(by), label)
        with _naming(target, keep_remedy=False):  # that remedy is for a whole study
            require_verified_table(own.sample)
        with _naming(target, keep_remedy=True):
            weights = weigh(own)
            results[label] = build_result(own, weights.estimates(), weights.checked_fit(), target)
        every_weights.append(weights)
    differences = _differences(whole, group, every_weights)
    return Subgroups(results, differences.numbers, differences.notes)


def _labels(levels: Iterable[object]) -> list[str]:
    """Empty cells are called "not recorded", unless the column has those words as a value."""
    written = {level for level in levels if isinstance(level, str)}
    return [
        "(empty)"
        if not isinstance(level, str) and level_name(level) in written
        else level_name(level)
        for level in levels
    ]


@contextmanager
def _naming(group: Group, *, keep_remedy: bool) -> Iterator[None]:
    """Say in which group an error arose."""
    try:
        yield
    except StudyError as error:
        remedy = "Merge that group with another."
        if keep_remedy:
            remedy = f"{error.remedy} You could also merge that group with another.".strip()
        problem = f"In the group {group.by} = {group.label}: {error.problem}"
        raise type(error)(problem, remedy) from None


def _differences(whole: Analysis, group: Array, every_weights: list[Weights]) -> Estimates:
    """One draw serves all the groups, since a cluster may have rows in several."""
    members = [np.flatnonzero(group == index) for index in range(len(every_weights))]

    def between_groups(splits: Iterable[tuple[Array, Array]]) -> Array:
        values = [
            weights.accuracy.summary(*split)
            for weights, split in zip(every_weights, splits, strict=True)
        ]
        return np.hstack([first - second for first, second in combinations(values, 2)])

    def statistic(counts: Array) -> Array:
        return between_groups(
            weights.drawn(counts.take(own, axis=2))
            for weights, own in zip(every_weights, members, strict=True)
        )

    estimate = between_groups(weights.fitted for weights in every_weights)[0]
    one_pair = tuple(Quantity(f"{each.name} difference", each.title, -1, 1) for each in ACCURACY)
    return whole.estimates(
        statistic,
        quantities=one_pair * (len(estimate) // len(one_pair)),
        estimate=estimate,
        sides=2 * group + whole.patterns.test,
    )
