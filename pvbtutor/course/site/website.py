"""The course as static pages: an index, and one page for each lesson."""

import base64
import hashlib
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import nbformat

from pvbtutor.course.lesson_files import shipped_notebooks
from pvbtutor.course.site.lesson_html import (
    APPENDIX,
    CODE_STYLE,
    Lesson,
    panel_title,
    render_lesson,
)
from pvbtutor.course.site.lesson_panels import value_of_last_cell
from pvbtutor.course.site.live_panel import can_be_filmed, live_panel
from pvbtutor.course.site.templates import source, template
from pvbtutor.messages.errors import ReadingError, StudyError
from pvbtutor.messages.notes import quiet
from pvbtutor.panels.kit.panel import STYLESHEET
from pvbtutor.version import __version__
from pvbtutor.writing import remove, write_all, writing_in

INDEX = "index.html"
BODY_SIZE = 2_800_000  # bytes, which with styles and script keeps a page under 3 MB
_CHECKSUM_MARK = b"\n<!-- pvbtutor export "


def export_course(folder: Path, frames: int) -> Path:
    """Write every page or none, with at most ``frames`` for each panel, and return the index."""
    appendices_last = sorted(shipped_notebooks(), key=lambda path: path.name.startswith(APPENDIX))
    notebooks = {path.stem: _read(path) for path in appendices_last}
    paths = [*(folder / f"{name}.html" for name in notebooks), folder / INDEX]
    with writing_in(folder):
        _require_untouched(paths)  # before the long wait
    pages = _pages([_lesson(name, notebook, frames) for name, notebook in notebooks.items()])
    with writing_in(folder):
        _require_untouched(paths)
        stale = [path for path in _listed_pages(folder) if path not in paths]
        files = {path: _with_checksum(pages[path.name].encode()) for path in paths}
        write_all(files, replacing=paths)
    for path in stale:
        with suppress(OSError):  # the new site is complete, and has no link to this page
            if _is_untouched(path):
                remove(path)
    return folder / INDEX


def _listed_pages(folder: Path) -> list[Path]:
    """Return the pages of the earlier export. A teacher's copy of a page is not in its index."""
    index = (folder / INDEX).read_bytes() if (folder / INDEX).exists() else b""
    return [path for path in folder.glob("*.html") if os.fsencode(f'href="{path.name}"') in index]


def _pages(lessons: list[Lesson]) -> dict[str, str]:
    page, script = template("page.html"), source("player.js") + source("checker.js")
    shared = {
        "page_style": source("page.css"),
        "code_style": CODE_STYLE,
        "panel_style": STYLESHEET + source("live_panel.css"),
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "version": __version__,
        "index": INDEX,
        "appendices": [lesson for lesson in lessons if lesson.is_appendix],
    }
    pages = {INDEX: page.render(shared, lesson=None, lessons=lessons)}
    neighbours = [None, *lessons, None]
    for before, lesson, after in zip(neighbours, lessons, neighbours[2:], strict=False):
        pages[lesson.page] = page.render(shared, lesson=lesson, before=before, after=after)
    return pages


def _read(path: Path) -> nbformat.NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (OSError, ValueError, nbformat.ValidationError) as error:
        raise ReadingError(f"Could not read the lesson {path}: {error}") from None


def _opens_a_panel(cell: nbformat.NotebookNode) -> bool:
    return any(map(panel_title, cell.get("outputs", ())))


def _lesson(name: str, notebook: nbformat.NotebookNode, frames: int) -> Lesson:
    positions = [position for position, cell in enumerate(notebook.cells) if _opens_a_panel(cell)]
    room = BODY_SIZE - len(render_lesson(name, notebook, {}).body.encode())
    live = {}
    for position in positions:
        try:
            with quiet():
                panel = value_of_last_cell(notebook.cells[: position + 1])
        except MemoryError:
            raise
        except Exception as error:  # the lessons of a clone can be edited
            raise StudyError(
                f"Could not open the panel in cell {position + 1} of the lesson {name} "
                f"({error!r}), so nothing was written.",
                "Check that the lesson runs.",
            ) from error
        if can_be_filmed(panel):
            live[position] = live_panel(panel, position, frames=frames, size=room // len(positions))
            panel.close()
    return render_lesson(name, notebook, live)


def _require_untouched(paths: Iterable[Path]) -> None:
    for path in paths:
        if os.path.lexists(path) and not _is_untouched(path):
            raise StudyError(
                f"{path} is not a page that pvbtutor wrote, or it has been edited since, so "
                "nothing was written.",
                "Move it away, or choose another folder.",
            )


def _with_checksum(page: bytes) -> bytes:
    """End a page with its checksum, so that a later export can tell whether it was edited."""
    return page + _CHECKSUM_MARK + hashlib.sha256(page).hexdigest().encode() + b" -->\n"


def _is_untouched(path: Path) -> bool:
    content = path.read_bytes() if path.is_file() else b""
    return content == _with_checksum(content.rpartition(_CHECKSUM_MARK)[0])
