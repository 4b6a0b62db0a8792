"""Result: what every estimator returns."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from pvbtutor.measures import MEASURES
from pvbtutor.numerics.arrays import Array

STATISTICS = ("estimate", "se", "lower", "upper")


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def as_text(text: object) -> str:
    """Escape text for a notebook's HTML, where two dollar signs would also start a formula."""
    return escape(str(text)).replace("$", "<span>$</span>")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """Four measures of accuracy, their interval, and what to know before trusting them.

    ``to_frame()`` has the numbers, and ``result["Se"]`` one estimate. ``details`` holds what is
    particular to the method; its docstring lists the keys.
    """

    method: str  # the function that made it, such as "bg"
    title: str
    assumption: str
    covariates: tuple[str, ...] = ()
    interval: str | None  # how the limits were found, in words
    level: float
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    _numbers: Array  # rows MEASURES, columns STATISTICS
    _draws: Array | None = None
    _facts: Mapping[str, str] = field(default_factory=dict)  # further lines to show
    _fit_models: Callable[[], dict[str, Any]] = dict

    def to_frame(self) -> pd.DataFrame:
        """Return rows Se, Sp, PPV and NPV, with columns estimate, se, lower and upper."""
        return pd.DataFrame(self._numbers, index=MEASURES, columns=STATISTICS, copy=True)

    def __getitem__(self, measure: str) -> float:
        if measure not in MEASURES:
            raise KeyError(f"{measure!r} is not a measure. Choose from {', '.join(MEASURES)}.")
        return float(self._numbers[MEASURES.index(measure), 0])

    @property
    def draws(self) -> pd.DataFrame | None:
        """The replicates or posterior draws behind the interval, if it has any."""
        if self._draws is None:
            return None
        return pd.DataFrame(self._draws, columns=MEASURES, copy=True)

    @cached_property
    def models(self) -> dict[str, Any]:
        """The method's logistic models as statsmodels results, fitted when first asked for."""
        return self._fit_models()

    def _lines(self) -> dict[str, str]:
        lines = {"Assumes": self.assumption}
        if self.covariates:
            lines["Covariates"] = ", ".join(self.covariates)
        asked = f"{percent(self.level)}, {self.interval}" if self.interval else "none asked for"
        return {**lines, "Interval": asked, **self._facts}

    def _shown(self) -> pd.DataFrame:
        frame = self.to_frame() if self.interval else self.to_frame()[["estimate"]]
        return frame.map(lambda value: "n/a" if np.isnan(value) else f"{value:z.3f}")

    def __repr__(self) -> str:
        def wrapped(label: str, text: str) -> str:
            return textwrap.fill(f"{label}: {text}", 88, subsequent_indent="  ")

        lines = [wrapped(label, text) for label, text in self._lines().items()]
        notes = [wrapped("Note", note) for note in self.notes]
        return "\n".join([self.title, self._shown().to_string(), *lines, *notes])

    def _repr_html_(self) -> str:
        lines = "<br>".join(f"<i>{key}:</i> {as_text(text)}" for key, text in self._lines().items())
        return (
            f"<p><b>{as_text(self.title)}</b></p>{self._shown().to_html(border=0)}"
            f"<p>{lines}</p>{notes_html(self.notes)}"
        )


def notes_html(notes: tuple[str, ...]) -> str:
    style = "border-left: 4px solid #E69F00; padding-left: 0.7em; max-width: 50em"
    return "".join(f'<p style="{style}"><b>Note.</b> {as_text(note)}</p>' for note in notes)
