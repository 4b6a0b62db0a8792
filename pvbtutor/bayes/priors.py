"""Priors as users write them: pairs of numbers, checked."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from pvbtutor import limits
from pvbtutor.messages.display import every
from pvbtutor.messages.errors import OptionError
from pvbtutor.messages.validation import check_choice, check_number
from pvbtutor.numerics.arrays import Array
from pvbtutor.record import Record, Step

Beta: TypeAlias = tuple[float, float]  # a and b, with mean a / (a + b)
Normal: TypeAlias = tuple[float, float]  # mean and standard deviation

UNIFORM: Beta = (1.0, 1.0)
NEARLY_CERTAIN = 1e-15
IN_PROSE = {
    "positive": "the proportion who test positive",
    "verification: tp": "the verification of true positives",
    "verification: fp": "the verification of false positives",
    "verification: fn": "the verification of false negatives",
    "verification: tn": "the verification of true negatives",
    "verification: diseased": "the verification of diseased patients",
    "verification: healthy": "the verification of non-diseased patients",
    "verification: D": "the effect of disease on verification",
}


def beta_prior(name: str, value: Any, default: Beta = UNIFORM) -> Beta:
    if value is None:
        return default
    a, b = _pair(name, value, "(a, b) for a Beta distribution, such as (20, 80) for about 0.2")
    for number in (a, b):
        check_number(f"Each number in the prior for {name}", number, 0.001, 1e12, ends=True)
    return float(a), float(b)


def beta_priors(name: str, value: Any, defaults: Mapping[str, Beta]) -> dict[str, Beta]:
    """Read one prior for a whole family of probabilities, or a dictionary for some of them."""
    given = value if isinstance(value, Mapping) else dict.fromkeys(defaults, value)
    for key in given:
        check_choice(f"Each key of {name}", key, defaults)
    return {
        f"{name}: {key}": beta_prior(name, given.get(key), default)
        for key, default in defaults.items()
    }


def centred_on(value: float, weight: float) -> Beta:
    """The uniform prior after ``weight`` imagined patients. Its mode is ``value``."""
    return (1 + weight * value, 1 + weight * (1 - value)) if weight else UNIFORM


def check_weight(weight: Any) -> None:
    check_number("weight", weight, 0, limits.MAX_PATIENTS, ends=True)


def normal_priors(value: Any, names: Iterable[str], sd: float) -> dict[str, Normal]:
    """Give every coefficient mean 0 and the common ``sd``, unless ``value`` has its own prior."""
    check_number("prior_sd", sd, 0.001, 100, ends=True)
    if value is not None and not isinstance(value, Mapping):
        raise OptionError(
            f"priors must be a dictionary such as {{'verification: D': (0, 0.5)}}, not {value!r}."
        )
    priors = dict.fromkeys(names, (0.0, float(sd)))
    for name, prior in (value or {}).items():
        check_choice("Each key of priors", name, priors)
        mean, spread = _pair(repr(name), prior, "(mean, standard deviation)")
        check_number(f"The prior mean of {name!r}", mean, -20, 20, ends=True)
        check_number(f"The prior standard deviation of {name!r}", spread, 0.001, 100, ends=True)
        priors[name] = float(mean), float(spread)
    return priors


def draw_beta(a: Array | float, b: Array | float, size: int, rng: np.random.Generator) -> Array:
    """Draw probabilities that stop short of 0 and 1, so that their ratios exist."""
    return rng.beta(a, b, size).clip(NEARLY_CERTAIN, 1 - NEARLY_CERTAIN)


@dataclass(frozen=True)
class Priors(Step):
    family: str  # "Beta" or "Normal"
    parameters: tuple[tuple[str, tuple[float, float]], ...]  # each quantity, and its prior's two
    from_the_data: bool = False

    def lines(self, record: Record) -> dict[str, str]:
        named = "; ".join(f"{name} {prior}" for name, prior in self._named())
        return {"Priors": "all uniform" if self._all_uniform() else named}

    def clauses(self, record: Record) -> Iterator[str]:
        named = every(f"{prior} for {IN_PROSE.get(name, name)}" for name, prior in self._named())
        yield "had uniform priors" if self._all_uniform() else f"had the priors {named}"
        if self.from_the_data:
            yield "centred some or all of these on estimates from the same data, under MAR"

    def _all_uniform(self) -> bool:
        return self.family == "Beta" and all(pair == UNIFORM for _, pair in self.parameters)

    def _named(self) -> list[tuple[str, str]]:
        return [(name, f"{self.family}({a:.4g}, {b:.4g})") for name, (a, b) in self.parameters]


def _pair(name: str, value: Any, form: str) -> list[Any]:
    numbers = list(value) if np.iterable(value) and not isinstance(value, str | set) else []
    if len(numbers) != 2:
        raise OptionError(f"The prior for {name} must be a pair {form}, not {value!r}.")
    return numbers
