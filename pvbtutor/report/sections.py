"""Sort the results that a user hands to the report into tables, by what each is about."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeAlias

from pvbtutor.analyses.likelihood_ratios import is_rating
from pvbtutor.analyses.roc import RocCurve, likelihood_ratios_of
from pvbtutor.analyses.targets import Curve
from pvbtutor.catalogue import BASELINE, METHODS
from pvbtutor.comparison import Comparison
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.notes import quiet
from pvbtutor.record import Target
from pvbtutor.report.provenance import foreign_labels
from pvbtutor.report.tables import row_kind
from pvbtutor.result import Result, record_of, with_measures
from pvbtutor.running.outcome import Outcome, Section, section_of
from pvbtutor.running.request import run_baseline
from pvbtutor.study import Study, sample_of

Reported: TypeAlias = Result | Mapping[str, Result | Comparison]


def sorted_out(study: Study, given: Reported, measures: Sequence[str]) -> Outcome:
    """The main table is the test's accuracy, or a lone score's curves, with the baseline added."""
    widened = partial(with_measures, measures=measures)
    if isinstance(given, Result):
        given = {record_of(given).method.label: given}
    elif isinstance(given, Comparison) and row_kind(given) != "Method":
        given = {record_of(next(iter(given.values()))).method.label: given}
    sections, single = [], {}
    for label, each in (given if isinstance(given, Mapping) else {}).items():
        if isinstance(each, Comparison) and row_kind(each) != "Method":
            sections.append(section_of(each, label, measures))
        else:
            single[label] = each
    results = {} if sections and not single else Comparison(single)  # type: ignore[arg-type]
    level = next(iter((results or sections[0].comparison).values())).level
    leading = Target if sample_of(study).has_test else Curve
    main: dict[str, Result] = {}
    tables: dict[str, dict[str, Result]] = {}
    refusals: dict[str, StudyError] = {}
    for label, result in results.items():
        record = record_of(result)
        is_main = type(record.target) is leading and record.prevalence is None
        (main if is_main else tables.setdefault(record.heading, {}))[label] = widened(result)
    for label, curve in _rating_curves(study, results).items():
        try:
            with quiet():
                ratios = likelihood_ratios_of(curve)
            tables.setdefault(record_of(ratios).heading, {})[label] = ratios
        except StudyError as error:
            refusals[f"{label} for the likelihood ratios"] = error
    if not any(main[k].method == BASELINE for k in main.keys() - foreign_labels(study, main)):
        baseline, why_not = run_baseline(study, level)
        refusals |= why_not
        label = METHODS[BASELINE].label
        while label in main:
            label += ", this study"
        main = ({label: widened(baseline)} if baseline else {}) | main
    sections[:0] = [Section(title, Comparison(table)) for title, table in tables.items()]
    return Outcome(Comparison(main) if main else None, refusals, sections, level)


def _rating_curves(study: Study, results: Mapping[str, Result]) -> dict[str, RocCurve]:
    """Return the curves of the study's own score, if it has few enough levels to list."""
    if (score := sample_of(study).rows.score) is None or not is_rating(score):
        return {}
    foreign = foreign_labels(study, results)
    return {
        label: result
        for label, result in results.items()
        if isinstance(result, RocCurve)
        and isinstance(record_of(result).target, Curve)
        and label not in foreign
    }
