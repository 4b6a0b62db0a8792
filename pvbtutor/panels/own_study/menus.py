"""The lists in which a user chooses columns, and says what their values mean."""

from typing import Any

import ipywidgets as widgets
import numpy as np

from pvbtutor.messages.display import as_text
from pvbtutor.messages.remedies import CHOICES
from pvbtutor.panels.kit.controls import hint, styled
from pvbtutor.reading.cells import plain
from pvbtutor.reading.coding.covariates import outlying_codes
from pvbtutor.reading.coding.values import Column, Value

MOST_VALUES = 12  # of one column, that each get a list of meanings


def empty_menu(label: str) -> widgets.Dropdown:
    return styled(widgets.Dropdown(options=[("", None)], description=label), "pvb-choice")


def text_box(label: str, example: str) -> widgets.Text:
    box = widgets.Text(description=label, placeholder=example, continuous_update=False)
    return styled(box, "pvb-choice")


def set_visible(widget: widgets.Widget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


class Meanings:
    """One list for each value of a column, in which the user can say what that value means."""

    def __init__(self, *, of_score: bool = False) -> None:
        self._of_score = of_score  # whose values are neither positive nor negative
        names = ["missing"] if of_score else CHOICES
        options = [("Automatic", ""), *((CHOICES[name], name) for name in names)]
        self.menus = [
            styled(widgets.Dropdown(options=options), "pvb-meaning") for _ in range(MOST_VALUES)
        ]
        self._title = hint("")
        self.box = widgets.VBox([self._title, *self.menus])
        self._cells: list[Any] = []
        self.offer(None)

    def offer(self, column: Column | None) -> None:
        found = list({v.key: v for v in column.values if v.key != ""}.values()) if column else []
        if self._of_score and len(found) > MOST_VALUES:
            found = _odd_ones(found)
        values = sorted(found, key=str) if len(found) <= MOST_VALUES else []
        # Two dollar signs in a label would be typeset as a formula.
        self._title.value = as_text(f"In {column.name!r}:".replace("$", "＄")) if column else ""
        set_visible(self.box, bool(values))
        self._cells = [plain(value.cell) for value in values]
        for position, menu in enumerate(self.menus):
            menu.value = ""
            set_visible(menu, position < len(values))
        for menu, value in zip(self.menus, values, strict=False):
            menu.description = menu.tooltip = str(value).replace("$", "＄")

    def stated(self, meaning: str) -> list[Any]:
        pairs = zip(self._cells, self.menus, strict=False)
        return [cell for cell, menu in pairs if menu.value == meaning]


def _odd_ones(values: list[Value]) -> list[Value]:
    """Of a measurement's many values, those that may mean "not known": words, and a far 999."""
    far = outlying_codes(np.array([value.key for value in values if isinstance(value.key, float)]))
    return [value for value in values if isinstance(value.key, str) or value.key in far]
