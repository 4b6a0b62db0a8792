"""Write a set of files completely or not at all, and never replace one by accident."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from pvbtutor.messages.errors import StudyError

_FREE_SPACE = "Free some space on that disk, or write to another disk."
_OTHER_FOLDER = "Choose a folder that you may write in."
_OTHER_NAME = "Another file has that name or the name of its folder. Choose another name."
_REMEDIES = {
    errno.ENOSPC: _FREE_SPACE,
    errno.EDQUOT: _FREE_SPACE,
    errno.EFBIG: "Raise the limit on a file's size (ulimit -f), or write to another disk.",
    errno.EACCES: f"{_OTHER_FOLDER} If another program has the file open, close it.",
    errno.EPERM: _OTHER_FOLDER,
    errno.EROFS: _OTHER_FOLDER,
    errno.EEXIST: _OTHER_NAME,
    errno.ENOTDIR: _OTHER_NAME,
    errno.ENAMETOOLONG: "Choose a shorter name.",
}


def write_all(files: Mapping[Path, bytes], replacing: Collection[Path] = ()) -> None:
    """Write every file, with any folders that it needs, or leave the disk as it was.

    Each file is first written in full as a hidden draft. The drafts then take their names in the
    order given, and an error or Ctrl-C undoes the steps taken so far.

    Parameters
    ----------
    files : mapping of Path to bytes
        The content of each file.
    replacing : collection of Path
        The files that may exist already. They keep their permissions. If the name of any other
        file is taken, ``FileExistsError`` is raised.
    """
    drafts = {path: _hidden_beside(path) for path in files}
    earlier = {path: _hidden_beside(path) for path in files}
    with ExitStack() as undo:
        for path, draft in drafts.items():
            with _naming(path):
                make_folder(path.parent, undo)
                undo.callback(_discard, draft)
                _write_draft(draft, files[path], like=path)
        for path, draft in drafts.items():
            with _naming(path):
                if path in replacing and os.path.lexists(path):
                    undo.callback(_restore, earlier[path], path)
                    _swap(draft, path, earlier[path])
                else:
                    undo.callback(_withdraw, draft, path)
                    _claim(draft, path)
        undo.pop_all()
    for hidden in (*drafts.values(), *earlier.values()):
        _discard(hidden)


def create(path: Path, content: bytes) -> None:
    write_all({path: content})


def replace(path: Path, content: bytes) -> None:
    write_all({path: content}, replacing=[path])


def make_folder(folder: Path, undo: ExitStack) -> None:
    """Make a folder and its parents. ``undo`` removes the new ones if they are still empty."""
    for each in (*reversed(folder.parents), folder):
        if not each.is_dir():
            each.mkdir()
            undo.callback(_discard, each)


def remove(path: Path) -> None:
    if os.name == "nt":  # Windows does not delete a read-only file
        path.chmod(stat.S_IWRITE)
    path.unlink()


def numbered(folder: Path, stem: str, suffix: str, separator: str = "-") -> Iterator[Path]:
    """Yield STEM, STEM-2, STEM-3 and so on without end."""
    for number in count(1):
        yield folder / f"{stem}{f'{separator}{number}' if number > 1 else ''}{suffix}"


def place_for(content: bytes, paths: Iterator[Path]) -> Path:
    """Return the first path that is free or holds this content already."""
    while os.path.lexists(path := next(paths)):
        if path.is_file() and path.read_bytes() == content:
            break
    return path


@contextmanager
def writing_in(folder: Path) -> Iterator[None]:
    """Turn the system's refusal into an error that gives the cause and a remedy."""
    try:
        yield
    except OSError as error:
        problem = f"Could not write {error.filename or folder}: {error.strerror or error}."
        raise StudyError(problem, remedy_for(error)) from None


def remedy_for(error: OSError) -> str:
    return _REMEDIES.get(error.errno or 0, "Check that the disk is connected, or use another one.")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename = str(path)  # a draft's name would mean nothing to the user
        raise


def _hidden_beside(path: Path) -> Path:
    return path.with_name(f".pvbtutor-{secrets.token_hex(8)}.tmp")


def _write_draft(draft: Path, content: bytes, like: Path) -> None:
    with draft.open("xb") as file:
        with suppress(OSError):  # the file may be new, and not every disk has permissions
            shutil.copymode(like, draft)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # a network disk may report only now that it is full


def _claim(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)  # unlike a rename, this refuses a name that is taken
    except OSError:  # or the disk has no links, as on a memory stick
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST)) from None
        draft.rename(path)


def _withdraw(draft: Path, path: Path) -> None:
    """Undo ``_claim``, unless the file under that name is someone else's."""
    with suppress(OSError):
        if not draft.exists() or draft.samefile(path):
            remove(path)


def _swap(draft: Path, path: Path, earlier: Path) -> None:
    """Keep the earlier file under a second name, so that restoring it needs no free space."""
    if os.name == "posix" and not path.is_symlink():
        with suppress(OSError):
            os.link(path, earlier)  # the file's name is then never missing, even in a power cut
    if not os.path.lexists(earlier):
        path.rename(earlier)
    draft.replace(path)


def _restore(earlier: Path, path: Path) -> None:
    """Undo ``_swap``. If that fails too, the earlier file stays under its hidden name."""
    with suppress(OSError):
        earlier.replace(path)
        _discard(earlier)  # renaming does nothing if both names are links to one file


def _discard(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            remove(path)
