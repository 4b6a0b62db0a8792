"""Where the lessons are: inside an installed package, or in notebooks/ of a checkout."""

from pathlib import Path

from pvbtutor.errors import StudyError

FIRST_LESSON = "00_start_here.ipynb"

_PACKAGE = Path(__file__).resolve().parents[1]
IN_A_CHECKOUT = not (_PACKAGE / "lessons").is_dir()
LESSONS = _PACKAGE.parent / "notebooks" if IN_A_CHECKOUT else _PACKAGE / "lessons"


def shipped_notebooks() -> list[Path]:
    """Return the lessons in order. Each has a .py twin beside it."""
    # Jupyter names a learner's copies NAME-Copy1.ipynb.
    found = sorted(path for path in LESSONS.glob("[0-9][0-9]_*.ipynb") if "-" not in path.stem)
    if LESSONS / FIRST_LESSON not in found:
        remedy = "Bring it back with git restore" if IN_A_CHECKOUT else "Install pvbtutor again"
        raise StudyError(f"{LESSONS / FIRST_LESSON} is missing. {remedy}.")
    return found
