"""The own-study panel's controls: where each one lies, and what the user has chosen with them."""

import csv
from collections.abc import Hashable
from typing import Any

import ipywidgets as widgets

from pvbtutor.catalogue import METHODS, RECOMMENDED
from pvbtutor.measures import DERIVED
from pvbtutor.messages.remedies import CHOICES, CONTROLS
from pvbtutor.panels.kit.controls import (
    choice,
    fold,
    heading,
    hint,
    keep_label_as_text,
    level_choice,
    styled,
    switch,
)
from pvbtutor.panels.own_study.menus import Meanings, empty_menu, set_visible, text_box
from pvbtutor.reading.coding.values import Column
from pvbtutor.reading.table import Table, find_column

ROLES = {
    "test": f"{CONTROLS['test']}, positive or negative",
    "score": f"{CONTROLS['score']}, for a rating or a measurement",
    "disease": "Reference standard (disease)",
    "verified": f"{CONTROLS['verified']}, if there is one",
    "count": f"{CONTROLS['count']}, if rows are groups",
    "cluster": f"{CONTROLS['cluster']}, if a patient has several rows",
    "probability": f"{CONTROLS['probability']}, if by design",
    "other": f"{CONTROLS['other']} on the same patients",
    "by": CONTROLS["by"],
}
DESIGN = ("verified", "count", "cluster", "probability")
COMPARED = ("other", "by")  # roles in an analysis; the rest are roles in the study
CODED = ("test", "score", "disease", "verified", "other")
BY_ASSUMPTION = {
    "If verification followed only the test and covariates (MAR)": (
        *("bg", "ebg", "mi", "msi", "ipw", "spe", "propensity", "ipb", "sipw", "em_mar"),
    ),
    "If it followed the disease too (MNAR), by a model": ("em", "neural_em", "loglinear"),
    "If it followed the disease too (MNAR), by priors": ("martinez", "pennello", "buzoianu_kadane"),
}


