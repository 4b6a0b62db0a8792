"""Priors as users write them: pairs of numbers, checked."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from pvbtutor import limits
from pvbtutor.errors import StudyError
from pvbtutor.numerics.arrays import Array
from pvbtutor.options import check_choice, check_number

Beta: TypeAlias = tuple[float, float]  # a and b, with mean a / (a + b)
Normal: TypeAlias = tuple[float, float]  # mean and standard deviation

UNIFORM: Beta = (1.0, 1.0)
NEARLY_CERTAIN = 1e-15


def beta_prior(name: str, value: Any, default: Beta = UNIFORM) -> Beta:
    if value is None:
        return default
    a, b = _pair(name, value, "(a, b) for a Beta distribution, such as (20, 80) for about 0.2")
    for number in (a, b):
        check_number(f"Each number in the prior for {name}", number, 0.001, 1e12, ends=True)
    return float(a), float(b)


def beta_priors(name: str, value: Any, defaults: Mapping[str, Beta]) -> dict[str, Beta]:
    """Read one prior for a whole family of chances, or a dictionary for some of them."""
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
        raise StudyError(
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
    """Draw chances that stop short of 0 and 1, so that their ratios exist."""
    return rng.beta(a, b, size).clip(NEARLY_CERTAIN, 1 - NEARLY_CERTAIN)


def in_words(priors: Mapping[str, Beta]) -> str:
    if set(priors.values()) == {UNIFORM}:
        return "all uniform"
    return "; ".join(f"{name} Beta({a:.4g}, {b:.4g})" for name, (a, b) in priors.items())


def _pair(name: str, value: Any, form: str) -> list[Any]:
    numbers = list(value) if np.iterable(value) and not isinstance(value, str | set) else []
    if len(numbers) != 2:
        raise StudyError(f"The prior for {name} must be a pair {form}, not {value!r}.")
    return numbers
