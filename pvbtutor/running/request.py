"""Run several methods by name, for the command line and the own-study panel."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pvbtutor.analyses.paired import paired
from pvbtutor.analyses.roc import at_best_threshold_of, roc
from pvbtutor.analyses.subgroups import subgroups
from pvbtutor.catalogue import BASELINE, METHODS, RECOMMENDED
from pvbtutor.comparison import Comparison, with_results
from pvbtutor.estimation.study_notes import unused_column_note
from pvbtutor.measures import DERIVED
from pvbtutor.messages.display import listed
from pvbtutor.messages.errors import OptionError, StudyError
from pvbtutor.messages.notes import Note, quiet
from pvbtutor.messages.remedies import advice, option
from pvbtutor.messages.validation import check_choice, check_level, check_number
from pvbtutor.methods.lookup import estimator, methods_with_weights
from pvbtutor.result import Result, estimates_of, record_of, with_measures, with_notes
from pvbtutor.running.outcome import Outcome, Section
from pvbtutor.study import Study, sample_of

DERIVED_NAMES = tuple(quantity.name for quantity in DERIVED)


@dataclass(frozen=True)
class Request:
    """What is asked of a study, other than the methods."""

    covariates: Sequence[Hashable] = ()
    level: float = 0.95
    seed: int = 0
    measures: Sequence[str] = ()  # further ones, from DERIVED_NAMES
    at_prevalence: float | None = None
    thresholds: Sequence[Any] = ()  # numbers or labels, as such or as text; none for the best
    specificity: float | None = None
    other: Hashable | None = None  # a second test's column
    other_codes: Mapping[str, Any] = field(default_factory=dict)  # "positive" and "negative"
    by: Hashable | None = None
    inputs: Mapping[str, Any] = field(default_factory=dict)  # what the methods need, such as k1


def run_request(study: Study, names: Sequence[str], request: Request) -> Outcome:
    """Run the uncorrected baseline and the named methods, and all that ``request`` adds.

    ``outcome.comparison`` has the test's accuracy or, for a score alone, the curves (``correct``
    if no method is named). ``outcome.sections`` has the rest, each with a title: the curves
    beside a test, each threshold, Se at an Sp, the two tests, the groups, and the predictive
    values at another prevalence. These use the named methods that can do them, or else
    ``correct``. Further measures are already rows of the results, so ``summary()``, ``plot()``
    and ``notes`` have them. Show each of ``outcome.tables``, export them all with
    ``outcome.export("csv")``, and report with ``render_report(study, outcome)``.

    A fault in the request raises. A method that the data defeat leaves the others standing.
    """
    has_test, score = sample_of(study).has_test, sample_of(study).rows.score
    names = list(names) or ([] if has_test else [RECOMMENDED])
    _check(study, names, request)
    run = _Run(study, request)
    weighers = methods_with_weights()
    able = [name for name in names if name in weighers]
    unable = [name for name in names if name not in weighers]
    if has_test and not able:
        able = [RECOMMENDED]
    with quiet(keep_progress=True):
        main = run.accuracy(names, unable) if has_test else {}
        if unable and not has_test:
            run.refusals[", ".join(METHODS[name].label for name in unable)] = OptionError(
                "A score needs a method that gives a curve: "
                f"{listed([METHODS[name].label for name in weighers], len(weighers), last='or')}."
            )
        if score is not None:
            curves = run.curves(able)
            main = main if has_test else curves
        if request.other is not None:
            run.paired(able)
        if request.by is not None:
            run.subgroups([name for name in able if name != BASELINE] or able)
    sections = run.sections[1:] if main else run.sections
    return Outcome(run.sections[0].comparison if main else None, run.refusals, sections, run.level)


def run_baseline(study: Study, level: float) -> tuple[Result | None, dict[str, StudyError]]:
    """Return the uncorrected accuracy, or a lone score's uncorrected curve, or why not."""
    run = _Run(study, Request(level=level))
    with quiet(keep_progress=True):
        if not sample_of(study).has_test:
            return run._each([BASELINE], run._call(roc)).get(BASELINE), run.refusals
        return run.accuracy([]).get(BASELINE), run.refusals