class Form:
    """``box`` is what the user sees, and ``controls`` has everything in it that holds a value."""

    def __init__(self) -> None:
        self.sheet = empty_menu(CONTROLS["sheet"])
        self.encoding = text_box(CONTROLS["encoding"], "Automatic")
        self.columns = {role: empty_menu(label) for role, label in ROLES.items()}
        self.meanings = {role: Meanings(of_score=role == "score") for role in CODED}
        self.order = text_box(f"{CONTROLS['order']}, if it has words", "lowest, middle, highest")
        directions = {"Higher": "higher", "Lower": "lower"}
        self.direction = choice(
            f"{CONTROLS['direction']} that points to disease", directions, "higher"
        )
        self.threshold = text_box(CONTROLS["threshold"], "The best, if left empty")
        self.specificity = text_box("Sensitivity at this specificity", "Such as 0.9")
        self.covariates = styled(
            widgets.SelectMultiple(
                description="Covariates: what else decided who was verified? (Ctrl or ⌘ and "
                "click for several or none)",
                rows=3,
            ),
            "pvb-choice",
        )
        self.methods = {
            name: switch(f"{METHODS[name].label}: {METHODS[name].about}", False)
            for names in BY_ASSUMPTION.values()
            for name in names
        }
        self.measures = {each.name: switch(each.title, False) for each in DERIVED}
        self.prevalence = text_box("Predictive values at this prevalence", "Such as 0.05")
        self.level = level_choice()
        self._offered: dict[str, Hashable] = {}  # the column whose values each role has on offer

        menus = [
            *self.columns.values(),
            *(m for each in self.meanings.values() for m in each.menus),
        ]
        for menu in menus:
            keep_label_as_text(menu)
        typed = ("encoding", "order", "threshold", "specificity", "prevalence")
        self.controls: dict[str, widgets.ValueWidget] = {
            **{n: getattr(self, n) for n in (*typed, "sheet", "direction", "covariates", "level")},
            **self.methods,
            **self.measures,
            **{f"menu {position}": menu for position, menu in enumerate(menus)},
        }
        self._lay_out()

    def _lay_out(self) -> None:
        columns = self.columns
        self._about_score = styled(
            widgets.VBox([self.order, self.direction, self.threshold]), "pvb-dependent"
        )
        self._values = fold(
            "What the values mean", *(each.box for each in self.meanings.values()), self.encoding
        )
        self._design = fold("Counts, clusters and design", *(columns[role] for role in DESIGN))
        more = fold(
            "Comparisons and more measures",
            *(columns[role] for role in COMPARED),
            *self.measures.values(),
            self.prevalence,
            self.specificity,
            self.level,
        )
        methods = fold(
            "Other methods",
            hint(f"Each is shown beside {METHODS[RECOMMENDED].label}, which we recommend."),
            *(
                part
                for assumption, names in BY_ASSUMPTION.items()
                for part in (heading(assumption), *(self.methods[name] for name in names))
            ),
        )
        self.box = widgets.VBox(
            [
                *(self.sheet, columns["test"], columns["score"], self._about_score),
                *(columns["disease"], self.covariates, self._values, self._design, more, methods),
            ]
        )

    def unfold_for(self, advice: str) -> None:
        """Open the folds that hold the controls to which a refusal or a note points."""
        for box, labels in (
            (self._values, [*CHOICES.values(), CONTROLS["encoding"]]),
            (self._design, [CONTROLS[role] for role in DESIGN]),
        ):
            if any(f"“{label}”" in advice for label in labels):
                box.selected_index = 0

    def list_columns(self, names: list[Hashable]) -> None:
        """Offer a new table's columns, and clear every choice that was about the last."""
        for menu in self.columns.values():
            menu.options = [("", None), *((str(name), name) for name in names)]
            menu.value = None
        self.covariates.options, self.covariates.value = [], ()
        for role in CODED:
            self._offer(role, None)

    def offer_values(self, found: Table) -> None:
        """Bring the covariates and the values on offer into line with the chosen columns."""
        chosen = self.chosen()
        # A second test, or a score beside a test, may have decided who was verified.
        free = ("other",) if chosen["test"] is None else ("other", "score")
        taken = [name for role, name in chosen.items() if role not in free]
        others = [name for name in dict.fromkeys(found.frame.columns) if name not in taken]
        if tuple(others) != self.covariates.options:
            kept = tuple(name for name in self.covariates.value if name in others)
            self.covariates.options = tuple(others)
            self.covariates.value = kept
        for role in CODED:
            if (name := chosen[role]) != self._offered[role]:
                self._offer(role, None)  # in case the column cannot be read
                if name is not None:
                    self._offer(role, Column.of(found, find_column(found.frame, name, ROLES[role])))

    def _offer(self, role: str, column: Column | None) -> None:
        self.meanings[role].offer(column)
        self._offered[role] = column.name if column else None
        if role == "score":
            self.order.value = self.threshold.value = self.specificity.value = ""
            self.direction.value = "higher"
            for part in (self._about_score, self.specificity):
                set_visible(part, column is not None)

    def chosen(self) -> dict[str, Any]:
        return {role: menu.value for role, menu in self.columns.items()}

    def study_options(self) -> dict[str, Any]:
        """Return the arguments of ``Study``."""
        (labels,) = csv.reader([self.order.value], skipinitialspace=True)
        own = [role for role in CODED if role not in COMPARED]
        return {
            **{role: name for role, name in self.chosen().items() if role not in COMPARED},
            "order": [label.strip() for label in labels if label.strip()] or None,
            "direction": self.direction.value,
            "positive": self._codes("positive", *own),
            "negative": self._codes("negative", *own),
            "missing": self._codes("missing", *CODED),
        }

    def method_names(self) -> list[str]:
        return [RECOMMENDED, *(name for name, tick in self.methods.items() if tick.value)]

    def request_options(self) -> dict[str, Any]:
        """Return the arguments of ``Request``."""
        threshold = self.threshold.value.strip()
        return {
            "covariates": list(self.covariates.value),
            "level": self.level.value,
            "measures": [name for name, tick in self.measures.items() if tick.value],
            "at_prevalence": _number(self.prevalence.value),
            "thresholds": [threshold] if threshold else [],
            "specificity": _number(self.specificity.value),
            "other_codes": {side: self._codes(side, "other") for side in ("positive", "negative")},
            **{role: self.columns[role].value for role in COMPARED},
        }

    def _codes(self, meaning: str, *roles: str) -> dict[Hashable, list[Any]]:
        stated = {role: self.meanings[role].stated(meaning) for role in roles}
        return {self.columns[role].value: cells for role, cells in stated.items() if cells}


def _number(text: str) -> float | str | None:
    """Read a proportion typed as 0.05, 0,05 or 5%. The request refuses any other text."""
    text = text.strip()
    try:
        return float(text.removesuffix("%").replace(",", ".")) / (100 if text[-1:] == "%" else 1)
    except ValueError:
        return text or None
