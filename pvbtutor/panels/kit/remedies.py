"""Keep out of a teaching panel the advice that its controls cannot follow."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.notes import Note
from pvbtutor.panels.kit.panel import Panel, Settings, View

AnyPanel = TypeVar("AnyPanel", bound=Panel)


def in_panel_terms(
    view: Callable[[AnyPanel, Settings], View],
) -> Callable[[AnyPanel, Settings], View]:
    """Decorate a panel's ``_view``, so that its notes and errors give their problem alone.

    If the panel has a method ``_remedy(settings)``, an error ends with the advice that it returns.
    """

    @wraps(view)
    def reworded(panel: AnyPanel, settings: Settings) -> View:
        try:
            shown = view(panel, settings)
        except StudyError as error:
            remedy = panel._remedy(settings) if hasattr(panel, "_remedy") else ""
            raise StudyError(error.problem, remedy) from error
        return shown._replace(
            notes=[note.problem if isinstance(note, Note) else note for note in shown.notes]
        )

    return reworded