class _Run:
    """Gathers the sections and the refusals of one request."""

    def __init__(self, study: Study, request: Request) -> None:
        self.study, self.request, self.level = study, request, request.level
        self.sections: list[Section] = []
        self.refusals: dict[str, StudyError] = {}

    def accuracy(
        self, names: Sequence[str], without_weights: Sequence[str] = ()
    ) -> dict[str, Result]:
        request = self.request

        def estimate(name: str) -> Result:
            method = METHODS[name]
            options = {need: request.inputs[need] for need in method.needs}
            result = estimator(name, request.covariates)(
                self.study, level=self.level, seed=request.seed, **options
            )
            if name in without_weights:
                result = self._noting_absence(result)
            return result if name == BASELINE else self._noting_unused(result)

        return self._add(self._each([BASELINE, *names], estimate))

    def curves(self, names: Sequence[str]) -> dict[str, Any]:
        about = "the ROC curve" if sample_of(self.study).has_test else ""
        curves = self._add(self._each([BASELINE, *names], self._call(roc), about))
        if not curves:
            return curves
        for threshold in dict.fromkeys(_thresholds(self.study, self.request)):
            at = partial(lambda value, name: curves[name].at(value), threshold)
            self._add(self._each(list(curves), at, f"the threshold {threshold}"))
        if not self.request.thresholds:
            self._best(curves)
        if (sp := self.request.specificity) is not None:
            about = "Se at a fixed Sp"
            self._add(self._each(list(curves), lambda n: curves[n].at_specificity(sp), about))
        return curves

    def paired(self, names: Sequence[str]) -> None:
        call = self._call(paired, other=self.request.other, **self.request.other_codes)
        self._add(self._each([BASELINE, *names], call, "the two tests"))

    def subgroups(self, names: Sequence[str]) -> None:
        call = self._call(subgroups, by=self.request.by)
        for name, groups in self._each(names, call, "the groups").items():
            title = f"{record_of(next(iter(groups.values()))).heading}: {METHODS[name].label}"
            widened = {label: self._widened(result) for label, result in groups.items()}
            self.sections.append(Section(title, with_results(groups, widened)))

    def _best(self, curves: Mapping[str, Any]) -> None:
        """One curve chooses the threshold, so that the methods are compared on the same test."""
        leader = max(curves, key=lambda name: (name == RECOMMENDED, name != BASELINE))
        at_best = partial(at_best_threshold_of, curves[leader])
        self._add(self._each(list(curves), lambda n: at_best(curves[n]), "the best threshold"))

    def _call(self, function: Callable[..., Any], **options: Any) -> Callable[[str], Any]:
        def call(name: str) -> Any:
            covariates = None if name == BASELINE else self.request.covariates
            common = {"covariates": covariates, "level": self.level, "seed": self.request.seed}
            return function(self.study, method=name, **common, **options)

        return call

    def _each(
        self, names: Sequence[str], call: Callable[[str], Any], about: str = ""
    ) -> dict[str, Any]:
        answers = {}
        refusers: dict[str, tuple[StudyError, list[str]]] = {}
        for name in dict.fromkeys(names):
            try:
                answers[name] = call(name)
            except StudyError as error:
                _, labels = refusers.setdefault(str(error), (error, []))
                labels.append(METHODS[name].label)
        for reason, labels in refusers.values():
            self.refusals[", ".join(labels) + (f" for {about}" if about else "")] = reason
        return answers

    def _add(self, results: dict[str, Any]) -> dict[str, Any]:
        """Add a section for these results, and another for the stated prevalence."""
        labelled = {METHODS[name].label: result for name, result in results.items()}
        tables = [{label: self._widened(result) for label, result in labelled.items()}]
        if (prevalence := self.request.at_prevalence) is not None:
            tables.append(
                {
                    k: r.at_prevalence(prevalence)
                    for k, r in labelled.items()
                    if estimates_of(r).derived
                }
            )
        for table in filter(None, tables):
            self.sections.append(
                Section(record_of(next(iter(table.values()))).heading, Comparison(table))
            )
        return results

    def _widened(self, result: Result) -> Result:
        return with_measures(result, self.request.measures)

    def _noting_absence(self, result: Result) -> Result:
        """Say which of the further tables lack this method, although the user chose it."""
        asked = {
            "the ROC curve": sample_of(self.study).rows.score,
            "the comparison of two tests": self.request.other,
            "the comparison of groups": self.request.by,
        }
        if not (tables := [table for table, column in asked.items() if column is not None]):
            return result
        problem = f"This method cannot give {listed(tables, last='or')}, so it appears only here."
        return with_notes(result, [Note("unused_data", problem)])

    def _noting_unused(self, result: Result) -> Result:
        """Otherwise two tables would give the same test different accuracies, unexplained."""
        score, other = sample_of(self.study).rows.score, self.request.other
        columns = [
            *([] if score is None else [score.name]),
            *([] if other is None else sample_of(self.study).column_names([other])),
        ]
        notes = [unused_column_note(name) for name in columns if str(name) not in result.covariates]
        return with_notes(result, notes)


def _thresholds(study: Study, request: Request) -> list[Any]:
    thresholds, score = [], sample_of(study).rows.score
    for threshold in request.thresholds if score else ():
        if score and not score.labels and isinstance(threshold, str):
            with suppress(ValueError):
                threshold = float(threshold)
        thresholds.append(threshold)
    return thresholds


def check_measures(measures: Sequence[str]) -> None:
    for measure in measures:
        check_choice("Each further measure", measure, DERIVED_NAMES)


def _check(study: Study, names: Sequence[str], request: Request) -> None:
    for name in names:
        check_choice("Each method", name, METHODS)
    check_measures(request.measures)
    check_level(request.level)
    if request.at_prevalence is not None:
        check_number("The prevalence (0.05 for 5%)", request.at_prevalence, 0, 1)
    if request.specificity is not None:
        check_number("The specificity (0.9 for 90%)", request.specificity, 0, 1)
    if (score := sample_of(study).rows.score) is not None:
        for threshold in _thresholds(study, request):
            score.position(threshold)
    elif request.thresholds or request.specificity is not None:
        raise OptionError(
            f"A threshold or a fixed specificity is for a score. Name one with {option('score')}."
        )
    if columns := [name for name in (request.other, request.by) if name is not None]:
        if not sample_of(study).has_test:
            raise OptionError(
                "Comparing two tests or groups needs positive and negative results, and this "
                f"study has only a score. Name their column with {option('test')}."
            )
        sample_of(study).column_names(columns)
    if request.covariates:
        _require_use_of_covariates([name for name in names if name != BASELINE])
        sample_of(study).patterns(request.covariates, keep_missing=True)


def _require_use_of_covariates(corrections: list[str]) -> None:
    unable = [name for name in corrections if not METHODS[name].takes_covariates]
    if unable or not corrections:
        labels = " and ".join(METHODS[name].label for name in unable or [BASELINE])
        raise OptionError(
            f"{labels} cannot use covariates. Leave the covariates out, or choose only "
            "corrections that use them, such as "
            + advice(
                "correct, ebg, mi, ipw and em.",
                command="correct, ebg, mi, ipw and em.",
                panel="Flexible, EBG, MI, IPW and EM.",
            )
        )
