"""A methods paragraph for a manuscript, rendered from the results' records."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

from pvbtutor.analyses.targets import Group
from pvbtutor.catalogue import BASELINE
from pvbtutor.measures import DERIVED
from pvbtutor.messages.display import every, p_value, percent
from pvbtutor.numerics.streams import RSeed
from pvbtutor.reading.account import account_of
from pvbtutor.record import MAR, Check, Record, Target
from pvbtutor.result import Result, estimates_of, record_of
from pvbtutor.roles import ROLES
from pvbtutor.study import Study, sample_of
from pvbtutor.version import __version__

Named: TypeAlias = Mapping[str, Record]  # by the words that stand for each in a sentence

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
    "The mid-P interval is pvbtutor's own construction, which extends that for a single "
    "proportion: each draw gives every {unit} a random weight, adds for {sides} one "
    "verified {unit}, diseased with probability one half, and recomputes the estimate."
)


def methods_paragraph(
    study: Study, *tables: Mapping[str, Result], has_region: bool, foreign: Sequence[str] = ()
) -> str:
    """``foreign`` has the labels of further results, which did not come from this study."""
    parts = [_named(part) for table in tables for part in _parts(table)]
    records = [record for part in parts for record in part.values()]
    sides = every(r.target.sides for r in records if r.interval and r.interval.kind == "mid-P")
    intervals = [list(_intervals(part, sides)) for part in parts]
    alike = all(each == intervals[0] for each in intervals)
    sentences, before = list(_patients(study)), None
    for part, on_intervals in zip(parts, intervals, strict=True):
        how = [*_methods(part), *_checks(part), *([] if alike else on_intervals)]
        sentences += _aim(next(iter(part.values())))
        sentences += ["The methods for this were the same."] if how == before else how
        before = how
    if sum(isinstance(record.target, Group) for record in records) > 1:
        sentences.append("No comparison between groups was adjusted for their number.")
    sentences += intervals[0] if alike and parts else []
    sentences += _derived_measures([result for table in tables for result in table.values()])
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
    """Each group has models of its own, and so sentences of its own."""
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


def _introduced(name: str, record: Record) -> str:
    method = record.method
    return method.introduced + ("" if name == method.mentioned else f" labelled {name}")


def _grouped(records: Named, by: Callable[[Record], str]) -> dict[str, list[str]]:
    """Gather the names of which the same is to be said."""
    groups: dict[str, list[str]] = {}
    for name, record in records.items():
        if text := by(record):
            groups.setdefault(text, []).append(name)
    return groups


def _patients(study: Study) -> Iterator[str]:
    account, has_test = account_of(study.reading), sample_of(study).has_test
    verified = study.n - int(study.table()["Unverified"].iloc[-1])
    text = (
        f"Of {study.n:,} {account.unit}s with {'an index test result' if has_test else 'a score'}"
        f", {verified:,} ({verified / study.n:.1%}) were verified by the reference standard"
    )
    if has_test:
        s1, r1, u1, s0, r0, u0 = study.counts
        who = "that" if account.grouping else "who"
        text += (
            f": {s1 + r1:,} of {s1 + r1 + u1:,} {who} tested positive and {s0 + r0:,} of "
            f"{s0 + r0 + u0:,} {who} tested negative"
        )
    yield f"{text}."
    if account.untested:
        lacking = "index test result" if has_test else "score"
        yield f"We excluded a further {account.untested:,} with no {lacking}."
    if grouping := account.grouping:
        yield (
            f"The observations came from {grouping.clusters:,} clusters, defined by "
            f"{grouping.column}, and accuracy was estimated per observation."
        )


def _aim(record: Record) -> Iterator[str]:
    yield from record.target.sentences(record)
    if record.prevalence is not None:
        yield (
            f"We computed predictive values at a stated prevalence of {record.prevalence:g}, "
            "taking it to be known, and sensitivity and specificity to hold there."
        )


def _methods(records: Named) -> Iterator[str]:
    first = next(iter(records.values()))
    corrections = {name: r for name, r in records.items() if r.method.name != BASELINE}
    if plain := [_introduced(name, r) for name, r in records.items() if name not in corrections]:
        is_one_test = first.target == Target()
        what = "sensitivity, specificity and predictive values" if is_one_test else "estimates"
        yield f"Uncorrected {what} came from {every(plain)} of the verified {first.unit}s alone."
    if covariates := [name for record in corrections.values() for name in record.covariates]:
        yield f"We considered these covariates: {every(covariates)}."
    for position, (assumed, names) in enumerate(_grouped(corrections, _assuming).items()):
        opening = "We also used" if position else "We corrected for partial verification with"
        methods = every(_introduced(name, records[name]) for name in names)
        yield f"{opening} {methods}, assuming {assumed}."
        for name in names:
            record, subject = records[name], name[0].upper() + name[1:]
            for clause in (clause for step in record.steps for clause in step.clauses(record)):
                yield f"{subject} {clause}."
                subject = "It"


def _assuming(record: Record) -> str:
    mechanism, condition = record.assumption
    meaning = f" ({MECHANISMS[mechanism]})" if mechanism else ""
    if record.assumption != MAR:
        return f"that {condition}{meaning}"
    given = every([*(ROLES[role].noun for role, _ in record.given), *record.covariates])
    return f"that, given {given}, {condition}{meaning}"


def _checks(records: Named) -> Iterator[str]:
    checked = {name: record for name, record in records.items() if record.checks}
    for found, names in _grouped(checked, _failures).items():
        yield f"Model checks failed for {every(names)}, whose estimates may be biased: {found}."
    if passed := [name for name, record in checked.items() if not _failures(record)]:
        yield f"We checked the models of {every(passed)} against the data, and no check failed."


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


def _intervals(records: Named, sides: str) -> Iterator[str]:
    """``sides`` says where the default interval's extra patients went."""
    used = {name: record.interval for name, record in records.items() if record.interval}
    for kind, names in _grouped(records, _interval_kind).items():
        yield f"We report {kind}{'' if len(names) == len(records) else f' for {every(names)}'}."
    has_clusters = next(iter(records.values())).unit != "patient"
    if any(interval.kind == "mid-P" for interval in used.values()):
        yield MID_P.format(unit="cluster" if has_clusters else "patient", sides=sides)
    for name, interval in used.items():
        if interval.spans:
            yield f"The interval for {name} spans those found at {interval.spans}."
    if bare := [name for name in records if name not in used]:
        yield f"No interval was computed for {every(bare)}."
    if ignoring := [name for name in used if has_clusters and not used[name].clusters]:
        yield (
            f"The intervals for {every(ignoring)} ignore the clusters and treat observations as "
            "independent, so they may be too narrow."
        )
    for state, names in _grouped(records, _identification).items():
        yield f"Under {every(names)}, accuracy is {state}."


