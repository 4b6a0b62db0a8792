"""From a method's name in the catalogue to its functions, which are loaded only when used."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from pkgutil import resolve_name

from pvbtutor.catalogue import METHODS
from pvbtutor.estimation.weights import Weigher
from pvbtutor.messages.validation import check_choice
from pvbtutor.result import Result


def estimator(name: str, covariates: Sequence[Hashable] = ()) -> Callable[..., Result]:
    """Return the method with its options, and with ``covariates`` if it can use them."""
    method = METHODS[name]
    used = {"covariates": covariates} if covariates and method.takes_covariates else {}
    return partial(resolve_name(method.function), **method.options, **used)


def methods_with_weights() -> list[str]:
    """Name the methods that can give a curve or a comparison."""
    return [name for name, method in METHODS.items() if method.weights]


def weigher(name: str) -> Weigher:
    check_choice("method", name, methods_with_weights())
    return resolve_name(str(METHODS[name].weights))
