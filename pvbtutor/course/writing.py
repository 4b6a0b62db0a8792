"""Write files without ever replacing one by accident."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pvbtutor.errors import StudyError


def create(path: Path, content: bytes) -> None:
    """Write a new file, whole or not at all: a later run would keep half a file as it is."""
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise


@contextmanager
def writing_in(folder: Path) -> Iterator[None]:
    """Put the system's refusals into words."""
    try:
        yield
    except OSError as error:
        raise StudyError(
            f"Could not write {error.filename or folder}: {error.strerror}. "
            "Choose a folder that you may write in."
        ) from None
