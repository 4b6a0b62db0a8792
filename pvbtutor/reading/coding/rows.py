"""Turn a table's columns into test results, disease states and counts."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from pvbtutor.messages.errors import OptionError, ReadingError
from pvbtutor.messages.notes import Note
from pvbtutor.messages.remedies import advice, option
from pvbtutor.numerics.arrays import Array
from pvbtutor.reading.account import (
    Account,
    Exclusion,
    ExclusionReason,
    Grouping,
    Line,
    Reading,
    reading_of,
    unit,
)
from pvbtutor.reading.cells import Key, plain
from pvbtutor.reading.coding import oversights, sampling_weights
from pvbtutor.reading.coding.clusters import read_clusters
from pvbtutor.reading.coding.counts import CrossTable, read_counts
from pvbtutor.reading.coding.covariates import CovariateColumns
from pvbtutor.reading.coding.extra_rows import FOOTNOTE, TOTAL, extra_rows, margin_rows
from pvbtutor.reading.coding.levels import merged_levels
from pvbtutor.reading.coding.probabilities import read_probabilities
from pvbtutor.reading.coding.records import join_records
from pvbtutor.reading.coding.sampling_weights import SamplingWeights
from pvbtutor.reading.coding.scores import Score, read_score, require_test_or_score
from pvbtutor.reading.coding.sides import Sides, is_missing
from pvbtutor.reading.coding.stated import ByColumn, Missing, Stated
from pvbtutor.reading.coding.values import Column, Value
from pvbtutor.reading.table import Table, counted, find_column, require_few_rows
from pvbtutor.reading.vocabulary import BLANKS, FLAGS, RESULTS, Word
from pvbtutor.roles import ROLES

INDETERMINATE = "an indeterminate result"  # a reason for leaving rows out


@dataclass(frozen=True, eq=False)
class CodedRows:
    """A table's usable rows, in their own order."""

    test_name: Hashable
    disease_name: Hashable
    test: Array  # 1 or 0
    disease: Array  # 1.0, 0.0, or NaN where unverified
    count: Array  # patients in each row, at least 1
    covariates: CovariateColumns
    reading: Reading
    notes: tuple[Note, ...]
    cluster_name: Hashable | None = None
    cluster: Array | None = None  # 0, 1, 2, ... in the sorted order of the labels
    test_levels: pd.Categorical | None = None  # only where one side merges several levels
    score: Score | None = None  # without a test, test_name is None and test is all 1
    probability_name: Hashable | None = None
    probability: Array | None = None  # of verification, where it is known
    weights: SamplingWeights | None = None  # if the rows are only the sampled patients
    # These rows leave out any indeterminate results. That is the same table with them kept.
    indeterminate: "CodedRows | None" = None
    is_indeterminate: Array | None = None  # where they were kept; their ``test`` is 0


def code_rows(
    table: Table,
    roles: dict[str, Hashable | None],
    *,
    order: Iterable[object] | None,
    direction: str,
    positive: ByColumn,
    negative: ByColumn,
    missing: Missing,
    indeterminate: Missing = None,
) -> CodedRows:
    require_few_rows(len(table.frame))
    if roles["count"] is None and isinstance(table, CrossTable):
        roles = {**roles, "count": table.count}
    columns = list(table.frame.columns)
    require_test_or_score(roles["test"], roles["score"], order, direction)
    roles = _find_roles(columns, roles)
    test, score, disease, verified = map(roles.get, ("test", "score", "disease", "verified"))
    first = score if test is None else test  # a row without it is no patient
    coded = [name for name in (test, disease, verified) if name is not None]
    stated = Stated.parse(columns, coded, positive, negative, missing)
    stated = stated.with_indeterminate(indeterminate, columns, test)
    grouped_by = [option(role, roles[role]) for role in ("cluster", "count") if role in roles]
    table, joined = join_records(
        table, list(dict.fromkeys([first, *coded])), stated, " and ".join(grouped_by) or None
    )
    code = partial(_coded_rows, table, roles, stated, joined, order=order, direction=direction)
    if isinstance(order, Iterator):  # it may be needed twice
        code = partial(code, order=list(order))
    rows = code(keep_indeterminate=False)
    if INDETERMINATE not in rows.reading.left_out:
        return rows
    return replace(rows, indeterminate=code(keep_indeterminate=True))


