"""Keep out of a teaching panel the advice that its controls cannot follow."""

import re
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from pvbtutor.errors import StudyError
from pvbtutor.panels.kit.panel import Panel, Settings, View

AnyPanel = TypeVar("AnyPanel", bound=Panel)

SENTENCE_BREAK = re.compile(r"(?<=\.) (?=[A-Z]|pvb\.)")
ABOUT_CODE_OR_FILES = re.compile(r"pvb\.|\w=|\bcolumn\b")


def problem_of(message: str) -> str:
    """Return a note or an error without its advice about Python or a file's columns.

    The library's messages state the problem first, so the first sentence is always kept.
    """
    problem, *rest = SENTENCE_BREAK.split(message)
    return " ".join([problem, *(part for part in rest if not ABOUT_CODE_OR_FILES.search(part))])


def in_panel_terms(
    view: Callable[[AnyPanel, Settings], View],
) -> Callable[[AnyPanel, Settings], View]:
    """Decorate a panel's ``_view``, so that its notes and errors pass through ``problem_of``.

    If the panel has a method ``_remedy(settings)``, an error ends with the advice that it returns.
    """

    @wraps(view)
    def reworded(panel: AnyPanel, settings: Settings) -> View:
        try:
            shown = view(panel, settings)
        except StudyError as error:
            remedy = panel._remedy(settings) if hasattr(panel, "_remedy") else ""
            raise StudyError(f"{problem_of(str(error))} {remedy}".strip()) from error
        return shown._replace(notes=[problem_of(note) for note in shown.notes])

    return reworded