def _interval_kind(record: Record) -> str:
    if (interval := record.interval) is None:
        return ""
    level = f"{percent(record.level)} " if record.has_level else ""
    if interval.kind == "credible":
        return f"{level}equal-tailed credible intervals"
    if record.identification == "barely identified":
        level = f"nominal {level}"
    intervals = "confidence intervals" if level else "intervals"
    variant = (
        "bias-corrected and accelerated (BCa)" if interval.variant == "BCa" else interval.variant
    )
    return {
        "mid-P": f"{level}mid-P {intervals} from {interval.resamples}",
        "bootstrap": f"{level}{variant} bootstrap {intervals} from {interval.resamples}",
        "Wald": f"{level}Wald {intervals}",
        "Rubin": f"{level}Wald {intervals} by Rubin's rules",
    }[interval.kind]


def _identification(record: Record) -> str:
    if record.identification == "not identified":
        cause = "the priors" if record.is_bayesian else "the starting values"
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
    yield f"We also derived {every(titles)}{f', with limits from {limits}' if limits else ''}."


def _software(parts: Sequence[Named]) -> Iterator[str]:
    # A method is named again only if its seed differs from one table to another.
    records: dict[str, Record] = {}
    for part in parts:
        for name, record in part.items():
            if records.setdefault(name, record).seed != record.seed:
                records[f"{name} ({record.heading})"] = record
    seeds = [
        f"random seed {seed}" + ("" if len(names) == len(records) else f" for {every(names)}")
        for seed, names in _grouped(records, _seed).items()
    ]
    with_seeds = f", with {', and '.join(seeds)}" if seeds else ""
    yield f"The analysis used pvbtutor {__version__} for Python{with_seeds}."
    yield "Corrections for partial verification are reviewed by Arifin and Yusof (2022)."


def _seed(record: Record) -> str:
    if isinstance(record.seed, RSeed):
        return f"{record.seed.value} (replaying the random numbers of R)"
    return "" if record.seed is None else str(record.seed)
