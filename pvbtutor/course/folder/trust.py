"""Have Jupyter trust the lessons' saved outputs, and nobody else's.

Jupyter keeps a signature of each trusted notebook's content. Signing the lessons as they were
published therefore covers every unchanged copy, and no file that has been changed or swapped.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from nbformat import NotebookNode
from nbformat.sign import NotebookNotary

from pvbtutor.course.folder.notebooks import parse, read
from pvbtutor.course.lesson_files import IN_A_CHECKOUT, as_committed, shipped_notebooks


def trust_lessons() -> None:
    with suppress(OSError, sqlite3.Error), _notary() as notary:
        for path in shipped_notebooks():
            if notebook := as_published(path):
                notary.sign(notebook)


def pass_on_trust(source: NotebookNode, copy: NotebookNode) -> None:
    """``copy`` must have no outputs but those of ``source``."""
    with suppress(OSError, sqlite3.Error), _notary() as notary:
        if notary.check_signature(source):
            notary.sign(copy)


@contextmanager
def _notary() -> Iterator[NotebookNotary]:
    """It fails in a read-only or full home. An untrusted lesson still works, so callers go on."""
    notary = NotebookNotary()
    with closing(notary.store):
        yield notary


def as_published(path: Path) -> NotebookNode | None:
    """Learners work in a checkout's own files, so there it is the commit that counts."""
    return parse(as_committed(path), ".ipynb") if IN_A_CHECKOUT else read(path)
