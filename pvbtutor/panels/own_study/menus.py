"""The lists in which a user chooses columns, and says what their values mean."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets

from pvbtutor.messages.remedies import CHOICES
from pvbtutor.panels.kit.controls import hint, keep_label_as_text, styled
from pvbtutor.reading.cells import plain
from pvbtutor.reading.coding.missing_codes import outlying_codes
from pvbtutor.reading.coding.values import Column, Value
from pvbtutor.reading.vocabulary import USUAL_MISSING_CODES, says_no_result

FEW_VALUES = 12  # a column with more has menus only for its possible missing-value codes
MOST_MENUS = 40  # for one column


def empty_menu(label: str) -> widgets.Dropdown:
    return styled(widgets.Dropdown(options=[("", None)], description=label), "pvb-choice")


def text_box(label: str, example: str) -> widgets.Text:
    box = widgets.Text(description=label, placeholder=example, continuous_update=False)
    return styled(box, "pvb-choice")


def set_visible(widget: widgets.Widget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


class Meanings:
    """One menu for each value of a column, in which the user can say what that value means."""

    def __init__(self, column: Column) -> None:
        values = list({value.key: value for value in column.values if value.key != ""}.values())
        if len(values) > FEW_VALUES:
            values = _possible_codes(column, values)
        values.sort(key=str)
        self._cells = [plain(value.cell) for value in values]
        self.menus = [_meaning_menu(value) for value in values]
        title = hint(f"In {column.name!r}:")
        self.box = widgets.VBox([title, *self.menus])

    def offer(self, meanings: Sequence[str]) -> None:
        """Offer these keys of ``CHOICES``. With none, the menus are cleared and hidden."""
        options = (("Automatic", ""), *((CHOICES[name], name) for name in meanings))
        for menu in self.menus:
            if menu.options != options:
                kept = menu.value if menu.value in meanings else ""
                menu.options = options
                menu.value = kept
        set_visible(self.box, bool(meanings and self.menus))

    def stated(self, meaning: str) -> list[Any]:
        pairs = zip(self._cells, self.menus, strict=True)
        return [cell for cell, menu in pairs if menu.value == meaning]


def _meaning_menu(value: Value) -> widgets.Dropdown:
    menu = styled(widgets.Dropdown(), "pvb-meaning")
    keep_label_as_text(menu)
    # Two dollar signs in a label would be typeset as a formula.
    menu.description = menu.tooltip = str(value).replace("$", "＄")
    return menu


def _possible_codes(column: Column, values: list[Value]) -> list[Value]:
    """Of many values, those that may mean "not known": words, a 999, and the two extremes."""
    words = [value for value in values if isinstance(value.key, str)]
    numbers = {value.key: value for value in values if isinstance(value.key, float)}
    outlying = outlying_codes(column.numbers())
    codes = {*USUAL_MISSING_CODES, *outlying, min(numbers, default=0), max(numbers, default=0)}
    found = [
        value
        for number, value in numbers.items()
        if number in codes or any(map(says_no_result, value.keys))
    ]
    return found + (words if len(words) <= MOST_MENUS else [w for w in words if w.not_known])
