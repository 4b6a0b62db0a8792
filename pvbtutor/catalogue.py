"""Every estimator by name, for the command line and the own-study panel."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any, NamedTuple

from pvbtutor.errors import StudyError
from pvbtutor.feedback import quiet
from pvbtutor.options import check_choice, check_level
from pvbtutor.report.comparison import Comparison
from pvbtutor.study import Study


@dataclass(frozen=True)
class Method:
    """Every method takes ``level`` and ``seed``."""

    label: str
    about: str
    function: str  # resolved when it is run, so that only what is used gets imported
    options: Mapping[str, Any] = field(default_factory=dict)
    takes_covariates: bool = True
    needs: tuple[str, ...] = ()  # options that have no default


def _plain(label: str, about: str, function: str, *needs: str, **options: Any) -> Method:
    return Method(label, about, function, options, takes_covariates=False, needs=needs)


BASELINE = "cca"
METHODS = {
    "cca": _plain("CCA (uncorrected)", "complete cases only; always shown", "methods.cca:cca"),
    "bg": Method("BG", "Begg and Greenes; categorical covariates only", "methods.bg:bg"),
    "ebg": Method("EBG", "extended Begg and Greenes", "methods.bg:ebg"),
    "mi": Method("MI", "multiple imputation", "methods.mi:mi"),
    "msi": Method("MSI", "mean score imputation", "methods.weighting:msi"),
    "ipw": Method("IPW", "inverse probability weighting", "methods.weighting:ipw"),
    "spe": Method("SPE", "semi-parametric efficient estimator", "methods.weighting:spe"),
    "propensity": Method("Propensity", "propensity score strata", "methods.propensity:propensity"),
    "ipb": Method("IPB", "inverse probability bootstrap", "methods.weighted_sampling:ipb"),
    "sipw": Method("SIPW", "scaled weighted sampling", "methods.weighted_sampling:sipw"),
    "em_mar": Method("EM (MAR)", "EM, missing at random", "methods.em:em", {"mnar": False}),
    "em": Method("EM (MNAR)", "EM, missing not at random", "methods.em:em", {"mnar": True}),
    "neural_em": Method("Neural EM", "EM with small networks", "methods.neural:neural_em"),
    "loglinear": _plain("Log-linear", "log-linear model, MNAR", "methods.loglinear:loglinear"),
    "zhou": _plain("Zhou", "known ratios of verification", "methods.zhou:zhou", "k1", "k0"),
    "martinez": _plain("Martinez", "Bayesian, priors centred on BG", "bayes:martinez"),
    "pennello": _plain("Pennello", "Bayesian, uniform priors", "bayes:pennello"),
    "buzoianu_kadane": Method("Buzoianu-Kadane", "Bayesian form of EM", "bayes:buzoianu_kadane"),
    "hajivandi": _plain(
        "Hajivandi", "Bayesian, no test-negative verified", "bayes:hajivandi", "prevalence"
    ),
}


class Outcome(NamedTuple):
    comparison: Comparison | None  # None if every method refused
    refusals: dict[str, str]  # each reason, after the labels of the methods that gave it


def usual_methods(covariates: Sequence[Hashable]) -> list[str]:
    return ["ebg" if covariates else "bg"]


def run_methods(
    study: Study,
    names: Sequence[str],
    *,
    covariates: Sequence[Hashable] = (),
    level: float = 0.95,
    seed: int = 0,
    inputs: Mapping[str, Any] | None = None,
) -> Outcome:
    """Run the uncorrected baseline and the named methods. ``inputs`` has what they need.

    A fault in the request raises. A method that the data defeat leaves the others standing.
    """
    for name in names:
        check_choice("Each method", name, METHODS)
    check_level(level)
    if covariates:
        _require_use_of_covariates([name for name in names if name != BASELINE])
        study._patterns(covariates)
    results = {}
    refusers: dict[str, list[str]] = {}
    for name in dict.fromkeys([BASELINE, *names]):
        method = METHODS[name]
        options = {**method.options, **{need: (inputs or {})[need] for need in method.needs}}
        if covariates and method.takes_covariates:
            options["covariates"] = covariates
        estimator = resolve_name(f"pvbtutor.{method.function}")
        try:
            with quiet(keep_progress=True):
                results[method.label] = estimator(study, level=level, seed=seed, **options)
        except StudyError as error:
            refusers.setdefault(str(error), []).append(method.label)
    refusals = {", ".join(labels): reason for reason, labels in refusers.items()}
    return Outcome(Comparison(results) if results else None, refusals)


def _require_use_of_covariates(corrections: list[str]) -> None:
    unable = [name for name in corrections if not METHODS[name].takes_covariates]
    if unable or not corrections:
        labels = " and ".join(METHODS[name].label for name in unable or [BASELINE])
        raise StudyError(
            f"{labels} cannot use covariates. Leave the covariates out, or choose only "
            "corrections that use them, such as ebg, mi, ipw and em."
        )