def _coded_rows(
    table: Table,
    roles: dict[str, Hashable | None],
    stated: Stated,
    joined: str | None,
    *,
    order: Iterable[object] | None,
    direction: str,
    keep_indeterminate: bool,
) -> CodedRows:
    test, score, disease, verified = map(roles.get, ("test", "score", "disease", "verified"))
    count, cluster, probability = map(roles.get, ("count", "cluster", "probability"))
    weight = roles.get("weight")
    columns, used = list(table.frame.columns), list(roles.values())
    if test is not None and score is not None:
        used.remove(score)  # a binary method may want it as a covariate
    others = [position for position, name in enumerate(columns) if name not in used]

    coder = _Coder(table, stated, unit(cluster is not None))
    tests, diseases = Column.of(table, score if test is None else test), Column.of(table, disease)
    labelling = [name for name in columns if name not in used or name == cluster]
    coder.choose_rows(tests, diseases, count, labelling)
    if not keep_indeterminate:
        coder.leave_out_indeterminate(tests)
    kept, counts = coder.kept, coder.counts[coder.kept]
    tests = tests.keep(kept)
    scores = None
    if score is not None:
        scores = read_score(
            Column.of(table, score).keep(kept), stated.about(score), order, direction
        )
        coder.record_score(scores)
    # Notes on oversights ask what tells rows apart, which a score does as a test would.
    test_values = scores.values if scores and test is None else coder.test(tests)
    is_indeterminate = coder.indeterminate(tests)
    regrouped = test in stated.positive or test in stated.negative
    regrouped |= len({value.key for value in tests.keep(is_indeterminate).values}) > 1
    flags = None if verified is None else Column.of(table, verified).keep(kept)
    disease_values = coder.disease(diseases.keep(kept), flags)

    frame = table.frame.take(others, axis=1)
    rest = replace(table, frame=frame if kept.all() else frame[kept])
    has_status = ~np.isnan(disease_values)
    notes = coder.notes + oversights.overlooked_weight(table, count, weight)
    known = weights = None
    if weight is not None:
        column = Column.of(table, weight).keep(kept)
        weights = sampling_weights.read_weights(column, stated.missing.get(weight, {}))
    if probability is not None:
        known = read_probabilities(Column.of(table, probability).keep(kept), has_status, counts)
        if has_status.all():
            weights = sampling_weights.weights_of_sampled_patients(weights, probability, known)
        else:
            notes += sampling_weights.unsampled_seem_absent(probability, known, counts, has_status)
    if weights is not None:
        notes += sampling_weights.weight_notes(weights, counts, has_status)
    elif count is not None:
        notes += sampling_weights.counts_like_weights(
            count, counts, rest, test_values, disease_values, cluster is not None
        )
    if verified is None:
        flagged = oversights.overlooked_flag(rest, has_status)
        notes += flagged
        if not flagged and weights is None:
            zero_count = coder.counts == 0
            notes += oversights.nobody_unverified(diseases, disease_values, zero_count, stated)
    notes += oversights.overlooked_exclusion(rest)
    clusters = grouping = None
    if cluster is None:
        notes += oversights.overlooked_cluster(rest, test_values, disease_values)
    else:
        clusters, merged = read_clusters(Column.of(table, cluster).keep(kept), stated)
        grouping = Grouping(cluster, int(clusters.max()) + 1, len(clusters))
        notes += merged
    if count is None:
        notes += oversights.overlooked_count(rest, test_values, disease_values, clusters)
    covariates = CovariateColumns(rest, stated)
    if cluster is not None:
        # A method may be asked to adjust for the cluster, but it is not listed as a covariate.
        with_cluster = table.frame.take([*others, columns.index(cluster)], axis=1)[kept]
        covariates = CovariateColumns(replace(table, frame=with_cluster), stated)
        covariates.names.remove(cluster)
    account = Account(
        table.source,
        coder.left_out,
        tuple(coder.lines),
        coder.exclusions,
        count,
        grouping,
        joined,
        weight=weights.name if weights else None,
    )
    return CodedRows(
        test,
        disease,
        np.ones(len(counts), np.int8) if test is None else test_values.astype(np.int8),
        disease_values,
        counts,
        covariates,
        reading_of(account),
        tuple(notes),
        cluster,
        clusters,
        merged_levels(tests, test_values) if regrouped else None,
        scores,
        probability,
        known,
        weights,
        is_indeterminate=is_indeterminate if keep_indeterminate else None,
    )


def _find_roles(
    columns: list[Hashable], roles: dict[str, Hashable | None]
) -> dict[str, Hashable | None]:
    """Return the column of each role that was given."""
    seen: dict[Hashable, str] = {}
    for role, wanted in roles.items():
        if wanted is None and role != "disease":
            continue
        name = find_column(columns, wanted, ROLES[role].noun)
        if name in seen:
            raise OptionError(
                f"Column {name!r} was given as both {ROLES[seen[name]].noun} and "
                f"{ROLES[role].noun}.",
                "Each needs a column of its own.",
            )
        seen[name] = role
    return {role: name for name, role in seen.items()}


