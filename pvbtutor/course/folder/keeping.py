"""Back up a learner's files before they change. Doing so twice leaves no second copy."""

import hashlib
import os
from pathlib import Path

from pvbtutor.course.writing import create, create_once, numbered, remove, replace

BACKUPS = ".pvbtutor-backups"


def overwrite(path: Path, content: bytes) -> None:
    if not os.path.lexists(path):
        create(path, content)
    elif path.read_bytes() != content:
        _back_up(path)
        replace(path, content)


def retire(path: Path) -> None:
    _back_up(path)
    remove(path)


def put_beside(path: Path, label: str, suffix: str, content: bytes) -> Path:
    """Write NAME-label. Unlike a backup, this shows in the file list."""
    return create_once(numbered(path.parent, f"{path.stem}-{label}", suffix), content)


def _back_up(path: Path) -> None:
    content, folder = path.read_bytes(), path.parent / BACKUPS
    folder.mkdir(exist_ok=True)
    if not (folder / ".gitignore").exists():
        create(folder / ".gitignore", b"*\n")
    backup = folder / f"{path.stem}-{hashlib.sha256(content).hexdigest()[:12]}{path.suffix}"
    if not backup.exists():
        create(backup, content)
