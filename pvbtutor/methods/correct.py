"""The recommended correction: MAR, and as little else as the data allow."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from pvbtutor.estimation.analysis import Analysis, Interval
from pvbtutor.estimation.builder import Fit
from pvbtutor.estimation.checks import failures_in_words, finding, judged
from pvbtutor.estimation.flexible import FlexibleModel
from pvbtutor.estimation.requirements import verified_sample
from pvbtutor.estimation.terms import MOST_CODES
from pvbtutor.estimation.weights import Weights
from pvbtutor.intervals.midp import MidP
from pvbtutor.messages.display import every, listed
from pvbtutor.messages.notes import Note
from pvbtutor.methods.bg import as_table, scaled_up
from pvbtutor.numerics.streams import Seed
from pvbtutor.patterns import Patterns, level_name, split
from pvbtutor.record import Check, Record, Step
from pvbtutor.result import Result
from pvbtutor.roles import ROLES
from pvbtutor.sample import Covariates
from pvbtutor.study import Study


def correct(
    study: Study,
    *,
    covariates: Covariates = None,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """Correct for partial verification with a flexible model of disease. Start with this method.

    Give as ``covariates`` everything that may have influenced verification, since the method
    assumes that disease status is missing at random (MAR). A verified patient counts with their
    observed status, and an unverified patient as diseased with weight ρ = P(D=1 | T, X):

        Se = Σ T a / Σ a        Sp = Σ (1 − T)(1 − a) / Σ (1 − a)        a = V·D + (1 − V)·ρ

    ρ comes from a penalised logistic model for each test result, with non-linear terms and any
    interactions that the data support. Text, and numbers with ten or fewer values, are categorical
    covariates. Small categories are shrunk towards the rest, so a level with no verified patient,
    or a missing covariate, gives a note and a wider interval instead of an error. Without
    covariates the method is ``bg``.

    The weights are Alonzo and Pepe's mean scores (2005). The models and the default interval are
    our own construction, and docs/performance.md has the evidence for them.

    Parameters
    ----------
    study : Study
        The patients, from ``pvb.Study``, ``pvb.read_study`` or ``pvb.datasets``.
    covariates : str or list of str, optional
        The columns that, besides the test result, may have influenced verification.
    interval : {"midp", "bootstrap", None}, MidP or Bootstrap, default "midp"
        The kind of confidence interval. ``None`` gives the estimates alone.
    level : float, default 0.95
        The confidence level.
    seed : int, numpy.random.Generator, RSeed or None, default 0
        The seed of the random draws. ``None`` gives new draws on every call.

    Returns
    -------
    Result
        Se, Sp, PPV and NPV. ``details["table"]`` is the corrected two-by-two table.

    Examples
    --------
    >>> result = pvb.correct(pvb.datasets.spect(), covariates=["X3"])
    >>> round(result["Se"], 2), round(result["Sp"], 2)
    (0.84, 0.59)
    """
    analysis = Analysis.of("correct", verified_sample(study), covariates, interval, level, seed)
    return analysis.within_test_levels(correct_weights).result()


def correct_weights(analysis: Analysis) -> Weights:
    patterns = analysis.patterns
    if needs_no_model(patterns):
        table = as_table(patterns.test, *scaled_up(patterns.counts))
        return Weights(analysis, scaled_up, Fit(steps=[NoModel()], details={"table": table}))
    model = FlexibleModel(patterns)
    checks = flexible_checks(model)
    fit = Fit(
        steps=[FlexibleTerms.of(model)],
        notes=list(flexible_notes(model, checks)),
        checks=checks,
        details={"table": as_table(patterns.test, *model.completed(patterns.counts[None]))},
    )
    # The default interval also allows for what only the prior says. A bootstrap cannot.
    rng = analysis.rng if isinstance(analysis.interval, MidP) else None
    return Weights(
        analysis, model.completed, fit, split_for_draws=partial(model.completed, rng=rng)
    )


def needs_no_model(patterns: Patterns) -> bool:
    """Whether there are only a few test results to tell apart, each with someone verified."""
    s, r, _ = split(patterns.counts)
    few = all(values.nunique() <= MOST_CODES for _, values in patterns.covariates.items())
    return not patterns.chosen and few and bool((s + r).all())


@dataclass(frozen=True)
class NoModel(Step):
    def lines(self, record: Record) -> dict[str, str]:
        return {"Model": "no covariates, so this is Begg and Greenes' correction"}

    def clauses(self, record: Record) -> Iterator[str]:
        strata = every(ROLES[role].noun for role, _ in record.given if role != "by")
        yield f"equals the Begg and Greenes method here, stratified by {strata}"


@dataclass(frozen=True)
class FlexibleTerms(Step):
    categories: tuple[tuple[str, int | None], ...]  # for each covariate; None if it is continuous
    added: tuple[tuple[str, tuple[str, ...]], ...]  # for each model's patients, its further terms
    has_test: bool

    @classmethod
    def of(cls, model: FlexibleModel) -> Self:
        main = [(each.name, each.width if each.is_groups else None) for each in model.covariates]
        added = [(arm.name, tuple(t.words for t in arm.terms[len(main) :])) for arm in model.arms]
        return cls(tuple(main), tuple(added), model.patterns.has_test)

    def lines(self, record: Record) -> dict[str, str]:
        if not self.added:
            return {"Model": "none was needed, since everyone was verified"}
        return {"Model": f"our own construction, with {self._model()}"}

    def clauses(self, record: Record) -> Iterator[str]:
        yield "is pvbtutor's own construction, not a published method"
        if self.added:
            yield f"gave unverified {record.unit}s their mean scores from {self._model()}"
        else:
            yield "fitted no model, since nobody was unverified"

    def _model(self) -> str:
        text = "a penalised logistic model of disease"
        text += " for each test result" if self.has_test else ""
        forms = [f"{name} as {f'{n} groups' if n else 'a curve'}" for name, n in self.categories]
        text += f", taking {every(forms)}" if forms else ""
        for patients, terms in self.added:
            among = f"among {patients} " if self.has_test else ""
            text += f"; {among}the data also called for {every(terms)}" if terms else ""
        return text


def flexible_checks(model: FlexibleModel) -> list[Check]:
    """Test the further terms that were not added."""
    found, further = [], model.further_terms()
    for arm in model.arms if further else ():
        misfit, held = arm.misfit(), {term.words for term in arm.terms}
        found += [
            finding("disease", misfit, term._replace(words=f"{term.words} among {arm.name}"))
            for term in further
            if term.words not in held
        ]
    return judged(found)


def flexible_notes(model: FlexibleModel, checks: list[Check]) -> Iterator[Note]:
    patterns = model.patterns
    s, r, u = split(patterns.counts)
    verified, patients = s + r, s + r + u
    varying = [covariate.name for covariate in model.covariates]
    for name in map(str, patterns.chosen):
        if name not in varying:
            yield Note(
                "redundant_covariate",
                f"{name!r} is constant or repeats another column, so it changes nothing.",
            )
    for covariate in model.covariates:
        name = covariate.name
        if lacking := patients @ ~covariate.known:
            yield Note(
                "missing_covariate",
                f"{name!r} was not recorded for {lacking:,.0f} of the patients. They were kept, as "
                "a group of their own. That is right only if what is missing did not guide their "
                "verification.",
            )
        for arm in model.arms:
            own = patterns.test == arm.result
            # A measurement has just two groups here: recorded, and not.
            codes = (
                covariate.codes if covariate.is_groups else covariate.codes.max() * ~covariate.known
            )
            sizes, seen = np.bincount(codes, patients * own), np.bincount(codes, verified * own)
            if (unseen := np.flatnonzero((sizes > 0) & (seen == 0))).size:
                levels = [level_name(covariate.levels[code]) for code in unseen]
                if not covariate.is_groups and unseen[0] == 0:
                    levels = ["any recorded value"]
                yield Note(
                    "positivity",
                    f"Nobody was verified among the {sizes[unseen].sum():,.0f} {arm.name} with "
                    f"{name} = {listed(levels, 5, last='or')}. Their probability of disease is "
                    "estimated from the other patients, which the data cannot check. The default "
                    "interval allows for a wide range of it.",
                )
    if failures := failures_in_words(checks):
        yield Note(
            "failed_check",
            f"{failures} There was no room for that.",
            "Merge levels, or use fewer covariates.",
        )