def _as_written(column: Column) -> tuple[str, ...]:
    written = {value.key: str(plain(value.label or value.cell)) for value in column.values}
    return tuple(sorted(written.values()))


class _Coder:
    """Codes one table, and keeps the account of every decision."""

    def __init__(self, table: Table, stated: Stated, unit: str) -> None:
        self.table, self.stated, self.unit = table, stated, unit
        self.kept = np.ones(len(table.frame), dtype=bool)
        self.counts = np.ones(len(table.frame), dtype=np.int64)
        self.left_out = dict(table.left_out)
        self.exclusions: tuple[Exclusion, ...] = ()
        self.lines: list[Line] = []
        self.indeterminate_lines: list[Line] = []
        self.notes = list(table.notes)

    def choose_rows(
        self, tests: Column, diseases: Column, count: Hashable | None, others: list[Hashable]
    ) -> None:
        for reason, rows in extra_rows(self.table, tests, diseases).items():
            self._leave_out(reason, rows)
        codes = self.stated.about(tests.name)
        untested = tests.spread(is_missing(value, codes, RESULTS) for value in tests.values)
        if count is not None:
            kept = self.kept.copy()
            column = Column.of(self.table, count).keep(kept)
            self.counts[kept] = read_counts(column, self.stated.missing.get(count, {}))
            margin = np.zeros_like(kept)
            margin[kept], notes = margin_rows(
                self.table, others, kept, self.counts[kept], untested[kept]
            )
            self.notes += notes
            self._leave_out(TOTAL, margin)
            self._leave_out("a count of zero", self.counts == 0)
        for reason in (TOTAL, FOOTNOTE):
            if reason in self.left_out:
                where = self.table.name_rows(self.left_out[reason])
                self.notes.append(
                    Note(
                        "excluded_rows",
                        f"Left out as {reason}, and not counted as patients: {where}.",
                    )
                )
        if (untested & self.kept).any():
            self._leave_out_untested(untested & self.kept, tests, diseases)
        if not self.kept.any():
            raise ReadingError(
                f"The table has no patient with a result in column {tests.name!r}.",
                "Check that it is the right column, and that the rows lie below the column names.",
            )

    def _leave_out(self, reason: str, marked: Array) -> None:
        marked = marked & self.kept
        if marked.any():
            rows = self.table.frame.index[marked]
            earlier = self.left_out.get(reason)
            self.left_out[reason] = rows if earlier is None else earlier.append(rows)
            self.kept &= ~marked

    def _leave_out_untested(self, untested: Array, tests: Column, diseases: Column) -> None:
        for value in tests.keep(untested).values:
            remaining = {other.key for other in tests.keep(self.kept & ~untested).values}
            if value.key in self.stated.missing_everywhere and len(remaining) < 2:
                narrowed = option("missing", plain(value.cell), column=diseases.name)
                raise ReadingError(
                    f"{tests.locate(value)}. That was named as a missing code for every column, "
                    "which leaves the test with one result at most.",
                    f"If it is a code for the disease alone, use {narrowed}.",
                )
        self.exclusions = self._exclusions(tests.keep(untested), self.counts[untested])
        patients = int(self.counts[untested].sum())
        problem = (
            f"{counted(patients, self.unit)} with no result in column {tests.name!r} "
            f"{'was' if patients == 1 else 'were'} left out "
            f"({self.table.name_rows(tests.rows[untested])})."
        )
        remedy = ""
        if patients > 0.1 * self.counts[self.kept].sum():
            problem += " That is over a tenth of the study, and no method here corrects for it."
            remedy = (
                "Check that an empty cell does not mean negative, and that the test and disease "
                "columns were not exchanged."
            )
        self.notes.append(Note("excluded_rows", problem, remedy))
        self._leave_out("no test result", untested)

    def _exclusions(self, untested: Column, counts: Array) -> tuple[Exclusion, ...]:
        marked = self.stated.about(untested.name).missing

        def reason_for(value: Value) -> ExclusionReason:
            if value.key in BLANKS:
                return "empty"
            return "not_known" if value.keys.isdisjoint(marked) else "marked_missing"

        exclusions = []
        for reason in sorted(set(map(reason_for, untested.values))):
            rows = untested.spread(reason_for(value) == reason for value in untested.values)
            values = () if reason == "empty" else _as_written(untested.keep(rows))
            exclusions.append(Exclusion(reason, untested.name, values, int(counts[rows].sum())))
        return tuple(exclusions)

    def indeterminate(self, tests: Column) -> Array:
        codes = self.stated.about(tests.name).indeterminate
        return tests.spread(not value.keys.isdisjoint(codes) for value in tests.values)

    def leave_out_indeterminate(self, tests: Column) -> None:
        marked = self.indeterminate(tests) & self.kept
        if not marked.any():
            return
        if (marked == self.kept).all():
            raise ReadingError(
                f"Every result in column {tests.name!r} was named as indeterminate.",
                "Name only the values that are neither positive nor negative.",
            )
        column, patients = tests.keep(marked), int(self.counts[marked].sum())
        self.exclusions += (Exclusion("indeterminate", tests.name, _as_written(column), patients),)
        self.notes.append(
            Note(
                "excluded_rows",
                f"{counted(patients, self.unit)} with an indeterminate result in column "
                f"{tests.name!r} {'was' if patients == 1 else 'were'} left out, so the estimates "
                "apply only to positive and negative results.",
                advice("Use pvb.indeterminates(study) to include them."),
            )
        )
        self.indeterminate_lines = tests.lines({"Indeterminate": marked}, self.counts)
        self._leave_out(INDETERMINATE, marked)

    def test(self, column: Column) -> Array:
        values, is_clear = np.zeros(len(column.rows)), ~self.indeterminate(column)
        values[is_clear] = self._code(column.keep(is_clear), RESULTS, is_test=True)
        meanings = {"Test positive": values == 1, "Test negative": is_clear & (values == 0)}
        self.lines += column.lines(meanings, self.counts[self.kept]) + self.indeterminate_lines
        return values

    def record_score(self, score: Score) -> None:
        known = np.isfinite(score.values)
        least, most = (
            score.brief(x) for x in score.shown(np.sort(score.values[known])[[0, -1]]).tolist()
        )
        values = f"from {least} (least like disease) to {most} (most)"
        if score.unit:
            values += f", in {score.unit}"
        self.lines.append(Line(score.name, values, "Score", int(self.counts[self.kept] @ known)))
        for number, written in sorted(score.ends.items()):
            rows = score.values == score.position(number)
            meaning = f"Beyond the measured scores, shown as {plain(number)}"
            self.lines.append(
                Line(score.name, repr(written), meaning, int(self.counts[self.kept] @ rows))
            )
        self.notes += score.notes

    def disease(self, column: Column, flags: Column | None) -> Array:
        values = self._code(column, RESULTS) if flags is None else self._flagged(column, flags)
        counts = self.counts[self.kept]
        self.lines += column.lines({"Diseased": values == 1, "Non-diseased": values == 0}, counts)
        self.lines += (flags or column).lines({"Unverified": np.isnan(values)}, counts)
        return values

    def _flagged(self, column: Column, flags: Column) -> Array:
        """The flag decides who was verified: what the others hold for disease is a filler."""
        flag = self._code(flags, FLAGS)
        codes = self.stated.about(column.name)
        has_status = column.spread(not is_missing(value, codes, RESULTS) for value in column.values)
        contradictions = {
            "says verified, but {} holds no result": (flag == 1) & ~has_status,
            "does not say whether the patient was verified, though {} holds a result": (
                np.isnan(flag) & has_status
            ),
        }
        for text, rows in contradictions.items():
            if rows.any():
                raise ReadingError(
                    f"In {self.table.name_rows(column.rows[rows])}, column {flags.name!r} "
                    f"{text.format(f'column {column.name!r}')}.",
                    "Correct one of the two columns, or say which value means verified with "
                    f"{option('positive', column=flags.name)}.",
                )
        values = np.full(len(flag), np.nan)
        values[flag == 1] = self._code(column.keep(flag == 1), RESULTS)
        diseased = {value.key for value in column.keep(values == 1).values}
        ignored = (flag == 0) & column.spread(value.key in diseased for value in column.values)
        if ignored.any():
            self.notes.append(
                Note(
                    "reading",
                    f"Column {column.name!r} says diseased where column {flags.name!r} says "
                    f"unverified, in {self.table.name_rows(column.rows[ignored])}. Those patients "
                    "were taken as unverified.",
                    "Correct the flag if they had the reference standard.",
                )
            )
        return values

    def _code(self, column: Column, words: dict[Key, Word], is_test: bool = False) -> Array:
        sides = Sides(column, self.stated.about(column.name), words, is_test)
        self.notes += sides.notes
        return sides.results()
