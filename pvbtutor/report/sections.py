"""Sort the results that a user hands to the report into tables, by what each is about."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeAlias

from pvbtutor.analyses.subgroups import Subgroups
from pvbtutor.analyses.targets import Curve
from pvbtutor.catalogue import BASELINE, METHODS
from pvbtutor.comparison import Comparison, with_results
from pvbtutor.messages.errors import StudyError
from pvbtutor.record import Target
from pvbtutor.report.provenance import foreign_labels
from pvbtutor.result import Result, record_of, with_measures
from pvbtutor.running.outcome import Outcome, Section
from pvbtutor.running.request import run_baseline
from pvbtutor.study import Study, sample_of

Reported: TypeAlias = Result | Mapping[str, Result | Comparison]


def sorted_out(study: Study, given: Reported, measures: Sequence[str]) -> Outcome:
    """The main table is the test's accuracy, or a lone score's curves, with the baseline added."""
    widened = partial(with_measures, measures=measures)
    if isinstance(given, Result):
        given = {record_of(given).method.label: given}
    elif isinstance(given, Subgroups):
        given = {record_of(next(iter(given.values()))).method.label: given}
    sections, single = [], {}
    for label, each in (given if isinstance(given, Mapping) else {}).items():
        if isinstance(each, Subgroups):
            title = f"{record_of(next(iter(each.values()))).heading}: {label}"
            groups = {name: widened(result) for name, result in each.items()}
            sections.append(Section(title, with_results(each, groups)))
        else:
            single[label] = each
    results = {} if sections and not single else Comparison(single)  # type: ignore[arg-type]
    level = next(iter((results or sections[0].comparison).values())).level
    leading = Target if sample_of(study).has_test else Curve
    main: dict[str, Result] = {}
    tables: dict[str, dict[str, Result]] = {}
    for label, result in results.items():
        record = record_of(result)
        is_main = type(record.target) is leading and record.prevalence is None
        (main if is_main else tables.setdefault(record.heading, {}))[label] = widened(result)
    refusals: dict[str, StudyError] = {}
    if not any(main[k].method == BASELINE for k in main.keys() - foreign_labels(study, main)):
        baseline, refusals = run_baseline(study, level)
        label = METHODS[BASELINE].label
        while label in main:
            label += ", this study"
        main = ({label: widened(baseline)} if baseline else {}) | main
    sections[:0] = [Section(title, Comparison(table)) for title, table in tables.items()]
    return Outcome(Comparison(main) if main else None, refusals, sections, level)
