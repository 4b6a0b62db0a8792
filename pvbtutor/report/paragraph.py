"""A methods paragraph for a manuscript, rendered from the results' records."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from pvbtutor.analyses.targets import Group
from pvbtutor.catalogue import BASELINE
from pvbtutor.measures import DERIVED
from pvbtutor.messages.display import every, p_value, percent
from pvbtutor.numerics.streams import RSeed
from pvbtutor.reading.account import account_of
from pvbtutor.reading.table import counted
from pvbtutor.record import MAR, Check, Record
from pvbtutor.result import Result, estimates_of, record_of
from pvbtutor.study import Study, sample_of
from pvbtutor.version import __version__

# The records of one analysis, under the words that name each method in a sentence.
Named: TypeAlias = Mapping[str, Record]

REFERENCE = (
    "Arifin WN, Yusof UK. Correcting for partial verification bias in diagnostic accuracy "
    "studies: A tutorial using R. Statistics in Medicine. 2022;41(9):1709-1727. "
    "doi:10.1002/sim.9311"
)
MECHANISMS = {
    "MCAR": "missing completely at random",
    "MAR": "missing at random",
    "MNAR": "missing not at random",
}
MID_P = (
    "The mid-P interval is pvbtutor's own construction, which extends the mid-P interval for a "
    "single proportion: each draw gives every {unit} a random weight, adds one verified {unit} "
    "(diseased with probability one half) to {sides}, and recomputes the estimate."
)


def methods_paragraph(
    study: Study,
    *tables: Mapping[str, Result],
    has_region: bool,
    has_mnar: bool = False,
    foreign: Sequence[str] = (),
) -> str:
    """Describe the analyses, and state each fact once.

    A fact that is true of only some analyses names them. ``foreign`` has the labels of further
    results, which did not come from this study.
    """
    parts = [_named(part) for table in tables for part in _parts(table)]
    sentences = [
        *_patients(study),
        *_aims(parts),
        *_methods(parts),
        *_checks(parts),
        *_intervals(parts),
        *_derived_measures([result for table in tables for result in table.values()]),
    ]
    if has_mnar:
        sentences.append(
            "A sensitivity analysis of pvbtutor's own design let disease multiply the odds of "
            "verification by a range of factors under the flexible correction."
        )
    if has_region:
        sentences.append(
            "The test ignorance region gave bounds that assume nothing about who was verified."
        )
    sentences += _software(parts)
    if foreign:
        labels = every(f"“{label}”" for label in foreign)
        sentences.append(f"The estimates labelled {labels} came from another study.")
    return " ".join(sentences)


def _parts(table: Mapping[str, Result]) -> list[Named]:
    """Each group has models of its own, so it counts as an analysis."""
    records = {label: record_of(result) for label, result in table.items()}
    if any(isinstance(record.target, Group) for record in records.values()):
        return [{label: record} for label, record in records.items()]
    return [records] if records else []


def _named(records: Named) -> Named:
    """Labels are for tables. Only a method that was run twice needs them in prose."""
    uses = Counter(record.method.name for record in records.values())
    return {
        record.method.mentioned if uses[record.method.name] == 1 else f"“{label}”": record
        for label, record in records.items()
    }


def _records(parts: Sequence[Named]) -> list[Record]:
    return [record for part in parts for record in part.values()]


def _gathered(
    parts: Sequence[Named], facts_of: Callable[[Record], Iterable[str]]
) -> Iterator[tuple[str, list[str], str]]:
    """Yield each fact once, as (analyses, methods, fact).

    The analyses are left unnamed if the fact is true wherever those methods were used.
    """
    used: dict[str, list[str]] = {}
    true_for: dict[tuple[str, str], list[str]] = {}
    for part in parts:
        for name, record in part.items():
            used.setdefault(name, []).append(record.scope)
            for fact in filter(None, facts_of(record)):
                true_for.setdefault((name, fact), []).append(record.scope)
    names: dict[tuple[str, str], list[str]] = {}
    for (name, fact), scopes in true_for.items():
        names.setdefault(("" if scopes == used[name] else every(scopes), fact), []).append(name)
    for (scope, fact), methods in sorted(names.items(), key=lambda item: bool(item[0][0])):
        yield scope, methods, fact


def _sentence(scope: str, text: str) -> str:
    return f"For {scope}, {text}." if scope else f"{text[0].upper()}{text[1:]}."


def _patients(study: Study) -> Iterator[str]:
    account, rows = account_of(study.reading), sample_of(study).rows
    has_test = sample_of(study).has_test
    verified = study.n - int(study.table()["Unverified"].iloc[-1])
    result, standard = "an index test result", "the reference standard"
    if not account.from_counts:
        result = f"a result of the index test ({rows.test_name})"
        standard += f" ({rows.disease_name})"
    if rows.score is not None and not has_test:
        result = f"a score ({rows.score.name})"
    text = (
        f"Of {study.n:,} {account.unit}s with {result}, {verified:,} ({verified / study.n:.1%}) "
        f"were verified by {standard}"
    )
    if has_test:
        s1, r1, u1, s0, r0, u0 = study.counts
        who = "that" if account.grouping else "who"
        text += (
            f": {s1 + r1:,} of {s1 + r1 + u1:,} {who} tested positive and {s0 + r0:,} of "
            f"{s0 + r0 + u0:,} {who} tested negative"
        )
    yield f"{text}."
    if excluded := exclusions(study):
        yield f"These numbers exclude {every(excluded)}."
    if grouping := account.grouping:
        yield (
            f"The observations came from {grouping.clusters:,} clusters, defined by "
            f"{grouping.column}, and accuracy was estimated per observation."
        )


def exclusions(study: Study) -> list[str]:
    """Say how many patients were excluded for each reason."""
    account, phrases = account_of(study.reading), []
    for reason, column, values, patients in account.exclusions:
        written = " or ".join(f"“{value}”" for value in values)
        why = {
            "empty": f"with no result recorded for {column}",
            "not_known": f"whose {column} was recorded as {written}",
            "marked_missing": f"whose {column} result was {written} (treated as not known)",
        }[reason]
        phrases.append(f"{counted(patients, account.unit)} {why}")
    return phrases


def _aims(parts: Sequence[Named]) -> Iterator[str]:
    records = _records(parts)
    yield from dict.fromkeys(text for each in records for text in each.target.sentences(each))
    if stated := [f"{each.prevalence:g}" for each in records if each.prevalence is not None]:
        yield (
            f"We computed predictive values at a stated prevalence of {every(stated)}, assuming "
            "that the prevalence is known and that sensitivity and specificity hold there."
        )


def _methods(parts: Sequence[Named]) -> Iterator[str]:
    """Introduce the methods, then give their assumptions, and then their models."""
    plain, corrections = _split_off_baseline(parts)
    for scope, names in _introductions(plain, parts).items():
        alone = f"of the verified {_records(parts)[0].unit}s alone"
        yield _sentence(scope, f"uncorrected estimates came from {every(names)} {alone}")
    for scope, names in _introductions(corrections, parts).items():
        yield _sentence(scope, f"we used {every(names)} to correct for partial verification")
    for scope, names, assumed in _gathered(corrections, lambda record: [_assuming(record)]):
        yield _sentence(scope, f"{every(names)} assumed {assumed}")
    for name in dict.fromkeys(name for part in corrections for name in part):
        own = [{name: part[name]} for part in corrections if name in part]
        before = None
        for scope, _, clause in _gathered(own, _clauses):
            yield f"It {clause}." if before == scope == "" else _sentence(scope, f"{name} {clause}")
            before = scope


def _split_off_baseline(parts: Sequence[Named]) -> tuple[list[Named], list[Named]]:
    return (
        [{k: r for k, r in part.items() if r.method.name == BASELINE} for part in parts],
        [{k: r for k, r in part.items() if r.method.name != BASELINE} for part in parts],
    )


def _introductions(chosen: Sequence[Named], parts: Sequence[Named]) -> dict[str, list[str]]:
    """Return the full names of the ``chosen`` methods, under the analyses that used them."""
    scopes: dict[str, list[str]] = {}
    for part in chosen:
        for name, record in part.items():
            label = "" if name == record.method.mentioned else f" labelled {name}"
            scopes.setdefault(record.method.introduced + label, []).append(record.scope)
    everywhere = {record.scope for record in _records(parts)}
    names: dict[str, list[str]] = {}
    for name, own in scopes.items():
        names.setdefault("" if set(own) == everywhere else every(own), []).append(name)
    return names


def _clauses(record: Record) -> list[str]:
    return [clause for step in record.steps for clause in step.clauses(record)]


def _assuming(record: Record) -> str:
    mechanism, condition = record.assumption
    meaning = f" ({MECHANISMS[mechanism]})" if mechanism else ""
    if record.assumption != MAR:
        return f"that {condition}{meaning}"
    return f"that, given {every([*record.conditions, *record.covariates])}, {condition}{meaning}"


def _checks(parts: Sequence[Named]) -> Iterator[str]:
    failures = list(_gathered(parts, lambda record: [_failures(record)]))
    for scope, names, found in failures:
        text = f"model checks failed for {every(names)}, whose estimates may be biased: {found}"
        yield _sentence(scope, text)
    checked = [(name, r) for part in parts for name, r in part.items() if r.checks]
    if not all(check.failed for _, record in checked for check in record.checks):
        yield (
            f"We checked the models of {every(name for name, _ in checked)} against the data, and "
            f"no {'other ' if failures else ''}check failed."
        )


def _failures(record: Record) -> str:
    failed = [check for check in record.checks if check.failed]
    return "; ".join(
        f"the {model} model " + every(_failure(check) for check in failed if check.model == model)
        for model in dict.fromkeys(check.model for check in failed)
    )


def _failure(check: Check) -> str:
    names = every(check.covariates)
    with_test = "" if check.covariates[1:] else " and the test result"
    fault = {
        "fit": "did not fit the observed table" + (f" by {names}" if names else ""),
        "interaction": f"left out the interaction of {names}{with_test}",
        "curve": f"left out a non-linear effect of {names}",
        "categories": f"left out a separate effect for each value of {names}",
    }[check.kind]
    return f"{fault} ({p_value(check.p)})"


def _intervals(parts: Sequence[Named]) -> Iterator[str]:
    records = _records(parts)
    methods = {name for part in parts for name in part}
    for scope, names, kind in _gathered(parts, lambda record: [_interval_kind(record)]):
        which = "" if set(names) == methods else f" for {every(names)}"
        yield _sentence(scope, f"we report {kind}{which}")
    if sides := [r.target.sides for r in records if r.interval and r.interval.kind == "mid-P"]:
        unit = "patient" if records[0].unit == "patient" else "cluster"
        yield MID_P.format(unit=unit, sides=" or ".join(dict.fromkeys(sides)))
    for scope, names, fault in _gathered(parts, _interval_remarks):
        yield _sentence(scope, f"the intervals for {every(names)} {fault}")
    for scope, names, state in _gathered(parts, lambda record: [_identification(record)]):
        yield _sentence(scope, f"under {every(names)}, accuracy is {state}")


def _interval_remarks(record: Record) -> Iterator[str]:
    if record.interval and record.interval.spans:
        yield f"span those found at {record.interval.spans}"
    if record.interval and record.unit != "patient" and not record.interval.clusters:
        yield "ignore the clusters and treat observations as independent, so they may be too narrow"


def _interval_kind(record: Record) -> str:
    if (interval := record.interval) is None:
        return "no interval"
    level = f"{percent(record.level)} " if record.has_level else ""
    if interval.kind == "credible":
        return f"{level}equal-tailed credible intervals"
    if record.identification == "barely identified":
        level = f"nominal {level}"
    intervals = "confidence intervals" if level else "intervals"
    variant = (
        "bias-corrected and accelerated (BCa)" if interval.variant == "BCa" else interval.variant
    )
    # The number of clusters differs from group to group, and has been stated for the study.
    draws = f"{interval.size:,} draws" + (" of whole clusters" if interval.clusters else "")
    return {
        "mid-P": f"{level}mid-P {intervals} from {draws}",
        "bootstrap": f"{level}{variant} bootstrap {intervals} from {interval.resamples}",
        "Wald": f"{level}Wald {intervals}",
        "Rubin": f"{level}Wald {intervals} by Rubin's rules",
    }[interval.kind]


def _identification(record: Record) -> str:
    if record.identification == "not identified":
        cause = "the priors" if record.method.is_bayesian else "the starting values"
        state = f"not identified: however large the study, the estimates depend on {cause}"
        return f"{state}, and the intervals have no known coverage" if record.interval else state
    if record.identification == "barely identified":
        state = "barely identified: the estimates depend on the form of the model"
        return f"{state}, and the intervals may not hold their level" if record.interval else state
    return ""


def _derived_measures(results: Sequence[Result]) -> Iterator[str]:
    shown = [each for each in map(estimates_of, results) if set(each.quantities) & set(DERIVED)]
    if not shown:
        return
    titles = [
        quantity.title if quantity.name == "Youden" else f"the {quantity.title.lower()}"
        for quantity in DERIVED
        if any(quantity in each.quantities for each in shown)
    ]
    sources = {
        "bootstrap": "the percentiles of the same bootstrap replicates",
        "mid-P": "the quantiles of the same draws",
        "credible": "the quantiles of the same draws",
    }
    kinds = [each.interval.kind for each in shown if each.interval]
    limits = " or ".join(dict.fromkeys(sources.get(kind, "the delta method") for kind in kinds))
    yield f"We also derived {every(titles)}{f', with intervals from {limits}' if limits else ''}."


def _software(parts: Sequence[Named]) -> Iterator[str]:
    methods = {name for part in parts for name in part}
    seeds = [
        f"random seed {seed}"
        + ("" if set(names) == methods else f" for {every(names)}")
        + (f" in estimating {scope}" if scope else "")
        for scope, names, seed in _gathered(parts, lambda record: [_seed(record)])
    ]
    with_seeds = f", with {', and '.join(seeds)}" if seeds else ""
    yield f"The analysis used pvbtutor {__version__} for Python{with_seeds}."
    yield "Corrections for partial verification are reviewed by Arifin and Yusof (2022)."


def _seed(record: Record) -> str:
    if isinstance(record.seed, RSeed):
        return f"{record.seed.value} (replaying the random numbers of R)"
    return "" if record.seed is None else str(record.seed)
