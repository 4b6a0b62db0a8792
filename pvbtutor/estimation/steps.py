"""Steps that several methods take. A step of one method alone is in that method's file."""

from collections.abc import Iterator
from dataclasses import dataclass

from pvbtutor.messages.display import every
from pvbtutor.patterns import Patterns
from pvbtutor.reading.table import counted
from pvbtutor.record import Record, Step
from pvbtutor.sample import Sample


@dataclass(frozen=True)
class Regression(Step):
    outcome: str  # "disease" or "verification"
    covariates: tuple[str, ...]
    saturated: bool

    def qualifier(self) -> str:
        return "saturated" if self.saturated else ""

    def lines(self, record: Record) -> dict[str, str]:
        """The covariates have a line already, unless the models have different ones."""
        if len({step.covariates for step in record.steps if isinstance(step, Regression)}) == 1:
            return {}
        return {f"{self.outcome.title()} model": ", ".join(["test", *self.covariates])}

    def clauses(self, record: Record) -> Iterator[str]:
        terms = [*record.predictors, *self.covariates]
        form = ", with all interactions" if self.saturated else ", without interactions"
        fitted_to = "verified" if self.outcome == "disease" else "all"
        yield (
            f"used a logistic regression of {self.outcome} on {every(terms)}"
            f"{form if terms[1:] else ' alone'}, fitted to {fitted_to} {record.unit}s"
        )


@dataclass(frozen=True)
class KnownProbabilitiesUsed(Step):
    column: str
    as_weights: bool

    @property
    def use(self) -> str:
        return "as weights, with no model of verification" if self.as_weights else "as a covariate"

    def lines(self, record: Record) -> dict[str, str]:
        return {"Known probabilities": f"{self.column}, used {self.use}"}

    def clauses(self, record: Record) -> Iterator[str]:
        yield f"used the known probabilities of verification ({self.column}) {self.use}"


@dataclass(frozen=True)
class SamplingWeightsUsed(Step):
    name: str
    suffice: bool  # because every sampled patient was verified

    def lines(self, record: Record) -> dict[str, str]:
        use = "with no model, since nobody is unverified" if self.suffice else "after the model"
        return {"Sampling weights": f"{self.name}, applied {use}"}

    def clauses(self, record: Record) -> Iterator[str]:
        weighted = f"weighted each {record.unit} by the sampling weight ({self.name})"
        if self.suffice:
            yield f"{weighted} and fitted no model, since every sampled {record.unit} was verified"
        else:
            yield f"allowed for unverified {record.unit}s within the sample, and then {weighted}"


@dataclass(frozen=True)
class WithinLevels(Step):
    levels: tuple[str, ...]

    def lines(self, record: Record) -> dict[str, str]:
        return {"Test levels": f"corrected within {every(self.levels)}"}

    def clauses(self, record: Record) -> Iterator[str]:
        yield (
            f"took the test result at its levels {every(self.levels)}, and merged them only after "
            "the correction"
        )


@dataclass(frozen=True)
class NotRecorded(Step):
    patients: tuple[tuple[str, int], ...]  # each covariate, and how many patients lack it

    def clauses(self, record: Record) -> Iterator[str]:
        gaps = every(f"{name} for {counted(n, record.unit)}" for name, n in self.patients)
        yield f"modelled the values that were not recorded ({gaps}) as a category of their own"


def three_components(record: Record) -> str:
    """Name the outcomes of a selection model's three parts."""
    given = f", each given {every(record.covariates)}" if record.covariates else ""
    return f"disease, test result and verification{given}"


def data_steps(sample: Sample, patterns: Patterns) -> Iterator[Step]:
    """Yield what was done with the data before any method saw them."""
    rows = sample.rows
    if sample.carries_probabilities or rows.probability_name in sample.stratifiers:
        yield KnownProbabilitiesUsed(str(rows.probability_name), sample.carries_probabilities)
    if rows.weights is not None and sample.is_weighted:
        yield SamplingWeightsUsed(rows.weights.name, sample.weights_suffice)
    if sample.uses_test_levels:
        yield WithinLevels(tuple(patterns.covariates[rows.test_name].cat.categories))
    lacking = [
        (str(name), int(patterns.counts[:, values.isna().to_numpy()].sum()))
        for name, values in patterns.covariates.items()
        if values.hasnans
    ]
    if lacking and not sample.weights_suffice:
        yield NotRecorded(tuple(lacking))
