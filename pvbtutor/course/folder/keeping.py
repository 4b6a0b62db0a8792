"""Back up a learner's files before they change. Doing so twice leaves no second copy."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from pvbtutor.writing import create, numbered, place_for, remove, write_all

BACKUPS = ".pvbtutor-backups"


def change(files: Mapping[Path, bytes], retiring: Sequence[Path] = ()) -> None:
    """Write the files and the backups, all or none, and then remove the ``retiring`` files."""
    new = {path: content for path, content in files.items() if not os.path.lexists(path)}
    changed = {
        path: content
        for path, content in files.items()
        if path not in new and path.read_bytes() != content
    }
    write_all(_backups([*changed, *retiring]) | new | changed, replacing=changed)
    for path in retiring:
        remove(path)


def put_beside(path: Path, label: str, suffix: str, content: bytes) -> Path:
    """Write NAME-label. Unlike a backup, this shows in the file list."""
    place = place_for(content, numbered(path.parent, f"{path.stem}-{label}", suffix))
    if not place.exists():
        create(place, content)
    return place


def _backups(paths: Iterable[Path]) -> dict[Path, bytes]:
    files = {}
    for path in paths:
        content, folder = path.read_bytes(), path.parent / BACKUPS
        digest = hashlib.sha256(content).hexdigest()[:12]
        files[folder / ".gitignore"] = b"*\n"
        files[folder / f"{path.stem}-{digest}{path.suffix}"] = content
    return {path: content for path, content in files.items() if not path.exists()}
