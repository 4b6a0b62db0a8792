"""The notes that a study earns, whichever method is applied to it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pvbtutor import measures
from pvbtutor.estimates import Estimates
from pvbtutor.estimation.analysis import Analysis
from pvbtutor.estimation.terms import MOST_CODES
from pvbtutor.measures import ACCURACY, MEASURES
from pvbtutor.messages.notes import Note
from pvbtutor.messages.remedies import method_name
from pvbtutor.numerics.arrays import Array
from pvbtutor.patterns import UNVERIFIED, Patterns, split
from pvbtutor.record import MAR, Assumption
from pvbtutor.sample import Sample

HANDFUL = 10  # fewer verified patients than this
HEAVY = 5  # who each represent at least this many
OUT_OF_RANGE = 0.1  # the proportion of a test result's patients that earns a note
GO_BY_THE_INTERVAL = "Go by the interval and not by the estimate."


def study_notes(
    analysis: Analysis,
    assumption: Assumption,
    estimates: Estimates | None = None,
    sides: Array | None = None,
) -> Iterator[Note]:
    """``estimates`` is None for a curve of the four measures, which has many."""
    sample, patterns = analysis.sample, analysis.patterns
    yield from sample.rows.notes
    yield from patterns.notes
    if estimates is None or estimates.quantities == ACCURACY:
        yield from _empty_cells(patterns.test if sides is None else sides, patterns, estimates)
    if assumption.mechanism == "MCAR":
        return
    if assumption == MAR:
        yield from _few_verified(patterns, analysis.verification)
    yield from _covariate_notes(patterns)
    yield from _unused_information(sample, patterns)


def _empty_cells(test: Array, patterns: Patterns, estimates: Estimates | None) -> Iterator[Note]:
    s1, r1, s0, r0 = measures.table(test, *patterns.counts[:UNVERIFIED])
    cells = (
        ("false negative", s0, r0, ("Se", "NPV"), 1),
        ("false positive", r1, s1, ("Sp", "PPV"), 1),
        ("true positive", s1, r1, ("Se", "PPV"), 0),
        ("true negative", r0, s0, ("Sp", "NPV"), 0),
    )
    for kind, count, neighbour, affected, edge in cells:
        if count or not neighbour:  # with neither, nobody was verified, which is another matter
            continue
        names = " and ".join(affected)
        effect = f"so the estimates of {names} rest on an empty cell"
        rows = [MEASURES.index(name) for name in affected]
        if estimates is not None and (np.abs(estimates.numbers[rows, 0] - edge) < 5e-4).all():
            effect = f"which pushes {names} to {edge}"
            effect += ", and makes LR+ infinite" if kind == "false positive" else ""
        yield Note(
            "empty_cell",
            f"No verified patient is a {kind}, {effect}. A larger study might well find some.",
            GO_BY_THE_INTERVAL,
        )


def _few_verified(patterns: Patterns, verification: Array) -> Iterator[Note]:
    """Say when a few verified patients bring most of the variance for one test result."""
    s, r, _ = split(patterns.counts)
    verified = s + r
    for result in np.unique(patterns.test[verified > 0]):
        rows = np.flatnonzero((patterns.test == result) & (verified > 0))
        rows = rows[verification[rows].argsort(kind="stable")]
        weights = 1 / verification[rows]
        # A patient who represents w patients adds w (w − 1) to the variance of a weighted sum.
        variance = (verified[rows] * weights * (weights - 1)).cumsum()
        heaviest = slice(variance.searchsorted(variance[-1] / 2) + 1)
        few, many = verified[rows][heaviest].sum(), (verified[rows] * weights)[heaviest].sum()
        if few < HANDFUL and many >= HEAVY * few:
            such_as = "" if heaviest.stop == 1 else "patients, above all "
            yield Note(
                "few_verified",
                f"Only {few:.0f} verified {'patient stands' if few == 1 else 'patients stand'} in "
                f"for about {many:,.0f} {such_as}{patterns.describe(rows[0])}. Much of the "
                "correction rests on so few.",
                GO_BY_THE_INTERVAL,
            )


def _covariate_notes(patterns: Patterns) -> Iterator[Note]:
    s, r, u = split(patterns.counts)
    for name, column in patterns.covariates.items():
        codes, levels = pd.factorize(column.values, sort=True)
        known = codes >= 0
        diseased, healthy = (np.bincount(codes[known], c[known], len(levels)) for c in (s, r))
        plenty = min(diseased.sum(), healthy.sum()) >= HANDFUL and len(levels) <= MOST_CODES
        if plenty and u.any() and not (diseased * healthy).any() and name not in patterns.given:
            yield Note(
                "suspect_covariate",
                f"Among verified patients, {name!r} tells disease status exactly. If it was "
                "recorded from the reference standard, it says nothing true of unverified "
                "patients, and the estimates are wrong.",
                "Leave it out.",
            )
        for result in np.unique(patterns.test) if column.dtype.kind == "f" else ():
            own = (patterns.test == result) & known
            met = codes[own & (s + r > 0)]
            if len(levels) <= MOST_CODES or not met.size:
                continue
            outside = u @ (own & ((codes < met.min()) | (codes > met.max())))
            if outside >= HANDFUL and outside > OUT_OF_RANGE * ((s + r + u) @ own):
                yield Note(
                    "extrapolation",
                    f"{outside:,.0f} unverified {patterns.group(result)} lie outside the range of "
                    f"{name!r} in the verified ones. For them the model is an extrapolation, which "
                    "the data cannot check.",
                )


def _unused_information(sample: Sample, patterns: Patterns) -> Iterator[Note]:
    """Name what verification may have followed, and this analysis does not condition on."""
    rows = sample.rows
    if rows.score is not None and rows.score.name not in patterns.covariates:
        yield unused_column_note(rows.score.name)
    if rows.test_levels is not None and not sample.uses_test_levels:
        yield Note(
            "merged_levels",
            f"Several levels of {rows.test_name!r} were merged into one result, and this analysis "
            "could not work within the original levels. If verification followed them, the "
            "estimates are biased.",
            f"Use {method_name('correct')}, which works within them.",
        )
    if rows.probability is not None:
        known, pattern = rows.probability[sample.kept], patterns.row_cells % len(patterns)
        example = np.empty(len(patterns))
        example[pattern] = known
        if (example[pattern] != known).any():
            yield Note(
                "known_probabilities",
                "This method does not use the known probabilities of verification in "
                f"{rows.probability_name!r}, which differ among patients whom it takes to be "
                "alike, so it may be biased.",
                f"Both {method_name('correct')} and {method_name('ipw')} use them.",
            )


def unused_column_note(name: object) -> Note:
    return Note(
        "unused_data",
        f"This analysis of the test alone does not use {str(name)!r}, so it is biased if "
        "verification followed that too.",
        "In that case add it to the covariates.",
    )
