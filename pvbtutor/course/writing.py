"""Write files whole or not at all, and never replace one by accident."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from pvbtutor.messages.errors import StudyError


def create(path: Path, content: bytes) -> None:
    """Write a new file. It appears only once it is whole: a later run would keep half of one."""
    with _draft(path, content) as draft:
        try:
            os.link(draft, path)  # unlike a rename, this refuses a name that is taken
        except OSError:  # or the disk has no links, as on a memory stick
            if os.path.lexists(path):
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST)) from None
            draft.rename(path)


def numbered(folder: Path, stem: str, suffix: str, separator: str = "-") -> Iterator[Path]:
    """Yield STEM, STEM-2, STEM-3 and so on without end."""
    for number in count(1):
        yield folder / f"{stem}{f'{separator}{number}' if number > 1 else ''}{suffix}"


def create_once(paths: Iterator[Path], content: bytes) -> Path:
    """Write to the first free path, unless an earlier path holds this content already."""
    while os.path.lexists(path := next(paths)):
        if path.is_file() and path.read_bytes() == content:
            return path
    create(path, content)
    return path


def replace(path: Path, content: bytes) -> None:
    """Change a file's content in one step, keeping its permissions."""
    mode = stat.S_IMODE(path.stat().st_mode)
    with _draft(path, content) as draft:
        _unlock(path)
        draft.replace(path)
    with suppress(OSError):  # not every disk has permissions
        path.chmod(mode)


def remove(path: Path) -> None:
    _unlock(path)
    path.unlink()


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


@contextmanager
def _draft(path: Path, content: bytes) -> Iterator[Path]:
    draft = path.with_name(f".pvbtutor-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    except OSError as error:
        error.filename = str(path)  # the draft's name would mean nothing to the user
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


def _unlock(path: Path) -> None:
    """Windows neither replaces nor deletes a read-only file."""
    if os.name == "nt":
        path.chmod(stat.S_IWRITE)
